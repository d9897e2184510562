// Package actuators writes demands to a link's outputs, reads them back with their
// feedback, and toggles the watchdog.
//
// An output found at rest against its demand is written again. Equipment found active is never
// put back: it is released only by a change of demand from Act to Rest.
package actuators

import (
	"context"
	"slices"
	"sync"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/logic"
)

// unseenTimeouts without a read-back are as long as it takes to lose a link.
const unseenTimeouts = 3

// Bank holds the demands on one link's outputs. It outlives the link's sessions.
type Bank struct {
	vessel *config.Vessel
	link   int
	due    signal // a changed demand may be due

	mu      sync.Mutex // never held across a call or a report
	outputs []output
	readAt  time.Time // when they were last read back, in any session
	// urgent is open from a change of demand until the PLC next answers the write of one; else nil.
	urgent chan struct{}
}

// NewBank returns the outputs of the link at that index, all with the demand [logic.Leave].
func NewBank(v *config.Vessel, link int) *Bank {
	b := &Bank{vessel: v, link: link, due: newSignal()}
	for i, wiring := range v.Outputs {
		if wiring.Link == link {
			b.outputs = append(b.outputs, output{
				index: i, invert: wiring.Invert, annunciates: v.Plant.Outputs[i].Kind.Annunciates(), paired: wiring.NodeB != "",
			})
		}
	}
	return b
}

// Demand takes the demands on all the plant's outputs. It neither waits nor keeps the slice.
func (b *Bank) Demand(demands []logic.Demand) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for i := range b.outputs {
		if o := &b.outputs[i]; o.set(demands[o.index]) {
			b.due.raise()
			if b.urgent == nil {
				b.urgent = make(chan struct{})
			}
		}
	}
}

// Settled reports whether the PLC has answered the write of every demand so far.
func (b *Bank) Settled() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return !slices.ContainsFunc(b.outputs, func(o output) bool { return o.changed || o.changing })
}

// GiveWay lets the write of a changed demand go first, waiting no longer than patience.
// A PLC serves requests in turn, so a large read sent just before it would delay a trip.
func (b *Bank) GiveWay(patience time.Duration) {
	b.mu.Lock()
	urgent := b.urgent
	b.mu.Unlock()
	if urgent != nil {
		select {
		case <-urgent:
		case <-time.After(patience):
		}
	}
}

// answered ends the wait in [Bank.GiveWay].
func (b *Bank) answered() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.urgent != nil {
		close(b.urgent)
		b.urgent = nil
	}
}

// forgetOldReleases drops the releases that are still to be written, if the outputs have been out of
// sight for so long that the PLC may have failed safe. The lock must be held.
func (b *Bank) forgetOldReleases(now time.Time) {
	span := link.PollPeriod(b.vessel, b.link) + unseenTimeouts*b.vessel.Links[b.link].Timeout
	for i := range b.outputs {
		if b.outputs[i].forgetUnreached(now, span); now.Sub(b.readAt) > span {
			b.outputs[i].forgetRelease()
		}
	}
}

// locked runs f with the lock held, and releases it even if f panics.
func (b *Bank) locked(f func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	f()
}

// signal wakes one goroutine. Raising it twice is the same as once.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

// serve runs work each time that the signal is raised, until it fails or ctx ends.
func (s signal) serve(ctx context.Context, work func() error) error {
	for {
		select {
		case <-ctx.Done():
		case <-s:
		}
		if ctx.Err() != nil {
			return nil
		}
		if err := work(); err != nil {
			return err
		}
	}
}

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}
