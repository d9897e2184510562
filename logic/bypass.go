package logic

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"nh3guard/logic/internal/words"
)

const (
	maxReasonCharacters = 200
	// inhibitWarning is how long before its end an inhibit warns of a trip, or half its time if that is less.
	inhibitWarning = 5 * time.Minute
)

// bypass is an inhibit or a stop. Each has an owner, a reason and an end.
type bypass struct {
	actor, reason string
	until         time.Duration
	span          time.Duration // as granted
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

func requireReason(text string) (reason string, refusals []string) {
	if reason = strings.TrimSpace(text); reason == "" {
		return "", refuse("Give a reason.")
	}
	return reason, checkReason(reason)
}

// beginBypass puts a new bypass in slot, in place of any that is there, and shows its warning.
func (s *State) beginBypass(c Command, slot **bypass, warning *alarm, kind EventKind) []string {
	reason, refusals := requireReason(c.Reason)
	if c.For <= 0 || c.For > maxBypass {
		refusals = append(refusals, "Give an expiry of at most "+words.Span(maxBypass)+".")
	}
	if refusals != nil {
		return refusals
	}
	s.putBypass(&bypass{actor: c.Actor, reason: reason, until: s.now + c.For, span: c.For}, slot, warning, kind)
	return nil
}

func (s *State) putBypass(b *bypass, slot **bypass, warning *alarm, kind EventKind) {
	*slot = b
	tag, detail := warning.about.tag, fmt.Sprintf("by %s for %s: %s", b.actor, words.Span(b.until-s.now), b.reason)
	id := s.record(Event{Kind: kind, Space: warning.about.space.ID, Tag: tag, Actor: b.actor, Text: tag + " " + detail})
	s.raise(warning, detail, Cause{Actor: b.actor, eventID: id})
}

func (s *State) endBypass(slot **bypass, warning *alarm, kind EventKind, actor, why string) {
	*slot = nil
	s.record(Event{Kind: kind, Space: warning.about.space.ID, Tag: warning.about.tag, Actor: actor, Text: warning.about.tag + ": " + why})
	s.clear(warning)
}

func (s *State) inhibit(c Command, d *detector) []string {
	refusals := s.beginBypass(c, &d.inhibit, &d.inhibited, InhibitBegan)
	if refusals == nil {
		d.edition.begin()
	}
	return refusals
}

func (s *State) endInhibit(c Command, d *detector) []string {
	if d.inhibit == nil {
		return refuse("%s is not inhibited.", d.Tag)
	}
	s.endBypass(&d.inhibit, &d.inhibited, InhibitEnded, c.Actor, "ended manually")
	d.edition.end()
	return nil
}

func (s *State) expireInhibit(d *detector) {
	if d.inhibit != nil && s.now >= d.inhibit.until {
		s.endBypass(&d.inhibit, &d.inhibited, InhibitEnded, "", "its time has ended")
	}
}

// assessInhibitEnding sounds while there is still time to look, and to inhibit a ruined cell again.
func (s *State) assessInhibitEnding(d *detector) {
	b, sp := d.inhibit, d.space
	if b == nil || b.until-s.now > min(inhibitWarning, b.span/2) {
		s.clear(&d.ending)
		return
	}
	detail := ""
	switch ppm := d.believedPPM(); {
	case d.reaches(ppm, 1) < LevelShutdown:
	case d.ending.active:
		detail = d.ending.detail
	default:
		detail = "it reads " + d.describe(ppm, false)
	}
	failed := d.health == faulty && !d.isOffline()
	if detail == "" && failed && d.watches && sp.blind && sp.ShutdownWhenBlind && !sp.latchedThroughout(byBlindness) {
		detail = "it is faulty, and no other detector here works"
	}
	s.follow(&d.ending, detail)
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
		o.releasedBy, o.offered = o.stopped.cause.eventID, nil
		o.edition.begin()
	}
	return refusals
}

func (s *State) endStop(c Command, o *output) []string {
	if o.stop == nil {
		return refuse("%s is not stopped.", o.Tag)
	}
	s.liftStop(o, c.Actor, "ended manually")
	o.edition.end()
	o.offered = nil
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
		s.takeUpStop(o)
	case o.cause == nil:
		s.liftStop(o, "", "it is no longer needed")
	case s.now >= o.stop.until:
		s.liftStop(o, "", "its time has ended")
	}
}

// overrule ends a stop, and in a pair one that is still on its way from the other side.
func (s *State) overrule(o *output, why string) {
	if o.mayBeStopped() {
		s.liftStop(o, "", why)
		o.edition.end()
		o.offered = nil
	}
}

// restartStopped lets a new trip or manual start overrule stops made before it.
func (s *State) restartStopped(sp *space, t trigger) {
	for _, o := range sp.startedBy(t) {
		s.overrule(o, "it has been started again")
	}
}

// restartOnGas lets a new gas alarm overrule stops. It must always be heard, and
// from shutdown up it is a danger that the engineer who made the stop had not seen.
func (s *State) restartOnGas(origin *space, level Level, withheld bool) {
	for _, sp := range [...]*space{origin, origin.served} {
		if sp == nil || sp != origin && level < LevelShutdown {
			continue
		}
		stopped := sp.outputs
		if level >= LevelShutdown {
			stopped = slices.Concat(sp.outputs, sp.echoes, sp.startedBy(byShutdown))
		}
		for _, o := range stopped {
			if o.Kind == Sounder || level >= LevelShutdown && !withheld {
				s.overrule(o, "there is a new gas alarm")
			}
		}
	}
}
