package sleep

import (
	"context"
	"os"
	"time"
)

// Waking the processor costs more than most periodic work does. So that work keeps to
// beats, the whole multiples of its period since the program started, and wakes together.

// offBeat is half the usual poll.
const offBeat = 25 * time.Millisecond

// origin has a monotonic reading, so setting the ship's clock moves no beat.
var origin = time.Now()

// LastBeat returns the time of the latest beat.
func LastBeat(period time.Duration) time.Time { return lastBefore(time.Now(), period) }

// NextBeat returns the time of the next beat.
func NextBeat(period time.Duration) time.Time { return LastBeat(period).Add(period) }

// Every runs work now and then on each beat, until it fails or ctx ends. Work that overruns a beat runs again at once.
func Every(ctx context.Context, period time.Duration, work func() error) error {
	return every(ctx, period, systemTimer(period), work)
}

// every uses the runtime's timers if the system's is nil, or fails.
func every(ctx context.Context, period time.Duration, timer *os.File, work func() error) error {
	defer timer.Close()
	defer context.AfterFunc(ctx, func() { timer.Close() })()
	beats := make([]byte, 8)
	for ctx.Err() == nil {
		next := NextBeat(period)
		if err := work(); err != nil {
			return err
		}
		if _, err := timer.Read(beats); err != nil {
			For(ctx, time.Until(next))
		}
	}
	return nil
}

// OffBeat fires once a period, between two beats of the usual poll. It is for chores, which must not delay a trip.
func OffBeat(period time.Duration) <-chan time.Time {
	return time.After(time.Until(lastBefore(time.Now().Add(-offBeat), period).Add(period + offBeat)))
}

func lastBefore(t time.Time, period time.Duration) time.Time {
	return t.Add(-((t.Sub(origin)%period + period) % period)) // t may be before the origin
}
