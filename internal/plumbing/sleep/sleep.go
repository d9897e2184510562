// Package sleep waits in a way that a context can cut short.
package sleep

import (
	"context"
	"time"
)

// For waits, and reports whether ctx is still alive.
func For(ctx context.Context, span time.Duration) bool { return until(ctx, time.After(span)) }

// origin has a monotonic reading, so setting the ship's clock moves no beat.
var origin = time.Now()

// Beat gives the next whole multiple of period since the program started. Work that goes on for
// ever waits for it, and so shares one waking of the processor, which costs more than the work.
func Beat(period time.Duration) <-chan time.Time {
	past := time.Since(origin) % period
	return time.After(period - (past+period)%period) // a test's clock may be before the origin
}

// UntilBeat waits for the [Beat], and reports whether ctx is still alive.
func UntilBeat(ctx context.Context, period time.Duration) bool { return until(ctx, Beat(period)) }

func until(ctx context.Context, end <-chan time.Time) bool {
	select {
	case <-ctx.Done():
	case <-end:
	}
	return ctx.Err() == nil
}
