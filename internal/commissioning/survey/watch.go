package survey

import (
	"context"
	"errors"
	"slices"
	"time"

	"nh3guard/logic"
)

// errNoStimulus means that the person never gave the stimulus, which says nothing about the plant.
var errNoStimulus = errors.New("the controller saw no change within " + formatSpan(humanPatience))

// watch follows one trial.
type watch struct {
	*run
	trial   trial
	start   scene
	applied time.Time
	arrived time.Time // when the displays first showed the stimulus
	reading string
	tracks  []track // parallel to the plant's outputs
	alarms  []AlarmResult
	tripped time.Time // when the alarm of the expected level first showed

	// With test gas: the highest reading so far, and when it first reached each level.
	peakPPM float64
	reached map[logic.Level]time.Time
	steady  steadiness
}

// track is what one output did in a trial.
type track struct {
	acted, confirmed time.Time
	withheld         bool
	ppm              *float64
	level            logic.Level // the highest that the test gas had reached when it acted
}

// try gives one stimulus, watches until everything due has come, and records what did.
func (r *run) try(ctx context.Context, trial trial) (err error) {
	w := &watch{run: r, trial: trial, start: r.now, tracks: make([]track, len(r.Outputs)), reached: map[logic.Level]time.Time{}}
	r.want, w.applied = trial.want.withholding(r.withholds), time.Now()
	if r.Stimulus == TestGas {
		defer func() {
			if err != nil {
				r.remark("The highest reading was %s.", formatPPM(w.peakPPM))
			}
		}()
	}
	if r.manual() {
		r.say(trial.ask)
	} else {
		r.say(trial.label + "…")
	}
	if err = r.change(ctx, trial.stimuli); err != nil {
		return err
	}
	if err = w.await(ctx); err != nil {
		return err
	}
	atPeak := r.now
	if r.Stimulus == TestGas {
		if atPeak, err = w.awaitCleanAir(ctx); err != nil {
			return err
		}
	}
	r.Trials = append(r.Trials, w.judge(atPeak))
	return nil
}

// await watches until all that is due has come and nothing more has followed, or time is up.
func (w *watch) await(ctx context.Context) error {
	var settled time.Time
	for {
		if err := w.follow(ctx); err != nil {
			return err
		}
		switch {
		case w.arrived.IsZero() && w.manual():
			if time.Since(w.applied) > humanPatience {
				return errNoStimulus
			}
		case w.arrived.IsZero():
			if time.Since(w.applied) > w.patience()+w.trial.delay {
				return nil
			}
		case time.Since(w.arrived) < w.trial.delay && !w.manual():
		case !settled.Before(w.arrived):
			if time.Since(settled) > w.dwell() {
				return nil
			}
		case w.complete() || time.Since(w.arrived) > w.want.longest()+w.patience():
			settled = time.Now()
		}
	}
}

// awaitCleanAir goes on watching while test gas dies away, since it may rise further first.
// It returns the last scene that had gas at its highest level.
func (w *watch) awaitCleanAir(ctx context.Context) (scene, error) {
	d, atPeak := w.gasDetector(), w.now
	for since := time.Now(); time.Since(since) < humanPatience; {
		switch {
		case !w.trial.sensor:
			w.say("Remove the test gas from " + d.Tag + ". Wait until it clears.")
		case w.steady.highest == 0:
			w.say("Keep the test gas on " + d.Tag + " until the reading is steady.")
		default:
			w.say("When the reading has stopped rising, remove the test gas from " + d.Tag + ". Wait until it clears.")
		}
		level := w.level(d, w.peakPPM)
		if err := w.follow(ctx); err != nil {
			return atPeak, err
		}
		if w.level(d, w.peakPPM) > level {
			if err := w.await(ctx); err != nil {
				return atPeak, err
			}
			atPeak = w.now
		}
		if ppm := w.now.detector(d.Tag).PPM; ppm != nil && w.level(d, *ppm) == logic.LevelNormal && *ppm <= (w.zeroPPM()+w.peakPPM)/2 {
			return atPeak, nil
		}
	}
	return atPeak, errors.New(d.Tag + " did not clear within " + formatSpan(humanPatience))
}

// follow takes one look, and notes what is new.
func (w *watch) follow(ctx context.Context) error {
	if err := w.look(ctx); err != nil {
		return err
	}
	now := time.Now()
	ppm := w.noteTestGas(now)
	if w.trial.sensor && ppm != nil {
		if err := w.noteSensor(ctx, *ppm, now); err != nil {
			return err
		}
	}
	if w.arrived.IsZero() && w.shown() {
		w.arrived = now
	}
	for _, alarm := range w.raised() {
		key := keyOf(alarm)
		if w.tripped.IsZero() && w.want.waits != nil && key == w.want.waits.until {
			w.tripped = now
		}
		if w.owns(alarm) && !w.noted(key) {
			w.alarms = append(w.alarms, AlarmResult{Kind: string(key.kind), Of: key.of, Raised: true, PPM: ppm})
		}
	}
	for i := range w.Outputs {
		w.noteOutput(i, now, ppm)
	}
	return nil
}

func (w *watch) noted(key alarmKey) bool {
	return slices.ContainsFunc(w.alarms, AlarmResult{Kind: string(key.kind), Of: key.of}.same)
}

// shown reports whether the displays show the stimulus, and notes the reading.
func (w *watch) shown() bool {
	if len(w.trial.stimuli) == 0 {
		return w.now.linkUp(w.cutLink())
	}
	stimulus := w.trial.stimuli[len(w.trial.stimuli)-1]
	switch {
	case w.trial.sensor:
		return w.peakPPM >= w.zeroPPM()+leastResponse*w.Bottle.PPM
	case w.Stimulus == TestGas:
		return w.peakPPM >= stimulus.Value
	}
	shown, reading := w.now.shows(stimulus)
	w.reading = reading
	switch { // nobody reaches a value exactly, and a press may be brief
	case stimulus.Kind == Signal && w.manual():
		return w.now.input(stimulus.Tag).Asserted || w.now.listed(w.want.alarms[0])
	case stimulus.Kind == Gas && w.manual():
		d := w.now.detector(stimulus.Tag)
		return d.PPM != nil && !d.Injected && *d.PPM >= stimulus.Value
	}
	return shown
}

// noteTestGas returns the present reading, and raises the expectation with it.
func (w *watch) noteTestGas(now time.Time) *float64 {
	if w.Stimulus != TestGas {
		return nil
	}
	d := w.gasDetector()
	ppm := w.now.detector(d.Tag).PPM
	if ppm != nil {
		w.peakPPM = max(w.peakPPM, *ppm)
	}
	for _, space := range w.now.Spaces { // a peak between two looks still shows as an output's cause
		for _, out := range space.Outputs {
			if cause := out.Cause; cause != nil && cause.Tag == d.Tag && cause.PPM != nil {
				w.peakPPM = max(w.peakPPM, *cause.PPM)
			}
		}
	}
	w.reading = "a peak of " + formatPPM(w.peakPPM)
	for level := w.level(d, w.peakPPM); level > logic.LevelNormal && w.reached[level].IsZero(); level-- {
		w.reached[level], w.arrived = now, time.Time{} // a higher level is a new stimulus, with its own time to act
		w.want, w.tripped = w.gas(d, max(w.peakPPM, w.trial.stimuli[0].Value)).withholding(w.withholds), time.Time{}
	}
	return ppm
}

func (w *watch) noteOutput(i int, now time.Time, ppm *float64) {
	tag, track := w.Outputs[i].Tag, &w.tracks[i]
	was, is := w.start.outputs[tag], w.now.outputs[tag]
	track.withheld = track.withheld || w.withholds && w.now.output(tag).Withheld
	// A bench that times its outputs also shows one that acted between two looks.
	if track.acted.IsZero() && !was.Acting && (is.Acting || is.Changed.After(w.applied)) {
		track.acted, track.ppm = orNow(is.Changed, now), ppm
		if cause := w.now.output(tag).Cause; ppm != nil && cause != nil && cause.PPM != nil {
			track.ppm = cause.PPM // the reading that tripped it, however long it then waited
		}
		if w.Stimulus == TestGas {
			track.level = w.level(w.gasDetector(), w.peakPPM)
		}
	}
	if track.confirmed.IsZero() && !was.Feedback && is.Feedback {
		track.confirmed = orNow(is.FeedbackChanged, now)
	}
}

func orNow(known, now time.Time) time.Time {
	if known.IsZero() {
		return now
	}
	return known
}

// complete reports whether nothing that is due can still be waited for.
func (w *watch) complete() bool {
	for _, key := range w.want.alarms {
		if !w.noted(key) {
			return false
		}
	}
	for i, want := range w.want.outputs {
		out := &w.Outputs[i]
		seen := w.now.outputs[out.Tag]
		done := seen.Acting && (seen.Feedback || !out.Feedback || want.jammed)
		if want.withheld {
			done = seen.Acting || w.tracks[i].withheld
		}
		// Waiting repairs neither an output that has failed, nor one that the PLC has taken and sent elsewhere.
		readBack := w.now.output(out.Tag).Acting
		lost := w.now.listed(alarmKey{logic.OutputFailed, out.Tag}) || readBack != nil && *readBack && !seen.Acting
		if !done && !lost && !w.unreachable(out) {
			return false
		}
	}
	return true
}

func (w *watch) unreachable(out *logic.Output) bool {
	return w.want.lostLink != "" && out.Link == w.want.lostLink
}
