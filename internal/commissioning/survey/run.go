package survey

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"nh3guard/logic"
)

// Times that a run allows. The rules set none, so only `after` and `within` are judged closely.
const (
	lookEvery = 10 * time.Millisecond
	// displayLag is how old a value may be in a snapshot.
	displayLag = 250 * time.Millisecond
	// patience is how long after it is due an effect counts as missing.
	patience = 8 * time.Second
	// humanPatience is how long a run waits for a person, or for test gas to arrive or clear.
	humanPatience = 10 * time.Minute
)

var (
	// errStopped ends a run at a person's request.
	errStopped = errors.New("stopped by the surveyor")
	// errShutDown ends a run because the program ends.
	errShutDown = errors.New("the program was stopped")
	// errNoUse ends a run whose problem makes the rest pointless.
	errNoUse = errors.New("the step has failed")
)

// run is one attempt at one step.
type run struct {
	table
	controller     Controller
	bench          Bench
	lease          lease
	step           *Step
	withholds      bool
	poll           time.Duration
	failSafeWithin time.Duration
	stop           chan struct{}
	say            func(prompt string) // tells the surveyor what is going on, or what to do

	Attempt
	now      scene
	before   scene // at rest, before the first stimulus
	began    time.Time
	inForce  []Stimulus
	want     expectation     // the latest trial's
	reported map[uint64]bool // the occurrences of alarms that were not the step's own
	// disturbed means that such an alarm has come, and may be why a sounder or beacon acts.
	disturbed bool
	// rising means that the stimulus has raised the early warning, which sounds below any set point.
	rising bool
	// stopped holds the outputs that were seen in their safe state, and must stay in it.
	stopped []int
	// suspended means that the step goes on while this controller is off.
	suspended bool
	// expectsLoss means that a person has been asked to switch off the other controller.
	expectsLoss bool
}

// perform tries a step, brings the plant back to rest, and leaves the evidence in r.Attempt.
func (r *run) perform(ctx context.Context) {
	r.began, r.reported = time.Now(), map[uint64]bool{}
	r.Problems = append(r.Problems, r.step.missing...)

	unfinished := r.tryAll(ctx)
	var leftover error
	if slices.Contains([]error{nil, errStopped, errNoStimulus, errNoUse}, unfinished) {
		leftover = r.tidy(ctx)
	}
	if unfinished == nil && leftover == nil && r.step.closing != nil {
		unfinished = r.step.closing(r, ctx)
	}
	r.conclude(unfinished, leftover)
}

// conclude gives the result. A problem that was seen stands, however the run ended.
func (r *run) conclude(unfinished, leftover error) {
	r.Result, r.Observed = Pass, r.observed()
	if leftover != nil {
		r.remark("The plant was not returned to normal: %v. The crew must acknowledge the alarms and reset.", leftover)
	}
	switch {
	case len(r.Problems) > 0:
		r.Result, r.Observed = Fail, r.Problems[0]
	case unfinished != nil:
		r.Result, r.Observed = Open, fmt.Sprintf("Not finished: %v.", unfinished)
	case leftover != nil:
		r.Result, r.Observed = Open, fmt.Sprintf("Not finished before the reset: %v.", leftover)
	case r.step.Witness != "" && r.Stimulus != Simulated:
		r.awaitWitness()
	}
}

func (r *run) tryAll(ctx context.Context) error {
	if r.step.opening != nil {
		if err := r.step.opening(r, ctx); err != nil {
			return err
		}
	}
	for _, trial := range r.step.trials {
		if trial.short && r.manual() {
			continue
		}
		if err := r.try(ctx, trial); err != nil {
			return err
		}
	}
	return nil
}

// manual reports whether a person gives the stimulus, at a time and of a size that the run does not know.
func (r *run) manual() bool { return r.Stimulus == TestGas || r.Stimulus == ByHand }

// injects reports whether a gas stimulus is a value put into the controller.
func (r *run) injects() bool { return r.Stimulus == Injected || r.Stimulus == Commanded }

// dwell is how long a run goes on watching for what must not happen: time to read, write and read back.
func (r *run) dwell() time.Duration {
	dwell := max(3*r.poll, 100*time.Millisecond)
	if r.Stimulus != Simulated {
		dwell += displayLag
	}
	return dwell
}

// patience includes the time that a link may take to be missed.
func (r *run) patience() time.Duration {
	var timeout time.Duration
	for _, link := range r.Links {
		timeout = max(timeout, link.Timeout)
	}
	return patience + 3*timeout + r.dwell()
}

// look waits a moment and renews r.now. An error means that the run must change nothing more.
func (r *run) look(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return errShutDown
	case <-r.stop:
		return errStopped
	case <-time.After(lookEvery):
	}
	snapshot, _ := r.controller.Latest()
	outputs, err := r.bench.Look(ctx, &snapshot.View)
	r.now = scene{&snapshot.View, outputs}
	if real := r.interference(); real != nil {
		return real
	}
	return errors.Join(err, r.lease.keep(ctx))
}

// until looks until a condition holds or the time is over, and reports whether it holds.
func (r *run) until(ctx context.Context, limit time.Duration, holds func() bool) (bool, error) {
	for since := time.Now(); ; {
		late := time.Since(since) > limit // judged before the look, so that the last look is a fresh one
		if err := r.look(ctx); err != nil {
			return false, err
		}
		if ok := holds(); ok || late {
			return ok, nil
		}
	}
}

// interference notes alarms that the run did not cause, and returns an error for one that may be a real emergency.
func (r *run) interference() error {
	for _, alarm := range r.raised() {
		r.rising = r.rising || alarm.Kind == logic.GasRising && r.owns(alarm)
		if r.owns(alarm) || r.reported[alarm.Occurrence] {
			continue
		}
		// A PLC that has failed safe leaves outputs held once its link is back.
		if urgent(alarm) && (alarm.Kind != logic.OutputHeld || r.cutLink() == "") {
			return fmt.Errorf("a real alarm came, which the test did not cause (%s)", alarm.Text)
		}
		r.reported[alarm.Occurrence], r.disturbed = true, true
		r.remark("Another alarm came during the step, and was left to the crew: %s.", alarm.Text)
	}
	if d := r.gasDetector(); d != nil && r.injects() {
		if shown := r.now.detector(d.Tag); !shown.Injected && shown.PPM != nil && r.level(d, *shown.PPM) > logic.LevelNormal {
			return fmt.Errorf("%s reads %s of real gas", d.Tag, formatPPM(*shown.PPM))
		}
	}
	return nil
}

// raised lists the alarms that have come since the run began, but for the notice of the test itself.
func (r *run) raised() (alarms []logic.Alarm) {
	for _, alarm := range r.now.Alarms {
		old := slices.ContainsFunc(r.before.Alarms, func(a logic.Alarm) bool { return a.Occurrence == alarm.Occurrence })
		// Test gas over a detector's range leaves a reminder, which no step can clear.
		if !old && alarm.Kind != logic.TestRunning && alarm.Kind != logic.DetectorExposed {
			alarms = append(alarms, alarm)
		}
	}
	return alarms
}

// owns reports whether the run's stimulus caused an alarm, rightly or wrongly.
// Nothing else stirs a simulated plant.
func (r *run) owns(alarm logic.Alarm) bool {
	switch {
	case r.Stimulus == Simulated:
		return true
	case r.Stimulus == Commanded && isButton(alarm.Kind) && strings.TrimPrefix(alarm.Detail, "by ") != r.Actor:
		return false // the same start, by another person
	case slices.Contains(r.want.alarms, keyOf(alarm)), alarm.Kind == logic.PartnerLost && r.expectsLoss:
		return true
	case alarm.Kind.IsGas() || alarm.Kind == logic.GasRising:
		return slices.ContainsFunc(r.step.final().stimuli, func(s Stimulus) bool { return s.Kind == Gas && s.Tag == alarm.Tag })
	case alarm.Kind == logic.OutputHeld && r.cutLink() == "":
		return slices.ContainsFunc(r.Outputs, func(out logic.Output) bool { return out.Tag == alarm.Tag && out.Link == r.step.failsSafe })
	case alarm.Kind == logic.OutputFailed:
		return slices.Contains(r.want.tags(logic.OutputKinds()...), alarm.Tag)
	}
	return false
}

// gasDetector returns the detector that the step tests with gas, or nil.
func (r *run) gasDetector() *logic.Detector {
	for _, stimulus := range slices.Backward(r.step.final().stimuli) {
		if stimulus.Kind == Gas {
			return &r.Detectors[slices.IndexFunc(r.Detectors, func(d logic.Detector) bool { return d.Tag == stimulus.Tag })]
		}
	}
	return nil
}

// excused reports whether an output may act although the step does not expect it.
func (r *run) excused(out *logic.Output) bool {
	switch {
	case r.before.outputs[out.Tag].Acting && r.before.keepsOn(out.Kind), slices.Contains(r.want.allowed, out.Tag):
		return true
	case out.Kind == logic.EngineersAlarm && time.Since(r.began) >= r.Timing.EscalateAfter:
		return true
	case r.step.failsSafe == out.Link && !out.Kind.Annunciates():
		return true
	case r.step.failsSafe != "" && r.cutLink() == "":
		return out.Kind.Annunciates() // for the outputs that the controller then holds
	}
	return (r.disturbed || r.rising) && out.Kind.Annunciates()
}

// cutLink names the link that the step cuts, if it cuts one.
func (r *run) cutLink() string {
	if trials := r.step.trials; len(trials) > 0 {
		return trials[0].want.lostLink
	}
	return ""
}

func (r *run) problem(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(r.Problems, text) {
		r.Problems = append(r.Problems, text)
	}
}

// observed sums up a run that had no problem.
func (r *run) observed() string {
	if r.Observed != "" || len(r.Trials) == 0 {
		return r.Observed
	}
	last := r.Trials[len(r.Trials)-1]
	withheld := len(slices.DeleteFunc(slices.Clone(last.Outputs), func(out OutputResult) bool { return !out.Withheld }))
	text := fmt.Sprintf("%s acted, and %d stayed off, as required.", count(len(last.Outputs)-withheld, "output"), len(last.Resting))
	if last.ConfirmationMS != nil {
		text += fmt.Sprintf(" The trip waited %s for a second detector.", formatMS(*last.ConfirmationMS))
	}
	switch {
	case withheld > 0:
		return text + fmt.Sprintf(" The test withheld %s that the trip would operate.", count(withheld, "output"))
	case len(r.want.latches) > 0:
		return text + " The trip held until it was acknowledged and reset."
	}
	return text + " All returned to normal after the acknowledgement."
}
