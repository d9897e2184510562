package table

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strings"

	"nh3guard/internal/formats/textfile"
)

func (t *Table) parseCSV(data []byte, isHeader func([]string) bool) error {
	text, err := textfile.Decode(data, t.options.Encoding)
	if err != nil {
		return err
	}
	separator, headerLine, found := findHeader(text, isHeader)
	if !found {
		return ErrNoHeader
	}
	if strings.Count(text, string(separator)) > maxCells {
		return errTooLarge
	}
	t.pointUsual = separator == ','

	// A title need not be good CSV, so the reading starts below it.
	for range headerLine - 1 {
		_, text, _ = strings.Cut(text, "\n")
	}
	reader := newCSVReader(text, separator)
	for {
		cells, line, err := reader.next()
		switch line += headerLine - 1; {
		case err == io.EOF:
			return nil
		case err != nil:
			return fmt.Errorf(`row %d has a quotation mark that is not closed at the end of its cell; close it, and write any mark inside a quoted cell twice ("")`, line)
		}
		if err := t.add(line, cells, isHeader); err != nil {
			return err
		}
	}
}

// findHeader tries each separator on each of the first lines, so that
// neither a title nor a column of decimal commas can mislead it.
func findHeader(text string, isHeader func([]string) bool) (separator rune, line int, found bool) {
	const longestHeaderBytes = 1 << 20
	for tried := 0; text != "" && tried < maxTitleRows; {
		first, rest, _ := strings.Cut(text, "\n")
		if line++; len(first) > longestHeaderBytes {
			break
		}
		if strings.Trim(first, " \t,;|\"") != "" {
			tried++
			for _, separator := range "\t;,|" {
				cells, _, err := newCSVReader(text[:min(len(text), longestHeaderBytes)], separator).next()
				if err == nil && isHeader(tidy(cells)) {
					return separator, line, true
				}
			}
		}
		text = rest
	}
	return 0, 0, false
}

// csvReader allows a quotation mark inside an unquoted cell, as in ns=3;s="DB"."Gas".
// The standard reader's LazyQuotes would also let an unclosed mark swallow the rows below it.
type csvReader struct {
	*csv.Reader
	text string
}

func newCSVReader(text string, separator rune) csvReader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, -1, separator != '\t'
	return csvReader{reader, text}
}

func (r csvReader) next() (cells []string, line int, err error) {
	start := r.InputOffset()
	cells, err = r.Read()
	wrong, isWrong := errors.AsType[*csv.ParseError](err)
	switch {
	case err == nil:
		line, _ = r.FieldPos(0)
	case isWrong && wrong.Err == csv.ErrBareQuote:
		lenient := newCSVReader(r.text[start:r.InputOffset()], r.Comma)
		lenient.LazyQuotes = true
		line = wrong.StartLine
		cells, err = lenient.Read()
	case isWrong:
		line = wrong.StartLine
	}
	return cells, line, err
}
