// Package sleep waits in a way that a context can cut short.
package sleep

import (
	"context"
	"time"
)

// For waits, and reports whether ctx is still alive.
func For(ctx context.Context, span time.Duration) bool { return Until(ctx, time.After(span)) }

// Until waits for a timer, and reports whether ctx is still alive.
func Until(ctx context.Context, timer <-chan time.Time) bool {
	select {
	case <-ctx.Done():
	case <-timer:
	}
	return ctx.Err() == nil
}
