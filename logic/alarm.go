package logic

import (
	"cmp"
	"strings"
	"time"
)

// alarm is something that can be wrong. Its states are those of IEC 62682:
//
//	normal:                   no listing
//	unacknowledged:           active
//	acknowledged:             active and acknowledged
//	returned, unacknowledged: a listing, not active
type alarm struct {
	active bool
	*listing
	kind  AlarmKind
	about *subject
}

// listing is an alarm's latest occurrence, while it is on the list.
type listing struct {
	id            string
	index         int // in State.listed
	occurrence    uint64
	cause         Cause
	detail        string
	traits        alarmTraits
	raisedAt      time.Duration
	occurredAt    time.Duration // the stamp of this occurrence, where raisedAt may be an earlier one's
	catchingUp    bool          // this side of a pair had just returned, so the crew may know of it already
	silencedUntil time.Duration
	acknowledged  bool
	escalated     bool
	calm          timer // runs while the condition is gone
}

// subject is what an alarm is about.
type subject struct {
	key       string // unique among the alarms of one kind
	tag, name string
	space     *space    // nil for a link or a part of the controller
	detector  *detector // nil for anything else
}

func (b *subject) label() string {
	if b.tag != "" && b.name != "" {
		return b.tag + ", " + b.name
	}
	return b.tag + b.name
}

func (a *alarm) identity() string { return string(a.kind) + ":" + a.about.key }

func (a *alarm) sounds(now time.Duration) bool { return !a.acknowledged && now >= a.silencedUntil }

func (a *alarm) injected() bool { return strings.HasSuffix(a.detail, injectedNote) }

// follow keeps an alarm in step with a condition, whose detail is empty when it is absent.
func (s *State) follow(a *alarm, detail string) {
	switch {
	case !a.active && detail == "":
		return
	case !a.active:
		s.raise(a, detail, Cause{})
	case detail != "" && detail != a.detail:
		a.describe(detail)
	}
	s.settle(a, detail == "")
}

// settle clears an active alarm once its condition has been gone for clear_after.
func (s *State) settle(a *alarm, gone bool) {
	if a.active && a.calm.lasted(gone, s.now, s.plant.Timing.ClearAfter) {
		s.clear(a)
	}
}

// freeze keeps an alarm as it is while its condition is unknown.
func (a *alarm) freeze() {
	if a.active {
		a.calm = timer{}
	}
}

// raise starts a new occurrence, which sounds whatever became of the last.
func (s *State) raise(a *alarm, detail string, cause Cause) {
	s.occurrences++
	s.list(a, s.occurrences, cause)
	a.active, a.acknowledged, a.cause.Time = true, a.traits.standing, s.wall
	a.describe(detail)

	event := a.event(AlarmRaised)
	event.CauseID, event.PPM, event.Actor, event.Clause = cause.eventID, cause.PPM, cause.Actor, cause.Clause
	a.cause.eventID = s.record(event)
	if a.catchingUp {
		s.takeUpAnswer(a)
	}
}

func (s *State) list(a *alarm, occurrence uint64, cause Cause) {
	fresh := &listing{id: a.identity(), occurrence: occurrence, cause: cause, traits: a.kind.traits(), raisedAt: s.now, occurredAt: s.stamp}
	fresh.catchingUp = s.catchingUp()
	fresh.cause.Tag = cmp.Or(cause.Tag, a.about.tag)
	if a.about.space != nil {
		fresh.cause.Space = a.about.space.ID
	}
	if a.listing != nil {
		if !a.acknowledged { // coming and going must not put off the call to the engineers
			fresh.raisedAt, fresh.escalated = a.raisedAt, a.escalated
		}
		s.unlist(a)
	}
	a.listing, fresh.index = fresh, len(s.listed)
	s.listed, s.listedByID[a.id] = append(s.listed, a), a
}

// unlist takes an alarm off the list, and gives its place to the last.
func (s *State) unlist(a *alarm) {
	last := s.listed[len(s.listed)-1]
	s.listed[a.index], last.index = last, a.index
	s.listed = s.listed[:len(s.listed)-1]
	delete(s.listedByID, a.id)
	a.listing = nil
}

// listedIn returns the listed alarms of a space, or all of them for nil.
func (s *State) listedIn(sp *space) (listed []*alarm) {
	if sp == nil {
		return s.listed
	}
	sp.eachAlarm(func(a *alarm) {
		if a.listing != nil {
			listed = append(listed, a)
		}
	})
	return listed
}

// eachAlarm visits every alarm that a space and its points can raise.
func (sp *space) eachAlarm(visit func(*alarm)) {
	if len(sp.detectors) > 0 {
		visit(&sp.unseeing)
	}
	for _, start := range manualStarts {
		visit(&sp.started[start.trigger])
	}
	for _, d := range sp.detectors {
		for level := LevelAlarm; level <= sp.top; level++ {
			visit(&d.gas[level])
		}
		for _, a := range [...]*alarm{&d.unconfirmed, &d.rising, &d.fault, &d.offline, &d.inhibited, &d.ending, &d.calibration.due} {
			visit(a)
		}
	}
	for _, in := range sp.inputs {
		visit(&in.fault)
		if in.traits.Role == Alarms {
			visit(&in.alarm)
		}
	}
	for _, o := range sp.outputs {
		visit(&o.failed)
		visit(&o.stopped)
		visit(&o.overrun)
		if !o.Kind.Annunciates() {
			visit(&o.held)
		}
	}
}

// describe words the alarm as: headline in space (point): detail.
func (a *alarm) describe(detail string) {
	text := a.traits.headline
	if a.about.space != nil {
		text += " in " + a.about.space.Name
	}
	if label := a.about.label(); label != "" {
		text += " (" + label + ")"
	}
	if detail != "" {
		text += ": " + detail
	}
	a.detail, a.cause.Text = detail, text
}

func (s *State) clear(a *alarm) {
	if !a.active {
		return
	}
	a.active = false
	s.record(a.event(AlarmCleared))
	if a.acknowledged {
		s.unlist(a)
	}
}

func (a *alarm) event(kind EventKind) Event {
	return Event{
		Kind: kind, CauseID: a.cause.eventID, Alarm: a.id, Priority: a.traits.priority,
		Space: a.cause.Space, Tag: a.cause.Tag, Text: a.cause.Text,
	}
}

// followFaults keeps the alarms about the controller itself.
func (s *State) followFaults(faults []Fault) {
	for _, fault := range faults {
		s.faultAlarm(fault.Kind, fault.Name)
	}
	for _, a := range s.faults {
		detail := ""
		for _, fault := range faults {
			if fault.Kind == a.kind && fault.Name == a.about.key {
				detail = fault.Cause
			}
		}
		s.follow(a, detail)
	}
}

func (s *State) faultAlarm(kind AlarmKind, name string) *alarm {
	for _, a := range s.faults {
		if a.kind == kind && a.about.key == name {
			return a
		}
	}
	a := &alarm{kind: kind, about: &subject{key: name, name: name}}
	if d := s.detectorByTag[name]; d != nil && (kind == GasTestFailed || kind == DetectorExposed) {
		a.about = d.fault.about
	}
	s.faults = append(s.faults, a)
	return a
}
