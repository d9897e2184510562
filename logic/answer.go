package logic

import (
	"time"
)

// catchUpFor is how long after its return a side's new alarms may be ones that the crew has already answered.
const catchUpFor = 3 * time.Second

// answerPartner passes an acknowledgement or a silence on to the other side of a pair, if the
// occurrence is either side's present one. It returns the other side's alarm if that was waiting for it.
func (s *State) answerPartner(ref AlarmRef, given answer, only *space) (waiting *Alarm) {
	p := s.pair
	if p == nil {
		return nil
	}
	mine, theirs := s.listedByID[ref.ID], p.alarms[ref.ID]
	switch {
	case mine != nil && !mine.acknowledged:
		if mine.occurrence != ref.Occurrence || only != nil && mine.about.space != only {
			return nil
		}
	case theirs == nil || theirs.Occurrence != ref.Occurrence || s.answered(*theirs).Acknowledged || only != nil && theirs.Space != only.ID:
		return nil
	default:
		waiting = theirs
	}
	if given.made = s.moment(); theirs != nil {
		given.occurrence = theirs.Occurrence
	}
	p.answers[ref.ID] = given
	return waiting
}

// answered returns the other side's alarm as it will be once it has taken in the answers given here.
func (s *State) answered(theirs Alarm) Alarm {
	if given, found := s.pair.answers[theirs.ID]; found && given.occurrence == theirs.Occurrence {
		theirs.Acknowledged = theirs.Acknowledged || given.Acknowledged
		theirs.Silenced = !theirs.Acknowledged
	}
	return theirs
}

// partnerAlarmsIn names the other side's unacknowledged alarms in a space, or in all for nil.
func (s *State) partnerAlarmsIn(sp *space) (refs []AlarmRef) {
	if !s.heard() {
		return nil
	}
	for _, a := range s.pair.last.Alarms {
		if !s.answered(a).Acknowledged && (sp == nil || a.Space == sp.ID) {
			refs = append(refs, AlarmRef{a.ID, a.Occurrence})
		}
	}
	return refs
}

// takeUpAnswer applies what the crew did at the other side to an alarm here.
func (s *State) takeUpAnswer(a *alarm) {
	if a.acknowledged || !s.heard() {
		return
	}
	theirs := s.pair.alarms[a.id]
	given, found := s.pair.last.Answers[a.id]
	found = found && a.occurredAt <= given.Covers
	switch {
	case found && given.Acknowledged && (theirs == nil || theirs.Acknowledged):
		s.accept(a, given.Actor)
	case found && a.sounds(s.now) && given.SilenceFor > 0:
		a.silencedUntil = s.now + min(given.SilenceFor, s.plant.Timing.SilenceFor)
		s.record(Event{Kind: Silenced, Alarm: a.id, Space: a.cause.Space, Actor: given.Actor, Text: "Silenced at the other controller"})
	case a.catchingUp && theirs != nil && theirs.Active && theirs.Acknowledged:
		s.accept(a, "the other controller")
	}
}

func (s *State) catchingUp() bool {
	return s.pair != nil && (!s.feedsAny() || s.now-s.pair.returnedAt < catchUpFor)
}

// knownToPartner reports whether an alarm that is new to a side that has just returned is old news to the crew.
func (s *State) knownToPartner(a *alarm) bool {
	return a.catchingUp && s.heard() && s.pair.alarms[a.id] != nil && s.pair.alarms[a.id].Active
}
