package logic

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

const lampTestFor = 3 * time.Second

// execute carries out a command. Granted or refused, it leaves an event that names the actor.
func (s *State) execute(c Command) Outcome {
	sp := s.spaceByID[c.Space]
	var refusals []string
	switch {
	case sp == nil && c.Space != "":
		refusals = refuse("There is no space %.40q.", c.Space)
	case c.Kind == Reset:
		return outcome(s.reset(c, sp)) // which records its own refusals, space by space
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
		s.silence(c)
		return nil
	case Acknowledge:
		return s.acknowledge(c)
	case LampTest:
		s.testLamps(c)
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

func refuse(format string, args ...any) []string { return []string{fmt.Sprintf(format, args...)} }

func outcome(refusals []string) Outcome {
	return Outcome{Granted: len(refusals) == 0, Refusals: append([]string{}, refusals...)}
}

func occurrencesNamed(c Command) map[string]uint64 {
	named := make(map[string]uint64, len(c.Alarms))
	for _, ref := range c.Alarms {
		named[ref.ID] = ref.Occurrence
	}
	return named
}

// silence quiets the stations' sounders for the alarms that were there to be heard.
func (s *State) silence(c Command) {
	span := s.plant.Timing.SilenceFor
	if c.For > 0 {
		span = min(span, c.For)
	}
	named := occurrencesNamed(c)
	for _, a := range s.listed {
		chosen := len(named) == 0 && a.occurrence <= s.seenOccurrences || named[a.id] == a.occurrence
		if chosen && a.within(c.Space) {
			a.silencedUntil = max(a.silencedUntil, s.now+span)
		}
	}
	s.record(Event{Kind: Silenced, Space: c.Space, Actor: c.Actor, Text: "Silenced for " + formatSpan(span)})
}

func (s *State) acknowledge(c Command) (refusals []string) {
	named, before := occurrencesNamed(c), s.lastEventID
	for _, a := range s.listed {
		occurrence, chosen := named[a.id]
		switch {
		case !chosen || a.acknowledged:
		case occurrence != a.occurrence:
			refusals = append(refusals, "This is a new alarm; read it, then acknowledge again. "+a.cause.Text+".")
		default:
			a.acknowledged, a.escalated = true, false
			event := a.event(Acknowledged)
			event.Actor = c.Actor
			s.record(event)
		}
	}
	s.listed = slices.DeleteFunc(s.listed, func(a *alarm) bool {
		done := a.acknowledged && !a.active
		if done {
			a.listing = nil
		}
		return done
	})
	if s.lastEventID == before && refusals == nil {
		s.record(Event{Kind: Acknowledged, Space: c.Space, Actor: c.Actor, Text: "Nothing to acknowledge"})
	}
	return refusals
}

func (s *State) testLamps(c Command) {
	cause := &Cause{Text: "Lamp test", Actor: c.Actor, Time: s.wall}
	cause.eventID = s.record(Event{Kind: LampTested, Space: c.Space, Actor: c.Actor, Text: cause.Text})
	for _, sp := range s.spaces {
		if c.Space == "" || c.Space == sp.ID {
			sp.lampTest, sp.lampTestUntil = cause, s.now+lampTestFor
		}
	}
}

// formatSpan gives a duration as a person would say it.
func formatSpan(span time.Duration) string {
	switch {
	case span >= time.Hour:
		return formatNumber(span.Hours()) + " h"
	case span >= time.Minute:
		return formatNumber(span.Minutes()) + " min"
	}
	return formatNumber(span.Seconds()) + " s"
}
