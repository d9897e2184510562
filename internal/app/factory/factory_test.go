package factory

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"nh3guard/controller/config"
	"nh3guard/internal/commissioning/survey"
	"nh3guard/internal/testkit"
	"nh3guard/internal/testkit/surveytest"
	"nh3guard/logic"
	"nh3guard/storage"
)

var check = testkit.Must

func begin(t *testing.T, vessel *config.Vessel) *test {
	t.Helper()
	test, err := start(t.Context(), vessel, false)
	check(t, err)
	t.Cleanup(test.close)
	return test
}

// expect runs a step, which must have a problem with each of these words, or else pass.
func expect(t *testing.T, test *test, id string, problems ...string) survey.Step {
	t.Helper()
	step, err := test.run(t.Context(), id)
	check(t, err)
	if want := map[bool]survey.Result{true: survey.Pass, false: survey.Fail}[len(problems) == 0]; step.Result != want {
		t.Fatalf("%s is %s, want %s: %s %q", id, step.Result, want, step.Observed, step.Problems)
	}
	for _, problem := range problems {
		if !strings.Contains(strings.Join(step.Problems, "\n"), problem) {
			t.Errorf("%s: no problem says %q in %q", id, problem, step.Problems)
		}
	}
	return step
}

func TestASoundVesselPassesAllThatCanBeMeasured(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	other := filepath.Join(dir, "notes.txt")
	check(t, os.WriteFile(other, []byte("mine"), 0o600))
	var progress strings.Builder
	overdue := "range_ppm: 1000, calibrated: 2020-01-01, calibration_interval: 4320h}"
	_, err := Run(t.Context(), surveytest.Vessel(t, "range_ppm: 1000}", overdue), Options{Dir: dir, Progress: &progress})
	check(t, err)

	var report survey.Report
	data, err := os.ReadFile(filepath.Join(dir, "report.json"))
	check(t, err)
	check(t, json.Unmarshal(data, &report))
	var passed []string
	for _, step := range report.Steps {
		if step.Result == survey.Pass {
			passed = append(passed, step.ID)
		}
		if !strings.Contains(progress.String(), step.Title) {
			t.Errorf("the progress does not show %q", step.Title)
		}
	}
	want := []string{
		"gas/GAS-1/alarm", "gas/GAS-1/shutdown", "gas/HIGH-1/de_energise", "fault/GAS-1", "fault/HIGH-1", "input/FLOW-1", "input/PH-1/high", "input/PUSH-1",
		"gas/GAS-2/alarm", "gas/GAS-2/shutdown", "fault/GAS-2", "link/plc", "restart/plc", "watchdog/plc", "call", "output/SCREEN-2",
	}
	if diff := cmp.Diff(want, passed); diff != "" || report.Count(survey.Fail) > 0 || !report.Simulated {
		t.Fatalf("passed (-want +got):\n%s\n%s", diff, &progress)
	}
	if kept, _ := os.ReadFile(other); string(kept) != "mine" {
		t.Error("another file in the folder was touched")
	}
	checkShutdown(t, report.Steps[1])
	if remarks := report.Steps[2].Remarks; len(remarks) != 1 || !strings.Contains(remarks[0], "FAN-1, FLOW-1") {
		t.Errorf("the power isolation does not say that the fans ran: %q", remarks)
	}
	checkLog(t, dir, &report)
}

func checkShutdown(t *testing.T, step survey.Step) {
	t.Helper()
	under, at := step.Trials[0], step.Trials[1]
	if under.Reading != "299 ppm" || at.Reading != "300 ppm" || !slices.Contains(under.Resting, "FAN-1") || !slices.Contains(at.Resting, "POWER-1") {
		t.Errorf("the trials are %+v", step.Trials)
	}
	outputs := map[string]survey.OutputResult{}
	for _, out := range at.Outputs {
		outputs[out.Tag] = out
	}
	if fan := outputs["FAN-1"]; *fan.FeedbackMS <= *fan.CommandMS {
		t.Errorf("the fan's feedback at %d ms is not after its command at %d ms", *fan.FeedbackMS, *fan.CommandMS)
	}
	if stop := outputs["STOP-1"]; *stop.CommandMS < 200 || stop.FeedbackMS != nil || !outputs["HORN-1"].Already {
		t.Errorf("the outputs are %+v", at.Outputs)
	}
}

// checkLog does what a doubting reader would: it holds the report against the log that is kept beside it.
func checkLog(t *testing.T, dir string, report *survey.Report) {
	t.Helper()
	log, err := storage.ReadLog(filepath.Join(dir, LogFile))
	check(t, err)
	if verdict, err := log.Verify(t.Context(), report.Log); err != nil || !verdict.OK || report.Log.Seq == 0 {
		t.Fatalf("the head %v does not verify: %+v, %v", report.Log, verdict, err)
	}
	named := func(of string) string {
		if name, isSpace := report.Vessel.Spaces[of]; isSpace {
			return name
		}
		return strings.TrimPrefix(of, "panel") // the engineers' call is of no space and no tag
	}
	for _, step := range report.Steps {
		names := func(seq uint64, kind logic.EventKind, name string) {
			page, err := log.Events(storage.Query{After: seq - 1, Limit: 1})
			check(t, err)
			if seq < step.FirstEvent || seq > step.LastEvent || page.Events[0].Kind != kind || !strings.Contains(page.Events[0].Text, name) {
				t.Errorf("%s cites event %d for %s of %s, which is %+v", step.ID, seq, kind, name, page.Events)
			}
		}
		for _, trial := range step.Trials {
			names(step.LastEvent, "survey_step", step.Title)
			for _, out := range trial.Outputs {
				if out.CommandMS != nil { // the PLC's own action has no event
					names(out.Event, logic.OutputDemanded, out.Tag)
				}
			}
			for _, alarm := range trial.Alarms {
				names(alarm.Event, logic.AlarmRaised, named(alarm.Of))
			}
		}
	}
}

func TestFaultyEquipmentFailsItsStepAndNoOther(t *testing.T) {
	t.Parallel()
	const fan = "      - {tag: FAN-1, node: ns=1;s=FAN-1, kind: gas_evacuation, feedback: ns=1;s=FAN-1.FB, within: 2s}\n"
	test := begin(t, surveytest.Vessel(t, fan, ""))

	t.Run("a missing fan", func(t *testing.T) {
		step := expect(t, test, "gas/GAS-1/shutdown", "Plant room has no gas_evacuation output")
		if !strings.Contains(step.Clause, "3.17.4") {
			t.Errorf("the clause is %q", step.Clause)
		}
	})
	t.Run("a jammed valve", func(t *testing.T) {
		check(t, test.plant.Jam("SUPPLY-2", true))
		expect(t, test, "gas/GAS-2/shutdown", "SUPPLY-2 gave no feedback within 2 s")
		check(t, test.plant.Jam("SUPPLY-2", false))
	})
	t.Run("a swapped output", func(t *testing.T) {
		check(t, test.plant.Swap("RETURN-2", "SCREEN-2"))
		expect(t, test, "gas/GAS-2/shutdown", "RETURN-2 did not act", "SCREEN-2 acted, but must stay off")
		check(t, test.plant.Swap("RETURN-2", "SCREEN-2"))
	})
	t.Run("the retest keeps both failures on record", func(t *testing.T) {
		step := expect(t, test, "gas/GAS-2/shutdown")
		if len(step.Others) != 2 || step.Others[0].Result != survey.Fail || step.Others[1].Result != survey.Fail {
			t.Errorf("the other attempts are %+v", step.Others)
		}
	})
}

// The controller runs one vessel file, and is surveyed against another.
func TestAWrongControllerFails(t *testing.T) {
	t.Parallel()
	test := begin(t, surveytest.Vessel(t, "kind: refrigerated", "kind: refrigerated\n    shutdown_ppm: 299", ", after: 200ms", ""))
	check(t, test.app.Store.Flush(t.Context()))
	test.survey = survey.New(surveytest.Vessel(t, "after: 200ms", "after: 1m"), test.app.Controller, test.app.Store, nil)
	check(t, test.survey.Begin(t.Context(), actor, survey.Beginning{Replaces: test.report().ID}))

	expect(t, test, "gas/GAS-2/shutdown", "GAS-2 at 299 ppm: SUPPLY-2 acted, but must stay off", "gas_shutdown was raised for GAS-2")
	expect(t, test, "gas/GAS-1/shutdown", "STOP-1 did not wait its 1 min")
}

// meddler is a bench on which something goes wrong as a stimulus starts or ends.
type meddler struct {
	survey.Bench
	afterApply, beforeRemove func()
}

func (m meddler) Apply(ctx context.Context, s survey.Stimulus) error {
	defer m.afterApply()
	return m.Bench.Apply(ctx, s)
}

func (m meddler) Remove(ctx context.Context, s survey.Stimulus) error {
	m.beforeRemove()
	return m.Bench.Remove(ctx, s)
}

func TestWhatMustKeepActingIsWatched(t *testing.T) {
	t.Parallel()
	test := begin(t, surveytest.Vessel(t, "clear_after: 100ms", "clear_after: 500ms"))
	plant, sound := test.plant, test.bench

	test.bench = meddler{sound, func() { check(t, plant.Assert("FLOW-1")) }, func() { check(t, plant.Release("FLOW-1")) }}
	expect(t, test, "gas/HIGH-1/de_energise", "FLOW-1 does not show the ventilation running")

	// Crossing the wires to an output at rest lets the valve go, while the PLC still reads it back as shut.
	test.bench = meddler{sound, func() {}, func() { check(t, plant.Swap("RETURN-2", "SCREEN-2")) }}
	expect(t, test, "gas/GAS-2/shutdown", "RETURN-2 stopped acting before the reset", "SCREEN-2 acted after the stimulus had ended")
}

func TestTheStandbyPumpAndTheEngineersAlarm(t *testing.T) {
	t.Parallel()
	const pumps = `      - {tag: DUTY-1, node: ns=1;s=DUTY-1, kind: deluge_pump, feedback: ns=1;s=DUTY-1.FB, within: 500ms}
      - {tag: SPARE-1, node: ns=1;s=SPARE-1, kind: deluge_pump, standby_for: DUTY-1}
      - {tag: HORN-1`
	test := begin(t, surveytest.Vessel(t, "      - {tag: HORN-1", pumps, "escalate_after: 10m", "escalate_after: 1s"))
	for id, tag := range map[string]string{"standby/DUTY-1": "SPARE-1", "escalation": "CALL-9"} {
		outputs := expect(t, test, id).Trials[0].Outputs
		if i := slices.IndexFunc(outputs, func(out survey.OutputResult) bool { return out.Tag == tag }); i < 0 || *outputs[i].CommandMS < 500 {
			t.Errorf("%s does not show %s acting after its wait: %+v", id, tag, outputs)
		}
	}
}

func example(t *testing.T, name string) *config.Vessel {
	t.Helper()
	file, _ := config.Example(name)
	vessel, err := config.Parse(name, file)
	check(t, err)
	vessel.Plant.Timing.ClearAfter = 100 * time.Millisecond
	return vessel
}

func TestAPairRunsAsOneSideAndSaysSo(t *testing.T) {
	t.Parallel()
	test := begin(t, example(t, "trawler-pair"))
	expect(t, test, "gas/AT-302/shutdown")
	for _, id := range []string{"pair/a", "pair/b"} {
		if step, err := test.run(t.Context(), id); err != nil || step.Result != survey.Open || !strings.Contains(step.Observed, "controller a alone") {
			t.Errorf("%s: %v, %+v", id, err, step.Summary)
		}
	}
}

func TestAModbusDetectorAndTheCommonRelays(t *testing.T) {
	t.Parallel()
	vessel := example(t, "modbus-vessel")
	tag := vessel.Plant.Detectors[slices.IndexFunc(vessel.Detectors, func(d config.Detector) bool { return d.Model != "" })].Tag
	test := begin(t, vessel)
	for id, relay := range map[string]logic.OutputKind{"gas/" + tag + "/alarm": logic.CommonAlarm, "fault/" + tag: logic.CommonFault} {
		trials := expect(t, test, id).Trials
		tag := vessel.Plant.Outputs[slices.IndexFunc(vessel.Plant.Outputs, func(out logic.Output) bool { return out.Kind == relay })].Tag
		if !slices.ContainsFunc(trials[len(trials)-1].Outputs, func(out survey.OutputResult) bool { return out.Tag == tag && out.CommandMS != nil }) {
			t.Errorf("%s did not act in %s", tag, id)
		}
	}
}

func TestNoRealAddressIsUsed(t *testing.T) {
	vessel := surveytest.Vessel(t)
	vessel.MQTT = config.MQTT{Broker: "tcp://broker.invalid:1883", Login: config.Login{Username: "ship"}}
	vessel.Panel.TLS.CertFile, vessel.Bridge.UDPSend = "panel.pem", "bridge.invalid:60002"
	vessel.Modbus.Listen, vessel.Pair.B = "ship.invalid:502", "partner.invalid:7400"
	got := ashore(vessel)
	if got.Modbus.Listen != "" || got.Pair.B != "" {
		t.Errorf("the factory test would use %+v and %+v", got.Modbus, got.Pair)
	}
	if got.MQTT != (config.MQTT{Broker: config.EmbeddedBroker, Listen: "127.0.0.1:0"}) || got.Panel.TLS.CertFile != "" || got.Bridge != (config.Bridge{}) {
		t.Errorf("the factory test would use %+v, %+v and %+v", got.MQTT, got.Panel, got.Bridge)
	}
}

type writerFunc func()

func (f writerFunc) Write(p []byte) (int, error) { f(); return len(p), nil }

func TestAnInterruptedRunLeavesItsReport(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	dir := t.TempDir()
	report, err := Run(ctx, surveytest.Vessel(t), Options{Dir: dir, Progress: writerFunc(cancel)})
	if err == nil || report.Count(survey.Pass) != 1 || report.Count(survey.Fail) != 0 {
		t.Errorf("got %v, and %s", err, report.Summary)
	}
	_, err = os.Stat(filepath.Join(dir, "report.pdf"))
	check(t, err)
}
