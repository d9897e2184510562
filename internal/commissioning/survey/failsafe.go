package survey

import (
	"context"
	"fmt"
	"slices"
	"time"

	"nh3guard/logic"
)

const (
	// failSafeWithin is how long a PLC may take to act after its watchdog stops. The rules set no limit.
	failSafeWithin = 30 * time.Second
	// leastWatch is how long equipment must be seen to stay stopped.
	leastWatch = 2 * time.Second

	afterReset   = "After the reset"
	startCommand = "The plant stays stopped after the step. To restart it, give the start command at the PLC."
)

// failSafeSteps tests the two duties of each PLC that the controller depends on.
func (t table) failSafeSteps() (steps []Step) {
	for _, link := range t.Links {
		if !slices.ContainsFunc(t.Outputs, func(out logic.Output) bool { return out.Link == link.Name }) {
			continue
		}
		if len(t.stoppers(link.Name)) > 0 {
			steps = append(steps, t.restartStep(link.Name))
		}
		steps = append(steps, t.watchdogStep(link))
	}
	return steps
}

// stoppers returns the indexes of a link's valves and shutdown steps.
func (t table) stoppers(link string) (indexes []int) {
	for i, out := range t.Outputs {
		if out.Link == link && slices.Contains(dryShutdown, out.Kind) {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// emergencyStop stops every space that has a valve or a shutdown step on a link.
func (t table) emergencyStop(link string) trial {
	var spaces []*logic.Space
	for _, i := range t.stoppers(link) {
		if space := t.Space(t.Outputs[i].Space); !slices.Contains(spaces, space) {
			spaces = append(spaces, space)
		}
	}
	return t.commandTrial("Emergency stop from the controller", logic.StartEmergencyStop, spaces...)
}

// withoutFeedback names the stoppers that only a person can see.
func (t table) withoutFeedback(link string) (tags []string) {
	for _, i := range t.stoppers(link) {
		if out := &t.Outputs[i]; !out.Feedback {
			tags = append(tags, out.Tag)
		}
	}
	return tags
}

func (t table) restartStep(link string) Step {
	stop := t.emergencyStop(link)
	step := Step{
		ID: "restart/" + link, Title: "A reset restarts nothing: " + link, Clause: cite(testDetection), periodic: true,
		Expected: "After an emergency stop and its reset, valves stay closed and the plant stays stopped.",
		Ways: []Way{{Method: Commanded, Warnings: append(stop.want.consequences(), startCommand),
			Instruction: "Start with the plant running. The survey gives an emergency stop, then resets it. Give no start command until the step ends."}},
		trials: []trial{stop},
		closing: func(r *run, ctx context.Context) error {
			r.stopped = slices.DeleteFunc(r.stoppers(link), func(i int) bool { return !r.sees(i) })
			r.Observed = r.seenStopped() + " stayed in the safe state after the reset."
			return r.staysStopped(ctx, link, afterReset, 0)
		},
	}
	if unseen := t.withoutFeedback(link); len(unseen) > 0 {
		step.Witness = "These stopped or closed, and did not restart after the reset: " + list(unseen) + "."
	}
	return step
}

func (t table) watchdogStep(link logic.Link) Step {
	step := Step{
		ID: "watchdog/" + link.Name, Title: "The PLC fails safe when the watchdog stops: " + link.Name, Clause: cite(testDetection), periodic: true,
		Expected: fmt.Sprintf("Within %s, the PLC sounds its own alarm and goes to its fail-safe state. It stays there when the watchdog runs again, and after a reset.",
			formatSpan(failSafeWithin)),
	}
	if !link.Watchdog {
		lack := fmt.Sprintf("Link %s has no watchdog, so nothing acts there if the controller fails. Add a watchdog to the link and to its PLC.", link.Name)
		if slices.ContainsFunc(t.Outputs, func(out logic.Output) bool { return out.Link == link.Name && !out.Kind.Annunciates() }) {
			step.missing = []string{lack}
		} else { // with only sounders and lamps, it can neither pass nor leave equipment running
			step.Ways, step.Observed = []Way{}, lack
		}
		return step
	}

	way := Way{
		Method: Commanded, Instruction: "Start with the plant running. The survey stops the watchdog, starts it again, then gives an emergency stop and a reset. " +
			"Give no start command until the step ends.",
		Warnings: []string{"The PLC goes to its fail-safe state, and stops the plant.", startCommand},
	}
	step.Witness = "The PLC sounded its own alarm, and its state was the fail-safe state agreed with class."
	if unseen := t.withoutFeedback(link.Name); len(unseen) > 0 {
		step.Witness += " These stopped or closed, and did not restart: " + list(unseen) + "."
	}
	if len(t.stoppers(link.Name)) > 0 {
		step.trials = []trial{t.emergencyStop(link.Name)}
		way.Warnings = append(way.Warnings, step.trials[0].want.consequences()...)
	} else {
		step.onBoardOnly = "The link has no valve or shutdown step that would show the fail-safe state."
	}
	step.Ways, step.failsSafe = []Way{way}, link.Name
	step.opening, step.closing = (*run).stopWatchdog, (*run).finishWatchdog
	return step
}

// sees reports whether the run can see an output's equipment. On board it needs feedback:
// a PLC that acts by itself does not change the controller's variable.
func (r *run) sees(i int) bool { return r.Outputs[i].Feedback || r.Stimulus == Simulated }

func (r *run) isStopped(i int) bool {
	out := &r.Outputs[i]
	if out.Feedback {
		return r.now.outputs[out.Tag].Feedback
	}
	return r.now.outputs[out.Tag].Acting
}

func (r *run) seenStopped() string {
	if len(r.stopped) == 0 {
		return "No feedback shows whether the equipment"
	}
	var tags []string
	for _, i := range r.stopped {
		tags = append(tags, r.Outputs[i].Tag)
	}
	return list(tags)
}

// stopWatchdog sees the PLC act without its watchdog, and stay so once it has it again.
func (r *run) stopWatchdog(ctx context.Context) error {
	link := r.step.failsSafe
	r.say("The watchdog is stopped. Watch the PLC and the plant.")
	if err := r.lease.hold(ctx, logic.Command{Kind: logic.TestWatchdog, Actor: r.Actor, Tag: link, For: shortLease}); err != nil {
		return err
	}
	took, err := r.awaitFailSafe(ctx, link)
	if err == nil {
		err = r.lease.end(ctx)
	}
	if err == nil && len(r.Problems) == 0 {
		err = r.staysStopped(ctx, link, "With the watchdog running again", took) // a PLC's timer may work both ways
	}
	if err == nil && r.now.listed(alarmKey{logic.WatchdogFailed, link}) {
		r.problem("The watchdog did not run again, so the step cannot show that the PLC latches.")
	}
	if err == nil && len(r.Problems) > 0 {
		return errNoUse
	}
	return err
}

// awaitFailSafe returns how long the first equipment took to act.
func (r *run) awaitFailSafe(ctx context.Context, link string) (took time.Duration, err error) {
	visible := slices.DeleteFunc(r.stoppers(link), func(i int) bool { return !r.sees(i) })
	var travel, sequence time.Duration
	for _, i := range visible {
		travel, sequence = max(travel, r.Outputs[i].Within), max(sequence, r.Outputs[i].After)
	}
	began, times := time.Now(), map[int]time.Duration{}
	note := func() int {
		for _, i := range visible {
			if _, seen := times[i]; !seen && r.isStopped(i) {
				times[i], r.stopped = time.Since(began), append(r.stopped, i)
			}
		}
		return len(times)
	}
	acted, err := r.until(ctx, r.failSafeWithin+travel, func() bool { return note() > 0 })
	if acted {
		took = time.Since(began)
		_, err = r.until(ctx, sequence+travel+timingSlack, func() bool { return note() == len(visible) })
	}
	if err != nil {
		return 0, err
	}

	result := r.equipmentTrial(link, "Watchdog of link "+link+" stopped")
	var unmoved []string
	for _, i := range visible {
		out := OutputResult{Tag: r.Outputs[i].Tag, Name: outputName(&r.Outputs[i]), Expected: true}
		if after, moved := times[i]; moved {
			out.Acted, out.FeedbackMS = true, new(after.Milliseconds())
		} else {
			out.Problem, unmoved = "did not move", append(unmoved, out.Tag)
		}
		result.Outputs = append(result.Outputs, out)
	}
	r.Trials = append(r.Trials, result)
	switch {
	case len(unmoved) == 0:
	case !acted || r.Stimulus == Simulated:
		r.problem("The PLC did not fail safe within %s after its watchdog stopped. These did not move: %s.", formatSpan(r.failSafeWithin), list(unmoved))
	default: // the agreed state may leave a valve open, so that no liquid is trapped
		r.remark("These did not move: %s. The step passes only if the fail-safe state agreed with class permits that.", list(unmoved))
	}
	r.Observed = fmt.Sprintf("The watchdog was stopped for %s. No feedback shows whether the PLC acted.", formatSpan(r.failSafeWithin))
	if acted {
		r.Observed = fmt.Sprintf("The PLC acted %s after its watchdog stopped. %s stayed in the safe state when the watchdog ran again, and after a reset.",
			formatMS(took.Milliseconds()), r.seenStopped())
	}
	return took, nil
}

func (r *run) finishWatchdog(ctx context.Context) error {
	return r.staysStopped(ctx, r.step.failsSafe, afterReset, 0)
}

// staysStopped watches the equipment that was seen to stop, for at least a time.
func (r *run) staysStopped(ctx context.Context, link, label string, least time.Duration) error {
	r.say(label + ", nothing must restart. Give no start command.")
	least = max(least, leastWatch)
	if r.Stimulus == Simulated {
		least = 0 // the bench sees the equipment driven, before it moves
	}
	restarted := map[int]bool{}
	_, err := r.until(ctx, least+2*r.dwell(), func() bool {
		for _, i := range r.stopped {
			driven := r.Stimulus != Simulated || r.now.outputs[r.Outputs[i].Tag].Acting
			restarted[i] = restarted[i] || !r.isStopped(i) || !driven
		}
		return false
	})
	if err != nil {
		return err
	}
	result := r.equipmentTrial(link, label)
	for _, i := range r.stopped {
		out := OutputResult{Tag: r.Outputs[i].Tag, Name: outputName(&r.Outputs[i]), Expected: true, Acted: true, Already: true}
		if restarted[i] {
			out.Problem = "left its safe state without a start command"
			r.problem("%s: %s %s.", label, out.Tag, out.Problem)
		}
		result.Outputs = append(result.Outputs, out)
	}
	r.Trials = append(r.Trials, result)
	if r.Stimulus == Simulated && label == afterReset {
		r.remark("This was the simulated PLC. It shows nothing about the program in the ship's PLC.")
	}
	return nil
}

func (r *run) equipmentTrial(link, label string) Trial {
	result := Trial{Stimulus: label, Alarms: []AlarmResult{}, Outputs: []OutputResult{}, Resting: []string{}}
	if r.Stimulus != Simulated {
		result.Unseen = r.withoutFeedback(link)
	}
	return result
}
