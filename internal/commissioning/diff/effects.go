package diff

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"nh3guard/internal/commissioning/matrix"
	"nh3guard/logic"
)

// rowKey finds the same cause in another matrix.
type rowKey struct {
	place string // a space, or the text of a link's row
	kind  logic.AlarmKind
	tag   string
}

// rows is a matrix by cause. Gas that a second detector confirms is left out: a wait shows in the row of one alone.
type rows struct {
	all   []*matrix.Cause
	byKey map[rowKey]*matrix.Cause
}

func keyOf(row *matrix.Cause, tag string) rowKey {
	return rowKey{cmp.Or(row.Space, row.Text), row.Kind, tag}
}

func rowsOf(m *matrix.Matrix) rows {
	r := rows{byKey: map[rowKey]*matrix.Cause{}}
	for i := range m.Causes {
		row := &m.Causes[i]
		if row.Confirmed {
			continue
		}
		r.all = append(r.all, row)
		for _, tag := range row.Tags {
			r.byKey[keyOf(row, tag)] = row
		}
		// A start at the panel has no row of its own where a button does the same.
		if len(row.Tags) == 0 || r.byKey[keyOf(row, "")] == nil {
			r.byKey[keyOf(row, "")] = row
		}
	}
	return r
}

// counterparts calls visit once for each row of the others that some of a row's tags have, with nil for those that have none.
func (r rows) counterparts(row *matrix.Cause, visit func(other *matrix.Cause, tags []string)) {
	if len(row.Tags) == 0 {
		visit(r.byKey[keyOf(row, "")], nil)
		return
	}
	var order []*matrix.Cause
	tags := map[*matrix.Cause][]string{}
	for _, tag := range row.Tags {
		other := r.byKey[keyOf(row, tag)]
		if tags[other] == nil {
			order = append(order, other)
		}
		tags[other] = append(tags[other], tag)
	}
	for _, other := range order {
		visit(other, tags[other])
	}
}

// cell is what has happened to one output, under some causes.
type cell struct {
	kind      Kind
	tag, what string
}

// cells collects the changed cells, in the order in which they are found.
type cells struct {
	order  []cell
	causes map[cell][]string
}

func (c *cells) add(changed cell, cause string) {
	if c.causes[changed] == nil {
		c.order = append(c.order, changed)
	}
	c.causes[changed] = append(c.causes[changed], cause)
}

func (c *comparison) matrices(beforeMatrix, afterMatrix *matrix.Matrix) {
	before, after := rowsOf(beforeMatrix), rowsOf(afterMatrix)
	changed := &cells{causes: map[cell][]string{}}
	for _, row := range before.all {
		after.counterparts(row, func(other *matrix.Cause, tags []string) {
			if other == nil {
				c.addRow(Loss, "Only the old file acts on ", row, tags)
				return
			}
			if row.PPM != nil && *row.PPM != *other.PPM {
				c.add(worseIf(*other.PPM > *row.PPM), fmt.Sprintf("%s becomes %v ppm.", label(row, tags), *other.PPM), tags...)
			}
			changed.compare(row.Effects, other.Effects, label(row, tags))
		})
	}
	for _, row := range after.all {
		before.counterparts(row, func(other *matrix.Cause, tags []string) {
			if other == nil {
				c.addRow(Gain, "Only the new file acts on ", row, tags)
			}
		})
	}
	c.addCells(changed)
}

// addRow reports a cause that one matrix lacks, unless that only follows from the number of detectors or links.
func (c *comparison) addRow(kind Kind, words string, row *matrix.Cause, tags []string) {
	if row.Kind != logic.DetectorFault && row.Kind != logic.LinkLost {
		c.add(kind, words+"this cause: "+label(row, tags)+".", tags...)
	}
}

func label(row *matrix.Cause, tags []string) string {
	text := row.Text
	if len(tags) > 0 {
		text += " (" + few(tags) + ")"
	}
	if row.SpaceName == "" {
		return text
	}
	return row.SpaceName + ": " + text
}

func few(tags []string) string {
	const most = 8
	if len(tags) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(tags[:most], ", "), len(tags)-most)
	}
	return strings.Join(tags, ", ")
}

func (c *cells) compare(before, after []matrix.Effect, cause string) {
	unmatched := map[string]matrix.Effect{}
	for _, effect := range after {
		unmatched[effect.Tag] = effect
	}
	for _, old := range before {
		effect, kept := unmatched[old.Tag]
		delete(unmatched, old.Tag)
		switch {
		case !kept:
			c.add(cell{Loss, old.Tag, "no action, where the old file acts " + old.When()}, cause)
		case effect.When() != old.When():
			kind := worseIf(effect.DelaySeconds > old.DelaySeconds)
			if effect.Condition != old.Condition {
				kind = worseIf(effect.Certainty() <= old.Certainty())
			}
			c.add(cell{kind, old.Tag, "action " + effect.When() + ", where the old file acts " + old.When()}, cause)
		}
	}
	for _, effect := range after {
		if _, added := unmatched[effect.Tag]; added {
			c.add(cell{Gain, effect.Tag, "action " + effect.When() + ", where the old file has none"}, cause)
		}
	}
}

// addCells gives one difference to the outputs that change in the same way under the same causes.
func (c *comparison) addCells(changed *cells) {
	first, at := len(c.found), map[string]int{}
	for _, cell := range changed.order {
		causes := changed.causes[cell]
		key := strings.Join(append([]string{cell.what}, causes...), "\n")
		if _, seen := at[key]; !seen {
			at[key], c.found = len(c.found), append(c.found, Difference{Kind: cell.kind, Text: cell.what, Causes: slices.Compact(causes)})
		}
		c.found[at[key]].Tags = append(c.found[at[key]].Tags, cell.tag)
	}
	for i := first; i < len(c.found); i++ {
		c.found[i].Text = few(c.found[i].Tags) + ": " + c.found[i].Text + ", on:"
	}
}

func worseIf(worse bool) Kind {
	if worse {
		return Loss
	}
	return Gain
}
