package controller

import (
	"context"
	"runtime"
	"slices"
	"time"

	"nh3guard/logic"
)

const (
	// idleStep spaces the steps while nothing comes in.
	idleStep = 50 * time.Millisecond
	// longestIdle is the wait after a report, and so how late a timer can be. It is two of the usual
	// polls: the runtime may still wake for a timer that was put off, unless a poll comes in between.
	longestIdle = 2 * idleStep
	// Chores wait for a lull in the reports, because a snapshot sets every display to work, and that work
	// would compete with the rest of the poll and with its writes. A whole poll with no news is a lull.
	lull = 8 * time.Millisecond
	// longestPutOff bounds that wait.
	longestPutOff = 60 * time.Millisecond
)

// loop is what only the loop's goroutine touches.
type loop struct {
	state   *logic.State
	began   time.Time // its monotonic reading is the logic's zero
	started time.Time // for display
	faults  []logic.Fault
	tags    []string
	unfed   []bool // as the field last heard

	revision uint64
	// When each chore is next due, on the logic's clock.
	showAt, sampleAt, saveAt time.Duration
}

// Run steps the logic until ctx ends. Stopping changes no demand: what happens
// without a controller is for the PLC's watchdog to decide.
func (c *Controller) Run(ctx context.Context) {
	defer close(c.stopped)
	idle := time.NewTimer(0)
	defer idle.Stop()
	for {
		var r request
		select {
		case r = <-c.reports: // readings go first
		default:
			select {
			case r = <-c.reports:
			case r = <-c.requests:
			case <-idle.C:
			case <-ctx.Done():
			}
		}
		wait := c.step(r)
		if ctx.Err() != nil {
			c.save()
			return
		}
		idle.Reset(wait)
	}
}

// step returns how long the loop may then wait.
func (c *Controller) step(r request) time.Duration {
	l := &c.loop
	if r.fault != nil {
		l.setFault(*r.fault)
	}
	in := logic.Inputs{Now: time.Since(l.began), Wall: c.wall(), Report: r.report, Faults: l.faults, Partner: r.share}
	if r.command != nil {
		in.Commands = []logic.Command{*r.command}
	}

	effects := l.state.Step(in)
	if len(effects.Events) > 0 {
		c.latest.Load().outdated.Store(true)
	}
	if effects.DemandsChanged {
		c.options.Field.Demand(effects.Demands)
		runtime.Gosched() // the writer that this woke runs now, on a processor that is already awake
	}
	c.passToField(effects)
	c.options.Field.Alive()

	if len(effects.Events) > 0 {
		c.options.Journal.Append(effects.Events)
		c.options.Journal.Save(savedState, l.state.Memory())
	}
	if len(effects.Events) > 0 || effects.PartnerNews || r.command != nil {
		l.revision++
		l.showAt = min(l.showAt, in.Now)
	}
	wait := idleStep
	if r.report != nil {
		wait = longestIdle
	}
	busy := r.report != nil && (r.report.Partial || effects.DemandsChanged || c.latest.Load().outdated.Load())
	if late := in.Now - min(l.showAt, l.sampleAt, l.saveAt); late >= 0 && late < longestPutOff && busy {
		wait = lull
	} else {
		c.doChores(in.Now, in.Wall)
	}

	if r.command != nil {
		r.done <- effects.Outcomes[0]
	} else if r.done != nil {
		r.done <- logic.Outcome{}
	}
	return wait
}

// passToField hands on the effects that are not demands.
func (c *Controller) passToField(effects logic.Effects) {
	if field, can := c.options.Field.(watchdogs); can && !slices.Equal(effects.Unfed, c.loop.unfed) {
		c.loop.unfed = append(c.loop.unfed[:0], effects.Unfed...)
		field.Unfed(effects.Unfed)
	}
	if field, can := c.options.Field.(nodeNames); can && effects.AcceptNodes {
		field.AcceptNodes()
	}
}

func (l *loop) setFault(fault logic.Fault) {
	l.faults = slices.DeleteFunc(l.faults, func(f logic.Fault) bool { return f.Kind == fault.Kind && f.Name == fault.Name })
	if fault.Cause != "" {
		l.faults = append(l.faults, fault)
	}
}
