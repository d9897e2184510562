// Package displaytest gives the displays' tests a controller that they step by hand.
package displaytest

import (
	"context"
	"slices"
	"sync"
	"testing"
	"time"

	"nh3guard/controller"
	"nh3guard/logic"
)

// Controller serves the snapshots that a test gives it, and keeps what it is sent.
type Controller struct {
	mu       sync.Mutex
	snapshot *controller.Snapshot
	newer    chan struct{}
	commands []logic.Command
	events   []logic.Event
	outcome  logic.Outcome
	err      error
}

// NewController returns a controller that grants every command.
func NewController(first controller.Snapshot) *Controller {
	return &Controller{snapshot: &first, newer: make(chan struct{}), outcome: logic.Outcome{Granted: true}}
}

// Latest implements [controller.Source].
func (c *Controller) Latest() (*controller.Snapshot, <-chan struct{}) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.snapshot, c.newer
}

// Step publishes a new snapshot, after an optional change to a shallow copy of the last.
func (c *Controller) Step(change func(*controller.Snapshot)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	next := *c.snapshot
	if change != nil {
		change(&next)
		next.Revision++
	}
	close(c.newer)
	c.snapshot, c.newer = &next, make(chan struct{})
}

// KeepStepping steps until the test ends, as a running event loop does.
func (c *Controller) KeepStepping(t testing.TB) {
	var stepping sync.WaitGroup
	t.Cleanup(stepping.Wait)
	stepping.Go(func() {
		for t.Context().Err() == nil {
			c.Step(nil)
			time.Sleep(50 * time.Millisecond)
		}
	})
}

// Answer sets the reply to later commands.
func (c *Controller) Answer(outcome logic.Outcome, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.outcome, c.err = outcome, err
}

// Command keeps the command.
func (c *Controller) Command(_ context.Context, command logic.Command) (logic.Outcome, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.commands = append(c.commands, command)
	return c.outcome, c.err
}

// Record keeps the event.
func (c *Controller) Record(event logic.Event) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.events = append(c.events, event)
}

// Commands returns the commands so far.
func (c *Controller) Commands() []logic.Command {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.commands)
}

// Events returns the events so far.
func (c *Controller) Events() []logic.Event {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.events)
}
