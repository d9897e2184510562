package storage

import (
	"context"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"nh3guard/logic"
)

const (
	// tripChunks is how many chunks of seconds are kept on each side of a trip's
	// own: ten minutes, and one for the short chunk that a restart makes. Counting
	// chunks needs no clock.
	tripChunks = 11
	// maxUnwrittenReadings bounds what waits for the disk at 8 MiB, which is half
	// an hour of 1,000 detectors. Past it the oldest chunk goes, and leaves a gap.
	maxUnwrittenReadings = 2 << 20
)

// history gathers readings in memory, for its goroutine to write.
type history struct {
	file       *file
	keepEvents time.Duration
	freeBytes  func(path string) int64
	// firstTry ends, through tried, once there has been a try at opening the file.
	firstTry context.Context
	tried    context.CancelFunc

	mu        sync.Mutex // never held while waiting for the disk
	tags      []string
	last      time.Time
	open      map[*tier]*chunk
	unwritten []*chunk // oldest first
	held      int      // readings in unwritten
	begun     time.Duration
	// afterTrip counts the chunks still to be kept after a trip, and trips holds
	// the last chunk begun before each trip whose past is yet to be kept.
	afterTrip int
	trips     []time.Duration
}

func newHistory(dir string, options Options, note func(logic.EventKind, string)) *history {
	firstTry, tried := context.WithCancel(context.Background())
	return &history{
		firstTry: firstTry, tried: tried,
		keepEvents: options.KeepEvents, freeBytes: freeBytes, open: map[*tier]*chunk{},
		file: &file{
			path: filepath.Join(dir, historyName), maxBytes: options.MaxHistoryBytes, buckets: historyBuckets,
			elapsed: options.elapsed, log: options.Log, note: note, wake: make(chan struct{}, 1),
		},
	}
}

func (h *history) sample(at time.Time, tags []string, ppm []float64) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if !slices.Equal(tags, h.tags) {
		h.tags = slices.Clone(tags)
		clear(h.open)
	}
	// A tick that comes a little late can step over a second, which is no gap.
	if at.Unix() == h.last.Unix()+2 && at.Sub(h.last) < 1500*time.Millisecond {
		h.add(at.Unix()-1, ppm)
	}
	h.add(at.Unix(), ppm)
	h.last = at
}

func (h *history) add(second int64, ppm []float64) {
	for _, t := range [...]*tier{secondTier, minuteTier} {
		c := h.open[t]
		if c == nil || c.start != floorTo(second, t.span()) {
			c = h.beginChunk(t, second)
		}
		c.add(second, ppm)
	}
}

func (h *history) beginChunk(t *tier, second int64) *chunk {
	h.begun = max(h.file.elapsed(), h.begun+1) // no two chunks share a key
	c := newChunk(t, second, h.begun, h.tags)
	if t == secondTier && h.afterTrip > 0 {
		c.nearTrip = true
		h.afterTrip--
	}
	h.open[t] = c
	h.unwritten = append(h.unwritten, c)
	h.held += len(c.columns) + chunkSlots
	if h.held > maxUnwrittenReadings/2 {
		nudge(h.file.wake)
	}
	if h.held > maxUnwrittenReadings {
		h.forget(func(c *chunk) bool { return h.held > maxUnwrittenReadings })
	}
	return c
}

// forget takes the chosen chunks out of memory, oldest first, unless they are open.
func (h *history) forget(chosen func(*chunk) bool) {
	h.unwritten = slices.DeleteFunc(h.unwritten, func(c *chunk) bool {
		if h.open[c.tier] == c || !chosen(c) {
			return false
		}
		h.held -= len(c.columns) + chunkSlots
		return true
	})
}

func (h *history) nearTrip() bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	c := h.open[secondTier]
	return c != nil && c.nearTrip
}

func (h *history) noteTrip() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.afterTrip = tripChunks
	if c := h.open[secondTier]; c != nil {
		c.nearTrip = true
		c.revision++
	} else {
		h.afterTrip++
	}
	const maxTrips = 1024
	if len(h.trips) < maxTrips && !slices.Contains(h.trips, h.begun) {
		h.trips = append(h.trips, h.begun)
	}
	nudge(h.file.wake)
}
