// Package opcua is the OPC UA client: it connects, reads and writes in batches,
// and reconnects, with a deadline on every step.
//
// It uses gopcua's secure channel and codecs but not its Client, which cannot be made to
// check the server's certificate, close a session that failed to activate, or abort a call.
package opcua

import (
	"context"
	"errors"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/plumbing/contain"
	"nh3guard/internal/plumbing/sleep"
)

// Connection attempts start this far apart, doubling until a session has lasted.
const (
	firstPause   = 250 * time.Millisecond
	longestPause = 2 * time.Second
	lasting      = 5 * time.Second
)

// Link makes the sessions with one server, one at a time. It belongs to one goroutine.
type Link struct {
	config   config.Link
	identity *Identity
	lifetime time.Duration // of a secure channel's token

	// password is kept until the server rejects it, so that reconnecting waits for no disk.
	password *string
	// abandoned is a session that could not be closed. It holds one of the server's few
	// places until it times out, so the next connection closes it.
	abandoned *ticket
}

// New returns a link that is not yet connected. Only a secure link uses the identity.
func New(link config.Link, identity *Identity) *Link {
	return &Link{config: link, identity: identity, lifetime: time.Hour}
}

// Run keeps the link connected until ctx ends. It runs serve on each session, and calls lost
// whenever connecting or serve fails, or panics. The error's text is fit for the crew.
func (l *Link) Run(ctx context.Context, serve func(*Session) error, lost func(error)) {
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		began := time.Now()
		err := l.Use(ctx, func(s *Session) error {
			connected := time.Now()
			err := serve(s)
			if time.Since(connected) >= lasting {
				pause = firstPause
			}
			return err
		})
		if ctx.Err() != nil {
			return
		}
		lost(err)
		if !sleep.For(ctx, pause-time.Since(began)) {
			return
		}
	}
}

// Use connects, runs serve, and closes the session.
func (l *Link) Use(ctx context.Context, serve func(*Session) error) error {
	return contain.Call(func() error {
		s, err := retryDiscarded(func() (*Session, error) { return l.connect(ctx) })
		if err != nil {
			return err
		}
		defer l.release(s)
		return serve(s)
	})
}

func (l *Link) release(s *Session) {
	s.Close()
	if s.ticket != nil && !s.returned {
		l.abandoned = s.ticket
	}
}

// retryDiscarded tries again at once when the library has discarded its own channel.
// The next channel has another number, and is spared.
func retryDiscarded[T any](try func() (T, error)) (T, error) {
	result, err := try()
	if errors.Is(err, errDiscarded) {
		return try()
	}
	return result, err
}
