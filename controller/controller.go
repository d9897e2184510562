// Package controller runs the event loop. No other goroutine touches the logic's state.
//
// Readings and commands come in, and demands go out, before anything else is done.
// The loop waits for none of its neighbours.
package controller

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"nh3guard/controller/config"
	"nh3guard/logic"
)

// Field is the way to the outputs. Neither method may block.
type Field interface {
	// Demand gives every output's demand, in a slice that the loop will reuse.
	Demand([]logic.Demand)
	// Alive says that the loop has stepped. Without it, the PLC's watchdog must go unfed.
	Alive()
}

// A [Field] may have these as well. None may block.
type (
	// watchdogs takes, parallel to the links, whose watchdog must not be fed.
	watchdogs interface{ Unfed([]bool) }
	// nodeNames notices that a PLC download has given a node to another variable.
	nodeNames interface {
		NodesChanged() bool
		AcceptNodes() int
	}
)

// Partner is the way to the other side of a pair.
type Partner interface {
	// Tell must not block. Each share replaces any that has not yet been sent.
	Tell(*logic.Share)
}

// Journal is the way to the disk. Only Load, called before the loop starts, may block.
type Journal interface {
	// Append may be called from any goroutine, with a slice that the caller will reuse.
	Append([]logic.Event)
	Save(name string, value any)
	Load(name string, into any) (found bool, err error)
	Sample(at time.Time, tags []string, ppm []float64)
}

// Options configures a controller.
type Options struct {
	Vessel    *config.Vessel
	Field     Field
	Journal   Journal
	Simulated bool
	// FromBackup means that the journal's saved state is history, and must start nothing.
	FromBackup bool
	// Side and Partner are set in a pair.
	Side    logic.Side
	Partner Partner
}

// errStopped answers a command that comes after the loop has ended.
var errStopped = errors.New("the controller has stopped")

// Controller is the event loop, and the ways into it. Its methods are safe for concurrent use.
type Controller struct {
	options Options
	wall    func() time.Time
	// Unbuffered: a sender waits its turn, so no reading is dropped or overtaken.
	reports  chan request
	requests chan request
	stopped  chan struct{}
	latest   atomic.Pointer[publication]
	upkeep   atomic.Pointer[Upkeep]
	loop     loop
}

// request is one thing for the loop to step on.
type request struct {
	report  *logic.Report
	command *logic.Command
	fault   *logic.Fault
	share   *logic.Share
	done    chan logic.Outcome // with room for the one answer
}

// New returns a controller that has taken up the saved state, and waits for Run.
func New(options Options) *Controller {
	return newWithClock(options, time.Now)
}

func newWithClock(options Options, now func() time.Time) *Controller {
	c := &Controller{
		options:  options,
		wall:     func() time.Time { return now().UTC().Truncate(time.Millisecond) },
		reports:  make(chan request),
		requests: make(chan request),
		stopped:  make(chan struct{}),
	}
	c.prepare()
	return c
}

// Report gives the loop a link's news, and returns once it has acted on it.
func (c *Controller) Report(report *logic.Report) {
	_, _ = c.submit(context.Background(), c.reports, request{report: report}) // only fails once stopped
}

// Command carries out a person's command, and logs it whether granted or refused.
// When it returns, Latest shows the result.
func (c *Controller) Command(ctx context.Context, command logic.Command) (logic.Outcome, error) {
	return c.submit(ctx, c.requests, request{command: &command})
}

// Hear gives the loop what the other side of a pair has said, and returns once it has acted on it.
func (c *Controller) Hear(ctx context.Context, share *logic.Share) {
	_, _ = c.submit(ctx, c.requests, request{share: share}) // only fails once stopping
}

// SetFault raises an alarm about one of the controller's own parts, or with a nil cause lets it return.
func (c *Controller) SetFault(ctx context.Context, kind logic.AlarmKind, name string, cause error) {
	fault := logic.Fault{Kind: kind, Name: name}
	if cause != nil {
		fault.Cause = cause.Error()
	}
	_, _ = c.submit(ctx, c.requests, request{fault: &fault}) // only fails once stopping
}

// SetUpkeep puts a summary, which must not change afterwards, in every later snapshot. It never blocks.
func (c *Controller) SetUpkeep(summary *Upkeep) { c.upkeep.Store(summary) }

// Record logs an event made outside the logic. It never blocks.
func (c *Controller) Record(event logic.Event) {
	event.ID, event.CauseID, event.Time = 0, 0, c.wall()
	c.options.Journal.Append([]logic.Event{event})
}

// Latest implements [Source]. Just after a change it waits a moment for the snapshot
// that shows it, so that whoever has seen an output act never gets the state from before.
func (c *Controller) Latest() (*Snapshot, <-chan struct{}) {
	latest := c.latest.Load()
	if latest.outdated.Load() {
		select {
		case <-latest.superseded:
			latest = c.latest.Load()
		case <-time.After(2 * longestPutOff): // the loop has stalled
		}
	}
	return latest.snapshot, latest.superseded
}

func (c *Controller) submit(ctx context.Context, queue chan<- request, r request) (logic.Outcome, error) {
	r.done = make(chan logic.Outcome, 1)
	select {
	case queue <- r:
	case <-c.stopped:
		return logic.Outcome{}, errStopped
	case <-ctx.Done():
		return logic.Outcome{}, ctx.Err()
	}
	// Once taken, it is carried out, so the caller must learn the result.
	select {
	case outcome := <-r.done:
		return outcome, nil
	case <-c.stopped:
		return logic.Outcome{}, errStopped
	}
}
