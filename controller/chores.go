package controller

import (
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"time"

	"nh3guard/logic"
)

const (
	showEvery   = 250 * time.Millisecond
	sampleEvery = time.Second
	saveEvery   = time.Minute // countdowns and means change without an event
)

// Names under which the journal keeps things.
const (
	savedState    = "state"
	savedExposure = "exposure"
)

type publication struct {
	snapshot   *Snapshot
	superseded chan struct{}
	outdated   atomic.Bool // something has changed, and the next is waiting for a lull
}

// prepare takes up what the last run saved, so that even the first snapshot shows its latches.
func (c *Controller) prepare() {
	plant, wall := c.options.Vessel.Plant, c.wall()
	l := &c.loop
	*l = loop{state: logic.New(plant), started: wall, sampleAt: sampleEvery, saveAt: saveEvery}
	for _, d := range plant.Detectors {
		l.tags = append(l.tags, d.Tag)
	}

	if c.options.Partner != nil {
		l.state.Pair(c.options.Side, rand.Uint64()|1, c.options.Vessel.Hash)
	}

	var memory logic.Memory
	if found, err := c.options.Journal.Load(savedState, &memory); err != nil {
		l.state.Forget(err.Error(), wall)
	} else if found && c.options.FromBackup {
		l.state.RestoreHistory(memory, wall)
	} else if found {
		l.state.Restore(memory, wall)
	}
	// Without them the means start afresh, and show how little time they cover.
	var exposures logic.Exposures
	if found, err := c.options.Journal.Load(savedExposure, &exposures); found && err == nil {
		l.state.RestoreExposures(exposures, wall)
	}

	l.began = time.Now()
	c.latest.Store(&publication{superseded: make(chan struct{})})
	c.step(request{}) // which shows the first snapshot
	if c.options.FromBackup {
		c.save() // from here on the state is this controller's own
	}
}

func (c *Controller) doChores(now time.Duration, wall time.Time) {
	l := &c.loop
	if due(&l.showAt, now, showEvery) {
		if c.options.Partner != nil {
			c.options.Partner.Tell(l.state.Share())
		}
		c.show(wall)
	}
	if due(&l.sampleAt, now, sampleEvery) {
		c.options.Journal.Sample(wall, l.tags, l.state.TakePeaks())
	}
	if due(&l.saveAt, now, saveEvery) {
		c.save()
	}
}

// due reports whether a chore's time has come, and if so sets its next, without drift.
func due(at *time.Duration, now, every time.Duration) bool {
	if now < *at {
		return false
	}
	*at = now.Truncate(every) + every
	return true
}

func (c *Controller) save() {
	c.options.Journal.Save(savedState, c.loop.state.Memory())
	c.options.Journal.Save(savedExposure, c.loop.state.Exposures())
}

func (c *Controller) show(wall time.Time) {
	vessel := c.options.Vessel
	view := c.loop.state.View()
	simulated := c.options.Simulated || slices.ContainsFunc(view.Links, func(l logic.LinkView) bool { return l.Simulated })
	names, hasNames := c.options.Field.(nodeNames)
	old := c.latest.Swap(&publication{
		snapshot: &Snapshot{
			Vessel: vessel.ID, Name: vessel.Name, Rules: vessel.Plant.Rules.Name,
			Time: wall, Started: c.loop.started, Simulated: simulated,
			Revision: c.loop.revision, View: view, Upkeep: c.upkeep.Load(), NodesChanged: hasNames && names.NodesChanged(),
		},
		superseded: make(chan struct{}),
	})
	close(old.superseded)
}
