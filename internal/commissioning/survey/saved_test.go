package survey

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"nh3guard/logic"
)

// passed gives some steps a pass, as a run would.
func passed(t *testing.T, s *Survey, ids ...string) {
	for _, id := range ids {
		attempt := newAttempt(Summary{Result: Pass, Stimulus: Injected, Time: now()})
		attempt.Trials = []Trial{{Outputs: []OutputResult{{Tag: "HORN-2", Acted: true}}}}
		s.record(t.Context(), stepOf(t, s.report.Steps, id), attempt, 0)
	}
}

func TestARenamingKeepsTheResults(t *testing.T) {
	s, d := begun(t)
	passed(t, s, "gas/GAS-2/alarm", "doors/hold", "watchdog/plc", "air/plant/normal")
	renamed := vessel(t, "name: Test skiff", `name: Hải Phòng, flag: Viet Nam, revision: B`, "name: Hold", "name: Fish hold", "id: hold", "id: fish",
		"tag: GAS-2,", "tag: AT-2, position: Aft, make: Acme, serial_number: S1,", "tag: HORN-2", "tag: BELL-2", "  plc:", "  main:", "rules:", "# A note\nrules:")
	status := New(renamed, d, d, nil).Status()
	if status.Stale != "" || status.Report.Count(Pass) != 4 {
		t.Fatalf("%s %s", status.Stale, status.Report.Summary)
	}
	for _, id := range []string{"gas/AT-2/alarm", "doors/fish", "watchdog/main", "air/plant/normal"} {
		if step := stepOf(t, status.Report.Steps, id); step.Result != Pass || step.Trials[0].Outputs[0].Tag != "BELL-2" {
			t.Errorf("%s is %+v", id, step.Attempt)
		}
	}
	if v := status.Report.Vessel; v.Name != "Hải Phòng" || v.Flag != "Viet Nam" || v.FileHash != renamed.Hash || !slices.Equal(v.EarlierFiles, []string{s.vessel.Hash}) {
		t.Errorf("the particulars are %+v", v)
	}
}

func TestAChangeToProtectionEndsTheSurvey(t *testing.T) {
	s, d := begun(t)
	passed(t, s, "gas/GAS-2/alarm")
	for _, edit := range [][]string{
		{"s=GAS-2,", "s=GAS-22,"}, {"signal: 4-20mA, ", ""}, {"27648", "32767"}, {"GAS-2, range_ppm: 1000", "GAS-2, range_ppm: 2000"},
		{"s=GAS-2,", "s=GAS-2, status: [{values: [3], means: fault}],"}, {"levels: [de_energise]", "levels: [shutdown]"},
		{"after: 200ms", "after: 300ms"}, {"line: return, invert: true", "line: return"}, {"s=FAN-1.FB", "s=FAN-2.FB"}, {"high: 9", "high: 10"},
		{"kind: refrigerated", "kind: refrigerated\n    alarm_ppm: 20"}, {"kind: machinery", "kind: machinery\n    confirm_within: 5s"},
		{"volume_m3: 100", "volume_m3: 120"}, {"clear_after: 100ms", "clear_after: 1s"}, {"poll: 20ms", "poll: 50ms"}, {"abs-2019", "cr-2024"},
		{"s=Watchdog", "s=Other"}, {":4840", ":4841"}, {"    on_blind: shutdown\n", ""}, {"line: return", "line: return, also_from: [plant]"},
		{"tag: GAS-3", "tag: GAS-2", "tag: GAS-2", "tag: GAS-3"}, // two tags change places
	} {
		if status := New(vessel(t, edit...), d, d, nil).Status(); !strings.Contains(status.Stale, "has changed") || status.Report.Count(Pass) != 1 {
			t.Errorf("%q gives %q", edit, status.Stale)
		}
	}
}

func TestAReplacedDetectorIsTestedAgain(t *testing.T) {
	d := new(desk)
	s := New(vessel(t, "tag: GAS-2,", "tag: GAS-2, serial_number: S1,"), d, d, nil)
	if err := s.Begin(t.Context(), "surveyor", Beginning{}); err != nil {
		t.Fatal(err)
	}
	passed(t, s, "sensor/GAS-2", "fault/GAS-2", "gas/GAS-2/alarm")
	report := New(vessel(t, "tag: GAS-2,", "tag: GAS-2, serial_number: S2,"), d, d, nil).Status().Report
	if step := stepOf(t, report.Steps, "sensor/GAS-2"); report.Count(Pass) != 1 || !strings.Contains(step.Observed, "S1 was replaced") {
		t.Errorf("%s %s", report.Summary, step.Observed)
	}
}

func TestASimulatedPlantNeverCountsAsReal(t *testing.T) {
	real, simulator := logic.LinkView{Name: "plc", Up: true, Server: "PLC"}, logic.LinkView{Name: "plc", Up: true, Server: "Simulator", Simulated: true}
	enter := func(s *Survey) error {
		return s.Enter(t.Context(), "surveyor", Entry{Survey: s.report.ID, Step: "doors/plant", Result: Pass})
	}
	s, d := begun(t) // before the link is up
	d.shown.Links = []logic.LinkView{simulator}
	if report := s.Status().Report; !report.Simulated || !report.Vessel.Links[0].Simulated || !slices.Equal(report.Vessel.Links[0].Servers, []string{"Simulator"}) {
		t.Errorf("simulated: %v, with %+v", report.Simulated, report.Vessel.Links)
	}
	d.shown.Links = []logic.LinkView{{Name: "plc"}}
	if status := New(s.vessel, d, d, nil).Status(); status.Stale != "" || !status.Report.Simulated {
		t.Errorf("after a restart, before the link is up: %q", status.Stale)
	}
	if d.shown.Links = []logic.LinkView{real}; enter(s) == nil {
		t.Error("a simulated survey continued on a real plant")
	}

	s, d = begun(t)
	passed(t, s, "gas/GAS-2/alarm")
	if d.shown.Links = []logic.LinkView{simulator}; enter(s) == nil || s.Status().Report.Simulated {
		t.Error("a real survey continued on a simulated plant")
	}
	if d.shown.Links = []logic.LinkView{real}; enter(s) != nil {
		t.Error("a real survey did not continue on its own plant")
	}
}

func TestWhichGasTestsCount(t *testing.T) {
	for name, c := range map[string]struct {
		edit func(*GasTest)
		want Result
	}{
		"recent":    {func(*GasTest) {}, Pass},
		"failed":    {func(g *GasTest) { g.Passed = false }, Fail},
		"old":       {func(g *GasTest) { g.Time = g.Time.Add(-recentGasTest) }, Open},
		"weak gas":  {func(g *GasTest) { g.Bottle.PPM = 5 }, Open},
		"simulated": {func(g *GasTest) { g.Simulated = true }, Open},
	} {
		s, d := begun(t)
		test := GasTest{Time: now().Add(-time.Hour), Actor: "engineer", Passed: true, Bottle: Bottle{PPM: 100, Lot: "L-7"}, ReadingPPM: new(96.0)}
		c.edit(&test)
		s.gasTests = func(tag string) (GasTest, bool) { return test, tag == "GAS-2" }
		status := s.Status()
		if step := stepOf(t, status.Report.Steps, "sensor/GAS-2"); step.Result != c.want || status.Report.Count(Pass) > 1 || s.Status().Revision != status.Revision {
			t.Errorf("%s: %+v", name, step.Summary)
		}
		if c.want != Pass {
			continue
		}
		if logged := d.events[len(d.events)-1].Text; !strings.Contains(logged, "lot L-7") {
			t.Errorf("the log has %q", logged)
		}
		test.Time, test.Passed = now(), false
		if step := stepOf(t, s.Status().Report.Steps, "sensor/GAS-2"); step.Result != Fail {
			t.Errorf("a later failure leaves the step %s", step.Result)
		}
	}
}

func TestABottleMustBeDescribedAndInDate(t *testing.T) {
	today := time.Date(2030, 6, 30, 23, 0, 0, 0, time.UTC)
	for bottle, refusal := range map[Bottle]string{
		{100, "L-7", "2030-06-30"}: "", {100, "L-7", "2030-06-29"}: "expired on 2030-06-29", {100, "L-7", "30/06/2031"}: "year-month-day",
		{100, " ", "2031-01-01"}: "lot number", {100, "a\nb", "2031-01-01"}: "one line", {0, "L-7", "2031-01-01"}: "concentration", {math.NaN(), "L-7", "2031-01-01"}: "concentration",
	} {
		if err := bottle.check(today); (err == nil) != (refusal == "") || err != nil && !strings.Contains(err.Error(), refusal) {
			t.Errorf("%+v: got %v, want %q", bottle, err, refusal)
		}
	}
}

func TestSwitchingOffTheSurveysOwnControllerNeedsAWitness(t *testing.T) {
	d, v := new(desk), example(t, "trawler-pair")
	s := New(v, d, d, nil)
	if err := s.Begin(t.Context(), "surveyor", Beginning{}); err != nil {
		t.Fatal(err)
	}
	s.markRunning(s.prepare(stepOf(t, s.report.Steps, "pair/a"), new(ship), "surveyor", Commanded, false))
	saved, entry := d.saved, Entry{Survey: s.report.ID, Step: "pair/a", Result: Pass}
	for _, c := range []struct {
		off     time.Duration
		pair    logic.PairView
		refusal string
	}{
		{time.Second, logic.PairView{Side: "a", PartnerHeard: true, PartnerFeeding: true}, "only when it is run"},
		{time.Minute, logic.PairView{Side: "b", PartnerHeard: true, PartnerFeeding: true}, "only when it is run"},
		{time.Minute, logic.PairView{Side: "a", PartnerFeeding: true}, "Both controllers"},
		{time.Minute, logic.PairView{Side: "a", PartnerHeard: true, PartnerFeeding: true}, ""},
	} {
		d.saved, d.shown.Started, d.shown.Pair = saved, now().Add(c.off), &c.pair
		err := New(v, d, d, nil).Enter(t.Context(), "surveyor", entry)
		if (err == nil) != (c.refusal == "") || err != nil && !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
