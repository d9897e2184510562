package logic

// demandProtection decides the outputs that fight a leak.
func (s *State) demandProtection() {
	// A standby follows its duty pump, so it is decided after it.
	for _, standby := range [...]bool{false, true} {
		for _, o := range s.outputs {
			if !o.Kind.Annunciates() && (o.duty != nil) == standby {
				s.decide(o, s.protectionCause(o))
			}
		}
	}
}

// protectionCause returns why an output is wanted, or nil.
func (s *State) protectionCause(o *output) *Cause {
	cause, waiting, withheld := s.tripCause(o)
	o.waiting = waiting
	if waiting && o.called == nil && o.cause != nil {
		o.called = new(*o.cause) // or the reset of an earlier trip would release it until its turn came
	}
	callable := waiting || o.duty != nil && o.duty.cause != nil
	if !callable {
		o.called = nil
	}
	s.holdWhatIsFound(o, cause != nil || o.called != nil || o.held.active, callable)
	if o.called == nil && o.duty != nil && o.duty.letDown(o) {
		// ABS 5-12-8/3.3.6 iv
		called := *o.duty.cause
		called.Text = "Standby for " + o.duty.Tag + ". " + called.Text
		o.called = &called
	}

	switch {
	case cause != nil:
	case o.called != nil:
		cause = o.called
	case o.held.active:
		cause = &o.held.cause
	case o.After > 0 && o.hasSource(o.space, byEmergencyStop): // a valve or shutdown step, and never water
		cause = o.space.interruptedTrip()
	}
	s.noteWithheld(o, cause == nil && withheld != nil, withheld)
	return cause
}

// letDown reports whether a demanded duty pump has failed, or cannot be reached when its standby can.
func (o *output) letDown(standby *output) bool {
	unreachable := o.readBack.health == cutOff && standby.readBack.health == healthy && !o.confirmed
	return o.demand == Act && (o.failing || unreachable)
}

// decide turns the reason for wanting an output, or the lack of one, into its demand.
func (s *State) decide(o *output, cause *Cause) {
	o.cause = cause
	s.assessStop(o)
	s.assessDelugeTime(o)

	if cause == nil && !o.waiting && (o.duty == nil || o.duty.cause == nil) {
		o.rewired = nil
	}

	demand := Rest
	switch {
	case o.rewired != nil, s.stepAwaitsPartner(o):
		demand = Leave
	case cause != nil && o.stop == nil:
		demand, o.owed = Act, true
	case o.Kind.isWater() && o.owed && o.demand != Leave && o.readBack.link.halted(): // or it would start again with the PLC
	case !o.seen && !o.owed, s.pair != nil && o.readBack.link.stage == waiting:
		demand = Leave
	}
	if demand == o.demand {
		return
	}

	event := Event{Space: o.space.ID, Tag: o.Tag}
	if demand == Act {
		event.Kind, event.CauseID, event.PPM, event.Clause = OutputDemanded, cause.eventID, cause.PPM, cause.Clause
		event.Text = o.failed.about.label() + " is ordered to act. " + cause.Text
		o.demandedBy, o.releasedBy = s.record(event), 0
	} else if o.demand == Act {
		event.Kind, event.CauseID, event.Text = OutputReleased, o.releasedBy, o.failed.about.label()+" is released"
		s.record(event)
	}
	o.expect(demand, s.now, s.resuming)
	o.demand, s.demands[o.index], s.demandsChanged = demand, demand, true
}
