package logic

import "time"

// Inputs is all that a step learns about the world.
type Inputs struct {
	Now      time.Duration // on the monotonic clock, since New; every timer uses it
	Wall     time.Time     // only labels things, and dates calibrations
	Report   *Report       // nil when only time has passed
	Commands []Command
	Faults   []Fault // every fault of the controller itself that is present now
	Partner  *Share  // in a pair, what the other side has just said
}

// Fault is a failure in the controller's own parts.
type Fault struct {
	Kind  AlarmKind // such as StorageFailed, MQTTLost or ComponentFailed
	Name  string    // the part, or a detector's tag; with Kind, it identifies the alarm
	Cause string    // never empty
}

// Effects is all that a step asks of the world. The next step reuses its slices.
type Effects struct {
	Demands        []Demand // parallel to the plant's outputs
	DemandsChanged bool
	Events         []Event
	Outcomes       []Outcome // parallel to the commands
	// Unfed runs parallel to the plant's links, and marks those whose watchdog must not be fed now.
	Unfed []bool
	// AcceptNodes asks the links to believe the nodes whose names have changed.
	AcceptNodes bool
	// PartnerNews means that the other side has changed the view without an event, or waits for an answer.
	PartnerNews bool
}

// Step advances the state. It allocates nothing unless something changes.
func (s *State) Step(in Inputs) Effects {
	s.accrue(in.Now)
	s.now, s.wall, s.stamp = in.Now, in.Wall, max(in.Now, s.stamp+1)
	s.seenOccurrences, s.acceptNodes = s.occurrences, false

	s.receive(in.Report)
	partnerNews := s.pair != nil && s.followPartner(in.Partner)
	s.followFaults(in.Faults)
	s.assess()

	// A command meets this step's readings, so a reset cannot slip past gas that
	// arrived with it. Unlike a button, it can change what a reading means, so the
	// plant is assessed again after each.
	for _, button := range s.pressed {
		s.press(button)
	}
	s.pressed = s.pressed[:0]
	s.outcomes = s.outcomes[:0]
	for _, command := range in.Commands {
		s.outcomes = append(s.outcomes, s.command(command))
		s.assess()
	}

	s.demandsChanged = false
	s.demandProtection()
	s.demandAnnunciation()
	for i, l := range s.links {
		s.unfed[i] = s.test != nil && s.test.link == l || s.pair != nil && l.stage != feeding
	}

	events := s.events
	s.events, s.resuming = s.events[:0], false
	return Effects{
		Demands: s.demands, DemandsChanged: s.demandsChanged, Events: events, Outcomes: s.outcomes,
		Unfed: s.unfed, AcceptNodes: s.acceptNodes, PartnerNews: partnerNews,
	}
}

// assess brings alarms and latches up to date with the readings. Repeating it changes nothing.
func (s *State) assess() {
	s.unsettled = false
	s.expireTest()
	for _, space := range s.spaces {
		s.assessHealth(space)
		s.assessGas(space)
	}
	s.endTestOnRealGas()
	for _, input := range s.inputs {
		s.assessInput(input)
	}
	for _, output := range s.outputs {
		s.supervise(output)
	}
}

// accrue counts the time since the last step, during which nothing changed.
func (s *State) accrue(now time.Duration) {
	for _, space := range s.spaces {
		space.exposure.Advance(s.now, now)
	}
	for _, output := range s.outputs {
		if output.Kind == Deluge && output.demand == Act {
			output.ranFor += now - s.now
		}
	}
}

// record adds an event to this step's, and returns its id.
func (s *State) record(event Event) uint64 {
	s.lastEventID++
	event.ID, event.Time = s.lastEventID, s.wall
	s.events = append(s.events, event)
	return event.ID
}
