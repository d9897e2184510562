// Package document prints a report as PDF and as HTML. A report is laid out once, as
// sections of tables and charts, so that the two cannot come to say different things.
package document

import "time"

// Document is a report laid out for reading. Every string is plain text.
type Document struct {
	Title, Subject string // what kind of report it is, and in large type what it is about
	Banner         string // on every page, such as for simulated data
	Footer         string
	Software       string
	Date           time.Time // the PDF's own date, so that one record always gives one file

	// The box at the top, which is left out without a Headline.
	Tone     Tone
	Headline string
	Summary  []string

	// Compact sets the PDF's first lines and titles smaller, for a report that must fit one page.
	Compact  bool
	Sections []Section
}

// Tone colours a result. The text must say the same, since colour alone is never enough.
type Tone string

// The tones, which are also classes in HTML.
const (
	Plain    Tone = ""
	Good     Tone = "good"
	Bad      Tone = "bad"
	Doubtful Tone = "doubtful"
)

// Section is printed in the order of its fields.
type Section struct {
	Title   string
	NewPage bool
	Notes   []string
	Charts  []Chart
	Tables  []Table
	Grid    *Grid    // turns its pages sideways
	Signers []string // roles, each given lines for a name, a date and a signature
}

// Table is rows of cells.
type Table struct {
	ID     string    // an anchor in HTML; in the PDF, a table that has one is kept together where it can be
	Widths []float64 // of the columns, in per cent
	Rows   []Row
}

// Style is a row's look, and its class in HTML.
type Style string

// The styles.
const (
	Body    Style = ""
	Heading Style = "heading" // names the columns, and comes again on each page
	Caption Style = "caption"
	Group   Style = "group"
	Quiet   Style = "quiet"
)

// Row is one row of a table. Its cells may not span more columns than the table has.
type Row struct {
	Style Style
	Cells []Cell
}

// Cell is one cell of a table.
type Cell struct {
	Text   string
	Span   int // columns; zero means one
	Tone   Tone
	Label  bool
	Number bool
	Code   bool
}

// Grid is a matrix of short marks, with many narrow columns.
type Grid struct {
	Corner  string // says what the rows are
	Columns []string
	Rows    []GridRow
}

// GridRow has a cell for each of its grid's columns.
type GridRow struct {
	Label string
	Cells []string
}

// Add adds a row.
func (t *Table) Add(style Style, cells ...Cell) { t.Rows = append(t.Rows, Row{style, cells}) }

// Fact adds a label, and a text that takes the rest of the row.
func (t *Table) Fact(style Style, label, text string) {
	t.Add(style, Cell{Text: label, Label: true}, Cell{Text: text, Span: len(t.Widths) - 1})
}

// Texts returns a cell for each text.
func Texts(all ...string) []Cell {
	cells := make([]Cell, len(all))
	for i, text := range all {
		cells[i].Text = text
	}
	return cells
}

// Numbers returns a cell for each text, set to the right.
func Numbers(all ...string) []Cell {
	cells := Texts(all...)
	for i := range cells {
		cells[i].Number = true
	}
	return cells
}
