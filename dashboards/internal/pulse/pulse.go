// Package pulse tells a display whether the controller's event loop is running,
// so that the last snapshot of a stalled one is never shown as the present.
package pulse

import (
	"context"
	"sync/atomic"
	"time"

	"nh3guard/controller"
)

// stallAfter is how long without a snapshot counts as a stall.
const stallAfter = 3 * time.Second

// Pulse times a source's snapshots on the monotonic clock.
type Pulse struct {
	source controller.Source
	made   time.Time
	last   atomic.Int64 // when the newest snapshot came, as a duration after made
}

// New returns a pulse that has just beaten. It beats again only during [Pulse.Run].
func New(source controller.Source) *Pulse { return &Pulse{source: source, made: time.Now()} }

// Run follows the source until ctx ends.
func (p *Pulse) Run(ctx context.Context) {
	for {
		_, newer := p.source.Latest()
		select {
		case <-newer:
			p.last.Store(int64(time.Since(p.made)))
		case <-ctx.Done():
			return
		}
	}
}

// Age is the time since the newest snapshot.
func (p *Pulse) Age() time.Duration { return time.Since(p.made) - time.Duration(p.last.Load()) }

// Stalled reports whether snapshots have stopped.
func (p *Pulse) Stalled() bool { return p.Age() >= stallAfter }
