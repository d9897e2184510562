package app

import (
	"context"
	"time"

	"github.com/coreos/go-systemd/v22/daemon"

	"nh3guard/controller"
	"nh3guard/internal/plumbing/sleep"
)

const feedEvery = time.Second

// ServeSystemd tells systemd that the controller is ready, and feeds its watchdog
// for as long as the event loop really steps. Outside systemd it only waits for ctx.
func ServeSystemd(ctx context.Context, source controller.Source) {
	feedWatchdog(ctx, source, func(state string) {
		_, _ = daemon.SdNotify(false, state) // systemd acts on the silence
	})
}

func feedWatchdog(ctx context.Context, source controller.Source, notify func(state string)) {
	notify(daemon.SdNotifyReady)
	defer notify(daemon.SdNotifyStopping)
	for {
		_, stepped := source.Latest()
		select {
		case <-stepped:
			notify(daemon.SdNotifyWatchdog)
		case <-ctx.Done():
		}
		if !sleep.For(ctx, feedEvery) {
			return
		}
	}
}
