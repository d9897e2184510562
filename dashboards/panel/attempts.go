package panel

import (
	"context"
	"errors"
	"maps"
	"net/netip"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

const (
	// An address may give this many wrong passwords at once, then one in each interval.
	attemptBurst    = 5
	attemptInterval = 15 * time.Second

	maxWaitingAttempts = 8
)

var (
	errWrongPassword   = errors.New("wrong name or password")
	errTooManyAttempts = errors.New("too many attempts")
)

// attempts rations password checks. It counts failures by address and never by
// name, so nobody can lock an engineer out by guessing at the engineer's password.
type attempts struct {
	waiting chan struct{}
	turn    chan struct{} // one check at a time, each followed by a rest: half a core at most

	mu sync.Mutex
	// An entry lasts about a minute and each costs a check, which bounds their number.
	failures map[netip.Addr]*rate.Limiter
}

func newAttempts() *attempts {
	return &attempts{
		waiting:  make(chan struct{}, maxWaitingAttempts),
		turn:     make(chan struct{}, 1),
		failures: map[netip.Addr]*rate.Limiter{},
	}
}

// try runs a password check when its turn comes, unless there have been too many.
func (a *attempts) try(ctx context.Context, from netip.Addr, check func() bool) error {
	if a.spent(from, time.Now()) {
		return errTooManyAttempts
	}
	select {
	case a.waiting <- struct{}{}:
		defer func() { <-a.waiting }()
	default:
		return errTooManyAttempts
	}
	select {
	case a.turn <- struct{}{}:
	case <-ctx.Done():
		return errTooManyAttempts
	}
	began := time.Now()
	defer func() { time.AfterFunc(time.Since(began), func() { <-a.turn }) }()

	if a.spent(from, began) { // by those ahead of it in the queue
		return errTooManyAttempts
	}
	if !check() {
		a.fail(from, began)
		return errWrongPassword
	}
	return nil
}

func (a *attempts) spent(from netip.Addr, now time.Time) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	allowance := a.failures[from]
	return allowance != nil && allowance.TokensAt(now) < 1
}

func (a *attempts) fail(from netip.Addr, now time.Time) {
	a.mu.Lock()
	defer a.mu.Unlock()
	maps.DeleteFunc(a.failures, func(_ netip.Addr, allowance *rate.Limiter) bool {
		return allowance.TokensAt(now) >= attemptBurst
	})
	if a.failures[from] == nil {
		a.failures[from] = rate.NewLimiter(rate.Every(attemptInterval), attemptBurst)
	}
	a.failures[from].AllowN(now, 1)
}
