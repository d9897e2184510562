package survey

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"nh3guard/controller"
	"nh3guard/logic"
	"nh3guard/logic/rules"
	"nh3guard/storage"
)

// desk stands in for a controller and its store, where no step is run.
type desk struct {
	Controller
	saved   []byte
	events  []storage.Record
	stalled error
	shown   controller.Snapshot
}

func (d *desk) Latest() (*controller.Snapshot, <-chan struct{}) { return &d.shown, nil }
func (d *desk) Flush(context.Context) error                     { return d.stalled }
func (d *desk) Save(_ string, value any)                        { d.saved, _ = json.Marshal(value) }

func (d *desk) Record(event logic.Event) {
	d.events = append(d.events, storage.Record{Seq: uint64(len(d.events) + 1), Event: event})
}

func (d *desk) Head() (storage.Head, <-chan struct{}) {
	return storage.Head{Seq: uint64(len(d.events))}, nil
}

func (d *desk) Events(q storage.Query) (storage.Page, error) {
	return storage.Page{Events: d.events[q.After:]}, nil
}

func (d *desk) Load(_ string, into any) (bool, error) {
	if d.saved == nil {
		return false, nil
	}
	return true, json.Unmarshal(d.saved, into)
}

func begun(t *testing.T) (*Survey, *desk) {
	d := new(desk)
	s := New(vessel(t), d, d, nil)
	if err := s.Begin(t.Context(), "surveyor", Beginning{}); err != nil {
		t.Fatal(err)
	}
	return s, d
}

func TestWhatAPersonMayEnter(t *testing.T) {
	s, d := begun(t)
	for _, c := range []struct {
		entry   Entry
		result  Result
		refusal string
	}{
		{Entry{Step: "doors/plant", Result: Pass}, Pass, ""},
		{Entry{Step: "doors/hold", Result: Fail, Note: "The hatch seal is torn"}, Fail, ""},
		{Entry{Step: "gas/GAS-2/alarm", Result: Fail, Note: "No response to gas"}, Fail, ""},
		{Entry{Step: "air/plant/normal", FlowM3PerHour: new(3000.0)}, Pass, ""},
		{Entry{Step: "air/plant/evacuation", FlowM3PerHour: new(0.0)}, Fail, ""},
		{Entry{Step: "gas/GAS-1/alarm", Result: Pass}, "", "only when it is run"},
		{Entry{Step: "sensor/GAS-1", Result: Pass}, "", "only when it is run"},
		{Entry{Step: "watchdog/plc", Result: Pass}, "", "only when it is run"},
		{Entry{Step: "witness/hold", Result: Pass}, "", "No passed step has switched on HORN-2, LAMP-2, SCREEN-2, RETURN-2."},
		{Entry{Step: "signals", Result: Pass}, "", "No passed step has switched on HORN-9"},
		{Entry{Step: "unfitted", Result: Pass}, "", "no step"},
		{Entry{Step: "air/plant/normal", Result: Pass}, "", "Give the measured flow"},
		{Entry{Step: "air/plant/normal", Result: Pass, FlowM3PerHour: new(1.0)}, "", "only the flow"},
		{Entry{Step: "air/plant/normal", FlowM3PerHour: new(math.NaN())}, "", "Give a flow from 0"},
		{Entry{Step: "doors/plant", FlowM3PerHour: new(1.0)}, "", "takes no air flow"},
		{Entry{Step: "doors/plant", Result: Fail, Note: " "}, "", "why the step fails"},
		{Entry{Step: "doors/plant", Result: Open}, "", "pass or fail"},
		{Entry{Step: "doors/plant", Result: Pass, Note: strings.Repeat("ø", 501)}, "", "at most 500"},
	} {
		before := s.Status()
		c.entry.Survey = before.Report.ID
		err := s.Enter(t.Context(), "surveyor", c.entry)
		if c.refusal != "" {
			if err == nil || !strings.Contains(err.Error(), c.refusal) || s.Status().Revision != before.Revision {
				t.Errorf("%+v: got %v, want %q", c.entry, err, c.refusal)
			}
			continue
		}
		step, logged := stepOf(t, s.Status().Report.Steps, c.entry.Step), d.events[len(d.events)-1]
		if err != nil || step.Result != c.result || step.LastEvent != logged.Seq || logged.Actor != "surveyor" {
			t.Errorf("%+v: got %v, %+v, and the event %+v", c.entry, err, step.Summary, logged)
		}
		if stepOf(t, before.Report.Steps, c.entry.Step).Result != Open {
			t.Errorf("%s changed in a status given earlier", c.entry.Step)
		}
	}
}

func TestAStalledLogLosesNoResultAndSaysSo(t *testing.T) {
	s, d := begun(t)
	d.stalled = errors.New("the disk is full")
	err := s.Enter(t.Context(), "surveyor", Entry{Survey: s.report.ID, Step: "doors/plant", Result: Pass})
	if step := stepOf(t, s.report.Steps, "doors/plant"); err != nil || step.Result != Pass || step.LastEvent != 0 || !strings.Contains(step.Remarks[0], "the disk is full") {
		t.Errorf("got %v, and %+v", err, step.Attempt)
	}
}

func TestTheVerdictIsAPassOnlyWhenEverythingIs(t *testing.T) {
	for _, c := range []struct {
		step  Result
		check rules.Result
		want  Result
	}{
		{Pass, rules.Pass, Pass}, {Open, rules.Pass, Open}, {Fail, rules.Pass, Fail},
		{Pass, rules.NotChecked, Open}, {Pass, rules.Fail, Fail}, {Open, rules.Fail, Fail}, {Fail, rules.NotChecked, Fail},
	} {
		r := Report{Steps: make([]Step, 2), Checks: []rules.Finding{{Result: rules.Pass}, {Result: c.check}}}
		r.Steps[0].Result, r.Steps[1].Result = Pass, c.step
		if r.conclude(); r.Verdict != c.want || r.OpenItems == nil || (len(r.OpenItems) == 0) != (c.want == Pass) {
			t.Errorf("a step that is %s and a check that is %s give %s, with items %v", c.step, c.check, r.Verdict, r.OpenItems)
		}
	}
}

func TestAnAbandonedRetestDoesNotHideAFailure(t *testing.T) {
	var step Step
	step.Result = Open
	step.take(newAttempt(Summary{Result: Fail, Time: now()}))
	step.take(newAttempt(Summary{Result: Open, Time: now()}))
	if step.Result != Fail || len(step.Others) != 1 {
		t.Errorf("got %+v", step)
	}
}

// The fixture was saved during a step on a simulated plant, and cut down to three steps.
func TestASurveySavedInFormat1Resumes(t *testing.T) {
	fixture, err := os.ReadFile("testdata/saved-1.json")
	if err != nil {
		t.Fatal(err)
	}
	var stored struct{ Report map[string]any }
	var want saved
	if err := errors.Join(json.Unmarshal(fixture, &stored), json.Unmarshal(fixture, &want)); err != nil {
		t.Fatal(err)
	}
	var understood map[string]any
	again, _ := json.Marshal(want.Report)
	if err := json.Unmarshal(again, &understood); err != nil || !cmp.Equal(stored.Report, understood) {
		t.Errorf("the fixture does not open whole (-stored +read): %v\n%s", err, cmp.Diff(stored.Report, understood))
	}

	d, v := &desk{saved: fixture}, vessel(t)
	v.Hash = want.Report.Vessel.FileHash
	status := New(v, d, d, nil).Status()
	if status.Stale != "" || status.Running != nil || status.Report.ID != want.Report.ID {
		t.Fatalf("got %+v", status)
	}
	for _, id := range []string{"gas/GAS-2/shutdown", "air/plant/normal"} {
		got, was := stepOf(t, status.Report.Steps, id), stepOf(t, want.Report.Steps, id)
		if diff := cmp.Diff([]any{was.Attempt, was.Others}, []any{got.Attempt, got.Others}); diff != "" || got.Result != Pass {
			t.Errorf("%s is %s (-saved +resumed):\n%s", id, got.Result, diff)
		}
	}
	if step := stepOf(t, status.Report.Steps, "sensor/GAS-2"); step.Result != Open {
		t.Errorf("a step that the release did not have is %s", step.Result)
	}
	if step := stepOf(t, status.Report.Steps, "escalation"); step.Result != Open || !strings.Contains(step.Observed, "restarted") || step.trials == nil {
		t.Errorf("the interrupted step is %+v", step.Summary)
	}
}

func TestASurveyThatCannotBeReadIsNotSilentlyDropped(t *testing.T) {
	for saved, words := range map[string]string{`{"report": {"version": 2}}`: "in format 2", `{"report": 7}`: "cannot be read"} {
		d := &desk{saved: []byte(saved)}
		s := New(vessel(t), d, d, nil)
		if status := s.Status(); !strings.Contains(status.Stale, words) || string(d.saved) != saved {
			t.Errorf("%s gives %+v", saved, status)
		}
		if err := s.Begin(t.Context(), "surveyor", Beginning{}); err != nil || s.Status().Stale != "" {
			t.Errorf("beginning afresh: %v", err)
		}
	}
}
