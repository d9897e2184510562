package diff

import (
	"slices"
	"strings"
	"testing"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit/example"
)

func TestRenamingKeepsTheProtection(t *testing.T) {
	before := example.Vessel(t, "trawler")
	for name, edits := range map[string][]string{
		"nothing":              {},
		"names":                {"name: Fish hold", "name: Main hold", "name: Stop the compressors", "name: Stop"},
		"tags":                 {"tag: PUMP-101", "tag: P1", "standby_for: PUMP-101", "standby_for: P1", "tag: AT-301", "tag: G1"},
		"a space and its link": {"id: machinery", "id: plant", "serves: machinery", "serves: plant", "  plc:", "  main:"},
		"a default spelt out":  {"AT-301, range_ppm: 1000", "AT-301, range_ppm: 1000, levels: [alarm, shutdown, de_energise]"},
		"a larger tank":        {"tank_l: 11000", "tank_l: 12000"},
	} {
		differences := Compare(before, example.Vessel(t, "trawler", edits...))
		if !SameProtection(differences) {
			t.Errorf("%s:\n%s", name, Text(differences))
		}
	}
}

func TestEachKindOfChange(t *testing.T) {
	const (
		hold    = "s=AT-301, range_ppm: 1000"
		status  = hold + ", status: [{values: [3], means: fault}]"
		heading = "# alarm_ppm"
	)
	for _, row := range []struct {
		old, new string
		kind     Kind // of the first difference
		says     string
		reverse  Kind // of the first, when the change is undone
	}{
		{heading, "alarm_ppm", Gain, "Gas at 25 ppm (AT-101, AT-102, AT-104) becomes 20 ppm", Loss},
		{"# on_blind", "on_blind", Gain, "KING-101, LAMP-101: action at once, where the old file has none", Loss},
		{"after: 2s", "after: 3s", Loss, "COMP-101: action after 3 s, where the old file acts after 2 s", Gain},
		{"kind: person_trapped", "kind: person_trapped, delay: 1s", Loss, "HS-301: delay changes from 0s to 1s", Gain},
		{"    branch_charge_kg: 12", "    confirm_within: 20s\n    branch_charge_kg: 12", Loss, "confirm_within changes from 0s to 20s", Gain},
		{"line: return, invert: true", "line: return", Change, "XV-302: invert", Change},
		{"s=AT-301,", "s=AT-309,", Change, "AT-301: node changes from ns=1;s=AT-301 to ns=1;s=AT-309", Change},
		{"signal: 4-20mA, ", "", Change, "AT-102: signal changes from 4-20mA to ppm", Change},
		{hold, hold + ", raw_range: [0, 27648]", Change, "raw_range changes from none to [0 27648]", Change},
		{hold, status, Gain, "a status is added: fault when its own value is one of 3", Loss},
		{"feedback: ns=1;s=PUMP-101.FB, within: 2s", "name: Duty", Loss, "PUMP-102: action only if the PLC refuses PUMP-101", Gain},
		{"FAN-101.FB, within: 2s", "FAN-101.FB, within: 3s", Loss, "FAN-101: within", Gain},
		{"low: 4,", "low: 3,", Loss, "PT-101: low changes from 4 to 3", Gain},
		{"- {tag: AT-302", "# {tag: AT-302", Loss, "Only the old file acts on this cause: Fish hold: Gas at 300 ppm (AT-302)", Gain},
		{"- {tag: XV-302", "# {tag: XV-302", Loss, "XV-302: no action, where the old file acts at once, on:\n      Fish hold: Gas at 300 ppm", Gain},
		{"    watchdog:", "    # watchdog:", Loss, "Link plc: watchdog changes from ns=1;s=NH3.Watchdog to none", Gain},
		{"tank_l: 11000", "tank_l: 1000", Loss, "Only the new file fails this check, in machinery: Deluge tank", Gain},
	} {
		before, after := example.Vessel(t, "trawler"), example.Vessel(t, "trawler", row.old, row.new)
		forward, backward := Compare(before, after), Compare(after, before)
		if SameProtection(forward) || forward[0].Kind != row.kind || !strings.Contains(Text(forward), row.says) {
			t.Errorf("%q: want a %s first, and %q, in\n%s", row.new, row.kind, row.says, Text(forward))
		}
		if SameProtection(backward) || backward[0].Kind != row.reverse {
			t.Errorf("%q undone: want a %s first in\n%s", row.new, row.reverse, Text(backward))
		}
	}
}

func TestTagsThatSwapNodesAreNotRenamed(t *testing.T) {
	after := example.Vessel(t, "trawler", "s=AT-301", "s=AT-201", "s=AT-201", "s=AT-301")
	var tags []string
	for _, d := range Compare(example.Vessel(t, "trawler"), after) {
		if d.Kind == Change {
			tags = append(tags, d.Tags...)
		}
	}
	if !slices.Equal(tags, []string{"AT-201", "AT-301"}) {
		t.Errorf("the changes are about %q", tags)
	}
}

func TestEachExampleIsTheSameAsItself(t *testing.T) {
	for _, name := range config.ExampleNames() {
		if differences := Compare(example.Vessel(t, name), example.Vessel(t, name)); len(differences) > 0 {
			t.Errorf("%s:\n%s", name, Text(differences))
		}
	}
}
