// Package refusals logs refused requests from unknown senders, at a rate that
// cannot push the plant's own events out of the log.
package refusals

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"nh3guard/internal/plumbing/sleep"
	"nh3guard/logic"
)

// This many are logged at once, then one in each interval. The rest are counted.
const (
	burst    = 30
	interval = time.Minute
)

// Log is a rationed way into the event log.
type Log struct {
	record    func(logic.Event)
	senders   string
	allowance *rate.Limiter
	omitted   atomic.Int64
}

// New returns a log that passes events to record. It names senders as the actor of its counts.
func New(record func(logic.Event), senders string) *Log {
	return &Log{record: record, senders: senders, allowance: rate.NewLimiter(rate.Every(interval), burst)}
}

// Record logs a refusal, or only counts it if there have been too many.
func (l *Log) Record(event logic.Event) {
	if !l.allowance.Allow() {
		l.omitted.Add(1)
		return
	}
	event.Time = time.Now()
	l.record(event)
}

// Run logs the count of omitted refusals at each interval, and when ctx ends.
func (l *Log) Run(ctx context.Context) {
	for ctx.Err() == nil {
		sleep.For(ctx, interval)
		if count := l.omitted.Swap(0); count > 0 {
			l.record(logic.Event{Time: time.Now(), Kind: "refusals_omitted", Actor: l.senders,
				Text: fmt.Sprintf("Further refusals, too many to log one by one: %d.", count)})
		}
	}
}
