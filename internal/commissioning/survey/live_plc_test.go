package survey_test

import (
	"slices"
	"testing"
	"time"

	"nh3guard/internal/commissioning/survey"
	"nh3guard/internal/simulator"
	"nh3guard/internal/testkit/surveytest"
)

const plcTimer = 3 * time.Second

func boardWith(t *testing.T, plc simulator.Options) aboard {
	t.Helper()
	t.Parallel()
	return begin(t, surveytest.LaunchWith(t, plc))
}

func (a aboard) witness(id string) error {
	return a.Survey.Enter(a.t.Context(), surveyor, survey.Entry{Survey: a.Survey.Status().Report.ID, Step: id, Result: survey.Pass})
}

func TestAPLCThatFailsSafePassesOnlyWithAWitness(t *testing.T) {
	a := boardWith(t, simulator.Options{WatchdogTime: plcTimer, ManualStart: true})
	a.refused(a.witness("witness/bridge"), "HORN-9, LAMP-9, CALL-9")
	a.start("call", survey.Commanded)
	a.finish("call", survey.Pass, "")
	a.do(a.witness("witness/bridge"))

	const id = "watchdog/plc"
	a.start(id, survey.Commanded)
	step := a.finish(id, survey.Open, "SUPPLY-2 stayed in the safe state")
	if first := step.Trials[0]; !step.AwaitsWitness || output(first, "SUPPLY-2").FeedbackMS == nil || !slices.Equal(first.Unseen, []string{"STOP-1", "RETURN-2"}) {
		t.Errorf("the evidence is %+v", step.Attempt)
	}
	if state := a.state(); state.Test != nil || state.Spaces[1].Latched || !slices.Contains(a.answered(), "reset ") {
		t.Errorf("the survey answered %q, and left %+v", a.answered(), state)
	}
	a.do(a.witness(id))
	if confirmed := a.finish(id, survey.Pass, "Confirmed by the witness"); len(confirmed.Trials) != len(step.Trials) {
		t.Errorf("the evidence is lost: %+v", confirmed.Attempt)
	}
	a.refused(a.try("restart/plc", survey.Commanded), "The feedback of SUPPLY-2 is already on")
}

func TestAPLCThatWritesTheControllersVariablesIsJudgedToo(t *testing.T) {
	a := boardWith(t, simulator.Options{WatchdogTime: time.Hour, ManualStart: true})
	a.start("watchdog/plc", survey.Commanded)
	a.awaitPrompt("The watchdog is stopped")
	for _, tag := range []string{"STOP-1", "SUPPLY-2", "RETURN-2"} {
		a.do(a.Plant.Force(tag, true)) // so the controller holds it until a reset
	}
	a.finish("watchdog/plc", survey.Open, "SUPPLY-2 stayed in the safe state")
	if answered := a.answered(); !slices.Contains(answered, "acknowledged output_held:STOP-1") || a.state().Spaces[0].Latched {
		t.Errorf("the survey answered %q", answered)
	}
}

func TestAPLCThatNeglectsADutyFails(t *testing.T) {
	for _, c := range []struct {
		name, id, problem string
		plc               simulator.Options
	}{
		{"it never fails safe", "watchdog/plc", "did not fail safe", simulator.Options{WatchdogTime: time.Hour, ManualStart: true}},
		{"it does not latch", "watchdog/plc", "With the watchdog running again: SUPPLY-2 left", simulator.Options{WatchdogTime: plcTimer, NoLatch: true}},
		{"it restarts on a reset", "restart/plc", "After the reset: SUPPLY-2 left", simulator.Options{WatchdogTime: time.Hour}},
	} {
		t.Run(c.name, func(t *testing.T) {
			a := boardWith(t, c.plc)
			if c.plc.WatchdogTime == time.Hour {
				a.Survey.SetFailSafeWithin(time.Second)
			}
			a.start(c.id, survey.Commanded)
			a.finish(c.id, survey.Fail, c.problem)
			a.refused(a.witness(c.id), "only when it is run")
			if a.state().Test != nil {
				t.Error("the watchdog is still stopped")
			}
		})
	}
}

func TestTheWatchdogStepWaitsForTheFirstToggle(t *testing.T) {
	a := boardWith(t, simulator.Options{WatchdogTime: time.Hour})
	a.Survey.SetFailSafeWithin(time.Second)
	a.start("watchdog/plc", survey.Commanded)
	if plc, _ := a.Plant.PLC("plc"); !plc.Alive {
		t.Error("the step stopped a watchdog that the PLC had never seen move")
	}
}
