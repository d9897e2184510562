package survey_test

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"nh3guard/internal/commissioning/survey"
	"nh3guard/internal/testkit"
	"nh3guard/internal/testkit/surveytest"
	"nh3guard/logic"
	"nh3guard/storage"
)

const surveyor = "surveyor"

// aboard is a surveyor on a ship, with a survey begun.
type aboard struct {
	*surveytest.Ship
	t *testing.T
}

func board(t *testing.T, edits ...string) aboard {
	t.Helper()
	t.Parallel()
	return begin(t, surveytest.Launch(t, edits...))
}

func begin(t *testing.T, ship *surveytest.Ship) aboard {
	t.Helper()
	a := aboard{ship, t}
	a.do(a.Survey.Begin(t.Context(), surveyor, survey.Beginning{}))
	return a
}

func (a aboard) do(err error) {
	a.t.Helper()
	if err != nil {
		a.t.Fatal(err)
	}
}

func (a aboard) state() logic.View {
	snapshot, _ := a.Controller.Latest()
	return snapshot.View
}

func (a aboard) step(id string) survey.Step {
	steps := a.Survey.Status().Report.Steps
	return steps[slices.IndexFunc(steps, func(step survey.Step) bool { return step.ID == id })]
}

func (a aboard) try(id string, method survey.Method) error {
	return a.Survey.Start(a.t.Context(), surveyor, survey.Request{Survey: a.Survey.Status().Report.ID, Step: id, Method: method, Confirm: true})
}

// start waits out the equipment that is still on its way back from an earlier step.
func (a aboard) start(id string, method survey.Method) {
	a.t.Helper()
	var refusal error
	defer func() {
		if refusal != nil {
			a.t.Log("the last refusal:", refusal)
		}
	}()
	testkit.Eventually(a.t, id+" to start", func() bool { refusal = a.try(id, method); return refusal == nil })
}

func (a aboard) awaitPrompt(words string) {
	a.t.Helper()
	testkit.Eventually(a.t, "the prompt "+words, func() bool {
		running := a.Survey.Status().Running
		return running != nil && strings.Contains(running.Prompt, words)
	})
}

func (a aboard) awaitActing(tag string) {
	a.t.Helper()
	testkit.Eventually(a.t, tag+" to act", func() bool { return a.acting(tag) })
}

func (a aboard) acting(tag string) bool {
	state, _ := a.Plant.Output(tag)
	return state.Acting
}

// finish waits for a step, which must have this result and these words in what it observed.
func (a aboard) finish(id string, result survey.Result, observed string) survey.Step {
	a.t.Helper()
	testkit.Eventually(a.t, id+" to end", func() bool { return a.Survey.Status().Running == nil })
	step := a.step(id)
	if step.Result != result || !strings.Contains(step.Observed, observed) {
		a.t.Fatalf("%s is %s: %s %q; want %s with %q", id, step.Result, step.Observed, step.Problems, result, observed)
	}
	return step
}

func (a aboard) command(command logic.Command) {
	a.t.Helper()
	command.Actor = "engineer"
	if outcome, err := a.Controller.Command(a.t.Context(), command); err != nil || !outcome.Granted {
		a.t.Fatalf("%s: %v, %v", command.Kind, outcome, err)
	}
}

func (a aboard) acknowledge(kind logic.AlarmKind) {
	for _, alarm := range a.state().Alarms {
		if alarm.Kind == kind {
			a.command(logic.Command{Kind: logic.Acknowledge, Alarms: []logic.AlarmRef{{ID: alarm.ID, Occurrence: alarm.Occurrence}}})
		}
	}
}

// answered lists what the survey has acknowledged or reset.
func (a aboard) answered() (what []string) {
	a.do(a.Store.Flush(a.t.Context()))
	page, err := a.Store.Events(storage.Query{Kinds: []logic.EventKind{logic.Acknowledged, logic.WasReset, logic.ResetRefused}})
	a.do(err)
	for _, event := range page.Events {
		if event.Actor == surveyor {
			what = append(what, string(event.Kind)+" "+event.Alarm)
		}
	}
	return what
}

func (a aboard) refused(err error, words string) {
	a.t.Helper()
	if refusal, ok := errors.AsType[survey.Refusal](err); !ok || !strings.Contains(refusal.Error(), words) {
		a.t.Errorf("got %v, want a refusal with %q", err, words)
	}
}

func output(trial survey.Trial, tag string) survey.OutputResult {
	return trial.Outputs[slices.IndexFunc(trial.Outputs, func(out survey.OutputResult) bool { return out.Tag == tag })]
}

func TestAnInjectedStepWaitsForAYesAndResumesAfterARestart(t *testing.T) {
	a := board(t)
	const id = "gas/GAS-2/shutdown"
	request := survey.Request{Survey: a.Survey.Status().Report.ID, Step: id, Method: survey.Injected}
	a.refused(a.Survey.Start(t.Context(), surveyor, request), "Ammonia valves close: Hold (SUPPLY-2, RETURN-2).")
	request.Confirm, request.Survey = true, "another"
	a.refused(a.Survey.Start(t.Context(), surveyor, request), "replaced")
	a.refused(a.try(id, survey.Simulated), "cannot be run by")

	a.start(id, survey.Injected)
	a.refused(a.try("gas/GAS-1/alarm", survey.Injected), "is running a step")
	step := a.finish(id, survey.Pass, "held until it was acknowledged and reset")
	if valve := output(step.Trials[1], "SUPPLY-2"); step.Stimulus != survey.Injected || valve.FeedbackMS == nil || valve.Event == 0 {
		t.Errorf("the evidence is %+v", step.Attempt)
	}
	if state := a.state(); state.Test != nil || slices.ContainsFunc(state.Alarms, func(a logic.Alarm) bool { return a.Kind != logic.DesignCheckFailed }) || a.acting("SUPPLY-2") {
		t.Errorf("the ship is not at rest: %+v", state)
	}

	a.start("escalation", survey.Injected)
	a.awaitActing("HORN-9")
	if test := a.state().Test; test == nil || test.InjectedPPM != 25 || test.RemainingSeconds > 30 {
		t.Errorf("the displays show the test as %+v", test)
	}
	a.Restart(t, a.Plant.Vessel())
	a.finish(id, survey.Pass, "")
	a.finish("escalation", survey.Open, "Not finished")
	a.refused(a.try("gas/GAS-1/alarm", survey.Injected), "(GAS-1): 25 ppm") // it is no longer the survey's to answer
	a.acknowledge(logic.GasAlarm)
	a.start("gas/GAS-1/alarm", survey.Injected)
	a.finish("gas/GAS-1/alarm", survey.Pass, "")

	changed := a.Plant.Vessel()
	changed.Hash, changed.Poll = "another", 2*changed.Poll
	a.Restart(t, changed)
	a.refused(a.try(id, survey.Injected), "vessel file has changed")
	a.finish(id, survey.Pass, "") // its report is still available
	a.refused(a.Survey.Begin(t.Context(), surveyor, survey.Beginning{}), "already exists")
	a.do(a.Survey.Begin(t.Context(), surveyor, survey.Beginning{Replaces: a.Survey.Status().Report.ID}))
	a.finish(id, survey.Open, "")
}

func TestTestGasRecordsTheReadingAtWhichEachEffectCame(t *testing.T) {
	a := board(t, "line: return", "line: return, after: 1s")
	const id = "gas/GAS-2/shutdown"
	a.start(id, survey.TestGas)
	a.awaitPrompt("Apply test gas")
	a.do(a.Plant.Hold("GAS-2", 31))
	testkit.Eventually(t, "the horn to be read back", func() bool { return *a.state().Spaces[1].Outputs[0].Acting })
	a.do(a.Plant.Hold("GAS-2", 340))
	a.awaitActing("SUPPLY-2")
	a.do(a.Plant.Release("GAS-2")) // the sequence runs on

	trial := a.finish(id, survey.Pass, "reset").Trials[0]
	if horn, valve := output(trial, "HORN-2"), output(trial, "RETURN-2"); *horn.PPM != 31 || *valve.PPM != 340 || trial.Reading != "a peak of 340 ppm" {
		t.Errorf("the horn came at %v, the valve at %v, with %s", *horn.PPM, *valve.PPM, trial.Reading)
	}
}

func TestARealAlarmEndsTheStepAndIsLeftAlone(t *testing.T) {
	for name, happen := range map[string]func(aboard){
		"gas on another detector": func(a aboard) { a.do(a.Plant.Hold("GAS-2", 400)) },
		"gas under the injection": func(a aboard) { a.do(a.Plant.Hold("GAS-1", 60)) },
		"a start from the panel": func(a aboard) {
			a.command(logic.Command{Kind: logic.Start, Space: "plant", Effect: logic.StartEvacuation})
		},
		"someone ends the testing": func(a aboard) { a.command(logic.Command{Kind: logic.EndTest}) },
	} {
		t.Run(name, func(t *testing.T) {
			a := board(t, "after: 200ms", "after: 5m") // so that the step is still running
			const id = "gas/GAS-1/shutdown"
			a.start(id, survey.Injected)
			a.awaitActing("SCREEN-1")
			happen(a)
			a.finish(id, survey.Open, "Not finished")
			if state := a.state(); state.Test != nil || !state.Sounding || !state.Spaces[0].Latched || a.answered() != nil {
				t.Errorf("the survey answered %q, and left %+v", a.answered(), state)
			}
			a.refused(a.try(id, survey.Injected), "Plant room is latched")
		})
	}
}

func TestTheSameStartByAnotherPersonIsNotReset(t *testing.T) {
	a := board(t)
	a.start("input/PUSH-1", survey.ByHand)
	a.do(a.Plant.Assert("PUSH-1"))
	a.awaitPrompt("Return PUSH-1")
	a.command(logic.Command{Kind: logic.Start, Space: "plant", Effect: logic.StartWaterScreen})
	a.do(a.Plant.Release("PUSH-1"))
	a.finish("input/PUSH-1", survey.Open, "the test did not cause")
	if !a.acting("SCREEN-1") || a.answered() != nil {
		t.Errorf("the survey answered %q", a.answered())
	}
}

func TestALesserAlarmIsLeftToTheCrewAndHoldsTheResetBack(t *testing.T) {
	a := board(t)
	const id = "input/PUSH-1"
	a.start(id, survey.ByHand)
	a.awaitPrompt("Press PUSH-1")
	a.do(a.Plant.Assert("FLOW-1"))
	a.do(a.Plant.Assert("PUSH-1"))
	a.awaitPrompt("Return PUSH-1")
	a.do(a.Plant.Release("PUSH-1"))
	a.awaitPrompt("An alarm in Plant room is not acknowledged")
	testkit.Eventually(t, "the button's alarm to be answered", func() bool { return a.answered() != nil })
	if got := a.answered(); !slices.Equal(got, []string{"acknowledged water_screen_button:plant"}) || !a.acting("SCREEN-1") {
		t.Errorf("the survey answered %q", got)
	}
	a.acknowledge("ventilation_running")
	if step := a.finish(id, survey.Pass, "reset"); len(step.Remarks) != 1 || !strings.Contains(step.Remarks[0], "FLOW-1") {
		t.Errorf("the remarks are %q", step.Remarks)
	}

	// The fan is still off, so its alarm keeps the beacons lit. That hinders no step but its own.
	a.refused(a.try("input/FLOW-1", survey.ByHand), "An alarm is active")
	a.start("gas/GAS-2/alarm", survey.Injected)
	if beacon := output(a.finish("gas/GAS-2/alarm", survey.Pass, "").Trials[1], "LAMP-9"); !beacon.Already {
		t.Errorf("the lit beacon is recorded as %+v", beacon)
	}
}

func TestStoppingAStepBringsThePlantBackToRest(t *testing.T) {
	a := board(t)
	a.start("escalation", survey.Injected)
	a.awaitActing("HORN-9")
	a.do(a.Survey.Stop(surveyor))
	a.finish("escalation", survey.Open, "stopped by the surveyor")
	if state := a.state(); state.Test != nil || slices.ContainsFunc(state.Alarms, func(a logic.Alarm) bool { return a.Kind != logic.DesignCheckFailed }) {
		t.Errorf("the ship is not at rest: %+v", state)
	}
	a.refused(a.Survey.Stop(surveyor), "No step is running")
}

func TestAStepNeedsTheDetectorsOfItsSpace(t *testing.T) {
	a := board(t)
	a.command(logic.Command{Kind: logic.Inhibit, Tag: "HIGH-1", Reason: "Repair", For: time.Hour})
	a.refused(a.try("gas/GAS-1/shutdown", survey.Injected), "HIGH-1 is faulty, inhibited")
	a.refused(a.try("input/PUSH-1", survey.ByHand), "HIGH-1")
	a.start("gas/GAS-2/alarm", survey.Injected)
}

func TestAValveMustBeSeenToMove(t *testing.T) {
	a := board(t)
	a.start("gas/GAS-2/shutdown", survey.Injected)
	testkit.Eventually(t, "the valve to shut", func() bool {
		valve, _ := a.Plant.Output("SUPPLY-2")
		return valve.Achieved
	})
	a.do(a.Plant.Jam("SUPPLY-2", true)) // as one that waits for its start command
	a.finish("gas/GAS-2/shutdown", survey.Pass, "")
	a.do(a.Survey.Begin(t.Context(), surveyor, survey.Beginning{Replaces: a.Survey.Status().Report.ID}))
	a.refused(a.try("gas/GAS-2/shutdown", survey.Injected), "The feedback of SUPPLY-2 is already on")
}

func TestAFaultAndALimitByHand(t *testing.T) {
	a := board(t)
	a.start("fault/GAS-1", survey.ByHand)
	a.do(a.Plant.FailDetector("GAS-1", true))
	a.awaitPrompt("Return GAS-1")
	a.do(a.Plant.FailDetector("GAS-1", false))
	if reading := a.finish("fault/GAS-1", survey.Pass, "").Trials[0].Reading; !strings.HasPrefix(reading, "fault") {
		t.Errorf("the failed detector showed %q", reading)
	}

	a.start("input/PH-1/high", survey.ByHand)
	a.do(a.Plant.Hold("PH-1", 9.2))
	a.awaitPrompt("Return PH-1")
	a.do(a.Plant.Release("PH-1"))
	if trials := a.finish("input/PH-1/high", survey.Pass, "").Trials; len(trials) != 1 || trials[0].Reading != "9.2" {
		t.Errorf("the trials are %+v", trials)
	}
}

func TestALinkPulledByHandLeavesThePLCsOwnTripToTheCrew(t *testing.T) {
	a := board(t)
	const id = "link/plc"
	a.start(id, survey.ByHand)
	a.awaitPrompt("Disconnect")
	a.do(a.Plant.Cut("plc", true))
	a.awaitPrompt("Connect the cable")
	a.do(a.Plant.Force("STOP-1", true)) // the PLC fails safe
	a.do(a.Plant.Cut("plc", false))
	testkit.Eventually(t, "the link's alarm to be answered", func() bool { return a.answered() != nil })
	a.acknowledge(logic.OutputHeld)
	a.command(logic.Command{Kind: logic.Reset})
	a.finish(id, survey.Pass, "")
	if got := a.answered(); !slices.Equal(got, []string{"acknowledged link_lost:plc"}) {
		t.Errorf("the survey answered %q", got)
	}
}
