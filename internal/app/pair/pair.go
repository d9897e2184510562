// Package pair carries the logic's shares between two controllers. It decides nothing.
//
// Each side dials the other, and sends its own shares over that connection as lines of JSON.
// Only the newest share matters, so none is queued, and the event loop never waits.
package pair

import (
	"bufio"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"nh3guard/controller/config"
	"nh3guard/logic"
)

const (
	// patience is how long a connection may be silent. TCP alone takes minutes to notice a pulled cable.
	patience    = 2 * time.Second
	redialAfter = 200 * time.Millisecond
	// mostCallers bounds the connections that have not yet proved themselves. The oldest makes way.
	mostCallers = 8
	// largestShare is room for the alarms of many thousands of detectors.
	largestShare = 16 << 20
)

// Link is one side's connection to the other. Its methods are safe for concurrent use.
type Link struct {
	side                          logic.Side
	own, listen, dial, secretFile string

	url    atomic.Pointer[string]
	latest atomic.Pointer[logic.Share]
	fresh  chan struct{} // there is a new share to send
	back   chan struct{} // the other side has called, so it can be called
	fault  atomic.Pointer[error]
}

// New returns a side's link. It listens at its own address in the vessel file, unless listen gives another.
func New(settings config.Pair, side logic.Side, listen string) *Link {
	l := &Link{
		side: side, own: settings.A, dial: settings.B, secretFile: settings.SecretFile,
		fresh: make(chan struct{}, 1), back: make(chan struct{}, 1),
	}
	if side == logic.SideB {
		l.own, l.dial = l.dial, l.own
	}
	l.listen = cmp.Or(listen, l.own)
	return l
}

// Host is this side's, as the other knows it.
func (l *Link) Host() string {
	host, _, _ := net.SplitHostPort(l.own)
	return host
}

// SetURL says where this side's panel is, so that the other side's can offer it.
func (l *Link) SetURL(url string) { l.url.Store(&url) }

// Tell sends a share as soon as it can, in place of any that is still waiting.
func (l *Link) Tell(share *logic.Share) {
	l.latest.Store(share)
	signal(l.fresh)
}

// Fault says why the other side is refused, if it is. That it is merely absent, the logic notices by itself.
func (l *Link) Fault() error {
	if err := l.fault.Load(); err != nil {
		return *err
	}
	return nil
}

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// Run exchanges shares until ctx ends. Several goroutines may call hear.
func (l *Link) Run(ctx context.Context, hear func(context.Context, *logic.Share)) error {
	secret, err := readSecret(l.secretFile)
	if err != nil {
		return err
	}
	settings, err := trust(l.side, secret)
	if err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", l.listen)
	if err != nil {
		return fmt.Errorf("%w; check this side's address under pair in the vessel file, or give --pair-listen", err)
	}
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()
	context.AfterFunc(ctx, func() { listener.Close() })
	running.Go(func() { l.keepCalling(ctx, settings) })

	var callers [mostCallers]context.CancelFunc
	for turn := 0; ; turn = (turn + 1) % mostCallers {
		conn, err := listener.Accept()
		if err != nil {
			return err
		}
		if callers[turn] != nil {
			callers[turn]()
		}
		proving, giveUp := context.WithTimeout(ctx, patience)
		callers[turn] = giveUp
		running.Go(func() {
			defer giveUp()
			defer conn.Close()
			if secure := tls.Server(conn, settings); secure.HandshakeContext(proving) == nil {
				defer context.AfterFunc(ctx, func() { conn.Close() })()
				signal(l.back)
				receive(ctx, secure, hear)
			}
		})
	}
}

// receive reads shares until one is late or malformed, and answers each with a byte.
func receive(ctx context.Context, conn net.Conn, hear func(context.Context, *logic.Share)) {
	lines := bufio.NewScanner(conn)
	lines.Buffer(nil, largestShare)
	for conn.SetDeadline(time.Now().Add(patience)) == nil && lines.Scan() {
		share := decode(lines.Bytes())
		if share == nil {
			return
		}
		hear(ctx, share)
		if _, err := conn.Write([]byte{'\n'}); err != nil {
			return
		}
	}
}

// decode returns nil for a malformed share. Of one from a later release that does not fit, it
// returns the heading alone, so that the crew can be told why the sides do not understand each other.
func decode(line []byte) *logic.Share {
	var share logic.Share
	err := json.Unmarshal(line, &share)
	if _, misfit := errors.AsType[*json.UnmarshalTypeError](err); misfit && share.Needs > 1 {
		return &logic.Share{Version: share.Version, Needs: share.Needs, Side: share.Side, Run: share.Run, Sent: share.Sent}
	} else if err != nil {
		return nil
	}
	return &share
}

func (l *Link) keepCalling(ctx context.Context, settings *tls.Config) {
	dialer := tls.Dialer{NetDialer: &net.Dialer{Timeout: patience}, Config: settings}
	for {
		conn, err := dialer.DialContext(ctx, "tcp", l.dial)
		if errors.Is(err, errStranger) {
			l.fault.Store(&errStranger)
		} else {
			l.fault.Store(nil)
		}
		if err == nil {
			l.send(ctx, conn)
		}
		select {
		case <-ctx.Done():
			return
		case <-l.back:
		case <-time.After(redialAfter):
		}
	}
}

// send writes the newest share, and waits for its answer before the next, so a slow line builds no backlog.
func (l *Link) send(ctx context.Context, conn net.Conn) {
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	encoder, answer := json.NewEncoder(conn), make([]byte, 1)
	for {
		if latest := l.latest.Load(); latest != nil {
			share := *latest
			if url := l.url.Load(); url != nil {
				share.URL = *url
			}
			if conn.SetDeadline(time.Now().Add(patience)) != nil || encoder.Encode(&share) != nil {
				return
			}
			if _, err := conn.Read(answer); err != nil {
				return
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-l.fresh:
		}
	}
}
