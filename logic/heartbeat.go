package logic

import (
	"math"
	"time"
)

// heartbeat follows the value by which a PLC shows that its program runs.
//
// A stopped PLC serves zeros with a Good status, and its heartbeat changes once more as it goes
// to zero. So any change keeps the link up, but only a change to another value is a beat.
type heartbeat struct {
	value             float64
	known             bool
	readAt, changedAt time.Duration
	valueAt           time.Duration // when value was last read
	// ranAfter is the read before the latest beat. The program may have stopped at any time since, even before the beat was seen.
	ranAfter time.Duration

	beats     uint64
	beatAt    time.Duration
	beatValue float64
	counts    bool             // its last two beats differed, so it is no toggle, and zero is unusual
	gaps      [2]time.Duration // between the last three beats
	// still means that a poll has found it unchanged since the latest beat, and slow that one did in each of those gaps.
	still bool
	slow  [2]bool
}

func (h *heartbeat) take(r Reading, now, timeout time.Duration) {
	// A pause in the polls is not the heartbeat's fault, and a toggle may come out of it unchanged.
	h.changedAt += max(0, now-h.readAt-timeout)
	h.readAt = now
	if r.Quality != Good || math.IsNaN(r.Value) {
		return
	}
	before := h.valueAt
	if h.valueAt = now; h.known && r.Value == h.value {
		h.still = true
		return
	}
	if h.known && r.Value != 0 {
		h.gaps = [...]time.Duration{now - h.beatAt, h.gaps[0]}
		h.slow, h.still = [...]bool{h.still, h.slow[0]}, false
		h.counts = h.beats > 0 && r.Value != h.beatValue
		h.beats, h.beatAt, h.beatValue, h.ranAfter = h.beats+1, now, r.Value, before
	}
	h.value, h.known, h.changedAt = r.Value, true, now
}

// falters reports the first signs of a stopped program, before they last long enough to be a loss.
func (h *heartbeat) falters(now, timeout time.Duration) bool {
	return h.beats == 0 || h.counts && h.value == 0 || (now-h.beatAt)/2 > max(h.gaps[0], h.gaps[1], timeout/2)
}

// mayRest reports whether a running program's heartbeat can stay as it is for a span. One that is faster than the polls cannot.
func (h *heartbeat) mayRest(span time.Duration) bool {
	return h.value != 0 && (h.slow[0] && span < h.gaps[0] || h.slow[1] && span < h.gaps[1])
}

// proven reports whether the point was read in this step, from a PLC whose program has just shown that it runs.
func (s *State) proven(p *point) bool { return p.provenIn == s.stamp }

// ranSince reports whether the link's program is known to have run since a timer began.
func (l *link) ranSince(t *timer) bool { return !l.Heartbeat || l.heartbeat.ranAfter >= t.since }

// settleOn clears an alarm once its condition has been gone from one proven reading to another,
// clear_after apart. Time alone clears nothing, so neither does a link that has gone silent.
func (s *State) settleOn(p *point, a *alarm, gone bool) {
	if !a.active || gone && !s.proven(p) {
		return
	}
	span := s.plant.Timing.ClearAfter
	if p.link.Heartbeat {
		span = max(span, 1)
	}
	if a.calm.lasted(gone, s.now, span) && p.link.ranSince(&a.calm) {
		s.clear(a)
	}
}

// unproven is a press that a stopped PLC's zeros could have made.
type unproven struct {
	since time.Duration // the stamp of the step that first saw it; zero for none
	edge  bool
	// The beats by the end of that poll. Its own beat may be from before the stop, so only a later one counts.
	beats  uint64
	polled bool
	// When it was first and last read as pressed, and whether the heartbeat was other than zero meanwhile.
	from, to  time.Duration
	amidBeats bool
	ended     bool // so that a second stop is not taken for the same press
}

// awaitBeat holds a normally-closed button's press until a later beat shows that it was real.
// One that has ended by then counts if it lasted two polls, was too short for a beat to be due,
// and no output's variable changed by itself meanwhile.
func (s *State) awaitBeat(in *input, edge bool) (down, wasEdge bool) {
	press, l := &in.unproven, in.link
	h := &l.heartbeat
	switch {
	case l.doubted(s.now):
		*press, in.armed = unproven{}, false
	case press.polled && in.beats > press.beats:
		undisturbed := l.overwrittenAt < press.from-l.Timeout
		down = in.asserted && !press.ended || press.edge && press.amidBeats && press.to > press.from && undisturbed
		wasEdge, *press = down && press.edge, unproven{}
	case !in.asserted && !press.polled:
		*press = unproven{}
	case !in.asserted:
		press.ended = true
	case !press.ended:
		if press.since == 0 {
			press.since, press.from = s.stamp, in.readAt
		}
		press.to, press.edge = in.readAt, press.edge || edge
		if !press.polled && l.wholeIn >= press.since {
			press.polled, press.beats = true, h.beats
		}
		if press.polled && h.beats == press.beats {
			press.amidBeats = h.mayRest(press.to - press.from)
		}
	}
	return down, wasEdge
}
