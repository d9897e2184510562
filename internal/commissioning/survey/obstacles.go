package survey

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"nh3guard/logic"
)

// obstacles takes a look at the plant, and lists why the step cannot start. A step starts
// only from rest, so that every alarm and latch that follows is its own, or is seen not to be.
// Proven reports whether an output's feedback has been seen to come before.
func (r *run) obstacles(ctx context.Context, proven func(tag string) bool) []string {
	snapshot, _ := r.controller.Latest()
	outputs, err := r.bench.Look(ctx, &snapshot.View)
	if err != nil {
		return []string{sentence(err.Error())}
	}
	r.now = scene{&snapshot.View, outputs}
	r.before = r.now

	want := r.step.final().want.withholding(r.withholds)
	if r.step.closing != nil { // it judges the equipment's own movement
		proven = func(string) bool { return false }
	}
	if reasons := r.unrest(want); len(reasons) > 0 {
		return reasons // which explain any output that is acting
	}
	return slices.Concat(r.detectorObstacles(want), r.outputObstacles(want, proven), r.sensorObstacles(), r.pairObstacles())
}

func (r *run) unrest(want expectation) (reasons []string) {
	if test := r.now.Test; test != nil {
		reasons = append(reasons, fmt.Sprintf("%s is testing %s.", test.Actor, cmp.Or(test.Watchdog, test.Tag)))
	}
	for _, link := range r.now.Links {
		if !link.Up {
			reasons = append(reasons, "Link "+link.Name+" is not connected.")
		} else if link.Unfed && link.Name == r.step.failsSafe { // the PLC's timer starts with the first toggle
			reasons = append(reasons, "The watchdog of link "+link.Name+" has not started yet. Wait a moment.")
		}
	}
	for _, alarm := range r.now.Alarms {
		if alarm.Active && (urgent(alarm) || slices.Contains(want.alarms, keyOf(alarm))) {
			reasons = append(reasons, "An alarm is active: "+alarm.Text+".")
		} else if !alarm.Acknowledged {
			reasons = append(reasons, "Acknowledge this alarm at the panel first: "+alarm.Text+".")
		}
	}
	for _, space := range r.now.Spaces {
		if space.Latched {
			reasons = append(reasons, space.Name+" is latched, and needs a reset.")
		}
	}
	return reasons
}

// detectorObstacles covers the spaces that the step stirs. There a detector that is out of
// service changes what the others must do, or would block the reset with the water running.
func (r *run) detectorObstacles(want expectation) (reasons []string) {
	stirred := slices.Clone(want.latches)
	for _, d := range r.Detectors {
		if slices.ContainsFunc(r.step.final().stimuli, func(s Stimulus) bool { return s.Tag == d.Tag }) {
			stirred = append(stirred, d.Space)
		}
	}
	for _, space := range r.now.Spaces {
		feeds := space.Kind != logic.ReliefLine && slices.Contains(want.latches, space.Serves)
		for _, d := range space.Detectors {
			faulty := d.PPM == nil && d.Inhibit == nil
			if slices.Contains(stirred, space.ID) && (faulty || d.Inhibit != nil) || feeds && faulty {
				reasons = append(reasons, d.Tag+" is faulty, inhibited or not yet read.")
			}
		}
	}
	return reasons
}

func (r *run) outputObstacles(want expectation, proven func(tag string) bool) (reasons []string) {
	for i, out := range r.Outputs {
		seen, known := r.now.outputs[out.Tag]
		expected, wanted := want.outputs[i]
		switch {
		case seen.Acting && !r.now.keepsOn(out.Kind):
			reasons = append(reasons, out.Tag+" is already active.")
		case !wanted || expected.withheld:
		case !known:
			reasons = append(reasons, out.Tag+" cannot be read back.")
		case seen.Feedback && !proven(out.Tag):
			reasons = append(reasons, "The feedback of "+out.Tag+" is already on. Return the equipment to normal, so that the step can see it move.")
		}
	}
	return reasons
}
