package survey

import (
	"cmp"
	"fmt"
	"slices"

	"nh3guard/internal/commissioning/matrix"
	"nh3guard/logic"
)

// Matrix is the cause-and-effect matrix as a report prints it. It is kept with the
// survey, so that the report stays true to the vessel file that was surveyed.
type Matrix struct {
	Outputs []string    `json:"outputs"`
	Rows    []MatrixRow `json:"rows"`
	Legend  string      `json:"legend"`
}

// MatrixRow is one cause, with a cell for each output.
type MatrixRow struct {
	Cause string   `json:"cause"`
	Cells []string `json:"cells"`
}

func newMatrix(plant *logic.Plant) Matrix {
	built := matrix.Build(plant)
	m := Matrix{Outputs: []string{}, Rows: []MatrixRow{}, Legend: "● acts immediately. A time is its delay."}
	column := map[string]int{}
	for i, output := range built.Outputs {
		m.Outputs, column[output.Tag] = append(m.Outputs, output.Tag), i
	}
	var conditions []string
	for _, cause := range built.Causes {
		row := MatrixRow{cmp.Or(cause.SpaceName, wholeVessel) + ": " + cause.Text, make([]string, len(m.Outputs))}
		for _, effect := range cause.Effects {
			mark := "●"
			if effect.Condition != "" {
				if !slices.Contains(conditions, effect.When()) {
					conditions = append(conditions, effect.When())
					m.Legend += fmt.Sprintf(" (%d) acts %s.", len(conditions), effect.When())
				}
				mark = fmt.Sprintf("(%d)", slices.Index(conditions, effect.When())+1)
			} else if effect.DelaySeconds > 0 {
				mark = formatValue(effect.DelaySeconds, "s")
			}
			row.Cells[column[effect.Tag]] = mark
		}
		m.Rows = append(m.Rows, row)
	}
	return m
}
