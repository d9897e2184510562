package matrix

import (
	"bufio"
	"cmp"
	_ "embed"
	"html/template"
	"io"
	"maps"
	"slices"
	"strings"

	"nh3guard/controller/config"
)

// maxColumns is what fits across a landscape page.
const maxColumns = 40

//go:embed matrix.html
var pageSource string

var page = template.Must(template.New("matrix").Parse(pageSource))

// sheet is one table of the page.
type sheet struct {
	Groups  []group // the spaces over the columns
	Columns []Output
	Rows    []row
}

type group struct {
	Name    string
	Columns int
}

type row struct {
	Heading string // the space's name, on its first row
	Cause   *Cause
	Cells   []cell
}

type cell struct {
	Mark, Title string
	Edge        bool // it is the first column of a space
}

// WriteHTML writes a page that needs no other file, for the screen or for printing.
func (m *Matrix) WriteHTML(out io.Writer, vessel *config.Vessel) error {
	w := bufio.NewWriter(out)
	err := page.Execute(w, map[string]any{
		"Vessel": vessel.Name, "Rules": m.Rules, "Sheets": m.sheets(),
		"Particulars": particulars(vessel), "Detectors": detectors(vessel), "Approvers": approvers,
	})
	return cmp.Or(err, w.Flush())
}

// sheets gives one table if every output fits. Otherwise each space gets its own, of the outputs that it moves.
func (m *Matrix) sheets() []sheet {
	if len(m.Outputs) <= maxColumns {
		return []sheet{newSheet(m.Causes, m.Outputs)}
	}
	var sheets []sheet
	column := map[string]int{}
	for i, output := range m.Outputs {
		column[output.Tag] = i
	}
	for causes := m.Causes; len(causes) > 0; {
		count, moved := 0, map[int]bool{}
		for ; count < len(causes) && causes[count].Space == causes[0].Space; count++ {
			for _, effect := range causes[count].Effects {
				moved[column[effect.Tag]] = true
			}
		}
		var outputs []Output
		for _, i := range slices.Sorted(maps.Keys(moved)) {
			outputs = append(outputs, m.Outputs[i])
		}
		if len(outputs) == 0 {
			sheets = append(sheets, newSheet(causes[:count], nil))
		}
		for columns := range slices.Chunk(outputs, maxColumns) {
			sheets = append(sheets, newSheet(causes[:count], columns))
		}
		causes = causes[count:]
	}
	return sheets
}

func newSheet(causes []Cause, columns []Output) sheet {
	s := sheet{Columns: columns}
	blank, column := make([]cell, len(columns)), map[string]int{}
	for i, output := range columns {
		if i == 0 || output.Space != columns[i-1].Space {
			s.Groups, blank[i].Edge = append(s.Groups, group{Name: output.SpaceName}), true
		}
		s.Groups[len(s.Groups)-1].Columns++
		column[output.Tag] = i
	}
	for i := range causes {
		r := row{Cause: &causes[i], Cells: slices.Clone(blank)}
		if i == 0 || causes[i].Space != causes[i-1].Space {
			r.Heading = cmp.Or(causes[i].SpaceName, linksHeading)
		}
		for _, effect := range causes[i].Effects {
			if j, shown := column[effect.Tag]; shown {
				r.Cells[j].Mark, r.Cells[j].Title = effect.mark(), effect.Tag+" acts "+effect.When()+wrap(" (", effect.Clause, ")")
			}
		}
		s.Rows = append(s.Rows, r)
	}
	return s
}

func (e Effect) mark() string {
	switch {
	case e.DelaySeconds > 0 && e.Condition != "":
		return "(" + number(e.DelaySeconds) + ")"
	case e.DelaySeconds > 0:
		return number(e.DelaySeconds)
	case strings.HasPrefix(e.Condition, onlyIfRefused):
		return "△"
	case e.Condition != "":
		return "○"
	}
	return "●"
}
