// Package table reads CSV files and xlsx workbooks as people really save them.
package table

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"
	"time"
	"unicode"

	"nh3guard/internal/formats/textfile"
)

// Limits on a table. A CSV file is read row by row, so it has no others but the length of a row.
const (
	MaxBytes = 64 << 20 // of what must be held: a workbook, once unpacked too, or a pipe
	// maxTitleRows is how far down the header may be.
	maxTitleRows = 100
)

// ErrNoHeader means that no row was recognised as the header.
var ErrNoHeader = errors.New("no header row found")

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
	Look            // in a workbook
}

// Look is how a workbook shows a row, where that may mean that it is not in use.
type Look struct {
	Hidden  bool
	Struck  []int // the columns that have a line through all their text
	Amended []int // those that have one through a part of it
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
	Titles []Row  // above the header
	Header Row    // without cells in a sheet that has none, which then has no rows either
	Hidden bool   // a hidden sheet that the options did not name

	options Options
	// pointUsual means that whatever wrote the file would use a decimal point.
	pointUsual bool
	body       iter.Seq2[Row, error] // every row below the header, as it is stored
}

// Open finds the header of a CSV file with any usual separator, or of each sheet of an xlsx workbook.
// It is the first row that isHeader accepts, and at least one table has one.
// The file must stay open while the tables are in use.
func Open(name string, file *io.SectionReader, options Options, isHeader func(cells []string) bool) ([]*Table, error) {
	var tables []*Table
	var err error
	var start [4]byte
	_, _ = file.ReadAt(start[:], 0) // a file that is shorter or unreadable is reported as CSV
	switch {
	case string(start[:]) == "\xd0\xcf\x11\xe0":
		err = errors.New("this is an old .xls workbook, or one with a password; save it as plain .xlsx or as CSV")
	case string(start[:]) == "PK\x03\x04":
		tables, err = openSheets(name, file, options, isHeader)
	case options.Sheet != "":
		err = errors.New("this is not a workbook, so it has no sheets; leave out --sheet")
	default:
		table := &Table{Name: name, options: options}
		tables, err = []*Table{table}, table.openCSV(file, isHeader)
	}
	if err == nil && !slices.ContainsFunc(tables, func(t *Table) bool { return t.Header.Cells != nil }) {
		err = ErrNoHeader
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return tables, nil
}

// Rows reads the rows below the header, from the first one each time. None is wider than the header. An error ends them.
func (t *Table) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		if t.body == nil {
			return
		}
		for row, err := range t.body {
			if err == nil && len(row.Cells) > len(t.Header.Cells) {
				err = fmt.Errorf("row %d has %d cells, but the header (row %d) has %d; give every column a heading, and quote any value that holds the separator",
					row.Number, len(row.Cells), t.Header.Number, len(t.Header.Cells))
			}
			switch {
			case err != nil:
				yield(Row{}, fmt.Errorf("%s: %w", t.Name, err))
				return
			case len(row.Cells) == 0, slices.EqualFunc(row.Cells, t.Header.Cells, strings.EqualFold): // repeated on each page
			case !yield(row, nil):
				return
			}
		}
	}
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
	return settled(textfile.Number, t.options.Decimal, "give --decimal point or --decimal comma",
		func() textfile.Decimal { return textfile.DecimalIn(t.cellsIn(columns...), t.pointUsual) })
}

// Times returns a reader for the dates in a column. Where one alone
// is ambiguous, the others may show in which order the file writes them.
func (t *Table) Times(column int) func(text string) (time.Time, error) {
	return settled(textfile.Time, t.options.Dates, "give --dates dmy, mdy or ymd",
		func() textfile.DateOrder { return textfile.DateOrderIn(t.cellsIn(column)) })
}

// settled reads values in a style. At the first ambiguous one, it takes the style that the whole table shows.
func settled[Value, Style any](read func(string, Style) (Value, error), style Style, fix string, shown func() Style) func(string) (Value, error) {
	asked := false
	return func(text string) (Value, error) {
		value, err := read(text, style)
		if err != nil && !asked && textfile.IsAmbiguous(err) {
			style, asked = shown(), true
			value, err = read(text, style)
		}
		if err != nil && textfile.IsAmbiguous(err) {
			err = fmt.Errorf("%w; %s", err, fix)
		}
		return value, err
	}
}

// cellsIn stops at a mistake in the file, which whoever reads the rows will meet too.
func (t *Table) cellsIn(columns ...int) iter.Seq[string] {
	return func(yield func(string) bool) {
		for row := range t.Rows() {
			for _, column := range columns {
				if !yield(row.Cell(column)) {
					return
				}
			}
		}
	}
}
