package mqtt

import (
	"time"

	"nh3guard/controller"
	"nh3guard/logic"
)

// senderID tells apart the streams of states that arrive under one vessel id.
type senderID struct {
	side    logic.Side
	started int64 // which run of that controller
	compact bool
}

func senderOf(s *state) senderID {
	id := senderID{started: s.Started.UnixNano()}
	if s.Sent != nil && (s.Sent.Side == logic.SideA || s.Sent.Side == logic.SideB) {
		id.side = s.Sent.Side
	}
	id.compact = s.Sent != nil && s.Sent.Compact > 0
	return id
}

// sender is one such stream.
type sender struct {
	senderID
	snapshot   *controller.Snapshot
	bytes      int
	staleAfter time.Duration
	heard      time.Time // when its last message arrived
	arrived    time.Time // of the last new state that was not a retained one
	streaming  bool      // and the one before it had arrived not long before
	replaced   bool      // a later run has been heard since
	pace       pace
	paced      int // how many new states have arrived
}

// take needs two different states in a row to call a sender streaming, because a
// bridge that reconnects forwards a dead controller's retained state as if new.
// It reports whether the state is news.
func (s *sender) take(got *state, retained bool, staleAfter time.Duration, now time.Time) bool {
	before := s.snapshot
	s.snapshot, s.heard, s.staleAfter = &got.Snapshot, now, staleAfter
	if s.compact {
		s.staleAfter += seconds(got.Sent.Compact)
	}
	if retained {
		s.silence()
		return false
	}
	if before != nil && before.Time.Equal(got.Time) && before.Revision == got.Revision {
		return false
	}
	s.arrived, s.streaming = now, now.Sub(s.arrived) < s.staleAfter
	if s.paced++; got.Sent != nil {
		s.pace.observe(got.Sent.Number, seconds(got.Sent.Uptime), now)
	} else { // the first release gives only the ship's clock, which shows a delay that grows
		s.pace.observe(0, time.Duration(got.Time.UnixNano()), now)
		s.pace.steady = true
	}
	return true
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

func (s *sender) silence() { s.arrived, s.streaming = time.Time{}, false }

// arriving reports whether states still come, however late.
func (s *sender) arriving(now time.Time) bool {
	return s.streaming && now.Sub(s.arrived) < s.staleAfter
}

func (s *sender) live(now time.Time) bool {
	return s.arriving(now) && s.pace.steady && s.pace.age(now) < s.staleAfter
}

// behind gives a new sender a few states in which to show its pace.
func (s *sender) behind(now time.Time) bool {
	const enough = 5
	return s.arriving(now) && !s.live(now) && (s.pace.steady || s.paced >= enough)
}
