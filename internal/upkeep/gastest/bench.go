package gastest

import (
	"context"
	"slices"
	"sync"
	"time"

	"nh3guard/controller"
	"nh3guard/controller/config"
	"nh3guard/logic"
)

// Controller is what a test needs of the event loop.
type Controller interface {
	controller.Source
	Command(context.Context, logic.Command) (logic.Outcome, error)
	Record(logic.Event)
}

// Journal keeps the tests that are under way across a restart.
type Journal interface {
	Save(name string, value any)
	Load(name string, into any) (found bool, err error)
}

const (
	savedName    = "gas_tests"
	savedVersion = 1
	maxRunning   = 8
	maxFinished  = 8 // whose curves can still be seen
)

type saved struct {
	Version int       `json:"version"`
	Tests   []session `json:"tests"`
}

// Bench runs gas tests. Its methods are safe for concurrent use.
type Bench struct {
	vessel     *config.Vessel
	controller Controller
	journal    Journal
	onResult   func(Record)
	now        func() time.Time

	mu       sync.Mutex
	sessions []*session // oldest first, and at most one for a detector
}

// New returns a bench that has taken up the tests which a restart interrupted.
// It tells onResult of each result at once, since the log may be waiting for a disk.
func New(vessel *config.Vessel, c Controller, journal Journal, onResult func(Record)) *Bench {
	return newWithClock(vessel, c, journal, onResult, time.Now)
}

func newWithClock(vessel *config.Vessel, c Controller, journal Journal, onResult func(Record), now func() time.Time) *Bench {
	b := &Bench{vessel: vessel, controller: c, journal: journal, onResult: onResult, now: now}
	var before saved
	if found, err := journal.Load(savedName, &before); !found || err != nil || before.Version != savedVersion {
		return b // an inhibit that is left ends by itself, and warns first
	}
	for _, s := range before.Tests {
		if s.detector = detectorOf(vessel.Plant, s.Record.Tag); s.detector != nil {
			s.began, s.adjustedAt, s.remaining = now(), -1, holdFor
			s.spoil("The controller restarted during the test.")
			b.sessions = append(b.sessions, &s)
		}
	}
	return b
}

// Observe moves every test on. Call it for each new snapshot.
func (b *Bench) Observe(ctx context.Context) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, s := range b.running() {
		b.advance(ctx, s)
	}
}

func (b *Bench) running() []*session {
	return slices.DeleteFunc(slices.Clone(b.sessions), func(s *session) bool { return s.finished })
}

func (b *Bench) runningOn(tag string) *session {
	if i := slices.IndexFunc(b.sessions, func(s *session) bool { return s.Record.Tag == tag && !s.finished }); i >= 0 {
		return b.sessions[i]
	}
	return nil
}

// Testing reports whether a detector is under test.
func (b *Bench) Testing(tag string) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.runningOn(tag) != nil
}

func (b *Bench) advance(ctx context.Context, s *session) {
	// Taken under the lock, so that it is never older than the test's own inhibit.
	snapshot, _ := b.controller.Latest()
	now := b.now()
	space, d := viewOf(&snapshot.View, s.detector)
	if d.Inhibit == nil || d.Inhibit.Reason != s.Reason {
		s.spoil("Its inhibit was ended or replaced before the test was complete.")
		b.finish(ctx, s, true)
		return
	}
	s.observe(now, b.vessel.Plant, space, d)
	s.remaining = time.Duration(d.Inhibit.RemainingSeconds * float64(time.Second))
	s.Ending = s.Ending || s.remaining <= holdFor
	switch {
	case s.Ending && s.isClean(now):
		if b.release(ctx, s, snapshot.Time) {
			b.finish(ctx, s, true)
		}
	case s.remaining <= giveUpAt:
		b.release(ctx, s, snapshot.Time)
		b.finish(ctx, s, false)
	}
}

// release puts back the inhibit that the test replaced, or in clean air ends the test's own.
func (b *Bench) release(ctx context.Context, s *session, wall time.Time) bool {
	command := logic.Command{Kind: logic.EndInhibit, Actor: s.Record.Actor, Tag: s.Record.Tag}
	clean := s.isClean(b.now())
	if e := s.Earlier; e != nil && (clean && e.Until.After(wall) || e.Until.Sub(wall) > s.remaining) {
		command.Kind, command.Actor, command.Reason, command.For = logic.Inhibit, e.Actor, e.Reason, min(e.Until.Sub(wall), longestInhibit)
	} else if !clean {
		return false
	}
	outcome, err := b.controller.Command(ctx, command)
	return err == nil && outcome.Granted
}

func (b *Bench) finish(ctx context.Context, s *session, recovered bool) {
	s.judge(recovered)
	b.controller.Record(s.Record.Event(s.detector.Space))
	b.onResult(s.Record)
	if s.Record.Result == Pass {
		// If the controller is stopping, the reminder stays, which is the safe side.
		_, _ = b.controller.Command(ctx, logic.Command{Kind: logic.Calibrate, Actor: s.Record.Actor, Tag: s.Record.Tag, Reason: "It passed a gas test."})
	}
	if len(b.sessions)-len(b.running()) > maxFinished {
		oldest := slices.IndexFunc(b.sessions, func(s *session) bool { return s.finished })
		b.sessions = slices.Delete(b.sessions, oldest, oldest+1)
	}
	b.save()
}

func (b *Bench) save() {
	state := saved{Version: savedVersion, Tests: []session{}}
	for _, s := range b.running() {
		state.Tests = append(state.Tests, session{Record: s.Record, Reason: s.Reason, Ending: s.Ending, Earlier: s.Earlier})
	}
	b.journal.Save(savedName, state)
}

// Live is a test that is under way, or has just finished.
type Live struct {
	Record                     // with the figures so far; Result is empty until it has finished
	Phase            Phase     `json:"phase"`
	RemainingSeconds float64   `json:"remaining_s"`       // until it ends by itself
	Spoiled          string    `json:"spoiled,omitempty"` // why it will be incomplete
	Seconds          []float64 `json:"seconds"`           // the curve, in columns
	PPM              []float64 `json:"ppm"`
}

// Tests returns the tests under way and the last few that have finished, oldest first.
func (b *Bench) Tests() []Live {
	const maxPoints = 600
	b.mu.Lock()
	defer b.mu.Unlock()
	tests := make([]Live, len(b.sessions))
	for i, s := range b.sessions {
		live := Live{Record: s.Record, Phase: s.phase(), Spoiled: s.spoiled, Seconds: []float64{}, PPM: []float64{}}
		if !s.finished {
			live.Figures = s.curve.measure(s.Record.AppliedPPM, s.adjustedAt)
		}
		if !s.finished && !s.Ending {
			live.RemainingSeconds = max(0, s.remaining-holdFor).Seconds()
		}
		for stretch := range slices.Chunk(s.curve, 1+len(s.curve)/maxPoints) {
			last := stretch[len(stretch)-1]
			live.Seconds, live.PPM = append(live.Seconds, *tenths(last.seconds)), append(live.PPM, *tenths(last.ppm))
		}
		tests[i] = live
	}
	return tests
}
