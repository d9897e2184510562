package logic

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

const maxReasonCharacters = 200

// bypass is an inhibit or a stop. Each has an owner, a reason and an end.
type bypass struct {
	actor, reason string
	until         time.Duration
	outlivedGas   bool // of a stop: every gas alarm that could start its output has since cleared
}

func (b *bypass) view(now time.Duration) *Bypass {
	if b == nil {
		return nil
	}
	return &Bypass{Actor: b.actor, Reason: b.reason, RemainingSeconds: (b.until - now).Seconds()}
}

func checkReason(reason string) []string {
	if utf8.RuneCountInString(reason) > maxReasonCharacters || strings.ContainsFunc(reason, unicode.IsControl) {
		return refuse("Keep the reason to one line of at most %d characters.", maxReasonCharacters)
	}
	return nil
}

// beginBypass puts a new bypass in slot, in place of any that is there, and shows its warning.
func (s *State) beginBypass(c Command, slot **bypass, warning *alarm, kind EventKind) []string {
	reason := strings.TrimSpace(c.Reason)
	refusals := checkReason(reason)
	if reason == "" {
		refusals = refuse("Give a reason.")
	}
	if c.For <= 0 || c.For > maxBypass {
		refusals = append(refusals, "Give an expiry of at most "+formatSpan(maxBypass)+".")
	}
	if refusals != nil {
		return refusals
	}
	*slot = &bypass{actor: c.Actor, reason: reason, until: s.now + c.For}
	detail := fmt.Sprintf("by %s for %s: %s", c.Actor, formatSpan(c.For), reason)
	id := s.record(Event{Kind: kind, Space: warning.about.space.ID, Tag: c.Tag, Actor: c.Actor, Text: c.Tag + " " + detail})
	s.raise(warning, detail, Cause{Actor: c.Actor, eventID: id})
	return nil
}

func (s *State) endBypass(slot **bypass, warning *alarm, kind EventKind, actor, why string) {
	*slot = nil
	s.record(Event{Kind: kind, Space: warning.about.space.ID, Tag: warning.about.tag, Actor: actor, Text: warning.about.tag + ": " + why})
	s.clear(warning)
}

func (s *State) inhibit(c Command, d *detector) []string {
	return s.beginBypass(c, &d.inhibit, &d.inhibited, InhibitBegan)
}

func (s *State) endInhibit(c Command, d *detector) []string {
	if d.inhibit == nil {
		return refuse("%s is not inhibited.", d.Tag)
	}
	s.endBypass(&d.inhibit, &d.inhibited, InhibitEnded, c.Actor, "ended by hand")
	return nil
}

func (s *State) assessInhibit(d *detector) {
	if d.inhibit != nil && s.now >= d.inhibit.until {
		s.endBypass(&d.inhibit, &d.inhibited, InhibitEnded, "", "its time ran out")
	}
}

// mayBeStopped is true of water, fans and a space's own sounders.
func (o *output) mayBeStopped() bool {
	if o.Kind.Annunciates() {
		return o.Kind == Sounder && o.space.Kind != ControlStation
	}
	return !o.Kind.isolates()
}

func (s *State) stopOutput(c Command, o *output) []string {
	switch {
	case !o.mayBeStopped():
		return refuse("%s cannot be stopped: only water, a fan or a space's own sounder can.", o.Tag)
	case o.cause == nil:
		return refuse("%s is not running.", o.Tag)
	}
	refusals := s.beginBypass(c, &o.stop, &o.stopped, StopBegan)
	if refusals == nil {
		o.releasedBy = o.stopped.cause.eventID
	}
	return refusals
}

func (s *State) endStop(c Command, o *output) []string {
	if o.stop == nil {
		return refuse("%s is not stopped.", o.Tag)
	}
	s.liftStop(o, c.Actor, "ended by hand")
	return nil
}

func (s *State) liftStop(o *output, actor, why string) {
	if o.stop != nil {
		s.endBypass(&o.stop, &o.stopped, StopEnded, actor, why)
	}
}

// assessStop ends a stop with its time, or with its trip, so that none lies in wait for the next.
func (s *State) assessStop(o *output) {
	switch {
	case o.stop == nil:
	case o.cause == nil:
		s.liftStop(o, "", "it is no longer needed")
	case s.now >= o.stop.until:
		s.liftStop(o, "", "its time ran out")
	case !slices.ContainsFunc(cmp.Or(o.duty, o).sources, source.hasGas):
		o.stop.outlivedGas = true
	}
}

// restartStopped lets a new trip or manual start overrule stops made before it.
func (s *State) restartStopped(sp *space, t trigger) {
	for _, o := range sp.startedBy(t) {
		s.liftStop(o, "", "it has been started anew")
	}
}

// restartOnGas lets a new gas alarm overrule stops. It must always be heard. Water and fans stay
// stopped while a leak rises and falls, but not for a new one in a space that is still latched.
func (s *State) restartOnGas(origin *space, level Level) {
	s.restartSounders(origin.outputs)
	for _, sp := range [...]*space{origin, origin.served} {
		if sp == nil || level < LevelShutdown {
			continue
		}
		s.restartSounders(sp.outputs)
		s.restartSounders(sp.echoes)
		for _, o := range sp.startedBy(byShutdown) {
			if o.stop != nil && o.stop.outlivedGas {
				s.liftStop(o, "", "there is a new leak")
			}
		}
	}
}

func (s *State) restartSounders(outputs []*output) {
	for _, o := range outputs {
		if o.Kind == Sounder {
			s.liftStop(o, "", "there is a new gas alarm")
		}
	}
}
