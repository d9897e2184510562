// Package matrix finds a plant's causes and effects by running the production logic on each cause.
// It holds no table of its own, so it cannot disagree with the controller.
package matrix

import (
	"slices"
	"strconv"
	"strings"

	"nh3guard/logic"
)

// Matrix is every cause against the outputs that it makes act. Its lists are never null.
type Matrix struct {
	Rules   string   `json:"rules"`
	Outputs []Output `json:"outputs"` // the columns, in the vessel file's order
	Causes  []Cause  `json:"causes"`  // the rows, space by space, then the links
}

// Output is a column.
type Output struct {
	Tag       string           `json:"tag"`
	Name      string           `json:"name"` // its own, or else its kind in words
	Kind      logic.OutputKind `json:"kind"`
	Space     string           `json:"space"`
	SpaceName string           `json:"space_name"`
}

// Cause is a row: one thing that happens to a plant at rest.
type Cause struct {
	Kind      logic.AlarmKind `json:"kind"`  // the highest alarm that it raises
	Space     string          `json:"space"` // empty for a lost link
	SpaceName string          `json:"space_name"`
	Text      string          `json:"text"`
	PPM       *float64        `json:"ppm"` // the set point, for gas
	// Tags are the detectors or inputs of which any one is enough.
	Tags    []string `json:"tags"`
	Clause  string   `json:"clause"`
	Effects []Effect `json:"effects"` // in the order in which they come
	// Confirmed marks gas that a second detector sees too.
	Confirmed bool `json:"-"`
}

// Effect is a cell: an output that acts.
type Effect struct {
	Tag          string  `json:"tag"`
	DelaySeconds float64 `json:"delay_s"`   // from the cause
	Condition    string  `json:"condition"` // such as "if PUMP-1 fails"; empty when it always acts
	Clause       string  `json:"clause"`
}

// When says when an effect comes, such as "at once" or "after 2 s".
func (e Effect) When() string {
	if e.DelaySeconds == 0 && e.Condition == "" {
		return "at once"
	}
	if e.DelaySeconds == 0 {
		return e.Condition
	}
	return strings.TrimSpace("after " + number(e.DelaySeconds) + " s " + e.Condition)
}

// Certainty ranks an effect's condition: the higher, the more often it is met.
func (e Effect) Certainty() int {
	switch {
	case e.Condition == "":
		return 2
	case strings.HasPrefix(e.Condition, onlyIfRefused):
		return 0
	}
	return 1
}

// Build tries each cause on a plant at rest.
func Build(plant *logic.Plant) *Matrix { return build(plant, len(plant.Spaces) > maxWholeSpaces) }

func build(plant *logic.Plant, inParts bool) *Matrix {
	m := &Matrix{Rules: plant.Rules.Name, Outputs: []Output{}, Causes: []Cause{}}
	places := newAtlas(plant)
	for _, o := range plant.Outputs {
		name := o.Name
		if name == "" {
			name = strings.TrimSpace(o.Line + " " + strings.ReplaceAll(string(o.Kind), "_", " "))
			name = strings.ToUpper(name[:1]) + name[1:]
		}
		m.Outputs = append(m.Outputs, Output{o.Tag, name, o.Kind, o.Space, places.space(o.Space).Name})
	}
	for i, view := range logic.New(plant).View().Spaces {
		space, onBench := &plant.Spaces[i], places.whole
		if inParts {
			onBench = places.part
		}
		b := newBench(onBench(space.ID))
		causes := slices.Concat(b.riseCauses(space), b.gasCauses(space, view.SetPoints), b.inputCauses(space, view.Startable), b.faultCauses())
		for _, cause := range causes {
			cause.Space, cause.SpaceName = space.ID, space.Name
			m.Causes = append(m.Causes, cause)
		}
	}
	m.Causes = append(m.Causes, newBench(plant).linkCauses()...)
	return m
}

func number(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }
