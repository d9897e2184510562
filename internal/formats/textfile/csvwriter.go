package textfile

import (
	"encoding/csv"
	"io"
	"regexp"
)

// CSVWriter writes CSV in which no text can become a formula.
type CSVWriter struct {
	out *csv.Writer
	row []string
}

// NewCSVWriter returns a writer of comma-separated UTF-8. Call Flush when done.
func NewCSVWriter(out io.Writer) *CSVWriter { return &CSVWriter{out: csv.NewWriter(out)} }

// A spreadsheet set to another separator starts a new cell at a semicolon, a tab
// or a line's end, whatever the quotes say, so a formula could begin there too.
var formulaStart = regexp.MustCompile(`(^|[;\t\r\n])([\p{Z}"]*[=+\-@＝＋－＠])`)

// Write adds a row. Text that a spreadsheet would run gets an apostrophe
// before it; plain numbers, negative ones too, stay numbers.
func (w *CSVWriter) Write(cells []string) error {
	w.row = w.row[:0]
	for _, cell := range cells {
		if formulaStart.MatchString(cell) && !plainNumber.MatchString(cell) {
			cell = formulaStart.ReplaceAllString(cell, "$1'$2")
		}
		if cell != "" && cell[0] < ' ' {
			cell = "'" + cell
		}
		w.row = append(w.row, cell)
	}
	return w.out.Write(w.row)
}

// Flush writes what is buffered, and returns the first error of any write.
func (w *CSVWriter) Flush() error {
	w.out.Flush()
	return w.out.Error()
}

// WithBOM returns a writer that puts a byte-order mark before its first byte.
// Without the mark, Excel reads UTF-8 as the computer's own code page.
func WithBOM(out io.Writer) io.Writer { return &bomWriter{out: out} }

type bomWriter struct {
	out    io.Writer
	marked bool
}

func (w *bomWriter) Write(data []byte) (int, error) {
	if !w.marked {
		if _, err := io.WriteString(w.out, "\uFEFF"); err != nil {
			return 0, err
		}
		w.marked = true
	}
	return w.out.Write(data)
}
