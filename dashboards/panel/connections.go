package panel

import (
	"cmp"
	"context"
	"crypto/tls"
	"maps"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	maxConnections = 512

	// A reader is dropped when it takes this long over one piece of a reply.
	downloadPatience = 30 * time.Second
	streamPatience   = 5 * time.Second
	pieceBytes       = 32 << 10
)

// How much a connection deserves to stay, by the best caller that has used it.
const (
	rankAnonymous int32 = iota
	rankPerson
	rankStation
)

// connections is a listener that, when full, closes a connection to make room.
// One that turned newcomers away would let anybody shut out a station.
type connections struct {
	net.Listener
	limit int

	mu       sync.Mutex
	open     map[*connection]bool
	accepted uint64
}

func limitConnections(listener net.Listener, limit int) *connections {
	return &connections{Listener: listener, limit: limit, open: map[*connection]bool{}}
}

func (c *connections) Accept() (net.Conn, error) {
	conn, err := c.Listener.Accept()
	if err != nil {
		return nil, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.open) >= c.limit {
		victim := c.leastDeserving()
		delete(c.open, victim)
		victim.Conn.Close()
	}
	c.accepted++
	accepted := &connection{Conn: conn, owner: c, number: c.accepted, address: addressOf(conn.RemoteAddr().String())}
	c.open[accepted] = true
	return accepted, nil
}

// leastDeserving picks by the lowest rank, then the address that holds most, then idleness, then age.
func (c *connections) leastDeserving() *connection {
	held := map[netip.Addr]int{}
	for conn := range c.open {
		held[conn.address]++
	}
	return slices.MinFunc(slices.Collect(maps.Keys(c.open)), func(a, b *connection) int {
		return cmp.Or(
			cmp.Compare(a.rank.Load(), b.rank.Load()),
			cmp.Compare(held[b.address], held[a.address]),
			cmp.Compare(b.idle.Load(), a.idle.Load()),
			cmp.Compare(a.number, b.number),
		)
	})
}

func (c *connections) closeAll() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for conn := range c.open {
		conn.Conn.Close()
	}
}

type connection struct {
	net.Conn
	owner   *connections
	number  uint64
	address netip.Addr

	rank      atomic.Int32
	idle      atomic.Int32 // 1 between requests
	streaming atomic.Bool
}

func (c *connection) Close() error {
	c.owner.mu.Lock()
	delete(c.owner.open, c)
	c.owner.mu.Unlock()
	return c.Conn.Close()
}

// Write gives each piece its own deadline, so a long download lives for as long as it moves.
func (c *connection) Write(data []byte) (written int, err error) {
	patience := downloadPatience
	if c.streaming.Load() {
		patience = streamPatience
	}
	for piece := range slices.Chunk(data, pieceBytes) {
		if err := c.SetWriteDeadline(time.Now().Add(patience)); err != nil {
			return written, err
		}
		n, err := c.Conn.Write(piece)
		if written += n; err != nil {
			return written, err
		}
	}
	return written, nil
}

// CloseWrite lets the server's refusal of an oversized body reach its sender.
func (c *connection) CloseWrite() error {
	if tcp, ok := c.Conn.(*net.TCPConn); ok {
		return tcp.CloseWrite()
	}
	return nil
}

// beginStream shrinks the send buffer, where minutes of old snapshots could otherwise queue.
func (c *connection) beginStream() {
	c.streaming.Store(true)
	if tcp, ok := c.Conn.(*net.TCPConn); ok {
		_ = tcp.SetWriteBuffer(2 * pieceBytes) // with a larger one, the reader is only dropped later
	}
}

func (c *connection) usedBy(caller caller) {
	switch {
	case caller.station != "":
		c.rank.Store(rankStation)
	case caller.user != "":
		c.rank.CompareAndSwap(rankAnonymous, rankPerson)
	}
}

type connectionKey struct{}

func unwrap(conn net.Conn) *connection {
	if secured, ok := conn.(*tls.Conn); ok {
		conn = secured.NetConn()
	}
	return conn.(*connection)
}

func withConnection(ctx context.Context, conn net.Conn) context.Context {
	return context.WithValue(ctx, connectionKey{}, unwrap(conn))
}

// connectionOf returns nil for a request that did not come through [Server.Serve].
func connectionOf(r *http.Request) *connection {
	conn, _ := r.Context().Value(connectionKey{}).(*connection)
	return conn
}

func noteIdleness(conn net.Conn, state http.ConnState) {
	var idle int32
	if state == http.StateIdle {
		idle = 1
	}
	unwrap(conn).idle.Store(idle)
}
