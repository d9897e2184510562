package logic

import (
	"cmp"
	"math"
	"time"
)

// health is the logic's judgement of a point.
type health uint8

const (
	pending health = iota // its link has only just come up; conclude nothing yet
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
}

func (p *point) take(reading Reading, now time.Duration) {
	if reading.Quality > Bad && (math.IsNaN(reading.Value) || math.IsInf(reading.Value, 0)) {
		reading = Reading{Quality: Bad, Fault: "the value is not a number"}
	}
	p.reading, p.readAt = reading, now
}

// judge sets health. A steady value is not stale: only the time since the last poll counts.
func (p *point) judge(now time.Duration) {
	switch l := p.link; {
	case l.fault != "":
		p.health, p.why = cutOff, "its link is lost"
	case l.up && l.overdue(now-max(p.readAt, l.upAt)):
		p.health, p.why = faulty, "its readings have stopped"
	case p.reading.Quality == Unread:
		p.health, p.why = pending, "it has not been read yet"
	case p.reading.Quality == Good:
		p.health, p.why = healthy, ""
	default:
		p.health, p.why = faulty, p.reading.fault()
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
	sp.measured = [levelCount]bool{}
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
			for level, measures := range &d.measures {
				sp.measured[level] = sp.measured[level] || measures
			}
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
