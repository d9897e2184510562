package mqtt

import (
	"time"

	"nh3guard/controller"
)

// Vessel is one vessel on a broker. It is a [controller.Source].
type Vessel struct {
	ID string

	// The watcher's lock guards the rest.
	watcher   *Watcher
	snapshot  *controller.Snapshot
	bytes     int
	changed   chan struct{}
	offline   bool
	arrived   time.Time // of the last new state that was not a retained one
	streaming bool      // and the one before it had arrived not long before
}

// Latest returns the last state received, however old: ask [Vessel.Live] before
// believing it. The channel closes when either answer changes.
func (v *Vessel) Latest() (*controller.Snapshot, <-chan struct{}) {
	v.watcher.mu.Lock()
	defer v.watcher.mu.Unlock()
	return v.snapshot, v.changed
}

// Live reports whether the controller is publishing now. It goes by when
// messages arrive here, and never by the ship's clock.
func (v *Vessel) Live() bool {
	v.watcher.mu.Lock()
	defer v.watcher.mu.Unlock()
	return v.live(time.Now())
}

// Offline reports that the controller has stopped, or that its broker has lost
// it. A vessel that is neither live nor offline is out of reach, or stalled.
func (v *Vessel) Offline() bool {
	v.watcher.mu.Lock()
	defer v.watcher.mu.Unlock()
	return v.offline
}

func (v *Vessel) live(now time.Time) bool {
	return v.streaming && !v.offline && now.Sub(v.arrived) < v.watcher.staleAfter
}

// setState needs two different states in a row to call a vessel live, because a
// bridge that reconnects forwards a dead controller's retained state as if new.
func (v *Vessel) setState(snapshot *controller.Snapshot, retained bool, now time.Time) {
	before := v.snapshot
	v.snapshot = snapshot
	switch {
	case retained:
		v.arrived, v.streaming = time.Time{}, false
	case before == nil || !before.Time.Equal(snapshot.Time) || before.Revision != snapshot.Revision:
		v.arrived, v.streaming = now, now.Sub(v.arrived) < v.watcher.staleAfter
	}
	v.announce()
}

func (v *Vessel) setStatus(offline bool) {
	if v.offline = offline; offline {
		v.silence()
	} else {
		v.announce()
	}
}

func (v *Vessel) silence() {
	v.arrived, v.streaming = time.Time{}, false
	v.announce()
}

func (v *Vessel) announce() {
	signal(&v.changed)
	signal(&v.watcher.changed)
}
