// Package field joins the sensors and actuators of every link to the event loop.
// Each link has its own goroutines, so a slow one delays only its own points.
package field

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"nh3guard/actuators"
	"nh3guard/controller/config"
	"nh3guard/internal/link/opcua"
	"nh3guard/internal/plumbing/contain"
	"nh3guard/logic"
)

// panicsQueued bounds the stack traces that wait for the log. More are dropped; the crew is still told.
const panicsQueued = 4

// Field is all of a vessel's links.
type Field struct {
	vessel   *config.Vessel
	log      *slog.Logger
	links    []*runner
	identity *opcua.Identity
	names    *opcua.Names
	steps    atomic.Uint64 // calls of Alive
	panics   chan *contain.Panic
}

// New prepares the links. It touches neither disk nor network: a link that cannot
// be set up is reported as lost, and the others still protect the ship.
func New(v *config.Vessel, dataDir string, log *slog.Logger) (*Field, error) {
	if len(v.Links) == 0 {
		return nil, errors.New("the vessel has no link to a PLC")
	}
	f := &Field{vessel: v, log: log, panics: make(chan *contain.Panic, panicsQueued)}
	f.identity, f.names = opcua.NewIdentity(dataDir, v.ID), opcua.NewNames(v, dataDir)
	for i, settings := range v.Links {
		dialer := f.dialer(i)
		if dialer == nil {
			return nil, fmt.Errorf("link %s: this build does not speak the protocol of %s", settings.Name, settings.Endpoint)
		}
		f.links = append(f.links, &runner{field: f, index: i, dialer: dialer, bank: actuators.NewBank(v, i)})
	}
	return f, nil
}

// Run keeps every link connected until ctx ends, and writes nothing as it stops.
//
// Several goroutines call report. It must return once the logic has stepped on the report
// and [Field.Demand] has the result, or ctx has ended, and must not keep the report.
func (f *Field) Run(ctx context.Context, report func(*logic.Report)) error {
	group, ctx := errgroup.WithContext(ctx)
	for _, l := range f.links {
		group.Go(func() error {
			return contain.Call(func() error { l.run(ctx, report); return nil })
		})
	}
	group.Go(func() error {
		f.names.Keep(ctx, func(err error) { f.log.Error("the names of numeric nodes are not kept", "error", err) })
		return nil
	})
	// Logging happens here, where no link waits for it.
	for {
		select {
		case p := <-f.panics:
			f.log.Error("a link panicked, and will reconnect", "panic", p.Value, "stack", p.Stack)
		case <-ctx.Done():
			return group.Wait()
		}
	}
}

// Demand takes the demands, parallel to the plant's outputs. It neither waits nor keeps the slice.
func (f *Field) Demand(demands []logic.Demand) {
	for _, l := range f.links {
		l.bank.Demand(demands)
	}
}

// Unfed takes, parallel to the links, whose watchdog must stand still. It neither waits nor keeps the slice.
func (f *Field) Unfed(unfed []bool) {
	for i, l := range f.links {
		l.unfed.Store(i < len(unfed) && unfed[i])
	}
}

// NodesChanged reports whether some numeric node has another name than the one remembered. It does not wait.
func (f *Field) NodesChanged() bool { return f.names.Changed() }

// AcceptNodes takes the present names of numeric nodes as the right ones, and returns how many had changed.
// It does not wait: each point is used again from its next read.
func (f *Field) AcceptNodes() int { return f.names.Accept() }

// Alive says that the event loop has stepped. A watchdog toggles only if it has since the last toggle.
func (f *Field) Alive() { f.steps.Add(1) }
