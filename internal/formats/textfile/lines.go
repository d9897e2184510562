package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
)

const maxLineBytes = 32 << 20

var errNUL = errors.New("the file holds NUL bytes, so it is damaged or is not text; save it again as UTF-8 text")

// Lines reads a text file of any size, one line at a time.
type Lines struct {
	scanner *bufio.Scanner
	number  int
}

// NewLines reads a file from its start. A byte-order mark or the pattern of UTF-16
// decides the encoding; failing those the code page named, or else UTF-8.
func NewLines(file io.ReaderAt, size int64, codePage string) (*Lines, error) {
	head := make([]byte, min(size, 4096))
	if read, err := file.ReadAt(head, 0); read < len(head) {
		return nil, cannotRead(err)
	}
	chosen, unitBytes := markedEncoding(head)
	switch {
	case size%int64(unitBytes) != 0:
		return nil, errors.New("the file ends in the middle of a character, so it may be cut short; copy or save it again")
	case chosen == nil && codePage != "" && !bytes.HasPrefix(head, []byte("\uFEFF")):
		if chosen = namedEncoding(codePage); chosen == nil {
			return nil, fmt.Errorf("%.40q is not a known encoding; use a name such as windows-1252, windows-1251, cp850 or utf-8", codePage)
		}
	case chosen == nil && bytes.IndexByte(head, 0) >= 0:
		return nil, errNUL
	}
	var text io.Reader = io.NewSectionReader(file, 0, size)
	if chosen != nil && chosen != unicode.UTF8 {
		text = chosen.NewDecoder().Reader(text)
	}
	scanner := bufio.NewScanner(text)
	scanner.Buffer(make([]byte, min(size+1, 64<<10)), maxLineBytes)
	scanner.Split(splitLines)
	return &Lines{scanner: scanner}, nil
}

func cannotRead(err error) error {
	return fmt.Errorf("the file cannot be read to its end (%w); copy it again", err)
}

// Next returns the next line, or [io.EOF]. Whatever ended the line in the file, it ends in "\n", unless nothing did.
func (l *Lines) Next() (string, error) {
	l.number++
	if !l.scanner.Scan() {
		switch err := l.scanner.Err(); err {
		case nil:
			return "", io.EOF
		case bufio.ErrTooLong:
			return "", fmt.Errorf("line %d is over the limit of %d MiB; check that it is the right file", l.number, maxLineBytes>>20)
		default:
			return "", cannotRead(err)
		}
	}
	line := l.scanner.Text()
	if l.number == 1 {
		line = strings.TrimLeft(line, "\uFEFF")
	}
	switch {
	case strings.IndexByte(line, 0) >= 0:
		return "", errNUL
	case !utf8.ValidString(line):
		return "", &CodePageError{Line: l.number}
	}
	return line, nil
}

// splitLines ends a line at LF, CR, CRLF or the CRCRLF of a file that was converted twice.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), bytes.TrimSuffix(data, []byte("\x1a")), nil // old DOS programs end a file with Ctrl-Z
	case end < 0, data[end] == '\r' && len(data)-end < 3 && !atEOF:
		return 0, nil, nil
	}
	advance = end + 1
	for _, ending := range [...]string{"\r\n", "\r\r\n"} {
		if bytes.HasPrefix(data[end:], []byte(ending)) {
			advance = end + len(ending)
		}
	}
	data[end] = '\n'
	return advance, data[:end+1], nil
}
