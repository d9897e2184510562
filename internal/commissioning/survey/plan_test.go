package survey

import (
	"os"
	"slices"
	"strings"
	"testing"

	"nh3guard/controller/config"
	"nh3guard/logic"
)

const moreSpaces = `
  - id: passage
    name: Passage
    kind: corridor
    serves: plant
    on_blind: shutdown
    detectors: [{tag: GAS-3, node: ns=1;s=GAS-3, range_ppm: 1000}]
    inputs: [{tag: PUSH-3, node: ns=1;s=PUSH-3, kind: emergency_stop_button}]
    outputs:
      - {tag: HORN-3, node: ns=1;s=HORN-3, kind: sounder}
      - {tag: LAMP-3, node: ns=1;s=LAMP-3, kind: beacon}
  - id: store
    name: Store
    kind: storage
    serves: plant
    detectors: [{tag: GAS-4, node: ns=1;s=GAS-4, range_ppm: 20000}]
    outputs:
      - {tag: HORN-4, node: ns=1;s=HORN-4, kind: sounder}
      - {tag: LAMP-4, node: ns=1;s=LAMP-4, kind: beacon}
      - {tag: POWER-4, node: ns=1;s=POWER-4, kind: power_isolation}
  - id: relief
    name: Relief line
    kind: relief_line
    serves: plant
    detectors: [{tag: GAS-5, node: ns=1;s=GAS-5, range_ppm: 10000}]
`

// vessel returns the small test vessel with every kind of space, and edits made: pairs of old and new text.
func vessel(t *testing.T, edits ...string) *config.Vessel {
	t.Helper()
	file, err := os.ReadFile("../../testkit/surveytest/vessel.yaml")
	if err != nil {
		t.Fatal(err)
	}
	v, err := config.Parse("vessel.yaml", []byte(strings.NewReplacer(edits...).Replace(string(file)+moreSpaces)))
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func stepOf(t *testing.T, steps []Step, id string) *Step {
	t.Helper()
	i := slices.IndexFunc(steps, func(step Step) bool { return step.ID == id })
	if i < 0 {
		t.Fatalf("there is no step %s", id)
	}
	return &steps[i]
}

func TestWhatEachStepExpects(t *testing.T) {
	const stations = "HORN-9 LAMP-9"
	relays := []string{"kind: engineers_alarm}", `kind: engineers_alarm}
      - {tag: GAS-9, node: ns=1;s=GAS-9, kind: common_alarm}
      - {tag: FAULT-9, node: ns=1;s=FAULT-9, kind: common_fault}`}
	const trip = "HORN-1 LAMP-1 SCREEN-1 FAN-1 STOP-1 "
	for _, c := range []struct {
		id     string
		edits  []string
		trials []string
	}{
		{"gas/GAS-1/alarm", nil, []string{"GAS-1 at 24.9 ppm: ", "GAS-1 at 25 ppm: HORN-1 LAMP-1 " + stations}},
		{"gas/GAS-1/shutdown", nil, []string{"GAS-1 at 299 ppm: HORN-1 LAMP-1 " + stations, "GAS-1 at 300 ppm: " + trip + stations}},
		{"gas/HIGH-1/de_energise", nil, []string{"HIGH-1 at 9,999 ppm: " + trip + stations, "HIGH-1 at 10,000 ppm: " + trip + "POWER-1 " + stations}},
		{"gas/GAS-2/shutdown", []string{"kind: refrigerated", "kind: refrigerated\n    shutdown_ppm: 150"}, []string{
			"GAS-2 at 149 ppm: HORN-2 LAMP-2 " + stations, "GAS-2 at 150 ppm: HORN-2 LAMP-2 SUPPLY-2 RETURN-2 " + stations}},
		{"gas/GAS-3/shutdown", []string{"line: return", "line: return, also_from: [plant]"}, []string{
			"GAS-3 at 299 ppm: " + stations + " HORN-3 LAMP-3", "GAS-3 at 300 ppm: " + trip + "RETURN-2 " + stations + " HORN-3 LAMP-3"}},
		{"gas/GAS-4/de_energise", nil, []string{
			"GAS-4 at 9,999 ppm: " + trip + stations + " HORN-4 LAMP-4", "GAS-4 at 10,000 ppm: " + trip + stations + " HORN-4 LAMP-4 POWER-4"}},
		// At the end of its range, with no other detector to say how far beyond.
		{"gas/GAS-4/shutdown", []string{"range_ppm: 20000", "range_ppm: 300"}, []string{
			"GAS-4 at 299 ppm: " + stations + " HORN-4 LAMP-4", "GAS-4 at 300 ppm: " + trip + stations + " HORN-4 LAMP-4 POWER-4"}},
		{"gas/GAS-5/alarm", nil, []string{"GAS-5 at 49.9 ppm: ", "GAS-5 at 50 ppm: " + stations}},
		{"input/PH-1/high", nil, []string{"PH-1 at 8.9: ", "PH-1 at 9: " + stations}},
		{"input/PH-1/low", []string{"condenser_ph, high: 9", "deluge_pressure, low: 4, unit: bar"}, []string{"PH-1 at 4.1 bar: ", "PH-1 at 4 bar: HORN-1 " + stations}},
		{"input/PH-1/high", []string{"high: 9", "low: 8.9, high: 9"}, []string{"PH-1 at 8.95: ", "PH-1 at 9: " + stations}},
		{"input/PUSH-3", nil, []string{"PUSH-3 pressed: LAMP-1 STOP-1 " + stations}},
		{"gas/GAS-2/alarm", relays, []string{"GAS-2 at 24.9 ppm: ", "GAS-2 at 25 ppm: HORN-2 LAMP-2 " + stations + " GAS-9"}},
		{"fault/GAS-2", relays, []string{"GAS-2 failed: " + stations + " FAULT-9"}},
		{"input/FLOW-1", []string{"ventilation_running", "engineers_call_button"}, []string{"FLOW-1 pressed: " + stations + " CALL-9"}},
		{"input/PUSH-1", []string{"SCREEN-2, kind: water_screen", "SCREEN-2, kind: water_screen, also_from: [plant]"}, []string{
			"PUSH-1 pressed: LAMP-1 SCREEN-1 SCREEN-2 " + stations}},
		{"output/SCREEN-2", nil, []string{"SCREEN-2 started from the panel: LAMP-2 SCREEN-2 " + stations}},
		{"link/plc", nil, []string{"Link plc disconnected: LAMP-1 STOP-1 " + stations + " LAMP-3", "Link plc connected again: LAMP-1 STOP-1 " + stations + " LAMP-3"}},
	} {
		var got []string
		for _, trial := range stepOf(t, plan(vessel(t, c.edits...), false), c.id).trials {
			got = append(got, trial.label+": "+strings.Join(trial.want.tags(logic.OutputKinds()...), " "))
		}
		if !slices.Equal(got, c.trials) {
			t.Errorf("%s expects\n%q, want\n%q", c.id, got, c.trials)
		}
	}
}

func TestWhatTheRulesRequireMustBeFitted(t *testing.T) {
	for _, c := range []struct {
		id, missing string
		edits       []string
	}{
		{"gas/GAS-3/shutdown", "Plant room has no shutdown output", []string{"kind: shutdown", "kind: deluge"}},
		{"gas/GAS-2/shutdown", "Hold has no return isolation_valve output", []string{"line: return", "line: supply"}},
		{"gas/GAS-2/alarm", "Hold has no sounder output", []string{"HORN-2, kind: sounder", "HORN-2, kind: beacon"}},
		{"input/FLOW-1", "No control station has a beacon", []string{"LAMP-9, kind: beacon", "LAMP-9, kind: sounder"}},
		{"unfitted/store/de_energise", "Store has no power_isolation output", []string{"POWER-4, kind: power_isolation", "POWER-4, kind: beacon"}},
		{"unfitted/store/de_energise", "No detector in Store can measure 10,000 ppm", []string{"range_ppm: 20000", "range_ppm: 9999"}},
		{"watchdog/plc", "Link plc has no watchdog", []string{", watchdog: ns=1;s=Watchdog", ""}},
		{"gas/GAS-1/shutdown", "Plant room has no deluge output", []string{"abs-2019", "cr-2024"}},
	} {
		step := stepOf(t, plan(vessel(t, c.edits...), false), c.id)
		if len(step.missing) != 1 || !strings.Contains(step.missing[0], c.missing) || len(step.Ways) == 0 && step.Result != Fail {
			t.Errorf("%s is %s and misses %q, want %q", c.id, step.Result, step.missing, c.missing)
		}
	}
	for _, name := range config.ExampleNames() {
		file, _ := config.Example(name)
		example, err := config.Parse(name, file)
		if err != nil {
			t.Fatal(err)
		}
		for _, step := range plan(example, false) {
			if step.missing != nil {
				t.Errorf("%s, %s: %q", name, step.ID, step.missing)
			}
		}
	}
}

func TestWarningsSayWhatWillReallyHappen(t *testing.T) {
	steps := plan(vessel(t), false)
	if got := stepOf(t, steps, "gas/GAS-4/de_energise").way(Injected).Warnings; got[0] != "Electrical power is cut: Store (POWER-4)." ||
		got[1] != "Water screens release water: Plant room (SCREEN-1)." {
		t.Errorf("the warnings are %q", got)
	}
	alarm := stepOf(t, steps, "gas/GAS-1/alarm")
	if injected, gas := sentences(alarm.way(Injected).Warnings), sentences(alarm.way(TestGas).Warnings); strings.Contains(injected, "water") ||
		!strings.Contains(gas, "If the gas reaches 300 ppm, these also apply. Evacuation fans start: Plant room (FAN-1). These outputs do not act for this test: SCREEN-1, STOP-1.") {
		t.Errorf("injection warns %q, and test gas %q", injected, gas)
	}
}

func TestAirChangesOnBothSidesOfEachLimit(t *testing.T) {
	for _, c := range []struct {
		id       string
		edits    []string
		required float64
	}{
		{"air/plant/normal", nil, 3000},
		{"air/plant/evacuation", nil, 5040}, // 0.07 √400 m³/s
		{"air/plant/evacuation", []string{"largest_charge_kg: 400", "largest_charge_kg: 100"}, 4000},
		{"air/plant/hood", []string{"abs-2019", "cr-2024", "kind: machinery", "kind: engine_room\n    hood: {volume_m3: 20, flow_m3_h: 700}"}, 600},
	} {
		flow := stepOf(t, plan(vessel(t, c.edits...), false), c.id).Flow
		under, _ := flow.judge(c.required - 0.1)
		if at, _ := flow.judge(c.required); under != Fail || at != Pass {
			t.Errorf("%s is %s just under %v m³/h, and %s at it", c.id, under, c.required, at)
		}
	}
	steps := plan(vessel(t, "    largest_charge_kg: 400\n", ""), false)
	if result, _ := stepOf(t, steps, "air/plant/evacuation").Flow.judge(1e6); result != Open {
		t.Errorf("without the charge, a flow is %s", result)
	}
	if _, text := stepOf(t, steps, "air/plant/normal").Flow.judge(2999); text != "Measured 2,999 m³/h, which is 29.9 air changes an hour in 100 m³." {
		t.Errorf("got %q", text)
	}
}

func example(t *testing.T, name string) *config.Vessel {
	t.Helper()
	file, _ := config.Example(name)
	v, err := config.Parse(name, file)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestEachChainOfEffectsIsRealOnce(t *testing.T) {
	var real []string
	for _, step := range plan(example(t, "trawler"), false) {
		if step.setPoint == nil || step.setPoint.level == logic.LevelAlarm {
			continue
		}
		if withholds := step.way(Injected).Withholds; withholds != step.way(TestGas).Withholds || withholds != strings.Contains(step.Expected, "withheld") {
			t.Errorf("%s does not say in every place whether it withholds", step.ID)
		} else if !withholds {
			real = append(real, step.ID)
		}
	}
	want := []string{"gas/AT-101/shutdown", "gas/AT-103/de_energise", "gas/AT-122/de_energise", "gas/AT-201/shutdown", "gas/AT-301/shutdown"}
	if !slices.Equal(real, want) {
		t.Errorf("these trip for real: %q", real)
	}
}

func TestNoDetectorOrOutputIsLeftOut(t *testing.T) {
	for _, name := range config.ExampleNames() {
		v := example(t, name)
		full, short := plan(v, false), plan(v, true)
		for _, d := range v.Plant.Detectors {
			for _, step := range []*Step{stepOf(t, full, "sensor/"+d.Tag), stepOf(t, short, "sensor/"+d.Tag), stepOf(t, full, "fault/"+d.Tag)} {
				if step.way(Injected) != nil || step.way(Judged) != nil {
					t.Errorf("%s, %s can pass without the detector", name, step.ID)
				}
			}
		}
		driven := newTable(v).drives(full)
		for i, out := range v.Plant.Outputs {
			witnessed := out.Feedback || driven[i] && slices.Contains(stepOf(t, full, "witness/"+out.Space).shows, out.Tag)
			if !driven[i] || !witnessed {
				t.Errorf("%s: %s acts in a step: %v; is seen: %v", name, out.Tag, driven[i], witnessed)
			}
		}
		if stepOf(t, short, "watchdog/"+v.Links[0].Name); 2*len(short) > len(full)+10 {
			t.Errorf("%s: the periodic survey has %d steps of %d", name, len(short), len(full))
		}
	}
}
