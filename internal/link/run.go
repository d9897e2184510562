package link

import (
	"context"
	"time"

	"nh3guard/internal/plumbing/contain"
	"nh3guard/internal/plumbing/sleep"
)

// Connection attempts start this far apart, doubling until a session has lasted.
// The pause counts from the start of an attempt, so a session that has lasted is replaced at once.
const (
	firstPause   = 250 * time.Millisecond
	longestPause = 2 * time.Second
	lasting      = 5 * time.Second
)

// Run keeps a link connected until ctx ends. It runs serve on each session, and calls lost
// whenever connecting or serve fails, or panics.
func Run(ctx context.Context, d Dialer, serve func(Session) error, lost func(error)) {
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		began := time.Now()
		err := Visit(ctx, d, func(s Session) error {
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

// Visit connects, runs serve, and closes the session. A panic is returned as an error.
func Visit(ctx context.Context, d Dialer, serve func(Session) error) error {
	return contain.Call(func() error {
		s, err := d.Connect(ctx)
		if err != nil {
			return err
		}
		defer s.Close()
		return serve(s)
	})
}
