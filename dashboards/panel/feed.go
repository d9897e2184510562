package panel

import (
	"sync"

	"nh3guard/controller"
	"nh3guard/internal/accounts/api"
)

// feed encodes a source's snapshots: each at most once, and only if somebody wants it.
type feed struct {
	source controller.Source
	// stale reports that the source's latest snapshot is not the present. It is
	// told whether the source has just announced one.
	stale func(announced bool) bool

	mu       sync.Mutex
	snapshot *controller.Snapshot
	message  *message
}

// latest is as [controller.Source.Latest].
func (f *feed) latest() (*message, <-chan struct{}) {
	f.mu.Lock()
	defer f.mu.Unlock()
	snapshot, newer := f.source.Latest()
	if snapshot != f.snapshot {
		f.snapshot, f.message = snapshot, dataMessage(api.Encode(snapshot))
	}
	return f.message, newer
}

// present is latest, but with no message in place of a stale one.
func (f *feed) present(announced bool) (*message, <-chan struct{}) {
	wasStale := f.stale(announced)
	latest, newer := f.latest()
	if wasStale || f.stale(announced) {
		return nil, newer
	}
	return latest, newer
}
