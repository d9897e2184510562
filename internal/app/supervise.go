package app

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"nh3guard/internal/plumbing/contain"
	"nh3guard/internal/plumbing/sleep"
	"nh3guard/logic"
)

const (
	restartAfter = time.Second
	// steadyAfter is how long a restarted part must run before its alarm may return.
	steadyAfter = 3 * time.Second
	watchEvery  = time.Second
	// stopWithin bounds each stage of a stop, since a part may be stuck on a disk.
	stopWithin = 10 * time.Second
)

// crew is a group of goroutines that stop together.
type crew struct {
	ctx     context.Context
	cancel  context.CancelFunc
	running sync.WaitGroup
}

func newCrew(ctx context.Context) *crew {
	c := new(crew)
	c.ctx, c.cancel = context.WithCancel(ctx)
	return c
}

func (c *crew) start(run func(context.Context)) { c.running.Go(func() { run(c.ctx) }) }

func (c *crew) stop() {
	c.cancel()
	stopped := make(chan struct{})
	go func() { c.running.Wait(); close(stopped) }()
	select {
	case <-stopped:
	case <-time.After(stopWithin):
	}
}

// supervise keeps a part running, with a component_failed alarm for as long as it fails.
func (a *App) supervise(c *crew, name string, run func(context.Context) error) {
	c.start(func(ctx context.Context) {
		for lastCause := ""; ; {
			steady := time.AfterFunc(steadyAfter, func() { a.Controller.SetFault(ctx, logic.ComponentFailed, name, nil) })
			err := contain.Call(func() error { return run(ctx) })
			steady.Stop()
			if ctx.Err() != nil {
				return
			}
			if err == nil {
				err = errors.New("it stopped by itself")
			}
			a.Controller.SetFault(ctx, logic.ComponentFailed, name, err)
			if err.Error() != lastCause {
				lastCause = err.Error()
				a.logFailure(name, err)
			}
			if !sleep.For(ctx, restartAfter) {
				return
			}
		}
	})
}

// alarmOnce tells the crew of a failure that is already over. The alarm stays listed until acknowledged.
func (a *App) alarmOnce(name string, err error) {
	a.logFailure(name, err)
	a.Controller.SetFault(a.displays.ctx, logic.ComponentFailed, name, err)
	a.Controller.SetFault(a.displays.ctx, logic.ComponentFailed, name, nil)
}

func (a *App) logFailure(name string, err error) {
	log := a.log.With("part", name, "error", err)
	if panicked, ok := errors.AsType[*contain.Panic](err); ok {
		log = log.With("stack", panicked.Stack)
	}
	log.Error("a part has failed; protection continues")
}

// watch keeps an alarm in step with a part's own account of its health.
func (a *App) watch(kind logic.AlarmKind, name string, fault func() error) {
	a.supervise(a.displays, name+" monitor", func(ctx context.Context) error {
		for faulty := false; ; {
			if err := fault(); err != nil || faulty {
				faulty = err != nil
				a.Controller.SetFault(ctx, kind, name, err)
			}
			if !sleep.Until(ctx, sleep.OffBeat(watchEvery)) {
				return nil
			}
		}
	})
}

// watchFaults does the same for a part that has several alarms. It is asked for all that are present now.
func (a *App) watchFaults(name string, faults func() []logic.Fault) {
	var present []logic.Fault
	a.supervise(a.displays, name+" monitor", func(ctx context.Context) error {
		for {
			before := present
			present = faults()
			for _, fault := range before {
				if !slices.ContainsFunc(present, func(f logic.Fault) bool { return f.Kind == fault.Kind && f.Name == fault.Name }) {
					a.Controller.SetFault(ctx, fault.Kind, fault.Name, nil)
				}
			}
			for _, fault := range present {
				if !slices.Contains(before, fault) {
					a.Controller.SetFault(ctx, fault.Kind, fault.Name, errors.New(fault.Cause))
				}
			}
			if !sleep.Until(ctx, sleep.OffBeat(watchEvery)) {
				return nil
			}
		}
	})
}
