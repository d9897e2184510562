package survey

import (
	"context"
	"errors"
	"fmt"
	"slices"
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

// errStopped ends a run at a person's request.
var errStopped = errors.New("stopped by the surveyor")

// run is one attempt at one step.
type run struct {
	table
	controller Controller
	bench      Bench
	step       *Step
	poll       time.Duration
	stop       chan struct{}
	say        func(prompt string) // tells the surveyor what is going on, or what to do

	Attempt
	now      scene
	before   scene // at rest, before the first stimulus
	began    time.Time
	inForce  []Stimulus
	want     expectation     // the latest trial's
	reported map[uint64]bool // the occurrences of alarms that were not the step's own
	// disturbed means that such an alarm has come, and may be why a sounder or beacon acts.
	disturbed bool
}

// perform tries a step, brings the plant back to rest, and leaves the evidence in r.Attempt.
func (r *run) perform(ctx context.Context) {
	r.began, r.reported = time.Now(), map[uint64]bool{}
	r.Problems = append(r.Problems, r.step.missing...)

	unfinished := r.tryAll(ctx)
	var leftover error
	if unfinished == nil || errors.Is(unfinished, errStopped) || errors.Is(unfinished, errNoStimulus) {
		leftover = r.tidy(ctx)
	}
	r.conclude(unfinished, leftover)
}

// conclude gives the result. A problem that was seen stands, however the run ended.
func (r *run) conclude(unfinished, leftover error) {
	r.Result, r.Observed = Pass, r.observed()
	if leftover != nil {
		r.Remarks = append(r.Remarks, fmt.Sprintf("Not brought back to rest: %v. Alarms and latches are left to the crew.", leftover))
	}
	switch {
	case len(r.Problems) > 0:
		r.Result, r.Observed = Fail, r.Problems[0]
	case unfinished != nil:
		r.Result, r.Observed = Open, fmt.Sprintf("Abandoned: %v.", unfinished)
	case leftover != nil:
		r.Result, r.Observed = Open, fmt.Sprintf("Abandoned before the reset: %v.", leftover)
	}
}

func (r *run) tryAll(ctx context.Context) error {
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

// change puts a new set of stimuli in force.
func (r *run) change(ctx context.Context, stimuli []Stimulus) (err error) {
	for _, old := range slices.Backward(r.inForce) {
		if !slices.ContainsFunc(stimuli, func(s Stimulus) bool { return s.Kind == old.Kind && s.Tag == old.Tag }) {
			err = errors.Join(err, r.bench.Remove(ctx, old))
		}
	}
	r.inForce = stimuli
	for i := 0; i < len(stimuli) && err == nil; i++ {
		err = r.bench.Apply(ctx, stimuli[i])
	}
	return err
}

// abort ends any stimulus that is still in force, even if the context has ended.
func (r *run) abort(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	if err := r.change(ctx, nil); err != nil && !errors.Is(err, errTestEnded) {
		r.Remarks = append(r.Remarks, fmt.Sprintf("The test could not be ended, and will expire by itself: %v.", err))
	}
}

// look waits a moment and renews r.now. An error means that the run must keep its hands off from here on.
func (r *run) look(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return errors.New("the program was stopped")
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
	return err
}

// interference notes alarms that the run did not cause, and returns an error for one that may be a real emergency.
func (r *run) interference() error {
	for _, alarm := range r.raised() {
		if r.owns(alarm) || r.reported[alarm.Occurrence] {
			continue
		}
		// A PLC that has failed safe leaves outputs held once its link is back.
		if urgent(alarm) && (alarm.Kind != logic.OutputHeld || r.cutLink() == "") {
			return fmt.Errorf("an alarm came that the test did not cause, and is real (%s)", alarm.Text)
		}
		r.reported[alarm.Occurrence], r.disturbed = true, true
		r.Remarks = append(r.Remarks, "Another alarm came meanwhile, and was left to the crew: "+alarm.Text+".")
	}
	if d := r.gasDetector(); d != nil && r.Stimulus == Injected {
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
		if !old && alarm.Kind != logic.TestRunning {
			alarms = append(alarms, alarm)
		}
	}
	return alarms
}

// owns reports whether the run's stimulus caused an alarm, rightly or wrongly.
// Nothing else stirs a simulated plant.
func (r *run) owns(alarm logic.Alarm) bool {
	d := r.gasDetector()
	switch {
	case r.Stimulus == Simulated, slices.Contains(r.want.alarms, keyOf(alarm)):
		return true
	case isGas(alarm.Kind):
		return d != nil && alarm.Tag == d.Tag
	case alarm.Kind == logic.OutputFailed:
		return slices.Contains(r.want.tags(logic.OutputKinds()...), alarm.Tag)
	}
	return false
}

// gasDetector returns the detector that the step gives gas, or nil.
func (r *run) gasDetector() *logic.Detector {
	for _, stimulus := range r.step.trials[0].stimuli {
		if stimulus.Kind == Gas {
			return &r.Detectors[slices.IndexFunc(r.Detectors, func(d logic.Detector) bool { return d.Tag == stimulus.Tag })]
		}
	}
	return nil
}

// excused reports whether an output may act although the step does not expect it.
func (r *run) excused(out *logic.Output) bool {
	switch {
	case out.Kind == logic.Beacon && r.before.outputs[out.Tag].Acting:
		return true
	case out.Kind == logic.EngineersAlarm && time.Since(r.began) >= r.Timing.EscalateAfter:
		return true
	case r.Stimulus == ByHand && r.cutLink() == out.Link && !out.Kind.Annunciates():
		return true // the PLC fails safe by itself
	}
	return r.disturbed && out.Kind.Annunciates()
}

// cutLink names the link that the step cuts, if it cuts one.
func (r *run) cutLink() string { return r.step.trials[0].want.lostLink }

func (r *run) problem(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(r.Problems, text) {
		r.Problems = append(r.Problems, text)
	}
}

// observed sums up a run that had no problem.
func (r *run) observed() string {
	if len(r.Trials) == 0 {
		return ""
	}
	last := r.Trials[len(r.Trials)-1]
	text := fmt.Sprintf("%s acted, and %d rightly did not.", count(len(last.Outputs), "output"), len(last.Resting))
	if len(r.want.latches) > 0 {
		return text + " The trip held until it was acknowledged and reset."
	}
	return text + " All came back to rest once acknowledged."
}
