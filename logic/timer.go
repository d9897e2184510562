package logic

import (
	"math"
	"time"
)

// longAgo is before anything in this run, and far from overflow.
const longAgo = time.Duration(math.MinInt64 / 4)

// timer measures how long a condition has held without a break.
type timer struct {
	running bool
	since   time.Duration
}

// lasted notes whether the condition holds now, and reports whether it has for at least span.
func (t *timer) lasted(holds bool, now, span time.Duration) bool {
	if holds && !t.running {
		t.since = now
	}
	t.running = holds
	return holds && now-t.since >= span
}
