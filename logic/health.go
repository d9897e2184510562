package logic

import (
	"cmp"
	"math"
	"time"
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

	health health
	why    string // why it is not healthy
	// answers means healthy or pending, or that it would be but for a dead heartbeat.
	answers bool
}

func (p *point) take(reading Reading, now time.Duration) {
	reading.Quality = max(reading.Quality, Bad)
	if reading.Quality > Bad && (math.IsNaN(reading.Value) || math.IsInf(reading.Value, 0)) {
		reading = Reading{Quality: Bad, Fault: "the value is not a number"}
	}
	p.reading, p.readAt = reading, now
}

// judge sets health. A steady value is not stale: only the time since the last poll counts.
func (p *point) judge(now time.Duration) {
	l := p.link
	polledAt := max(p.readAt, l.upAt)
	stale := l.up && l.overdue(now-polledAt)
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
	case l.overdue(l.heardAt - polledAt):
		p.health, p.why = faulty, "its readings have stopped"
	default: // the link went silent just after this point's batch, and is about to be lost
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
	return cmp.Or(r.Fault, "the value cannot be believed")
}

// followHealth keeps a point's fault alarm, which stays as it is while nothing is known.
func (s *State) followHealth(p *point, fault *alarm) {
	if p.health >= faulty {
		s.follow(fault, p.why)
	} else {
		fault.freeze()
	}
}

// assessHealth judges a space's detectors, and finds what they can measure between them.
func (s *State) assessHealth(sp *space) {
	var count [healthy + 1]int
	sp.measured, sp.answered = 0, 0
	for _, d := range sp.detectors {
		d.judge(s.now)
		s.assessCalibration(d)
		s.assessInhibit(d)
		if d.inhibit != nil {
			s.clear(&d.fault)
			continue
		}
		s.followHealth(&d.point, &d.fault)
		count[d.health]++
		// A detector in a batch that is still on its way counts as working,
		// or a drifting high-range head would trip the plant at each start.
		if d.health == healthy || d.health == pending {
			sp.measured |= d.measures
		}
		if d.answers {
			sp.answered |= d.measures
		}
	}
	s.unsettled = s.unsettled || count[pending] > 0
	sp.sighted = count[healthy] > 0
	sp.blind = len(sp.detectors) > 0 && !sp.sighted && count[pending] == 0

	switch {
	case sp.sighted:
		s.follow(&sp.unseeing, "")
	case sp.blind && count[cutOff] == 0:
		s.follow(&sp.unseeing, "every detector is faulty or inhibited")
	default:
		sp.unseeing.freeze()
	}
	if sp.blind && sp.ShutdownWhenBlind && !sp.latchedThroughout(byBlindness) {
		cause := Cause{Text: "No gas detection in " + sp.Name, Space: sp.ID, Time: s.wall}
		if sp.unseeing.active {
			cause.eventID = sp.unseeing.cause.eventID
		}
		s.trip(sp, byBlindness, cause)
	}
}
