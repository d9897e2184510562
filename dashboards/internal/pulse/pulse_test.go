package pulse

import (
	"testing"
	"testing/synctest"
	"time"

	"nh3guard/controller"
	"nh3guard/dashboards/internal/displaytest"
)

func TestAPulseStallsWithoutSnapshotsAndRecoversWithOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source := displaytest.NewController(controller.Snapshot{})
		pulse := New(source)
		go pulse.Run(t.Context())

		time.Sleep(stallAfter - time.Millisecond)
		if pulse.Stalled() {
			t.Error("stalled too soon")
		}
		time.Sleep(time.Millisecond)
		if !pulse.Stalled() {
			t.Error("not stalled")
		}
		source.Step(nil)
		synctest.Wait()
		if pulse.Stalled() {
			t.Error("still stalled after a snapshot")
		}
	})
}
