package logic

import "time"

// holdWhatIsFound keeps equipment that is found acting, whoever moved it: a stopped PLC, a
// second controller, a hand, or the other side of a pair. Only a reset or a stop releases it.
func (s *State) holdWhatIsFound(o *output, wanted, callable bool) {
	if s.pair != nil && o.readBack.link.stage == waiting {
		// A PLC that has lost this side's demand has lost the other's too, so its variable proves no reset.
		// It may do so before its heartbeat is back, so the reading counts though the link is lost.
		if r := o.readBack.reading; wanted && o.stop == nil && !s.stepAwaitsPartner(o) && r.Quality == Good && r.Value == 0 {
			o.readBack.link.noteWipe(s.now)
		}
		return
	}
	why := ""
	if s.actsUnasked(o) {
		why = "it was already active, and the controller does not know why"
		if o.owed {
			why = "it is still active after its release"
		}
		if o.stop != nil {
			s.raise(&o.failed, "it is active, although an engineer stopped it", Cause{})
			s.overrule(o, "it was found active")
		}
	}
	if s.pair != nil && s.partnerDemands(o, wanted) {
		why = "the other controller ordered it"
	}
	switch {
	case why == "" || wanted:
	case callable:
		o.called = &Cause{Text: "Already active during a trip", Space: o.space.ID, Time: s.wall}
	default:
		s.raise(&o.held, why, Cause{})
	}
}

// actsUnasked reports whether the output's own node acts against its demand, and not from a write that lags.
func (s *State) actsUnasked(o *output) bool {
	if o.demand == Act || o.rewired != nil || !o.readBack.isSet() || o.owed && o.refused != "" {
		o.seen, o.found = o.seen || o.readBack.health == healthy, timer{}
		return false
	}
	if o.owed {
		return s.stands(o, &o.readBack, &o.found, readBackWithin)
	}
	o.seen = false // so that it is left alone until it is held
	return s.stands(o, &o.readBack, &o.found, 0)
}

// stands reports whether a node has been acting for a span. For water it needs a later beat as well:
// holding a stopped PLC's zero would open the valve when the PLC ran again.
func (s *State) stands(o *output, node *point, since *timer, span time.Duration) bool {
	if !o.Kind.isWater() || !node.link.Heartbeat {
		return since.lasted(true, node.readAt, span)
	}
	begun := since.running
	return since.lasted(!node.link.doubted(s.now), node.readAt, span) && begun && s.proven(node) && node.link.ranSince(since)
}

// interruptedTrip returns a cause if every output that the space's shutdown starts at once is held.
// The trip was then lost before it was saved, and its later steps must still run.
func (sp *space) interruptedTrip() (cause *Cause) {
	for _, o := range sp.outputs {
		if o.After > 0 || !o.hasSource(sp, byShutdown) {
			continue
		}
		if !o.held.active {
			return nil
		}
		cause = &o.held.cause
	}
	return cause
}
