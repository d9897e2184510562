package upkeep

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"time"

	"nh3guard/controller"
	"nh3guard/controller/config"
	"nh3guard/internal/plumbing/sleep"
	"nh3guard/internal/upkeep/gastest"
	"nh3guard/internal/upkeep/ledger"
	"nh3guard/logic"
	"nh3guard/storage"
)

const (
	// The log is followed by the clock, and not at each event, so that no work competes with a trip.
	followEvery = time.Second
	saveEvery   = 10 * time.Minute
	detailEvery = 5 * time.Minute // each call keeps ten minutes on either side
	// detailFor is how long after its last alarm an incident that nobody resets is kept in full detail.
	detailFor = 48 * time.Hour
	// settleFor is how long after a start the plant is compared with the log.
	settleFor = 15 * time.Second

	recentIncidents = 5
)

// ErrNotReady means that the first reading of a long log has not finished.
var ErrNotReady = errors.New("the log is still being read; try again in a minute")

// Controller is what the keeper needs of the event loop.
type Controller interface {
	gastest.Controller
	SetUpkeep(*controller.Upkeep)
}

// Keeper keeps a running controller's records up to date.
type Keeper struct {
	*Records
	Bench *gastest.Bench

	controller Controller
	store      *storage.Store
	logger     *slog.Logger
	ready      chan struct{} // closes after the first try at reading the log
	markReady  func()
}

// NewKeeper returns a keeper that waits for Watch and Follow. It does not touch the disk.
func NewKeeper(dir string, vessel *config.Vessel, c Controller, store *storage.Store, logger *slog.Logger) *Keeper {
	k := &Keeper{Records: NewRecords(dir, vessel, store, store), controller: c, store: store, logger: logger, ready: make(chan struct{})}
	k.markReady = sync.OnceFunc(func() { close(k.ready) })
	k.Bench = gastest.New(vessel, c, store, func(test gastest.Record) { k.with(func(l *ledger.Ledger) { l.AddTest(test) }) })
	return k
}

// Watch follows the readings, for gas tests and for gas over a detector's range, until ctx ends.
func (k *Keeper) Watch(ctx context.Context) error {
	for {
		snapshot, superseded := k.controller.Latest()
		k.noteExposures(snapshot)
		k.Bench.Observe(ctx)
		select {
		case <-superseded:
		case <-ctx.Done():
			return nil
		}
	}
}

func (k *Keeper) noteExposures(snapshot *controller.Snapshot) {
	for s := range snapshot.Spaces {
		space := &snapshot.Spaces[s]
		for i := range space.Detectors {
			d := &space.Detectors[i]
			if !d.OverRange || d.Injected || k.Bench.Testing(d.Tag) {
				continue
			}
			var news bool
			if k.with(func(l *ledger.Ledger) { news = l.Expose(d.Tag, snapshot.Time) }); news {
				k.controller.Record(logic.Event{Kind: ledger.Exposed, Space: space.ID, Tag: d.Tag, PPM: d.PPM, Text: d.Tag + " read gas over its range, and needs a gas test"})
			}
		}
	}
}

// Follow reads the log as it grows, until ctx ends. A failing disk has its own alarm, so it only tries again.
func (k *Keeper) Follow(ctx context.Context) error {
	var saved storage.Head
	var savedAt, detailAt time.Time
	save := func() {
		if head := k.head(); head != saved {
			if savedAt = time.Now(); k.saveOrWarn() {
				saved = head
			}
		}
	}
	defer save()
	for began, settled := time.Now(), false; ; {
		_ = k.refresh(ctx)
		k.markReady()
		k.measureAll()
		k.controller.SetUpkeep(k.summary())
		if time.Since(detailAt) >= detailEvery && k.needsDetail() {
			k.store.KeepDetail()
			detailAt = time.Now()
		}
		if !settled && time.Since(began) >= settleFor {
			settled = k.closeQuietSpaces(ctx) == nil
		}
		if time.Since(savedAt) >= saveEvery {
			save()
		}
		if !sleep.Until(ctx, sleep.OffBeat(followEvery)) {
			return nil
		}
	}
}

func (k *Keeper) saveOrWarn() bool {
	err := k.save()
	if err != nil {
		k.logger.Warn("the index of the records was not saved; it will be made again from the log", "error", err)
	}
	return err == nil
}

// Refresh brings the records up to this moment.
func (k *Keeper) Refresh(ctx context.Context) error {
	select {
	case <-k.ready:
		return k.refresh(ctx)
	case <-time.After(10 * time.Second):
		return ErrNotReady
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (k *Keeper) refresh(ctx context.Context) error {
	_ = k.flush(ctx) // on a full disk, what is stored can still be shown
	return k.CatchUp(ctx)
}

func (k *Keeper) flush(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	return k.store.Flush(ctx)
}

func (k *Keeper) needsDetail() (needed bool) {
	k.with(func(l *ledger.Ledger) {
		needed = slices.ContainsFunc(l.Open(), func(i *ledger.Incident) bool { return k.now().Sub(i.LastAlarm) < detailFor })
	})
	return needed
}

// closeQuietSpaces ends the incidents whose alarms and latches did not come through
// the restart, as after a restore or a change to the vessel file. No other event would.
func (k *Keeper) closeQuietSpaces(ctx context.Context) error {
	before, _ := k.controller.Latest()
	if err := errors.Join(k.flush(ctx), k.CatchUp(ctx)); err != nil {
		return err
	}
	var spaces []string
	k.with(func(l *ledger.Ledger) { spaces = l.Troubled() })
	after, _ := k.controller.Latest()
	for _, id := range spaces {
		troubled := func(s logic.SpaceView) bool { return s.ID == id && (s.Latched || s.Level > logic.LevelNormal) }
		if !slices.ContainsFunc(before.Spaces, troubled) && !slices.ContainsFunc(after.Spaces, troubled) {
			k.controller.Record(logic.Event{Kind: ledger.FoundQuiet, Space: id, Text: spaceName(k.vessel.Plant, id) + " has no gas alarm and no latch after the restart"})
		}
	}
	return nil
}

func (k *Keeper) summary() *controller.Upkeep {
	summary := &controller.Upkeep{Incidents: []controller.Incident{}, Overdue: []controller.Overdue{}}
	now := k.now()
	k.with(func(l *ledger.Ledger) {
		for _, i := range slices.Backward(l.Incidents) {
			// A survey makes dozens of tests, which must not push a real leak off the list.
			if i.Test && len(summary.Incidents) > 0 {
				continue
			}
			summary.Incidents = append(summary.Incidents, controller.Incident{
				ID: i.ID, Space: i.Space, Began: i.Began, Ended: i.Ended, PeakPPM: i.PeakPPM, Level: i.Level, Test: i.Test,
			})
			if len(summary.Incidents) == recentIncidents {
				break
			}
		}
		for i := range k.vessel.Plant.Detectors {
			d := &k.vessel.Plant.Detectors[i]
			if due := k.due(l, d, now); due.Before(now) {
				summary.Overdue = append(summary.Overdue, controller.Overdue{Tag: d.Tag, Due: due})
			}
		}
	})
	return summary
}

// Faults returns the standing alarms of detectors that failed their test, or need one. It never waits for a disk.
func (k *Keeper) Faults() (faults []logic.Fault) {
	select {
	case <-k.ready:
	default:
		return nil // an old failure may yet be followed by a pass
	}
	k.with(func(l *ledger.Ledger) {
		for _, d := range k.vessel.Plant.Detectors {
			history := l.Detectors[d.Tag]
			if last := history.LastTest(); last != nil && last.Result == gastest.Fail {
				faults = append(faults, logic.Fault{Kind: logic.GasTestFailed, Name: d.Tag, Cause: "on " + last.Began.Format(time.DateOnly)})
			} else if history != nil && !history.Exposed.IsZero() {
				faults = append(faults, logic.Fault{Kind: logic.DetectorExposed, Name: d.Tag, Cause: "it read over its range on " + history.Exposed.Format(time.DateOnly)})
			}
		}
	})
	return faults
}
