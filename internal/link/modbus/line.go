package modbus

import (
	"context"
	"errors"
	"sync"
	"time"

	"nh3guard/internal/link/modbus/wire"
	"nh3guard/internal/plumbing/contain"
	"nh3guard/internal/plumbing/sleep"
)

// ErrSilent means that a request was not answered in time, by the device or on its behalf by a gateway.
var ErrSilent = errors.New("no answer")

var (
	errClosed = errors.New("the connection was closed")
	// errAgain means that the transport used the turn for a request of its own.
	errAgain = errors.New("ask again")
)

// transport carries requests, one at a time.
type transport interface {
	// exchange returns as [Line.Ask] does, or errAgain. It returns at once when ctx ends.
	exchange(ctx context.Context, r wire.Request) ([]uint16, error)
	// quietUntil is the time before which no read may be sent.
	quietUntil() time.Time
	// close may be called during an exchange whose ctx has ended.
	close()
}

// rank orders those who wait for the line. The lowest goes first.
type rank int

const (
	outputWrite rank = iota
	watchdogWrite
	anyRead
	ranks
)

// Line shares one connection or serial port between goroutines.
type Line struct {
	transport transport
	ctx       context.Context // ends with Close
	close     func()

	mu      sync.Mutex
	taken   bool
	waiting [ranks][]chan struct{}
}

func newLine(t transport) *Line {
	ctx, cancel := context.WithCancel(context.Background())
	return &Line{transport: t, ctx: ctx, close: sync.OnceFunc(func() { cancel(); t.close() })}
}

// Close ends the line and any request in flight. It may be called more than once.
func (l *Line) Close() { l.close() }

// Ask reads. The errors that concern only this request are [ErrSilent], [wire.ErrGarbled]
// and any [wire.Exception]. After any other the line is of no more use.
func (l *Line) Ask(r wire.Request) (values []uint16, err error) {
	for {
		var wait time.Duration
		l.hold(anyRead, func() {
			if wait, err = time.Until(l.transport.quietUntil()), errAgain; wait <= 0 {
				values, err = l.exchange(r)
			}
		})
		if err != errAgain {
			return values, err
		}
		// The line is free meanwhile: the answer to a write names that write, so nothing can be mistaken for it.
		if wait > 0 && !sleep.For(l.ctx, wait) {
			return nil, errClosed
		}
	}
}

// exchange needs the line to be held.
func (l *Line) exchange(r wire.Request) ([]uint16, error) {
	if l.ctx.Err() != nil {
		return nil, errClosed
	}
	values, err := l.transport.exchange(l.ctx, r)
	if err == wire.NoGatewayPath || err == wire.NoGatewayAnswer {
		err = ErrSilent
	}
	return values, err
}

// hold runs work with the line to itself.
func (l *Line) hold(r rank, work func()) {
	l.mu.Lock()
	if l.taken {
		turn := make(chan struct{})
		l.waiting[r] = append(l.waiting[r], turn)
		l.mu.Unlock()
		<-turn
	} else {
		l.taken = true
		l.mu.Unlock()
	}
	defer l.handOver()
	work()
}

func (l *Line) handOver() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for r, queue := range l.waiting {
		if len(queue) > 0 {
			close(queue[0])
			l.waiting[r] = queue[1:]
			return
		}
	}
	l.taken = false
}

// unanswered reports whether a request got nothing that can be used, not even a refusal.
func unanswered(err error) bool { return err == ErrSilent || err == wire.ErrGarbled }

// fatal reports whether an error ends the line.
func fatal(err error) bool {
	_, refused := err.(wire.Exception)
	return err != nil && !refused && !unanswered(err)
}

// abandonable runs a call that cannot be cancelled, and stops waiting for it when ctx ends.
func abandonable[T any](ctx context.Context, call func() (T, error)) (T, error) {
	var result, none T
	done := make(chan error, 1)
	go func() { done <- contain.Call(func() (err error) { result, err = call(); return err }) }()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}
