package mqtt

import (
	"slices"
	"time"

	"nh3guard/controller"
	"nh3guard/logic"
)

// maxSenders is enough for both sides of a pair, whole and compact, across a restart.
const maxSenders = 8

// Vessel is one vessel on a broker, with one controller or a pair. It is a [controller.Source].
type Vessel struct {
	ID string
	*watched
}

// watched is what has come from a vessel. The watcher's lock guards it.
type watched struct {
	watcher  *Watcher
	senders  []*sender
	snapshot *controller.Snapshot // theirs, joined
	shown    shown
	changed  chan struct{}
	offline  bool
	// twinsUntil is when two controllers with this id will count as gone, and twinsSince when they began.
	twinsSince, twinsUntil time.Time
}

// Contact is how a vessel's states are arriving.
type Contact struct {
	Live bool // as [Vessel.Live]
	// Behind means that states arrive, but too late to be the present.
	Behind bool
	// Conflict means that two controllers publish under this id. The state then has an alarm that says so.
	Conflict     bool
	SideA, SideB bool // the sides of a pair that are live
}

// shown is what readers were last told.
type shown struct {
	Contact
	arriving int
}

// Latest returns the last state received, however old: ask [Vessel.Live] before
// using it. For a pair it is the worse of the two. The channel closes when either answer changes.
func (v *Vessel) Latest() (*controller.Snapshot, <-chan struct{}) {
	v.watcher.mu.Lock()
	defer v.watcher.mu.Unlock()
	return v.snapshot, v.changed
}

// Live reports whether a controller is publishing now, and its states arrive in time.
// It never compares the ship's clock with this one.
func (v *Vessel) Live() bool { return v.Contact().Live }

// Contact says more of why a vessel is or is not live.
func (v *Vessel) Contact() Contact {
	v.watcher.mu.Lock()
	defer v.watcher.mu.Unlock()
	return v.contact(time.Now())
}

// Offline reports that the controller has stopped, or that its broker has lost
// it. A vessel that is neither live nor offline is out of reach, behind or stalled.
func (v *Vessel) Offline() bool {
	v.watcher.mu.Lock()
	defer v.watcher.mu.Unlock()
	return v.offline && !v.contact(time.Now()).Live
}

func (v *Vessel) contact(now time.Time) Contact {
	c := Contact{Conflict: now.Before(v.twinsUntil)}
	for _, s := range v.arriving(now) {
		live := s.live(now)
		c.Live, c.Behind = c.Live || live, c.Behind || s.behind(now)
		c.SideA, c.SideB = c.SideA || live && s.side == logic.SideA, c.SideB || live && s.side == logic.SideB
	}
	c.Behind = c.Behind && !c.Live
	return c
}

// arriving leaves a pair's status out of account, since either side's will sets it.
func (v *Vessel) arriving(now time.Time) []*sender {
	return slices.DeleteFunc(slices.Clone(v.senders), func(s *sender) bool {
		return !s.arriving(now) || v.offline && s.side == "" || s.replaced && !now.Before(v.twinsUntil)
	})
}

func (v *Vessel) bytes() (sum int) {
	for _, s := range v.senders {
		sum += s.bytes
	}
	return sum
}

// find returns nil for a sender that is new.
func (v *Vessel) find(id senderID) *sender {
	if i := slices.IndexFunc(v.senders, func(s *sender) bool { return s.senderID == id }); i >= 0 {
		return v.senders[i]
	}
	return nil
}

// replacedBytes is the size of the state that a new one would replace.
func (v *Vessel) replacedBytes(got *state) int {
	if s := v.find(senderOf(got)); s != nil {
		return s.bytes
	}
	return 0
}

func (v *Vessel) setState(got *state, bytes int, retained bool, now time.Time) {
	id := senderOf(got)
	s := v.find(id)
	if s == nil {
		s = &sender{senderID: id}
	}
	// The one heard last goes last, so the first is the one to forget.
	v.senders = append(slices.DeleteFunc(v.senders, func(other *sender) bool { return other == s }), s)
	v.senders = slices.DeleteFunc(v.senders, func(other *sender) bool {
		return other != s && other.replaced && now.Sub(other.heard) > other.staleAfter
	})
	v.senders = slices.Delete(v.senders, 0, max(len(v.senders)-maxSenders, 0))
	s.bytes = bytes
	if s.take(got, retained, v.watcher.staleAfter, now) {
		v.findTwins(s, now)
	}
	v.announce(now)
}

// findTwins tells a restart, after which the earlier run says no more, from two controllers that take turns.
func (v *Vessel) findTwins(s *sender, now time.Time) {
	if s.replaced && s.streaming {
		if !now.Before(v.twinsUntil) {
			v.twinsSince = s.snapshot.Time
		}
		v.twinsUntil = now.Add(s.staleAfter)
	}
	s.replaced = false
	for _, other := range v.senders {
		if other.side == s.side && other.compact == s.compact && other.started != s.started {
			other.replaced = true
		}
	}
}

func (v *Vessel) setStatus(offline bool, now time.Time) {
	v.offline = offline
	for _, s := range v.senders {
		if offline && s.side == "" {
			s.silence()
		}
	}
	v.announce(now)
}

func (v *Vessel) silence(now time.Time) {
	for _, s := range v.senders {
		s.silence()
	}
	v.announce(now)
}

// expire tells readers if the mere passing of time has changed anything.
func (v *Vessel) expire(now time.Time) {
	if v.shown != (shown{v.contact(now), len(v.arriving(now))}) {
		v.announce(now)
	}
}

func (v *Vessel) announce(now time.Time) {
	arriving := v.arriving(now)
	v.shown = shown{v.contact(now), len(arriving)}
	if states := v.present(arriving, now); len(states) > 0 {
		v.snapshot = worst(states)
		if v.shown.Conflict {
			v.snapshot = withTwinAlarm(v.snapshot, v.twinsSince)
		}
	}
	signal(&v.changed)
	signal(&v.watcher.changed)
}

// present lists the states to show, in an order that does not depend on which came last.
// A compact one adds nothing while the same side's whole one is live.
func (v *Vessel) present(arriving []*sender, now time.Time) (states []*controller.Snapshot) {
	if len(arriving) == 0 && len(v.senders) > 0 {
		arriving = v.senders[len(v.senders)-1:]
	}
	for _, s := range slices.SortedFunc(slices.Values(arriving), inOrder) {
		whole := v.find(senderID{s.side, s.started, false})
		if !s.compact || len(arriving) == 1 || whole == nil || !whole.live(now) {
			states = append(states, s.snapshot)
		}
	}
	return states
}
