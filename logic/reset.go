package logic

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"nh3guard/logic/internal/words"
)

// mostObstacles bounds the sentences for one space, since a large leak gives one for every detector.
const mostObstacles = 10

// reset releases one latched space, or each that can be when only is nil.
// It only removes demands: the PLC must need its own command to start anything.
func (s *State) reset(c Command, only *space) Outcome {
	var refusals, released []string
	found := false
	for _, sp := range s.oneOrAll(only) {
		if sp.latchedCause() == nil {
			continue
		}
		found = true
		if obstacles := s.resetObstacles(sp, false); len(obstacles) > 0 {
			s.record(Event{Kind: ResetRefused, Space: sp.ID, Actor: c.Actor, Text: strings.Join(obstacles, " ")})
			// A corridor's detector stands in the way of the space that it serves too.
			said := func(obstacle string) bool { return slices.Contains(refusals, obstacle) }
			refusals = append(refusals, slices.DeleteFunc(obstacles, said)...)
		} else {
			s.release(sp, c.Actor)
			s.noteReset(sp, c.Actor)
			released = append(released, sp.Name)
		}
	}
	if !found {
		refusals = refuse("Nothing is latched, so there is nothing to reset.")
		if only != nil {
			refusals = refuse("%s is not latched, so there is nothing to reset.", only.Name)
		}
		s.record(Event{Kind: ResetRefused, Space: c.Space, Actor: c.Actor, Text: refusals[0]})
	}
	result := outcome(refusals)
	if !result.Granted && released != nil {
		result.Note = "This has been reset: " + brief(released) + "."
	}
	return result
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

// resetObstacles says, a sentence each, what stands in the way of a reset. For one that the other
// side of a pair has granted, only what this side can see counts: it may have lost its link.
func (s *State) resetObstacles(sp *space, relayed bool) []string {
	obstacles := []string{}
	for _, acting := range append([]*space{sp}, sp.feeders...) {
		if !relayed && (acting == sp || acting.latches[byShutdown] != nil || acting.latches[byBlindness] != nil) {
			obstacles = append(obstacles, s.unacknowledged(acting)...)
		}
		if acting.blind && (acting == sp || acting.ShutdownWhenBlind) && !(relayed && acting.cutOff) {
			obstacles = append(obstacles, acting.Name+" has no working detector.")
		}
		for _, d := range acting.detectors {
			if why := s.uncleared(d); why != "" && !(relayed && d.unseen(s.now)) {
				obstacles = append(obstacles, d.Tag+" in "+acting.Name+" "+why+".")
			}
		}
		for _, in := range acting.inputs {
			if why := in.holds(sp, s.now); why != "" && !(relayed && in.health != healthy) {
				obstacles = append(obstacles, "Button "+in.Tag+" in "+acting.Name+" "+why+".")
			}
		}
	}
	for _, o := range sp.drives {
		if slices.ContainsFunc(o.sources, func(src source) bool { return src.space == sp && s.waits(&src, o) && !o.withheld }) {
			obstacles = append(obstacles, "The sequence in "+sp.Name+" has not reached "+o.Tag+".")
		}
	}
	if more := len(obstacles) - mostObstacles; more > 1 {
		obstacles = append(obstacles[:mostObstacles], fmt.Sprintf("There are %d more obstacles.", more))
	}
	return obstacles
}

// unacknowledged gives no count, since a display shows all of a space's gas alarms as one.
func (s *State) unacknowledged(sp *space) []string {
	if slices.ContainsFunc(s.listedIn(sp), func(a *alarm) bool { return !a.acknowledged }) || s.partnerAlarmsIn(sp) != nil {
		return refuse("An alarm in %s is not acknowledged.", sp.Name)
	}
	return nil
}

// uncleared says why a detector cannot vouch for clean air, or nothing when it can.
func (s *State) uncleared(d *detector) string {
	switch wait := s.plant.Timing.ClearAfter; {
	case d.inhibit != nil:
		return ""
	case d.isOffline():
		return "is offline (" + d.why + "): return it to service, or ask an engineer to inhibit it"
	case d.health == faulty:
		return "is faulty (" + d.why + "): repair it, or ask an engineer to inhibit it"
	case d.health != healthy:
		return "cannot be read: " + d.why
	case d.level() > LevelNormal:
		limit := clearFraction * d.space.setPoints[LevelAlarm]
		return "reads " + d.describe(s.shownPPM(d), false) + ", and must stay under " + words.PPM(limit) + " for " + words.Span(wait)
	case d.fault.active || d.offline.active:
		return "has just recovered, and must stay healthy for " + words.Span(wait)
	case d.link.doubted(s.now) || s.awaitsPartner(d.link):
		return "cannot be read: " + inDoubt
	}
	return ""
}

const inDoubt = "its PLC has not shown that it is running"

// unseen reports whether this controller knows nothing of the detector, and so nothing against it.
func (d *detector) unseen(now time.Duration) bool {
	return d.own == LevelNormal && (d.health < faulty || d.link.doubted(now))
}

// holds says why a start button keeps a space latched, or nothing. A lost link does not lift one.
// A faulty one holds nothing, as nobody can inhibit it; its own alarm must be acknowledged instead.
func (in *input) holds(sp *space, now time.Duration) string {
	switch {
	case in.start == nil || in.target != sp || in.health == faulty:
	case in.health == healthy && in.abnormal:
		return "is still pressed"
	case (in.abnormal || !in.known) && sp.latches[in.start.trigger] != nil:
		return "cannot be read: " + in.why
	case in.health == healthy && in.link.doubted(now) && sp.latches[in.start.trigger] != nil:
		return "cannot be read: " + inDoubt
	}
	return ""
}
