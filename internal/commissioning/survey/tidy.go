package survey

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"nh3guard/logic"
)

// tidy ends the stimulus and returns the plant to normal as the crew would: it lets
// the alarms return, acknowledges them, and resets. It touches only what the run caused.
func (r *run) tidy(ctx context.Context) error {
	undo := r.undoing()
	if err := r.change(ctx, nil); err != nil {
		return err
	}
	if !r.withholdsRealGas() {
		if err := r.lease.end(ctx); err != nil {
			return err
		}
	}
	allowed := 2*r.Timing.ClearAfter + r.want.longest() + r.patience() // a failed output clears only after the reset
	tidier := tidier{run: r, acknowledged: map[uint64]bool{}, reset: map[string]bool{}}
	for since := time.Now(); ; {
		if err := r.look(ctx); err != nil {
			return err
		}
		tidier.watchOutputs()
		waiting := tidier.advance(ctx)
		if len(waiting) == 0 {
			return r.lease.end(ctx)
		}
		// On board, the delay may be a person's or a real alarm's, and then it is no fault of the plant.
		patient := r.manual() || r.disturbed || r.rising
		switch elapsed := time.Since(since); {
		case elapsed > allowed && !patient:
			r.problem("The plant did not return to normal. %s", sentences(waiting))
			return nil
		case elapsed > allowed+humanPatience:
			return errors.New(strings.TrimSuffix(sentences(waiting), "."))
		}
		if tidier.causeStands && undo != "" {
			r.say(undo)
		} else {
			r.say("Returning to normal. " + waiting[0])
		}
	}
}

// undoing asks a person to take their stimulus away.
func (r *run) undoing() string {
	if r.Stimulus != ByHand || len(r.inForce) == 0 {
		return ""
	}
	var tags []string
	for _, stimulus := range r.inForce {
		tags = append(tags, stimulus.Tag)
	}
	return "Return " + list(tags) + " to normal. Wait until the alarm clears."
}

type tidier struct {
	*run
	acknowledged map[uint64]bool // by occurrence
	reset        map[string]bool // by space
	causeStands  bool            // one of the run's own alarms has yet to return
}

// watchOutputs sees that a trip holds until its reset, and that nothing else acts late.
func (t *tidier) watchOutputs() {
	if len(t.Trials) == 0 {
		return
	}
	last := t.Trials[len(t.Trials)-1]
	for i := range t.Outputs {
		out := &t.Outputs[i]
		seen, known := t.now.outputs[out.Tag]
		want, expected := t.want.outputs[i]
		held := slices.ContainsFunc(last.Outputs, func(o OutputResult) bool { return o.Tag == out.Tag && o.Problem == "" })
		switch {
		case !known || !t.finished():
		case seen.Acting && !expected && !t.excused(out) && slices.Contains(last.Resting, out.Tag):
			t.problem("%s acted after the stimulus had ended.", out.Tag)
		case want.withheld:
			if seen.Acting {
				t.problem("%s acted, but the test must withhold it.", out.Tag)
			}
		case !seen.Acting && held && !want.jammed && !out.Kind.Annunciates() && t.mustHold() && t.now.output(out.Tag).Stop == nil:
			t.problem("%s stopped acting before the reset.", out.Tag)
		}
	}
}

// finished reports whether the last trial was judged, and not cut short.
func (t *tidier) finished() bool {
	return t.Trials[len(t.Trials)-1].Stimulus == t.step.final().label
}

// mustHold reports whether nobody can have reset yet. On board the crew might, once the alarms are acknowledged.
func (t *tidier) mustHold() bool {
	unanswered := slices.ContainsFunc(t.raised(), func(alarm logic.Alarm) bool {
		return slices.Contains(t.want.alarms, keyOf(alarm)) && !alarm.Acknowledged
	})
	return len(t.reset) == 0 && (unanswered || t.Stimulus == Simulated)
}

// advance does what can be done now, and returns what is still awaited.
func (t *tidier) advance(ctx context.Context) (waiting []string) {
	if waiting = t.acknowledge(ctx); len(waiting) > 0 {
		return waiting
	}
	for _, space := range t.now.Spaces {
		if !space.Latched || t.reset[space.ID] || !t.latchedByRun(space) {
			continue
		}
		if len(space.ResetBlockedBy) > 0 {
			waiting = append(waiting, space.ResetBlockedBy...)
		} else if err := command(ctx, t.controller, logic.Command{Kind: logic.Reset, Actor: t.Actor, Space: space.ID}); err != nil {
			waiting = append(waiting, err.Error()+".")
		} else {
			t.reset[space.ID] = true
		}
	}
	for _, alarm := range t.raised() {
		// A PLC that writes the controller's variables has them held again until its own start command.
		if t.owns(alarm) && !(alarm.Kind == logic.OutputHeld && t.reset[alarm.Space]) {
			waiting = append(waiting, "This alarm is active: "+alarm.Text+".")
		}
	}
	for i := range t.Outputs {
		if out := &t.Outputs[i]; t.stillActive(out) {
			waiting = append(waiting, out.Tag+" is still active.")
		}
	}
	return waiting
}

func (t *tidier) latchedByRun(space logic.SpaceView) bool {
	held := slices.ContainsFunc(t.raised(), func(a logic.Alarm) bool { return a.Kind == logic.OutputHeld && a.Space == space.ID && t.owns(a) })
	return held || slices.Contains(t.want.latches, space.ID) || t.Stimulus == Simulated
}

// stillActive asks of equipment that waits for the PLC's start command only that its demand has ended.
func (t *tidier) stillActive(out *logic.Output) bool {
	shown := t.now.output(out.Tag)
	switch {
	case out.Kind.Annunciates():
		return t.now.outputs[out.Tag].Acting && !t.excused(out)
	case t.step.failsSafe == out.Link && t.reset[out.Space]:
		return shown.Demanded && !shown.Held
	case slices.Contains(isolating, out.Kind):
		return shown.Demanded || shown.Acting != nil && *shown.Acting
	}
	return t.now.outputs[out.Tag].Acting
}

// acknowledge answers the run's own alarms, and only once their cause has gone:
// one that outlasts the stimulus is no longer a test.
func (t *tidier) acknowledge(ctx context.Context) (waiting []string) {
	var due []logic.AlarmRef
	for _, alarm := range t.raised() {
		// These last until they are acknowledged, or until the reset.
		lasting := alarm.Kind == logic.OutputFailed || alarm.Kind == logic.OutputHeld || isButton(alarm.Kind) && !t.now.input(alarm.Tag).Asserted
		switch {
		case !t.owns(alarm):
		case alarm.Active && !lasting:
			waiting = append(waiting, "Waiting for this to clear: "+alarm.Text+".")
		case !alarm.Acknowledged && !t.acknowledged[alarm.Occurrence]:
			due = append(due, logic.AlarmRef{ID: alarm.ID, Occurrence: alarm.Occurrence})
		}
	}
	if t.causeStands = len(waiting) > 0; t.causeStands || len(due) == 0 {
		return waiting
	}
	if err := command(ctx, t.controller, logic.Command{Kind: logic.Acknowledge, Actor: t.Actor, Alarms: due}); err != nil {
		return []string{err.Error() + "."}
	}
	for _, alarm := range due {
		t.acknowledged[alarm.Occurrence] = true
	}
	return []string{"Acknowledging."}
}
