package controller

import (
	"context"
	"slices"
	"time"

	"nh3guard/logic"
)

// longestIdle is the longest that the loop goes without a step, and so how late a timer can be.
const longestIdle = 50 * time.Millisecond

// loop is what only the loop's goroutine touches.
type loop struct {
	state   *logic.State
	began   time.Time // its monotonic reading is the logic's zero
	started time.Time // for display
	faults  []logic.Fault
	tags    []string

	events   []logic.Event // not yet in the journal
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
		c.step(r)
		if ctx.Err() != nil {
			c.save()
			return
		}
		idle.Reset(longestIdle)
	}
}

func (c *Controller) step(r request) {
	l := &c.loop
	if r.fault != nil {
		l.setFault(*r.fault)
	}
	in := logic.Inputs{Now: time.Since(l.began), Wall: c.wall(), Report: r.report, Faults: l.faults}
	if r.command != nil {
		in.Commands = []logic.Command{*r.command}
	}

	effects := l.state.Step(in)
	if effects.DemandsChanged {
		c.options.Field.Demand(effects.Demands)
	}
	c.options.Field.Alive()

	l.events = append(l.events, effects.Events...)
	c.tell(in.Now, in.Wall)
	if r.command != nil {
		r.done <- effects.Outcomes[0]
	} else if r.done != nil {
		r.done <- logic.Outcome{}
	}
}

func (l *loop) setFault(fault logic.Fault) {
	l.faults = slices.DeleteFunc(l.faults, func(f logic.Fault) bool { return f.Kind == fault.Kind && f.Name == fault.Name })
	if fault.Cause != "" {
		l.faults = append(l.faults, fault)
	}
}
