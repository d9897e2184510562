// Package table reads CSV files and xlsx workbooks as people really save them.
package table

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode"

	"nh3guard/internal/formats/textfile"
)

// Limits on a table. A week of a dozen detectors, logged each second, is about half of each.
const (
	MaxBytes = 64 << 20 // a workbook's, once unpacked, too
	maxCells = 16_000_000
	maxRows  = 1 << 20
	// maxTitleRows is how far down the header may be.
	maxTitleRows = 100
)

// ErrNoHeader means that no row was recognised as the header.
var ErrNoHeader = errors.New("no header row found")

var errTooLarge = fmt.Errorf("the table is over the limit of %d rows or %d cells; split it", maxRows, maxCells)

// Options settles what a table leaves open. The zero value takes it all from the file.
type Options struct {
	Encoding string // the code page of a file that is not Unicode
	Sheet    string // the one sheet of a workbook to read
	Decimal  textfile.Decimal
	Dates    textfile.DateOrder
}

// Row is a row that is not empty.
type Row struct {
	Number int      // as a spreadsheet or an editor shows it
	Cells  []string // trimmed, and each on one line
}

// Cell returns a cell, which is empty past the row's end and for a negative column.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// Table is a CSV file, or one sheet of a workbook.
type Table struct {
	Name   string // for messages: the file, and the sheet if there are several
	Header Row    // without cells in a sheet that has none; Rows is then empty too
	Rows   []Row  // below the header, and none wider than it

	options Options
	// pointUsual means that whatever wrote the file would use a decimal point.
	pointUsual bool
	titleRows  int
}

// Parse reads a CSV file with any usual separator, or each sheet of an xlsx workbook.
// The header is the first row that isHeader accepts, and at least one table has one.
func Parse(name string, data []byte, options Options, isHeader func(cells []string) bool) ([]*Table, error) {
	var tables []*Table
	var err error
	switch {
	case len(data) > MaxBytes:
		err = fmt.Errorf("the file is over the limit of %d MiB; split it", MaxBytes>>20)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		err = errors.New("this is an old .xls workbook, or one with a password; save it as plain .xlsx or as CSV")
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		tables, err = parseWorkbook(name, data, options, isHeader)
	case options.Sheet != "":
		err = errors.New("this is not a workbook, so it has no sheets; leave out --sheet")
	default:
		table := &Table{Name: name, options: options}
		tables, err = []*Table{table}, table.parseCSV(data, isHeader)
	}
	if err == nil && !slices.ContainsFunc(tables, func(t *Table) bool { return t.Header.Cells != nil }) {
		err = ErrNoHeader
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return tables, nil
}

// add takes in the next row of the file.
func (t *Table) add(number int, cells []string, isHeader func([]string) bool) error {
	row := Row{number, tidy(cells)}
	switch {
	case len(row.Cells) == 0:
	case t.Header.Cells == nil:
		if t.titleRows++; t.titleRows <= maxTitleRows && isHeader(row.Cells) {
			t.Header = row
		}
	case slices.EqualFunc(row.Cells, t.Header.Cells, strings.EqualFold): // repeated on each page
	case len(row.Cells) > len(t.Header.Cells):
		return fmt.Errorf("row %d has %d cells, but the header (row %d) has %d; give every column a heading, and quote any value that holds the separator",
			number, len(row.Cells), t.Header.Number, len(t.Header.Cells))
	case len(t.Rows) == maxRows:
		return errTooLarge
	default:
		t.Rows = append(t.Rows, row)
	}
	return nil
}

// tidy cleans each cell in place, and drops the empty ones at the end.
func tidy(cells []string) []string {
	for i, cell := range cells {
		cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' || r == '\u200B' })
		if strings.ContainsAny(cell, "\r\n\t\u00a0") {
			cell = strings.Join(strings.Fields(cell), " ")
		}
		cells[i] = cell
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// Errorf returns an error that names a row of the table.
func (t *Table) Errorf(row Row, format string, args ...any) error {
	return fmt.Errorf("%s: row %d: %w", t.Name, row.Number, fmt.Errorf(format, args...))
}

// Numbers returns a reader for the numbers in some columns. Where one alone
// is ambiguous, the others may show which decimal mark the file uses.
func (t *Table) Numbers(columns ...int) func(text string) (float64, error) {
	shown := sync.OnceValue(func() textfile.Decimal { return textfile.DecimalIn(t.cellsIn(columns...), t.pointUsual) })
	return func(text string) (float64, error) {
		value, err := textfile.Number(text, t.options.Decimal)
		if textfile.IsAmbiguous(err) {
			value, err = textfile.Number(text, shown())
		}
		if textfile.IsAmbiguous(err) {
			err = fmt.Errorf("%w; give --decimal point or --decimal comma", err)
		}
		return value, err
	}
}

// Times returns a reader for the dates in a column. Where one alone
// is ambiguous, the others may show in which order the file writes them.
func (t *Table) Times(column int) func(text string) (time.Time, error) {
	shown := sync.OnceValue(func() textfile.DateOrder { return textfile.DateOrderIn(t.cellsIn(column)) })
	return func(text string) (time.Time, error) {
		value, err := textfile.Time(text, t.options.Dates)
		if textfile.IsAmbiguous(err) {
			value, err = textfile.Time(text, shown())
		}
		if textfile.IsAmbiguous(err) {
			err = fmt.Errorf("%w; give --dates dmy, mdy or ymd", err)
		}
		return value, err
	}
}

func (t *Table) cellsIn(columns ...int) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, row := range t.Rows {
			for _, column := range columns {
				if !yield(row.Cell(column)) {
					return
				}
			}
		}
	}
}
