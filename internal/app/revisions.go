package app

import (
	"context"
	"time"

	"nh3guard/internal/plumbing/sleep"
	"nh3guard/internal/upkeep/revisions"
)

// keepVesselFile tries until the disk takes the file. A disk that does not has its own alarm.
func (a *App) keepVesselFile() {
	const retryAfter = 10 * time.Second
	if len(a.options.Vessel.Source) == 0 {
		return
	}
	snapshot, _ := a.Controller.Latest()
	a.displays.start(func(ctx context.Context) {
		for try := 0; ; try++ {
			err := revisions.Keep(a.options.DataDir, a.options.Vessel, snapshot.Started)
			if err != nil && try == 0 {
				a.log.Warn("no copy of the vessel file is kept yet", "error", err)
			}
			if err == nil || !sleep.For(ctx, retryAfter) {
				return
			}
		}
	})
}
