package logic

import (
	"cmp"
	"slices"
)

// stations holds a reason, or nil, for each thing that the control stations do.
type stations struct {
	sound, light, callEngineers *Cause
	gas, fault                  *Cause // for the common relays
}

// demandAnnunciation decides the sounders, beacons, engineers' alarms and common relays.
func (s *State) demandAnnunciation() {
	stations := s.tally()
	for _, o := range s.outputs {
		if !o.Kind.Annunciates() {
			continue
		}
		// One that is found sounding is left until the readings are in, or it would stutter.
		o.seen = o.seen || o.readBack.health == healthy && !s.unsettled
		s.decide(o, cmp.Or(s.annunciationCause(o, stations), o.borrowedCause()))
	}
}

// tally goes through the alarm list, and escalates what has gone unanswered.
func (s *State) tally() (st stations) {
	for _, sp := range s.spaces {
		latched := sp.latchedCause()
		sp.leave, sp.calling, sp.fault = sp.leaveCause(), nil, nil
		sp.warn, st.light = cmp.Or(sp.leave, latched), cmp.Or(st.light, latched)
		if s.now >= sp.lampTestUntil {
			sp.lampTest = nil
		}
	}
	for _, a := range s.listed {
		// A beacon that a reminder keeps lit for weeks tells nobody anything.
		if a.traits.priority != PriorityCaution {
			st.light = cmp.Or(st.light, &a.cause)
		}
		if a.active {
			st.noteActive(a)
		}
		if a.acknowledged {
			continue
		}
		if a.sounds(s.now) {
			st.sound = &a.cause
		}
		if a.traits.soundsLocally {
			a.about.space.calling = &a.cause
		}
		if !a.escalated && (a.kind == engineersCall || s.now-a.raisedAt >= s.plant.Timing.EscalateAfter) {
			a.escalated = true
			s.record(a.event(Escalated))
		}
		if a.escalated {
			st.callEngineers = cmp.Or(st.callEngineers, &a.cause)
		}
	}
	return st
}

// noteActive finds the causes of the common relays.
func (st *stations) noteActive(a *alarm) {
	if a.kind.IsGas() {
		st.gas = cmp.Or(st.gas, &a.cause)
	} else if a.kind.IsFault() {
		st.fault = cmp.Or(st.fault, &a.cause)
		if sp := a.about.space; sp != nil {
			sp.fault = cmp.Or(sp.fault, &a.cause)
		}
	}
}

// lostLinkCause returns the alarm that speaks for the space's points behind a lost link, or nil.
func (s *State) lostLinkCause(sp *space) *Cause {
	for _, l := range s.links {
		if l.lost.active && (slices.ContainsFunc(sp.detectors, func(d *detector) bool { return d.link == l }) ||
			slices.ContainsFunc(sp.inputs, func(in *input) bool { return in.link == l }) ||
			slices.ContainsFunc(sp.outputs, func(o *output) bool { return o.readBack.link == l })) {
			return &l.lost.cause
		}
	}
	return nil
}

func (s *State) annunciationCause(o *output, st stations) *Cause {
	sp := o.space
	switch {
	case o.Kind == EngineersAlarm:
		return st.callEngineers
	case sp.Kind == ControlStation && o.Kind == CommonAlarm:
		return st.gas
	case sp.Kind == ControlStation && o.Kind == CommonFault:
		return st.fault
	case o.Kind == CommonAlarm:
		return cmp.Or(sp.gas, sp.leave)
	case o.Kind == CommonFault:
		return cmp.Or(sp.fault, s.lostLinkCause(sp))
	case sp.Kind == ControlStation && o.Kind == Sounder:
		return cmp.Or(st.sound, sp.calling, sp.lampTest)
	case sp.Kind == ControlStation:
		return cmp.Or(st.light, sp.lampTest)
	case o.Kind == Sounder:
		return cmp.Or(sp.leave, sp.calling, sp.lampTest)
	}
	return cmp.Or(sp.warn, sp.lampTest)
}

// leaveCause returns the gas alarm that tells people to leave a space, or nil.
// Neither silence nor acknowledgement ends it.
func (sp *space) leaveCause() *Cause {
	if sp.Kind == ReliefLine {
		return nil
	}
	cause := sp.gas
	for _, feeder := range sp.feeders {
		if feeder.live >= LevelShutdown {
			cause = cmp.Or(cause, feeder.gas)
		}
	}
	return cause
}

// borrowedCause applies also_from: the output follows the other space's own during its shutdown.
func (o *output) borrowedCause() *Cause {
	for _, other := range o.alsoFrom {
		if l := other.latches[byShutdown]; l != nil && (o.Kind == Beacon || o.Kind != CommonFault && other.leave != nil) {
			return &l.cause
		}
	}
	return nil
}
