package report

import "nh3guard/internal/commissioning/survey"

// document is a report laid out for reading. Its fields are exported for the HTML template.
type document struct {
	Title, Vessel string
	Banner        string // on every page of a simulated run
	Footer        string
	Verdict       survey.Result
	Headline      string
	Summary       []string
	Sections      []section
}

type section struct {
	Title   string
	NewPage bool
	Notes   []string
	Tables  []table
	Matrix  *survey.Matrix
	Signers []string
}

type table struct {
	ID     string
	Widths []float64 // in per cent
	Rows   []row
}

// style is a row's look, and its class in HTML.
type style string

const (
	body    style = ""
	heading style = "heading" // names the columns, and comes again on each page
	caption style = "caption"
	group   style = "group"
	quiet   style = "quiet"
)

type row struct {
	Style style
	Cells []cell
}

type cell struct {
	Text   string
	Span   int           // columns; zero means one
	Result survey.Result // colours it
	Label  bool
	Number bool
	Code   bool
}

func (t *table) add(style style, cells ...cell) { t.Rows = append(t.Rows, row{style, cells}) }

// fact adds a label, and a text that takes the rest of the row.
func (t *table) fact(style style, label, text string) {
	t.add(style, cell{Text: label, Label: true}, cell{Text: text, Span: len(t.Widths) - 1})
}

func texts(all ...string) []cell {
	cells := make([]cell, len(all))
	for i, text := range all {
		cells[i].Text = text
	}
	return cells
}
