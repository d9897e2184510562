package survey

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"nh3guard/controller"
	"nh3guard/logic"
)

const pairPrefix = "pair/"

// pairSteps switches off each controller of a pair in turn.
func (t table) pairSteps() (steps []Step) {
	alarm, found := t.anyAlarm()
	if !t.Pair || !found {
		return nil
	}
	for _, side := range []logic.Side{logic.SideB, logic.SideA} {
		steps = append(steps, Step{
			ID: pairPrefix + string(side), Title: fmt.Sprintf("Protection continues with controller %s switched off", side), Clause: cite(testDetection),
			Expected: fmt.Sprintf("For %s, the PLC does not fail safe and no equipment moves. The other controller warns of the loss, and raises a gas alarm alone.",
				formatSpan(failSafeWithin)),
			Witness: fmt.Sprintf("Controller %s was off for at least %s, and the plant continued to run. The other controller showed the loss, and sounded an alarm alone.",
				side, formatSpan(failSafeWithin)),
			Ways: []Way{{Method: Commanded, Instruction: fmt.Sprintf("The survey tells you when to switch controller %s off, and on again.", side),
				Warnings: append([]string{"Only one controller protects the ship during the step."}, alarm.want.warnings()...)}},
			trials: []trial{alarm}, opening: (*run).switchSideOff, closing: (*run).awaitPartnerOn,
			onBoardOnly: "The factory test runs controller a alone, so it shows nothing about the pair.", periodic: true,
		})
	}
	// Either side's demand moves the equipment, so with both running a wrong variable stays hidden.
	return append(steps, judged("variables", "The PLC acts on each controller's variables", cite(testDetection),
		"For every output, the PLC acts on the variable of controller a alone, and on that of controller b alone.",
		"Check each output in the PLC's program. Or run a periodic survey on each controller while the other is off."))
}

func bothRunning(pair *logic.PairView) bool {
	return pair != nil && pair.PartnerHeard && pair.PartnerFeeding
}

const partnerMissing = "Both controllers must be running and connected. Check the other controller."

// pairObstacles keeps a person from switching off the only controller that works. A
// watchdog step must reach the partner too, since the PLC needs only one of the two watchdogs.
func (r *run) pairObstacles() []string {
	pair := r.now.Pair
	outOfReach := pair != nil && pair.PartnerFeeding && !pair.PartnerHeard
	if strings.HasPrefix(r.step.ID, pairPrefix) && !bothRunning(pair) || r.step.failsSafe != "" && outOfReach {
		return []string{partnerMissing}
	}
	return nil
}

func (r *run) switchSideOff(ctx context.Context) error {
	if r.step.ID == pairPrefix+string(r.now.Pair.Side) {
		return r.awaitOwnEnd(ctx)
	}
	if err := r.awaitPartnerOff(ctx); err != nil {
		return err
	}
	r.say("The other controller is off. Nothing must stop or move.")
	result := Trial{Stimulus: "The other controller switched off", Outputs: []OutputResult{}, Resting: []string{}}
	result.Alarms = []AlarmResult{{Kind: string(logic.PartnerLost), Of: "pair", Expected: true, Raised: true}}
	start := r.now
	moved := func(out logic.Output) bool {
		was, is := start.outputs[out.Tag], r.now.outputs[out.Tag]
		return !out.Kind.Annunciates() && (is.Acting && !was.Acting || is.Feedback && !was.Feedback)
	}
	early, err := r.until(ctx, r.failSafeWithin, func() bool { return r.now.Pair.PartnerFeeding || slices.ContainsFunc(r.Outputs, moved) })
	for _, out := range r.Outputs {
		if moved(out) {
			r.problem("%s moved while one controller was off.", out.Tag)
		} else if !out.Kind.Annunciates() {
			result.Resting = append(result.Resting, out.Tag)
		}
	}
	switch {
	case err != nil:
		return err
	case len(r.Problems) > 0:
		return errNoUse
	case early:
		return errors.New("the other controller started again too early")
	}
	r.Trials = append(r.Trials, result)
	r.Observed = fmt.Sprintf("With the other controller off for %s, no output or feedback changed. This controller raised a gas alarm alone.", formatSpan(r.failSafeWithin))
	return nil
}

// awaitPartnerOff needs the partner's watchdog to stop too: a disconnected cable leaves it protecting the ship.
func (r *run) awaitPartnerOff(ctx context.Context) error {
	r.say("Switch off the other controller. Leave this one running.")
	isLoss := func(alarm logic.Alarm) bool { return alarm.Kind == logic.PartnerLost && alarm.Active }
	r.expectsLoss = true
	off, err := r.until(ctx, humanPatience, func() bool { return !r.now.Pair.PartnerHeard && !r.now.Pair.PartnerFeeding })
	if err != nil {
		return err
	} else if !off {
		return errNoStimulus
	}
	warned, err := r.until(ctx, r.patience(), func() bool { return slices.ContainsFunc(r.now.Alarms, isLoss) })
	if err != nil {
		return err
	} else if !warned {
		r.problem("No %s alarm was raised.", logic.PartnerLost)
		return errNoUse
	}
	if loss := r.now.Alarms[slices.IndexFunc(r.now.Alarms, isLoss)]; !loss.Acknowledged {
		err = command(ctx, r.controller, logic.Command{Kind: logic.Acknowledge, Actor: r.Actor, Alarms: []logic.AlarmRef{{ID: loss.ID, Occurrence: loss.Occurrence}}})
	}
	if err == nil { // the sounders need time to stop, and the beacons to light
		_, err = r.until(ctx, 2*r.dwell(), func() bool { return false })
	}
	r.before = r.now // the warning stays for the rest of the step
	return err
}

func (r *run) awaitPartnerOn(ctx context.Context) error {
	r.say("Switch the other controller on again.")
	back, err := r.until(ctx, humanPatience, func() bool { return bothRunning(r.now.Pair) })
	if err == nil && !back {
		return errors.New("the other controller did not return within " + formatSpan(humanPatience))
	}
	return err
}

// awaitOwnEnd leaves the step running in the saved survey, where the restarted controller finds it.
func (r *run) awaitOwnEnd(ctx context.Context) error {
	r.say(fmt.Sprintf("Switch off this controller (%s). Watch the other panel and the plant for %s, and raise an alarm with test gas. Then switch it on, and open the survey again.",
		r.now.Pair.Side, formatSpan(failSafeWithin)))
	alone, err := r.until(ctx, humanPatience, func() bool { return !bothRunning(r.now.Pair) })
	switch r.suspended = errors.Is(err, errShutDown); {
	case err != nil:
		return err
	case alone:
		return errors.New("the other controller was lost, so do not switch off this one")
	}
	return errNoStimulus
}

// interrupted is the attempt of a step that was running when the controller stopped.
func (s *Survey) interrupted(was *Running, snapshot *controller.Snapshot) Attempt {
	attempt := newAttempt(Summary{Result: Open, Stimulus: was.Method, Actor: was.Actor, Time: was.Since, Observed: "Not finished: the controller restarted."})
	switch {
	case snapshot.Pair == nil || was.Step != pairPrefix+string(snapshot.Pair.Side):
	case snapshot.Started.Sub(was.Since) < s.failSafeWithin:
		attempt.Observed = fmt.Sprintf("Not finished: this controller was off for less than %s.", formatSpan(s.failSafeWithin))
	default:
		attempt.Observed = fmt.Sprintf("This controller started again at %s. It saw nothing while it was off.", snapshot.Started.UTC().Format(time.TimeOnly+" UTC"))
		attempt.awaitWitness()
	}
	return attempt
}
