package logic

import (
	"cmp"
	"math"
	"time"

	"nh3guard/logic/internal/words"
)

// health is the logic's judgement of a point.
type health uint8

const (
	pending health = iota // its link is just coming up, or just going; conclude nothing yet
	cutOff                // faulty, but link_lost speaks for it
	faulty
	healthy
)

// point is the latest reading of one node.
type point struct {
	link    *link
	reading Reading
	readAt  time.Duration
	// The link's counts of polls and beats when it was read, and the stamp of the last step that proved it.
	polls, beats uint64
	provenIn     time.Duration

	health health
	why    string // why it is not healthy
	// answers means healthy or pending, or that it would be but for a dead heartbeat.
	answers bool
}

func (s *State) take(p *point, reading Reading) {
	reading.Quality = max(reading.Quality, Bad)
	if reading.Quality > Bad && (math.IsNaN(reading.Value) || math.IsInf(reading.Value, 0)) {
		reading = Reading{Quality: Bad, Fault: "the value is not a number"}
	}
	l := p.link
	if !l.Heartbeat || p.beats != l.heartbeat.beats {
		p.provenIn = s.stamp
	}
	p.reading, p.readAt, p.polls, p.beats = reading, s.now, l.polls, l.heartbeat.beats
}

// judge sets health. A steady value is not stale: only the time since the last poll counts.
func (p *point) judge(now time.Duration) {
	l := p.link
	polledAt := max(p.readAt, l.upAt)
	stale := l.up && l.stale(now-polledAt)
	if stale {
		p.reading = Reading{}
	}
	switch {
	case p.reading.Quality == Good:
		p.health, p.why = healthy, ""
	case p.reading.Quality != Unread:
		p.health, p.why = faulty, p.reading.fault()
	case !stale:
		p.health, p.why = pending, "it has not been read yet"
	case l.stale(l.wholeAt-polledAt) && l.polls-p.polls > missedTimeouts:
		p.health, p.why = faulty, "its readings have stopped"
	default: // the whole link paused just after this point's batch, and is about to be lost or to return
		p.health, p.why = pending, "its link has gone silent"
	}
	p.answers = l.up && p.health != faulty
	if l.fault != "" {
		p.health, p.why = cutOff, "its link is lost"
	}
}

// isSet reports whether the point is a healthy contact that is true.
func (p *point) isSet() bool { return p.health == healthy && p.reading.Value != 0 }

// fault is empty only for a Good reading.
func (r Reading) fault() string {
	if r.Quality == Good {
		return ""
	}
	return cmp.Or(r.Fault, "the value is not valid")
}

// followHealth keeps a point's fault alarm, which stays as it is while nothing is known.
func (s *State) followHealth(p *point, fault *alarm, why string) {
	switch {
	case p.health < faulty:
		fault.freeze()
	case why != "":
		s.follow(fault, why)
	default:
		s.settleOn(p, fault, true)
	}
}

// assessHealth judges a space's detectors, and finds what they can measure between them.
func (s *State) assessHealth(sp *space) {
	var count [healthy + 1]int
	excused, unheard := 0, false
	sp.measured, sp.answered = 0, 0
	for _, d := range sp.detectors {
		d.judge(s.now)
		s.assessCalibration(d)
		s.expireInhibit(d)
		if d.inhibit != nil {
			s.clear(&d.fault)
			s.clear(&d.offline)
			continue
		}
		offline := s.assessOffline(d)
		s.unsettled = s.unsettled || d.health == pending
		if !d.watches {
			continue
		}
		count[d.health]++
		if offline {
			excused++
		}
		unheard = unheard || d.health == cutOff && !d.link.overdue(s.now)
		// A detector in a batch that is still on its way counts as working,
		// or a drifting high-range detector would trip the plant at each start.
		if d.health == healthy || d.health == pending {
			sp.measured |= d.measures
		}
		if d.answers {
			sp.answered |= d.measures
		}
	}
	sp.sighted = count[healthy] > 0
	sp.blind = len(sp.detectors) > 0 && !sp.sighted && count[pending] == 0
	sp.cutOff = sp.blind && count[cutOff] > 0

	switch {
	case sp.sighted:
		s.follow(&sp.unseeing, "")
	case sp.blind && !sp.cutOff:
		s.follow(&sp.unseeing, "every detector is faulty, offline or inhibited")
	default:
		sp.unseeing.freeze()
	}
	// Work on a detector stops no plant. Nor does a first connection that fails, until the link has had its time.
	failed := count[faulty]+count[cutOff] > excused && !unheard
	if sp.blind && sp.ShutdownWhenBlind && failed && !sp.latchedThroughout(byBlindness) && !s.partnerSees(sp) {
		cause := Cause{Text: "No gas detection in " + sp.Name, Space: sp.ID, Time: s.wall}
		if sp.unseeing.active {
			cause.eventID = sp.unseeing.cause.eventID
		}
		s.trip(sp, byBlindness, cause, false)
	}
}

// assessOffline keeps a detector's fault and offline alarms. It reports whether the detector is
// offline, and has not been so for longer than an inhibit could last.
func (s *State) assessOffline(d *detector) (excused bool) {
	offline, fault := "", d.why
	if d.isOffline() {
		offline, fault = d.why, ""
		if d.offline.active && s.now-d.offline.raisedAt >= maxBypass {
			fault = "it has been offline for " + words.Span(maxBypass)
		}
	}
	s.followHealth(&d.point, &d.offline, offline)
	s.followHealth(&d.point, &d.fault, fault)
	return offline != "" && fault == ""
}

func (d *detector) isOffline() bool { return d.health == faulty && d.reading.Offline }
