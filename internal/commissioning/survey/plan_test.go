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
	file, err := os.ReadFile("surveytest/vessel.yaml")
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
	const trip = "HORN-1 LAMP-1 SCREEN-1 FAN-1 STOP-1 "
	for _, c := range []struct {
		id     string
		edits  []string
		trials []string
	}{
		{"gas/GAS-1/alarm", nil, []string{"GAS-1 at 24.9 ppm: ", "GAS-1 at 25 ppm: HORN-1 LAMP-1 " + stations}},
		{"gas/GAS-1/shutdown", nil, []string{"GAS-1 at 299 ppm: HORN-1 LAMP-1 " + stations, "GAS-1 at 300 ppm: " + trip + stations}},
		{"gas/HIGH-1/de_energise", nil, []string{"HIGH-1 at 9,999 ppm: ", "HIGH-1 at 10,000 ppm: " + trip + "POWER-1 " + stations}},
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
		{"link/plc", nil, []string{"Link plc cut: LAMP-1 STOP-1 " + stations + " LAMP-3", "Link plc restored: LAMP-1 STOP-1 " + stations + " LAMP-3"}},
	} {
		var got []string
		for _, trial := range stepOf(t, plan(vessel(t, c.edits...).Plant), c.id).trials {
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
		{"gas/GAS-1/shutdown", "Plant room has no deluge output", []string{"abs-2019", "cr-2024"}},
	} {
		step := stepOf(t, plan(vessel(t, c.edits...).Plant), c.id)
		if len(step.missing) != 1 || !strings.Contains(step.missing[0], c.missing) || len(step.Ways) == 0 && step.Result != Fail {
			t.Errorf("%s is %s and misses %q, want %q", c.id, step.Result, step.missing, c.missing)
		}
	}
	for _, name := range []string{"trawler", "small-vessel"} {
		file, _ := config.Example(name)
		example, err := config.Parse(name, file)
		if err != nil {
			t.Fatal(err)
		}
		for _, step := range plan(example.Plant) {
			if step.missing != nil {
				t.Errorf("%s, %s: %q", name, step.ID, step.missing)
			}
		}
	}
}

func TestWarningsSayWhatWillReallyHappen(t *testing.T) {
	steps := plan(vessel(t).Plant)
	if got := stepOf(t, steps, "gas/GAS-4/de_energise").way(Injected).Warnings; got[0] != "Electrical power is cut: Store (POWER-4)." ||
		got[1] != "Water screens release water: Plant room (SCREEN-1)." {
		t.Errorf("the warnings are %q", got)
	}
	alarm := stepOf(t, steps, "gas/GAS-1/alarm")
	if injected, gas := sentences(alarm.way(Injected).Warnings), sentences(alarm.way(TestGas).Warnings); strings.Contains(injected, "water") ||
		!strings.Contains(gas, "If the gas reaches 300 ppm, there is more. Water screens release water") || strings.Contains(gas, "power") {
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
		flow := stepOf(t, plan(vessel(t, c.edits...).Plant), c.id).Flow
		under, _ := flow.judge(c.required - 0.1)
		if at, _ := flow.judge(c.required); under != Fail || at != Pass {
			t.Errorf("%s is %s just under %v m³/h, and %s at it", c.id, under, c.required, at)
		}
	}
	steps := plan(vessel(t, "    largest_charge_kg: 400\n", "").Plant)
	if result, _ := stepOf(t, steps, "air/plant/evacuation").Flow.judge(1e6); result != Open {
		t.Errorf("without the charge, a flow is %s", result)
	}
	if _, text := stepOf(t, steps, "air/plant/normal").Flow.judge(2999); text != "Measured 2,999 m³/h, which is 29.9 air changes an hour in 100 m³." {
		t.Errorf("got %q", text)
	}
}
