package app

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"nh3guard/controller"
)

// pulse is a source whose event loop steps only when the test says so.
type pulse chan chan struct{}

func (p pulse) Latest() (*controller.Snapshot, <-chan struct{}) {
	next := make(chan struct{})
	p <- next
	return new(controller.Snapshot), next
}

func TestSystemdsWatchdogIsFedOnlyWhileTheLoopSteps(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithCancel(t.Context())
		source := make(pulse, 1)
		var told []string
		go feedWatchdog(ctx, source, func(state string) { told = append(told, state) })
		close(<-source)
		close(<-source)
		time.Sleep(time.Hour)
		stop()
		synctest.Wait()
		if want := []string{"READY=1", "WATCHDOG=1", "WATCHDOG=1", "STOPPING=1"}; !slices.Equal(told, want) {
			t.Errorf("told systemd %v, want %v", told, want)
		}
	})
}
