package logic

import (
	"fmt"
	"strings"
)

// reset releases one latched space, or each that can be when sp is nil.
// It only removes demands: the PLC must need its own command to start anything.
func (s *State) reset(c Command, only *space) (refusals []string) {
	found := false
	for _, sp := range s.spaces {
		if only != nil && sp != only || sp.latchedCause() == nil {
			continue
		}
		found = true
		if obstacles := s.resetObstacles(sp); len(obstacles) > 0 {
			s.record(Event{Kind: ResetRefused, Space: sp.ID, Actor: c.Actor, Text: strings.Join(obstacles, " ")})
			refusals = append(refusals, obstacles...)
		} else {
			s.release(sp, c.Actor)
		}
	}
	if !found {
		refusals = refuse("Nothing is latched, so there is nothing to reset.")
		s.record(Event{Kind: ResetRefused, Space: c.Space, Actor: c.Actor, Text: refusals[0]})
	}
	return refusals
}

func (s *State) release(sp *space, actor string) {
	id := s.record(Event{Kind: WasReset, CauseID: sp.latchedCause().eventID, Space: sp.ID, Actor: actor, Text: sp.Name + " is reset"})
	sp.latches = [triggerCount]*latch{}
	for t := range sp.started {
		s.clear(&sp.started[t])
	}
	for _, o := range sp.outputs {
		s.clear(&o.held)
		o.releasedBy = id
	}
	for _, o := range sp.drives {
		o.releasedBy = id
	}
}

// resetObstacles says, a sentence each, what stands in the way of a reset.
func (s *State) resetObstacles(sp *space) []string {
	obstacles := []string{}
	add := func(format string, args ...any) { obstacles = append(obstacles, fmt.Sprintf(format, args...)) }

	unacknowledged := 0
	for _, a := range s.listed {
		if a.about.space == sp && !a.acknowledged {
			unacknowledged++
		}
	}
	if unacknowledged == 1 {
		add("An alarm in %s is not acknowledged.", sp.Name)
	} else if unacknowledged > 1 {
		add("%d alarms in %s are not acknowledged.", unacknowledged, sp.Name)
	}

	for _, acting := range append([]*space{sp}, sp.feeders...) {
		if acting.blind && (acting == sp || acting.ShutdownWhenBlind) {
			add("%s has no working detector.", acting.Name)
		}
		for _, d := range acting.detectors {
			if why := s.uncleared(d); why != "" {
				add("%s in %s %s.", d.Tag, acting.Name, why)
			}
		}
		for _, in := range acting.inputs {
			if in.traits.Role == Starts && in.target == sp && in.asserted && in.health == healthy {
				add("Button %s in %s is still pressed.", in.Tag, acting.Name)
			}
		}
	}

	for _, o := range sp.drives {
		for i := range o.sources {
			if src := &o.sources[i]; src.space == sp && s.waits(src, o) {
				add("The sequence in %s has not reached %s.", sp.Name, o.Tag)
				break
			}
		}
	}
	return obstacles
}

// uncleared says why a detector cannot vouch for clean air, or nothing when it can.
func (s *State) uncleared(d *detector) string {
	wait := formatSpan(s.plant.Timing.ClearAfter)
	switch {
	case d.inhibit != nil:
		return ""
	case d.health == faulty:
		return "is faulty (" + d.why + "): repair it, or have an engineer inhibit it"
	case d.health != healthy:
		return "cannot be read: " + d.why
	case d.level() > LevelNormal:
		return fmt.Sprintf("reads %s ppm, and must stay under %s ppm for %s",
			formatNumber(s.shownPPM(d)), formatNumber(clearFraction*d.space.setPoints[LevelAlarm]), wait)
	case d.fault.active:
		return "has just recovered, and must stay healthy for " + wait
	}
	return ""
}
