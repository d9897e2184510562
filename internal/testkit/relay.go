package testkit

import (
	"context"
	"net"
	"sync"
	"sync/atomic"
	"testing"
)

// Relay carries TCP connections to another address, and can fail as a network does.
type Relay struct {
	Addr string
	// Accepted counts the connections made to it, and Swallowed the bytes that it has lost.
	Accepted, Swallowed atomic.Int64

	frozen atomic.Bool
	mu     sync.Mutex
	open   context.Context // ends when the link is cut
	cut    context.CancelFunc
}

// NewRelay relays a loopback address of its own to target until the test ends.
func NewRelay(t testing.TB, target string) *Relay {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	r := &Relay{Addr: listener.Addr().String()}
	r.Mend()
	t.Cleanup(func() { listener.Close(); r.Cut() })
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			r.Accepted.Add(1)
			go r.carry(near, target)
		}
	}()
	return r
}

// Cut closes every connection, and each new one, until [Relay.Mend].
func (r *Relay) Cut() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.cut()
}

// Freeze loses everything that is sent, and closes nothing, until [Relay.Mend].
func (r *Relay) Freeze() { r.frozen.Store(true) }

// Mend lets new connections through. Any older ones are closed.
func (r *Relay) Mend() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.cut != nil {
		r.cut()
	}
	r.open, r.cut = context.WithCancel(context.Background())
	r.frozen.Store(false)
}

func (r *Relay) carry(near net.Conn, target string) {
	defer near.Close()
	r.mu.Lock()
	ctx, end := context.WithCancel(r.open)
	r.mu.Unlock()
	defer end()
	far, err := new(net.Dialer).DialContext(ctx, "tcp", target)
	if err != nil {
		return
	}
	defer far.Close()
	forward := func(from, to net.Conn) {
		defer end()
		for buffer, broken := make([]byte, 32<<10), false; ; {
			n, err := from.Read(buffer)
			if broken = broken || r.frozen.Load(); broken {
				r.Swallowed.Add(int64(n))
			} else if _, err := to.Write(buffer[:n]); err != nil {
				return
			}
			if err != nil {
				return
			}
		}
	}
	go forward(near, far)
	go forward(far, near)
	<-ctx.Done()
}
