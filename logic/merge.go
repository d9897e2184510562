package logic

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"
)

// resetGrace is how long the other side's reset waits for this side's readings, which may be a poll behind.
const resetGrace = 2 * time.Second

// resets is a space's part in a pair.
type resets struct {
	ownReset   moment // the latest made here; zero for none
	ownResetBy string
	relayed    relayedReset
}

// relayedReset is the other side's latest.
type relayedReset struct {
	run           uint64
	id, since     time.Duration
	done, refused bool
}

// merge takes in the other side's state. Latches only spread: none is released because
// the other side lacks it, but only by a reset that came after it and that this side grants too.
func (s *State) merge(share *Share) {
	p := s.pair
	before := p.last
	p.last, p.heardAt, p.alarms = share, s.now, map[string]*Alarm{}
	for i := range share.Alarms {
		p.alarms[share.Alarms[i].ID] = &share.Alarms[i]
	}
	maps.DeleteFunc(p.answers, func(_ string, given answer) bool { return given.made.at <= share.Merged })
	for _, l := range s.links {
		if slices.Contains(share.Feeds, l.Name) {
			l.partnerFedAt = s.now
		}
	}
	for _, o := range s.outputs {
		o.partnerSays = slices.Contains(share.Demands, o.Tag)
		if share.Run != before.Run && before.Run != 0 && o.partnerFound.running {
			o.partnerFound.since = longAgo // it has restarted, and may have forgotten why
		}
		s.mergeStop(o, share.Bypasses[o.Tag])
	}
	for _, d := range s.detectors {
		s.mergeInhibit(d, share.Bypasses[d.Tag])
		if at := share.Calibrations[d.Tag]; at.After(d.calibration.recorded) {
			d.noteCalibration(at)
		}
	}
	for _, o := range share.Orders {
		if o.Kind.isOrder() && (share.Run != before.Run || o.At > before.Sent) {
			s.execute(Command{Kind: o.Kind, Actor: o.Actor, Space: o.Space, Tag: o.Tag, Reason: o.Reason, For: o.For, PPM: o.PPM, Withhold: o.Withhold})
		}
	}
	for _, sp := range s.spaces {
		s.mergeReset(sp, share)
		s.mergeLatches(sp, share)
	}
	for _, a := range slices.Clone(s.listed) {
		s.takeUpAnswer(a)
	}
}

func (s *State) noteReset(sp *space, actor string) {
	if s.pair != nil {
		sp.ownReset, sp.ownResetBy = s.moment(), actor
	}
}

// theirLatch returns the other side's latch of a trigger, or nil.
func (p *pair) theirLatch(sp *space, t trigger) *sharedLatch {
	i := slices.IndexFunc(p.last.Latches, func(l sharedLatch) bool { return l.Space == sp.ID && l.Trigger == triggerNames[t] })
	if i < 0 {
		return nil
	}
	return &p.last.Latches[i]
}

func (s *State) mergeReset(sp *space, share *Share) {
	reset, r := share.Resets[sp.ID], &sp.relayed
	if reset.ID != 0 && (r.run != share.Run || r.id != reset.ID) {
		// One from before this run cannot be placed among its latches. Rejoining deals with those.
		*r = relayedReset{run: share.Run, id: reset.ID, since: s.now, done: reset.Covers < 0}
	}
	if reset.ID == 0 || r.done {
		return
	}
	if r.done = !sp.coveredBy(reset.Covers); r.done {
		return
	}
	obstacles := s.resetObstacles(sp, true)
	if len(obstacles) == 0 {
		r.done = true
		s.forgetUnseenGas(sp)
		s.release(sp, reset.Actor)
	} else if s.now-r.since >= resetGrace {
		r.done, r.refused = true, true
		s.record(Event{Kind: ResetRefused, Space: sp.ID, Actor: reset.Actor, Text: strings.Join(obstacles, " ")})
	}
}

// coveredBy reports whether the space is latched, and by nothing later than a stamp.
func (sp *space) coveredBy(stamp time.Duration) bool {
	return sp.latchedCause() != nil &&
		!slices.ContainsFunc(sp.latches[:], func(l *latch) bool { return l != nil && l.asOf > stamp }) &&
		!slices.ContainsFunc(sp.outputs, func(o *output) bool { return o.held.active && o.held.occurredAt > stamp })
}

// forgetUnseenGas returns the gas alarms that only stand because this side could not see them clear.
func (s *State) forgetUnseenGas(sp *space) {
	for _, d := range sp.detectors {
		if d.reaches(d.believedPPM(), clearFraction) == LevelNormal {
			s.forgetGas(d)
		}
	}
}

func (s *State) mergeLatches(sp *space, share *Share) {
	for t := range triggerCount {
		mine, theirs := sp.latches[t], s.pair.theirLatch(sp, t)
		// A side that no PLC heeds may have slept through a reset, so only its news counts.
		since := sp.ownReset.at
		if since == 0 && len(share.Feeds) > 0 {
			since = longAgo
		}
		switch {
		case theirs != nil && mine.isReal():
			mine.untold = false
		case theirs != nil && theirs.AsOf >= since:
			s.adopt(sp, t, theirs)
		case mine.isReal() && mine.asOf <= share.Merged && s.feedsAny() && (sp.relayed.id == 0 || sp.relayed.done):
			mine.asOf = s.stamp // it stands here after all that the other side has done, so it must spread again
		}
	}
}

func (s *State) adopt(sp *space, t trigger, theirs *sharedLatch) {
	cause := theirs.Cause
	event := Event{Kind: Tripped, Space: sp.ID, Tag: cause.Tag, PPM: cause.PPM, Actor: cause.Actor, Clause: cause.Clause}
	event.Text = sp.Name + " is latched by the other controller. " + cause.Text
	start := slices.IndexFunc(manualStarts, func(m manualStart) bool { return m.trigger == t })
	if start >= 0 {
		event.Kind = ManualStart
	}
	cause.eventID = s.record(event)
	// Any reset there covers it, until this side has a cause of its own.
	sp.latches[t] = &latch{cause: cause, at: s.now - min(max(theirs.Age, 0), -longAgo), asOf: longAgo}
	if start >= 0 {
		a := &sp.started[t]
		s.raise(a, cause.Actor, cause)
		a.occurredAt, a.catchingUp = longAgo, true
	}
	if s.test != nil && (s.test.detector == nil || cause.Tag != s.test.detector.Tag) {
		s.endTestOnEmergency(cause.Text)
	}
}

// renewLatches follows a new gas alarm, which no earlier reset at the other side can have meant.
func (s *State) renewLatches(origin *space, level Level) {
	for _, sp := range [...]*space{origin, origin.served} {
		if sp != nil && level >= LevelShutdown && sp.latches[byShutdown] != nil {
			sp.latches[byShutdown].asOf = s.stamp
		}
	}
}

func (s *State) mergeInhibit(d *detector, theirs sharedBypass) {
	if !s.supersedes(theirs, d.edition, d.inhibit) {
		return
	}
	d.edition = theirs.Edition
	if b := s.bypassOf(theirs); b != nil {
		s.putBypass(b, &d.inhibit, &d.inhibited, InhibitBegan)
	} else if d.inhibit != nil {
		s.endBypass(&d.inhibit, &d.inhibited, InhibitEnded, "", "ended at the other controller")
	}
}

func (s *State) mergeStop(o *output, theirs sharedBypass) {
	if theirs.Edition == o.edition && o.stop == nil && theirs.Remaining > resetGrace {
		o.offered = s.bypassOf(theirs) // a reset that only this side granted has ended it here
	}
	if !s.supersedes(theirs, o.edition, cmp.Or(o.stop, o.offered)) {
		return
	}
	o.edition, o.offered = theirs.Edition, s.bypassOf(theirs)
	s.liftStop(o, "", "changed at the other controller")
}

// takeUpStop applies the other side's stop once there is something to stop, so the output never starts.
func (s *State) takeUpStop(o *output) {
	if b := o.offered; b != nil && o.cause != nil {
		if o.offered = nil; s.now < b.until && o.mayBeStopped() {
			s.putBypass(b, &o.stop, &o.stopped, StopBegan)
			o.releasedBy = o.stopped.cause.eventID
		}
	}
}

// supersedes reports whether the other side's inhibit or stop is the later. Of two begun at once, side a's stands.
func (s *State) supersedes(theirs sharedBypass, e edition, mine *bypass) bool {
	if theirs.Edition != e || mine == nil || theirs.Remaining <= 0 {
		return theirs.Edition > e
	}
	return s.pair.side == SideB && (theirs.Actor != mine.actor || theirs.Reason != mine.reason || theirs.Span != mine.span)
}

func (s *State) bypassOf(theirs sharedBypass) *bypass {
	if theirs.Remaining <= 0 {
		return nil
	}
	return &bypass{actor: theirs.Actor, reason: theirs.Reason, until: s.now + min(theirs.Remaining, maxBypass), span: theirs.Span}
}
