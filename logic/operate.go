package logic

import (
	"fmt"
	"strings"
	"time"

	"nh3guard/logic/internal/words"
)

const lampTestFor = 3 * time.Second

// command carries out a command from a panel, and in a pair passes it on.
func (s *State) command(c Command) Outcome {
	result := s.execute(c)
	if s.pair != nil && result.Granted {
		result.Note = s.passOn(c)
	}
	return result
}

// execute carries out a command. Granted or refused, it leaves an event that names the actor.
func (s *State) execute(c Command) Outcome {
	sp := s.spaceByID[c.Space]
	var refusals []string
	switch {
	case sp == nil && c.Space != "":
		refusals = refuse("There is no space %.40q.", c.Space)
	case c.Kind == Reset:
		return s.reset(c, sp) // which records its own refusals, space by space
	default:
		refusals = s.dispatch(c, sp)
	}
	if refusals != nil {
		event := Event{Kind: CommandRefused, Actor: c.Actor, Text: fmt.Sprintf("%.40s: %s", c.Kind, strings.Join(refusals, " "))}
		if sp != nil {
			event.Space = sp.ID
		}
		s.record(event)
	}
	return outcome(refusals)
}

// dispatch returns the reasons for refusing a command, or nil when it is done.
func (s *State) dispatch(c Command, sp *space) []string {
	switch c.Kind {
	case Silence:
		s.silence(c, sp)
		return nil
	case Acknowledge:
		return s.acknowledge(c)
	case LampTest:
		s.testLamps(c, sp)
		return nil
	case Start:
		return s.start(c, sp)
	case Inhibit:
		return s.onDetector(c, s.inhibit)
	case EndInhibit:
		return s.onDetector(c, s.endInhibit)
	case Calibrate:
		return s.onDetector(c, s.calibrate)
	case Test:
		return s.onDetector(c, s.beginTest)
	case TestWatchdog:
		return s.beginWatchdogTest(c)
	case CallEngineers:
		s.raise(&s.call, "by "+c.Actor, Cause{Actor: c.Actor, Clause: InputKind(engineersCall).Traits().Clause})
		return nil
	case AcceptNodes:
		return s.acceptChangedNodes(c)
	case EndTest:
		return s.endTest(c)
	case Stop:
		return s.onOutput(c, s.stopOutput)
	case EndStop:
		return s.onOutput(c, s.endStop)
	}
	return refuse("There is no such command.")
}

func (s *State) onDetector(c Command, do func(Command, *detector) []string) []string {
	if d := s.detectorByTag[c.Tag]; d != nil {
		return do(c, d)
	}
	return refuse("There is no detector %.40q.", c.Tag)
}

func (s *State) onOutput(c Command, do func(Command, *output) []string) []string {
	if o := s.outputByTag[c.Tag]; o != nil {
		return do(c, o)
	}
	return refuse("There is no output %.40q.", c.Tag)
}

func (s *State) acceptChangedNodes(c Command) []string {
	reason, refusals := requireReason(c.Reason)
	if refusals == nil {
		s.acceptNodes = true
		s.record(Event{Kind: NodesAccepted, Actor: c.Actor, Text: "The PLC's changed node names are accepted: " + reason})
	}
	return refusals
}

func refuse(format string, args ...any) []string { return []string{fmt.Sprintf(format, args...)} }

func outcome(refusals []string) Outcome {
	return Outcome{Granted: len(refusals) == 0, Refusals: append([]string{}, refusals...)}
}

// silence quiets the stations' sounders for the alarms that were there to be heard.
func (s *State) silence(c Command, sp *space) {
	span := s.plant.Timing.SilenceFor
	if c.For > 0 {
		span = min(span, c.For)
	}
	heard := c.Alarms
	if len(heard) == 0 {
		heard = append(s.seenIn(sp), s.partnerAlarmsIn(sp)...)
	}
	for _, ref := range heard {
		s.answerPartner(ref, answer{Actor: c.Actor, SilenceFor: span}, sp)
		if a := s.listedByID[ref.ID]; a != nil && a.occurrence == ref.Occurrence && (sp == nil || a.about.space == sp) {
			a.silencedUntil = max(a.silencedUntil, s.now+span)
		}
	}
	s.record(Event{Kind: Silenced, Space: c.Space, Actor: c.Actor, Text: "Silenced for " + words.Span(span)})
}

// seenIn names the alarms of a space, or of all for nil, that were raised before this step.
func (s *State) seenIn(sp *space) (seen []AlarmRef) {
	for _, a := range s.listedIn(sp) {
		if a.occurrence <= s.seenOccurrences {
			seen = append(seen, AlarmRef{ID: a.id, Occurrence: a.occurrence})
		}
	}
	return seen
}

func (s *State) acknowledge(c Command) (refusals []string) {
	before := s.lastEventID
	for _, ref := range c.Alarms {
		theirs := s.answerPartner(ref, answer{Actor: c.Actor, Acknowledged: true}, nil)
		switch a := s.listedByID[ref.ID]; {
		case a == nil || a.acknowledged:
			if theirs != nil {
				s.record(Event{Kind: Acknowledged, Alarm: theirs.ID, Priority: theirs.Priority, Space: theirs.Space, Tag: theirs.Tag, Actor: c.Actor, Text: theirs.Text})
			}
		case a.occurrence != ref.Occurrence:
			refusals = append(refusals, "This is a new alarm. Read it, then acknowledge again. "+a.cause.Text+".")
		default:
			s.accept(a, c.Actor)
		}
	}
	if s.lastEventID == before && refusals == nil {
		s.record(Event{Kind: Acknowledged, Space: c.Space, Actor: c.Actor, Text: "Nothing to acknowledge"})
	}
	return refusals
}

// accept marks an alarm as acknowledged.
func (s *State) accept(a *alarm, actor string) {
	a.acknowledged, a.escalated = true, false
	event := a.event(Acknowledged)
	event.Actor = actor
	s.record(event)
	if !a.active {
		s.unlist(a)
	} else if a == &s.call { // no button holds it
		s.clear(a)
	}
}

func (s *State) testLamps(c Command, only *space) {
	cause := &Cause{Text: "Lamp test", Actor: c.Actor, Time: s.wall}
	cause.eventID = s.record(Event{Kind: LampTested, Space: c.Space, Actor: c.Actor, Text: cause.Text})
	for _, sp := range s.oneOrAll(only) {
		sp.lampTest, sp.lampTestUntil = cause, s.now+lampTestFor
	}
}

// oneOrAll returns the spaces that a command covers: the one that it names, or all for nil.
func (s *State) oneOrAll(only *space) []*space {
	if only == nil {
		return s.spaces
	}
	return []*space{only}
}
