package link

import (
	"context"
	"sync"
	"time"
)

// earliness is how much sooner than its time a periodic request may go.
const earliness = 50 * time.Millisecond

// Turns lets a link's periodic requests go out just after a poll. That is as far as they can be from
// the next trip's write, and the processor is awake already: waking it costs more than a request.
type Turns struct {
	mu      sync.Mutex
	waiting map[chan struct{}]time.Time // each with the time from which it may go
}

// Polled says that a poll has ended, and any write that followed from it.
func (t *Turns) Polled() {
	now := time.Now()
	t.mu.Lock()
	defer t.mu.Unlock()
	for turn, from := range t.waiting {
		if !now.Before(from) {
			close(turn)
			delete(t.waiting, turn)
		}
	}
}

// Await returns at due, or a little sooner if a poll ends then, so it depends on no poll.
// It returns at once, with false, if ctx ends or something comes from unless, which may be nil.
func (t *Turns) Await(ctx context.Context, due time.Time, unless <-chan struct{}) bool {
	turn := make(chan struct{})
	t.mu.Lock()
	if t.waiting == nil {
		t.waiting = map[chan struct{}]time.Time{}
	}
	t.waiting[turn] = due.Add(-earliness)
	t.mu.Unlock()
	defer func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		delete(t.waiting, turn)
	}()

	timer := time.NewTimer(time.Until(due))
	defer timer.Stop()
	select {
	case <-turn:
	case <-timer.C:
	case <-unless:
		return false
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}

// Every runs work in its turn once a period, from the time due, until it fails or ctx ends.
// Turns that were missed while work ran are left out.
func (t *Turns) Every(ctx context.Context, due time.Time, period time.Duration, work func() error) error {
	for t.Await(ctx, due, nil) {
		if err := work(); err != nil {
			return err
		}
		due = due.Add(max(period, time.Since(due).Truncate(period)))
	}
	return nil
}
