package logic

import "time"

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
