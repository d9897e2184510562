package logic

import "cmp"

// stations holds a reason, or nil, for each thing that the control stations do.
type stations struct {
	sound, light, callEngineers *Cause
}

// demandAnnunciation decides the sounders, beacons and engineers' alarms.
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
		sp.leave, sp.calling = sp.leaveCause(), nil
		sp.warn, st.light = cmp.Or(sp.leave, latched), cmp.Or(st.light, latched)
		if s.now >= sp.lampTestUntil {
			sp.lampTest = nil
		}
	}
	for _, a := range s.listed {
		// A surveyor must be able to see the beacons come on.
		if a.kind != TestRunning {
			st.light = cmp.Or(st.light, &a.cause)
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
		if !a.escalated && s.now-a.raisedAt >= s.plant.Timing.EscalateAfter {
			a.escalated = true
			s.record(a.event(Escalated))
		}
		if a.escalated {
			st.callEngineers = cmp.Or(st.callEngineers, &a.cause)
		}
	}
	return st
}

func (s *State) annunciationCause(o *output, st stations) *Cause {
	sp := o.space
	switch {
	case o.Kind == EngineersAlarm:
		return st.callEngineers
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
		if l := other.latches[byShutdown]; l != nil && (o.Kind == Beacon || other.leave != nil) {
			return &l.cause
		}
	}
	return nil
}
