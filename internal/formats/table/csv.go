package table

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strings"

	"nh3guard/internal/formats/textfile"
)

// maxRowBytes bounds a row with all its lines, and so what an unclosed quotation mark can swallow.
const maxRowBytes = 1 << 20

// records gives the cells of each row, and the line on which it begins, counting from its own first.
type records func() (cells []string, line int, err error)

func (t *Table) openCSV(file *io.SectionReader, isHeader func([]string) bool) error {
	head, headErr := firstLines(file, t.options.Encoding)
	below, separator, err := t.findHeader(head, isHeader)
	if err != nil {
		return cmp.Or(headErr, err)
	}
	t.pointUsual = separator == ',' || separator == ' '
	headerLine := head[t.Header.Number-1]
	t.body = func(yield func(Row, error) bool) {
		lines, err := textfile.NewLines(file, file.Size(), t.options.Encoding)
		// A title need not be good CSV, so the reading starts below the header.
		for i := 0; i < below && err == nil; i++ {
			_, err = lines.Next()
		}
		if err != nil {
			yield(Row{}, err)
			return
		}
		next := csvRecords(lines.Next, separator)
		if separator == ' ' {
			next = paddedRecords(lines.Next, headerLine, t.Header.Cells)
		}
		for {
			cells, line, err := next()
			if mistake, ok := errors.AsType[rowMistake](err); ok {
				err = fmt.Errorf("row %d %w", below+line, mistake)
			}
			if err == io.EOF || !yield(Row{Number: below + line, Cells: tidy(cells)}, err) || err != nil {
				return
			}
		}
	}
	return nil
}

// rowMistake goes on from the words "row 7".
type rowMistake string

func (m rowMistake) Error() string { return string(m) }

const (
	errOpenQuote rowMistake = `has a quotation mark that is not closed at the end of its cell; close it, and write any mark inside a quoted cell twice ("")`
	errLongRow   rowMistake = "is over the limit of 1 MiB; check that it is the right file, and that each quotation mark is closed"
)

func isBlank(line string) bool { return strings.Trim(line, " \t,;|\"\n") == "" }

// firstLines returns the lines among which the header may be, and any error that came after them.
func firstLines(file *io.SectionReader, encoding string) (head []string, err error) {
	lines, err := textfile.NewLines(file, file.Size(), encoding)
	for filled, bytes := 0, 0; err == nil && filled < maxTitleRows && bytes < maxRowBytes; {
		var line string
		if line, err = lines.Next(); err == io.EOF {
			return head, nil
		}
		if head, bytes = append(head, line), bytes+len(line); !isBlank(line) {
			filled++
		}
	}
	return head, err
}

// findHeader tries each separator on each of the first lines, so that neither a title nor a column of decimal
// commas can mislead it. Spaces come last, since any title has them. It returns the header's last line.
func (t *Table) findHeader(head []string, isHeader func([]string) bool) (lastLine int, separator rune, err error) {
	for _, separators := range []string{"\t;,|", " "} {
		t.Titles = nil
		for i, line := range head {
			if isBlank(line) {
				continue
			}
			for _, separator := range separators {
				cells, lineCount := headingsIn(head[i:], separator, isHeader)
				if cells != nil {
					t.Header = Row{Number: i + 1, Cells: cells}
					return i + lineCount, separator, nil
				}
			}
			t.Titles = append(t.Titles, Row{Number: i + 1, Cells: tidy([]string{line})})
		}
	}
	return 0, 0, ErrNoHeader
}

// headingsIn returns the header that begins on the first of some lines, if there is one, and how many lines it takes.
func headingsIn(lines []string, separator rune, isHeader func([]string) bool) (cells []string, lineCount int) {
	if separator == ' ' {
		return paddedHeadings(lines[0], isHeader), 1
	}
	cells, _, err := csvRecords(func() (string, error) {
		if lineCount++; lineCount > len(lines) {
			return "", io.EOF
		}
		return lines[lineCount-1], nil
	}, separator)()
	if cells = tidy(cells); err != nil || !isHeader(cells) {
		return nil, 0
	}
	return cells, min(lineCount, len(lines))
}

// csvRecords allows a quotation mark inside an unquoted cell, as in ns=3;s="DB"."Gas".
// The standard reader's LazyQuotes would also let an unclosed mark swallow the rows below it.
func csvRecords(nextLine func() (string, error), separator rune) records {
	newReader := func(text io.Reader) *csv.Reader {
		reader := csv.NewReader(text)
		reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, -1, separator != '\t'
		return reader
	}
	feed := &lineFeed{next: nextLine}
	reader := newReader(feed)
	return func() (cells []string, line int, err error) {
		feed.row = feed.row[:0]
		line = feed.lines + 1
		cells, err = reader.Read()
		wrong, isWrong := errors.AsType[*csv.ParseError](err)
		switch {
		case err == nil:
			line, _ = reader.FieldPos(0)
		case isWrong && wrong.Err == csv.ErrBareQuote:
			lenient := newReader(strings.NewReader(string(feed.row)))
			lenient.LazyQuotes = true
			line = wrong.StartLine
			cells, err = lenient.Read()
		case isWrong:
			line, err = wrong.StartLine, errOpenQuote
		}
		return cells, line, err
	}
}

// lineFeed gives a CSV reader no more than one line at a time, so that it knows the text of the row being read.
type lineFeed struct {
	next    func() (string, error)
	lines   int
	pending string
	row     []byte
}

func (f *lineFeed) Read(into []byte) (int, error) {
	for f.pending == "" {
		line, err := f.next()
		if err != nil {
			return 0, err
		}
		if f.lines++; len(f.row) > 0 || line != "\n" {
			f.row = append(f.row, line...)
		}
		if f.pending = line; len(f.row) > maxRowBytes {
			return 0, errLongRow
		}
	}
	count := copy(into, f.pending)
	f.pending = f.pending[count:]
	return count, nil
}
