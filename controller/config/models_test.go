package config

import (
	"slices"
	"testing"
)

// meanings returns what a model's rules make of a detector's registers, which are keyed as manuals print them.
func meanings(t *testing.T, name string, registers map[int]int) (found []Meaning) {
	_, statuses, _ := modelOf(name, 7)
	for _, s := range statuses {
		node := ParseNode(s.Node)
		value, served := registers[40001+int(node.Address)]
		if !served || node.Device != 7 || s.Why == "" {
			t.Fatalf("%s has the rule %+v", name, s)
		}
		holds := slices.Contains(s.Values, float64(value)) || s.Unless != nil && !slices.Contains(s.Unless, float64(value))
		if holds || node.Bit != Whole && value>>node.Bit&1 == 1 {
			found = append(found, s.Means)
		}
	}
	return slices.Compact(found)
}

func TestModelsFollowTheirManuals(t *testing.T) {
	const xnx, xcd, xrl = "honeywell-xnx", "honeywell-sensepoint-xcd", "honeywell-sensepoint-xrl"
	for _, c := range []struct {
		model              string
		flags, state, unit int
		want               Meaning
	}{
		{xnx, 0, 1, 4, ""}, {xcd, 0, 1, 4, ""}, {xrl, 0, 1, 6, ""},
		{xnx, 3, 1, 4, ""}, {xcd, 3, 1, 4, ""}, {xrl, 3, 1, 6, ""}, // the detector's own gas alarms
		{xnx, 1 << 6, 1, 4, MeansFault}, {xcd, 1 << 5, 1, 4, MeansFault}, {xrl, 1 << 5, 1, 6, MeansFault}, {xrl, 1 << 6, 1, 6, MeansFault},
		{xnx, 1 << 4, 7, 4, MeansUncertain}, {xcd, 1 << 4, 1, 4, MeansUncertain},
		{xnx, 0, 8, 4, MeansFault}, {xnx, 0, 0, 4, MeansFault}, {xnx, 0, 21, 4, MeansFault}, {xcd, 0, 4, 4, MeansFault},
		{xnx, 0, 3, 4, MeansOffline}, {xnx, 0, 10, 4, MeansOffline}, {xnx, 0, 11, 4, MeansOffline}, {xnx, 0, 13, 4, MeansOffline},
		{xcd, 0, 2, 4, MeansOffline}, {xcd, 0, 3, 4, MeansOffline}, {xrl, 0, 12, 6, MeansOffline},
		{xnx, 0, 1, 5, MeansFault}, {xcd, 0, 1, 3, MeansFault}, {xrl, 0, 1, 4, MeansFault},
	} {
		base := 40000
		if c.model == xrl {
			base = 40100
		}
		var want []Meaning
		if c.want != "" {
			want = append(want, c.want)
		}
		if got := meanings(t, c.model, map[int]int{base + 6: c.flags, base + 7: c.state, base + 11: c.unit}); !slices.Equal(got, want) {
			t.Errorf("%+v gives %v", c, got)
		}
		if node, _, _ := modelOf(c.model, 7); int(ParseNode(node).Address) != base+3-40001 || ParseNode(node).Type != "float32" {
			t.Errorf("%s reads %s", c.model, node)
		}
	}
}
