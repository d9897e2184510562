package metrics

import (
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"nh3guard/controller"
	"nh3guard/dashboards/internal/displaytest"
	"nh3guard/logic"
)

// plant gives every metric a series: a leaking hold, and a store with nothing known.
func plant() controller.Snapshot {
	return controller.Snapshot{Vessel: "trawler", Name: "Havørn \"II\"\n", View: logic.View{
		Pair:  &logic.PairView{Side: logic.SideB, PartnerFeeding: true},
		Links: []logic.LinkView{{Name: "plc", Up: true}},
		Alarms: []logic.Alarm{
			{ID: "gas_alarm:AT-1", Kind: logic.GasAlarm, Priority: logic.PriorityAlarm, Space: "hold", Tag: "AT-1", Active: true},
			{ID: "component_failed:a", Kind: logic.ComponentFailed, Priority: logic.PriorityWarning, Acknowledged: true},
			{ID: "component_failed:b", Kind: logic.ComponentFailed, Priority: logic.PriorityWarning},
		},
		Spaces: []logic.SpaceView{{
			ID: "hold", Level: logic.LevelAlarm, PPM: new(40.0),
			SetPoints: []logic.SetPointView{{Level: logic.LevelAlarm, PPM: 25}},
			Exposure:  []logic.Mean{{WindowSeconds: 900, PPM: new(3.0)}, {WindowSeconds: 8 * 3600, PPM: new(1.0)}},
			Detectors: []logic.DetectorView{{Tag: "AT-1", PPM: new(40.0)}, {Tag: "AT-2", PPM: new(0.0)}},
			Inputs:    []logic.InputView{{Tag: "PH-1", Kind: "condenser_ph", Value: new(7.5)}},
			Outputs:   []logic.OutputView{{Tag: "XV-1", Kind: logic.IsolationValve, Demanded: true, Acting: new(false), State: logic.StateFailed}},
		}, {
			ID: "store", Blind: true,
			Exposure:  []logic.Mean{{WindowSeconds: 900}},
			Detectors: []logic.DetectorView{{Tag: "AT-3", Fault: "open circuit"}},
			Inputs:    []logic.InputView{{Tag: "PH-2", Fault: "bad status"}},
			Outputs:   []logic.OutputView{{Tag: "XV-2"}},
		}},
	}}
}

// series returns the lines of a scrape that are the product's own, without the prefix or the vessel.
func series(t *testing.T, snapshot controller.Snapshot) (lines []string) {
	reply := httptest.NewRecorder()
	Handler(displaytest.NewController(snapshot), func() bool { return false }).ServeHTTP(reply, httptest.NewRequest("GET", "/metrics", nil))
	if reply.Code != 200 {
		t.Fatal(reply.Body)
	}
	for line := range strings.Lines(reply.Body.String()) {
		if line, ours := strings.CutPrefix(line, "nh3guard_"); ours {
			lines = append(lines, strings.Replace(strings.TrimSpace(line), `,vessel="trawler"`, "", 1))
		}
	}
	return lines
}

func TestValues(t *testing.T) {
	lines := series(t, plant())
	for _, want := range []string{
		`space_level{space="hold"} 1`,
		`space_ppm{space="hold"} 40`,
		`space_mean_ppm{space="hold",window="480m"} 1`,
		`detector_ppm{space="hold",tag="AT-2"} 0`,
		`detector_fault{space="hold",tag="AT-2"} 0`,
		`detector_fault{space="store",tag="AT-3"} 1`,
		`space_blind{space="store"} 1`,
		`output_failed{kind="isolation_valve",space="hold",tag="XV-1"} 1`,
		`output_acting{kind="isolation_valve",space="hold",tag="XV-1"} 0`,
		`alarms{priority="warning"} 2`,
		`alarms_unacknowledged{priority="warning"} 1`,
		`alarms{priority="emergency"} 0`,
		`link_up{link="plc"} 1`,
		`pair_partner_heard{side="b"} 0`,
		`pair_partner_feeding{side="b"} 1`,
	} {
		if !slices.Contains(lines, want) {
			t.Errorf("no %s in\n%s", want, strings.Join(lines, "\n"))
		}
	}
}

func TestWhatIsUnknownIsLeftOutAndNeverZero(t *testing.T) {
	unknown := regexp.MustCompile(`^(\w+_ppm|space_level|input_\w+|output_acting)\{.*space="store"`)
	for _, line := range series(t, plant()) {
		if unknown.MatchString(line) {
			t.Errorf("exported %s", line)
		}
	}
	tripped := plant()
	tripped.Spaces[1].Level = logic.LevelShutdown
	if !slices.Contains(series(t, tripped), `space_level{space="store"} 2`) {
		t.Error("going blind hid a shutdown")
	}
}

func read(t *testing.T, path string) string {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// queries finds each PromQL expression in a decoded YAML or JSON document.
func queries(node any) (found []string) {
	switch node := node.(type) {
	case map[string]any:
		for key, value := range node {
			if text, ok := value.(string); ok && (key == "expr" || key == "query") {
				found = append(found, text)
			}
			found = append(found, queries(value)...)
		}
	case []any:
		for _, value := range node {
			found = append(found, queries(value)...)
		}
	}
	return found
}

var (
	selector = regexp.MustCompile(`nh3\w*?_(\w+)(?:\{([^}]*)\})?`)
	matcher  = regexp.MustCompile(`(\w+)=~?"([^"]*)"`)
)

func TestTheDashboardAndRulesNameOnlyWhatExists(t *testing.T) {
	exported := series(t, plant())
	for _, path := range []string{"../grafana/nh3guard.json", "../prometheus/alerts.yaml"} {
		var document any
		if err := yaml.Unmarshal([]byte(read(t, path)), &document); err != nil {
			t.Fatal(err)
		}
		selectors := selector.FindAllStringSubmatch(strings.Join(queries(document), "\n"), -1)
		if len(selectors) < 10 {
			t.Errorf("%s has only %d selectors", path, len(selectors))
		}
		for _, s := range selectors {
			lines := slices.DeleteFunc(slices.Clone(exported), func(line string) bool { return !strings.HasPrefix(line, s[1]+"{") })
			if len(lines) == 0 || !strings.HasPrefix(s[0], "nh3guard_") || !canMatch(s[2], strings.Join(lines, "\n")) {
				t.Errorf("%s: nothing is ever %s", path, s[0])
			}
		}
	}
}

// canMatch reports whether each label that the matchers name is in the series, with values that it can have.
func canMatch(matchers, series string) bool {
	for _, m := range matcher.FindAllStringSubmatch(matchers, -1) {
		for value := range strings.SplitSeq(m[2], "|") {
			isAlarmKind := m[1] == "kind" && strings.Contains(series, "kind=") && slices.Contains(logic.AlarmKinds(), logic.AlarmKind(value))
			if m[1] != "vessel" && !isAlarmKind && !strings.Contains(series, m[1]+`="`+value+`"`) {
				return false
			}
		}
	}
	return true
}

func TestEveryMetricIsDocumented(t *testing.T) {
	page := read(t, "../../docs/http.md")
	for _, line := range series(t, plant()) {
		if name, _, _ := strings.Cut(line, "{"); !strings.Contains(page, "`"+name+"`") {
			t.Errorf("docs/http.md lacks %s", name)
		}
	}
}
