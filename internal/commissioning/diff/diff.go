// Package diff says what a change to a vessel file does to protection.
// It compares the two cause-and-effect matrices, and then what no matrix shows: wiring, scaling and supervision.
package diff

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"nh3guard/controller/config"
	"nh3guard/internal/commissioning/matrix"
	"nh3guard/logic/rules"
)

// Kind says which way a change goes.
type Kind string

// The kinds, in the order in which they are listed.
const (
	Loss   Kind = "loss"   // protection is gone, later or less supervised
	Change Kind = "change" // only a test on board can show that it is right
	Gain   Kind = "gain"
	Note   Kind = "note" // protection is the same
)

var kinds = []Kind{Loss, Change, Gain, Note}

// Difference is one thing that the new file changes. Anything renamed goes by its old name.
type Difference struct {
	Kind Kind     `json:"kind"`
	Tags []string `json:"tags"` // the points that it is about, if any
	Text string   `json:"text"`
	// Causes are the rows of the matrix that it touches.
	Causes []string `json:"causes"`
}

// Compare lists the differences, losses first.
func Compare(before, after *config.Vessel) []Difference {
	c := compare(before, matrix.Build(before.Plant), after)
	c.findings(rules.Check(before.Plant), rules.Check(c.after.Plant))
	slices.SortStableFunc(c.found, func(a, b Difference) int { return slices.Index(kinds, a.Kind) - slices.Index(kinds, b.Kind) })
	return c.found
}

// SameProtection reports whether the differences are all notes.
func SameProtection(differences []Difference) bool {
	return !slices.ContainsFunc(differences, func(d Difference) bool { return d.Kind != Note })
}

type comparison struct {
	before, after *config.Vessel
	found         []Difference
}

// compare finds all that does not come from the design checks.
func compare(before *config.Vessel, beforeMatrix *matrix.Matrix, after *config.Vessel) *comparison {
	c := &comparison{before: before, found: []Difference{}}
	c.after = c.withOldNames(after)
	c.points()
	c.matrices(beforeMatrix, matrix.Build(c.after.Plant))
	c.spaces()
	c.links()
	c.vessel()
	return c
}

func (c *comparison) add(kind Kind, text string, tags ...string) {
	c.found = append(c.found, Difference{Kind: kind, Tags: append([]string{}, tags...), Text: text, Causes: []string{}})
}

// findings reports the design checks that the change makes or stops being shortfalls.
func (c *comparison) findings(before, after []rules.Finding) {
	type key struct{ space, clause, text string }
	unmatched := func(these, others []rules.Finding, result rules.Result) []rules.Finding {
		known := map[key]bool{}
		for _, f := range others {
			if f.Result == result {
				known[key{f.Space, f.Clause, f.Text}] = true
			}
		}
		return slices.DeleteFunc(slices.Clone(these), func(f rules.Finding) bool {
			return f.Result != result || known[key{f.Space, f.Clause, f.Text}]
		})
	}
	words := func(f rules.Finding) string {
		return fmt.Sprintf("%s: %s [%s]", cmp.Or(f.Space, "vessel"), f.Text, f.Clause)
	}
	for _, f := range unmatched(after, before, rules.Fail) {
		c.add(Loss, "Only the new file fails this check, in "+words(f))
	}
	for _, f := range unmatched(after, before, rules.NotChecked) {
		c.add(Change, "The new file cannot show this, in "+words(f))
	}
	for _, f := range unmatched(before, after, rules.Fail) {
		c.add(Gain, "Only the old file fails this check, in "+words(f))
	}
}

var headings = map[Kind]string{
	Loss: "LOSSES of protection", Change: "Changes to test on board", Gain: "Added or faster protection", Note: "No effect on protection",
}

// Text lays the differences out for a terminal.
func Text(differences []Difference) string {
	const mostCauses = 4
	var text strings.Builder
	count := map[Kind]int{}
	for _, d := range differences {
		if count[d.Kind]++; count[d.Kind] == 1 {
			fmt.Fprintf(&text, "\n%s\n", headings[d.Kind])
		}
		fmt.Fprintf(&text, "  %s\n", d.Text)
		for _, cause := range d.Causes[:min(len(d.Causes), mostCauses)] {
			fmt.Fprintf(&text, "      %s\n", cause)
		}
		if more := len(d.Causes) - mostCauses; more > 0 {
			fmt.Fprintf(&text, "      and %d more\n", more)
		}
	}
	if SameProtection(differences) {
		text.WriteString("\nThe protection is the same.\n")
	} else {
		fmt.Fprintf(&text, "\nLosses: %d. Changes to test: %d. Added or faster: %d.\n", count[Loss], count[Change], count[Gain])
	}
	return strings.TrimPrefix(text.String(), "\n")
}
