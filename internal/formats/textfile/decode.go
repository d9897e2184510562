// Package textfile reads files as people and spreadsheets really save them, and
// writes CSV that a spreadsheet will not run. Where a file could mean two things,
// it says so and does not guess.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Open opens a file that may be too large to hold. A pipe cannot be read twice, so it is held, up to the limit.
func Open(path string, pipeLimitBytes int) (content *io.SectionReader, done func() error, err error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		data, err := Read(path, pipeLimitBytes)
		return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), func() error { return nil }, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, unreadable(path, err)
	}
	// The size is taken once, so that a logger that is still writing changes nothing.
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return nil, nil, errors.Join(unreadable(path, err), file.Close())
	}
	return io.NewSectionReader(file, 0, size), file.Close, nil
}

// Read returns a file's bytes, and reads no more than it needs to refuse one over the limit.
func Read(path string, limitBytes int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, int64(limitBytes)+1))
	if err != nil {
		return nil, unreadable(path, err)
	}
	if len(data) > limitBytes {
		return nil, fmt.Errorf("%s: the file is over the limit of %d MiB; check that it is the right file", path, limitBytes>>20)
	}
	return data, nil
}

func unreadable(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w; check the file's name and permissions", path, err)
}

// CodePageError means that a file is in a legacy code page, and nothing says which.
type CodePageError struct {
	Line int // the first that is not UTF-8
}

func (e *CodePageError) Error() string {
	return fmt.Sprintf("line %d is not UTF-8, and nothing says which code page it is in; save the file as UTF-8, "+
		"or give --encoding (windows-1252 for western Europe, windows-1251 for Cyrillic)", e.Line)
}

// Decode returns the text of a file, as [Lines] reads it.
func Decode(data []byte, codePage string) (string, error) {
	lines, err := NewLines(bytes.NewReader(data), int64(len(data)), codePage)
	if err != nil {
		return "", err
	}
	var text strings.Builder
	text.Grow(len(data))
	for {
		line, err := lines.Next()
		if err == io.EOF {
			return text.String(), nil
		} else if err != nil {
			return "", err
		}
		text.WriteString(line)
	}
}

// markedEncoding recognises UTF-16 and UTF-32, and gives the size of their units.
func markedEncoding(head []byte) (chosen encoding.Encoding, unitBytes int) {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	// Without a mark, UTF-16 still shows in the zero half of each ASCII character.
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	zeroHalf := func(half int) bool { return zeros[half] > len(head)/8 && zeros[1-half] <= zeros[half]/8 }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4
	case starts("\xff\xfe"), zeroHalf(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 2
	case starts("\xfe\xff"), zeroHalf(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2
	}
	return nil, 1
}

func namedEncoding(name string) encoding.Encoding {
	if strings.Trim(name, "0123456789") == "" { // Windows shows a code page as a bare number
		name = "cp" + name
	}
	if found, err := htmlindex.Get(name); err == nil && found != encoding.Replacement {
		return found
	}
	found, _ := ianaindex.IANA.Encoding(name) // adds the DOS code pages; nil when unknown
	return found
}
