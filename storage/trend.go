package storage

import (
	"cmp"
	"errors"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"
)

// maxTrendPoints is the most points in a [Trend].
const maxTrendPoints = 10_000

// Trend is one detector's readings at even steps.
type Trend struct {
	Tag         string       `json:"tag"`
	StepSeconds int64        `json:"step_s"`
	Points      []TrendPoint `json:"points"` // one for every step, gaps included
}

// TrendPoint spans the readings of the step that begins at Time, to 0.1 ppm.
// Both figures are null if there was no reading.
type TrendPoint struct {
	Time   time.Time `json:"time"`
	MinPPM *float64  `json:"min"`
	MaxPPM *float64  `json:"max"`
}

// Trend returns a detector's readings from from up to to, in at most maxPoints
// steps (1,000 if that is zero; from 2 to 10,000). No peak is lost to a coarse
// step. Where only minutes are still kept, each step shows its minute's figures.
func (s *Store) Trend(tag string, from, to time.Time, maxPoints int) (Trend, error) {
	g, err := gridFor(from, to, maxPoints)
	if err != nil {
		return Trend{}, err
	}
	s.awaitHistory() // or a trend just after a start would be all gap
	return s.history.trend(tag, g)
}

func gridFor(from, to time.Time, maxPoints int) (*grid, error) {
	if !from.Before(to) {
		return nil, errors.New("a trend must end after it begins")
	}
	if from.Year() < 1 || to.Year() > 9999 {
		return nil, errors.New("a trend must lie within the years 1 to 9999")
	}
	maxPoints = min(max(cmp.Or(maxPoints, 1000), 2), maxTrendPoints)
	return newGrid(from.Unix(), to.Add(time.Second-1).Unix(), int64(maxPoints)), nil
}

func (h *history) trend(tag string, g *grid) (Trend, error) {
	// Memory first: a chunk that leaves it meanwhile is on disk by then.
	return g.fill(tag, h.unwrittenColumns(tag), h.file.view)
}

func (g *grid) fill(tag string, unwritten []chunk, view func(func(*bolt.Tx) error) error) (Trend, error) {
	order := []*tier{secondTier, tripTier, minuteTier}
	if g.step >= minuteTier.step {
		order = order[1:]
	}
	for _, t := range order {
		for _, c := range unwritten {
			if c.tier == t {
				g.add(t, c.start, c.columns)
			}
		}
		if err := view(func(tx *bolt.Tx) error { g.read(tx, t, tag); return nil }); err != nil {
			return Trend{}, err
		}
	}
	return g.trend(tag), nil
}

// unwrittenColumns copies one detector's part of each chunk in memory.
func (h *history) unwrittenColumns(tag string) (copies []chunk) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, c := range h.unwritten {
		if i := slices.Index(c.tags, tag); i >= 0 {
			copies = append(copies, chunk{tier: c.tier, start: c.start, columns: slices.Clone(c.column(i))})
		}
	}
	return copies
}

// grid gathers readings into steps. Adding the same reading twice changes nothing.
type grid struct {
	start, end, step int64 // Unix seconds
	low, high        []reading
	detailed         map[int64]bool // the minutes whose seconds are known
}

func newGrid(from, to, maxPoints int64) *grid {
	g := &grid{step: (to - from + maxPoints - 1) / maxPoints, detailed: map[int64]bool{}}
	// Steps begin at multiples of themselves, so that a moving chart does not shimmer.
	for ; ; g.step += 1 + g.step/64 {
		if g.step > minuteTier.step {
			g.step = floorTo(g.step+minuteTier.step-1, minuteTier.step)
		}
		g.start, g.end = floorTo(from, g.step), floorTo(to+g.step-1, g.step)
		if count := (g.end - g.start) / g.step; count <= maxPoints {
			g.low = slices.Repeat([]reading{noReading}, int(count))
			g.high = slices.Clone(g.low)
			return g
		}
	}
}

func (g *grid) read(tx *bolt.Tx, t *tier, tag string) {
	column := make([]reading, t.columnLength)
	cursor := tx.Bucket(t.chunks).Cursor()
	key, data := cursor.Seek(chunkKey(floorTo(g.start, t.span()), 0))
	for ; key != nil && chunkStart(key) < g.end; key, data = cursor.Next() {
		if decodeColumn(data, tag, column) {
			g.add(t, chunkStart(key), column)
		}
	}
}

func (g *grid) add(t *tier, start int64, column []reading) {
	if t != minuteTier && g.step < minuteTier.step {
		g.detailed[start] = true
	}
	highs, lows := column[:chunkSlots], column[len(column)-chunkSlots:]
	for slot := range int64(chunkSlots) {
		from := start + slot*t.step
		if t == minuteTier && g.detailed[from] {
			continue // its gaps are real
		}
		to := min(from+t.step, g.end)
		for at := max(from, g.start); at < to; at = floorTo(at, g.step) + g.step {
			i := (at - g.start) / g.step
			g.low[i], g.high[i] = lower(g.low[i], lows[slot]), max(g.high[i], highs[slot])
		}
	}
}

func (g *grid) trend(tag string) Trend {
	points := make([]TrendPoint, len(g.low))
	for i := range points {
		points[i] = TrendPoint{time.Unix(g.start+int64(i)*g.step, 0).UTC(), g.low[i].ppm(), g.high[i].ppm()}
	}
	return Trend{Tag: tag, StepSeconds: g.step, Points: points}
}
