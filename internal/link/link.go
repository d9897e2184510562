// Package link says what a link to the plant is, in no protocol's words: points, values with
// a quality, and sessions that read and write them. Each protocol is a package under this one.
//
// A protocol only carries values. What a value means is for sensors to judge, and
// what to write is for actuators to decide.
package link

import (
	"cmp"
	"context"
	"sync/atomic"
	"time"

	"nh3guard/controller/config"
	"nh3guard/logic"
)

// Dialer makes the sessions of one link, one at a time. Its errors are worded for the crew.
type Dialer interface {
	Connect(ctx context.Context) (Session, error)
}

// Session is one connection. Several goroutines use it at once, and every call has a deadline.
//
// An error means that the whole link has failed, and ends the session. Whatever concerns
// only some points, such as a silent device or a refused address, is a fault of those points.
type Session interface {
	// NewReader prepares to read the same points again and again. It sends nothing.
	// The points are distinct, and none names an element or a bit: see [Scan].
	NewReader(points []Point) Reader
	// Write sets the Refused of each write. It goes before any read that is still waiting.
	// After an error any of the writes may have been applied, or may be yet.
	Write(writes []Write) error
	// Watch does the protocol's own periodic work, until ctx ends or the session must.
	// With no such work it returns nil at once.
	Watch(ctx context.Context) error
	// Server is what the far end says about itself, or nil if the protocol does not tell.
	Server() *logic.Server
	// Close ends the session, and any call in flight. It may be called more than once.
	Close()
}

// Reader reads a fixed list of points. It belongs to one goroutine.
type Reader interface {
	// Read sets values, which run parallel to the points. After each answer it calls arrived,
	// on the caller's goroutine and with the line free for a write, with the indexes that it has
	// just set. Unless it fails, it passes on every index, and never an old value. A read that is held
	// up may pass on an index again, with a newer value, but not after it has passed on the last one.
	Read(values []Value, arrived func(indexes []int)) error
}

// Point is a place that holds a value.
type Point struct {
	config.Node
	// Written marks a point that the session will also be asked to write.
	Written bool
	// Last asks that no other point be read after this one. A heartbeat then vouches for them all.
	Last bool
}

// At returns the point at a node, as a [config.Vessel] holds it.
func At(node string) Point { return Point{Node: config.ParseNode(node)} }

// Write switches one point on or off. A protocol that cannot safely write
// the element or the bit that the node names must refuse to.
type Write struct {
	Node config.Node
	On   bool
	// Withdrawn, if not nil, becomes true when the write would undo a later trip. It must not be sent after that.
	Withdrawn *atomic.Bool
	// Refused says, for the crew, why the write was refused or not answered. It is empty if it was taken.
	Refused string
}

// IsWithdrawn reports whether the write must not be sent any more.
func (w *Write) IsWithdrawn() bool { return w.Withdrawn != nil && w.Withdrawn.Load() }

// PollPeriod returns the time between the polls of the link at that index.
func PollPeriod(v *config.Vessel, link int) time.Duration { return cmp.Or(v.Links[link].Poll, v.Poll) }
