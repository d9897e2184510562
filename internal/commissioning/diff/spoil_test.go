package diff

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"nh3guard/controller/config"
	"nh3guard/internal/commissioning/matrix"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
	"nh3guard/logic/rules"
)

var spoilEvery = flag.Int("spoil-every", 47, "try one spoilt vessel file in this many")

// spoilt gives each key the worst values that a vessel file may hold, and some between.
// A key is tried on each mapping in the list or section that it is given under.
var spoilt = map[string]map[string][]any{
	"timing": {"poll": {"900ms"}, "clear_after": {"0s", "1s"}, "silence_for": {"1m", "10m"}, "escalate_after": {"4m", "1h"}},
	"plc":    {"timeout": {"2s", "5s"}},
	"spaces": {
		"kind": anys(logic.SpaceKinds()), "serves": {"hold", "machinery"}, "alarm_ppm": {500}, "confirm_within": {"60s"},
	},
	"detectors": {
		"range_ppm": {50, 100, 9999, 1_000_000}, "exhaust_duct": {true}, "raw_range": {[]int{0, 32760}}, "fault_above_ma": {20},
		"levels": {[]string{"alarm"}, []string{"shutdown"}, []string{"de_energise"}, []string{"alarm", "de_energise"}},
	},
	"inputs": {"kind": {"status", "alarm", "reset_button"}, "delay": {"500ms", "1h"}, "low": {0}, "high": {1000}, "invert": {true}},
	"outputs": {
		"kind": anys(logic.OutputKinds()), "after": {"5s", "10m"}, "within": {"20s", "10m"}, "line": {"supply", "return"},
		"standby_for": {"PUMP-101", "PUMP-102"},
	},
}

func anys[T any](values []T) (list []any) {
	for _, value := range values {
		list = append(list, value)
	}
	return list
}

// spoil changes a document in one place at a time, and calls visit while each change stands.
func spoil(node any, under, path string, visit func(change string)) {
	mapping, ok := node.(map[string]any)
	if !ok {
		return
	}
	try := func(key string, value any, what string) {
		was, had := mapping[key]
		if mapping[key] = value; value == nil {
			delete(mapping, key)
		}
		visit(path + " " + what)
		if mapping[key] = was; !had {
			delete(mapping, key)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(spoilt[under])) {
		for _, value := range spoilt[under][key] {
			try(key, value, fmt.Sprint(key, ": ", value))
		}
	}
	for _, key := range slices.Sorted(maps.Keys(mapping)) {
		try(key, nil, "without "+key)
		spoil(mapping[key], key, key, visit)
		list, _ := mapping[key].([]any)
		for i, item := range list {
			name := fmt.Sprint(item)
			if fields, ok := item.(map[string]any); ok {
				name = fmt.Sprint(cmp.Or(fields["tag"], fields["id"]))
			}
			try(key, slices.Delete(slices.Clone(list), i, i+1), "without "+name)
			spoil(item, key, name, visit)
		}
	}
}

// mayPass lists the losses that are no shortfall. Each must still alter a finding.
var mayPass = regexp.MustCompile(strings.Join([]string{
	// Slower, but within the product's own limits.
	`after: 5s|delay: 500ms|within: 20s|without within|timeout: 2s|poll: 900ms|clear_after: 1s|escalate_after: 4m|silence_for: 1m`,
	// The rules allow these.
	`relief alarm_ppm: 500|(XV|POWER|COMP)-\d+ without feedback|HORN-111 without (also_from|engine-room)`,
	`small-vessel: (engine-room without AT-|AT-\d+ levels: \[(shutdown|de_energise)\])`,
	// The panel does what these buttons do.
	`(ecr|wheelhouse) without (HS-90\d|inputs)$`,
	// Only the drawings say which spaces a vessel has, and which steps its plant needs.
	`file without (corridor|store|factory|hold|bridge)|corridor serves|without (KING|COMP)-101|(KING|COMP)-101 kind`,
}, "|"))

// TestEveryLossAltersAFinding uses the production logic, through the matrix, to tell which changes lose protection.
func TestEveryLossAltersAFinding(t *testing.T) {
	for _, name := range []string{"trawler", "small-vessel"} {
		source, _ := config.Example(name)
		before, err := config.Parse(name, source)
		testkit.Must(t, err)
		var document any
		testkit.Must(t, yaml.Unmarshal(source, &document))
		beforeMatrix, beforeFindings := matrix.Build(before.Plant), rules.Check(before.Plant)

		tried, loaded, losses := 0, 0, 0
		spoil(document, "", "file", func(change string) {
			if tried++; tried%*spoilEvery != 0 {
				return
			}
			source, err := yaml.Marshal(document)
			testkit.Must(t, err)
			after, err := config.Parse(name, source)
			if err != nil {
				return // refused, which is the clearest finding of all
			}
			loaded++
			found := compare(before, beforeMatrix, after).found
			first := slices.IndexFunc(found, func(d Difference) bool { return d.Kind == Loss })
			if first < 0 {
				return
			}
			losses++
			change = name + ": " + change
			switch findings := rules.Check(after.Plant); {
			case slices.Equal(findings, beforeFindings):
				t.Errorf("%s alters no finding, though: %s", change, found[first].Text)
			case rules.Count(findings, rules.Pass) == len(findings) && !mayPass.MatchString(change):
				t.Errorf("%s passes every check, though: %s", change, found[first].Text)
			}
		})
		if t.Logf("%s: %d changes, of which %d were tried and loaded, and %d lose protection", name, tried, loaded, losses); losses == 0 {
			t.Error("no change lost any protection, so this test showed nothing")
		}
	}
}
