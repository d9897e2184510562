// Package opcua is the OPC UA client: it connects, and reads and writes in batches,
// with a deadline on every step.
//
// It uses gopcua's secure channel and codecs but not its Client, which cannot be made to
// check the server's certificate, close a session that failed to activate, or abort a call.
package opcua

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/gopcua/opcua/uacp"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/plumbing/contain"
)

// Link makes the sessions with one server, one at a time. It belongs to one goroutine.
type Link struct {
	config      config.Link
	identity    *Identity
	lifetime    time.Duration // of a secure channel's token
	bufferBytes uint32        // the size of message that it asks for

	slow       *slowNodes
	names      *Names
	numeric    []numericNode
	namesByURI bool // some node names its namespace so

	// password is kept until the server rejects it, so that reconnecting waits for no disk.
	password *string
	// abandoned is a session that could not be closed. It holds one of the server's few
	// places until it times out, so the next connection closes it.
	abandoned *ticket
}

// New returns a link that is not yet connected. Only a secure link uses the identity.
func New(settings config.Link, identity *Identity) *Link {
	return &Link{config: settings, identity: identity, lifetime: time.Hour, bufferBytes: uacp.DefaultReceiveBufSize, slow: newSlowNodes()}
}

// NewDialer returns the vessel's link at that index, as the controller uses it.
func NewDialer(v *config.Vessel, index int, identity *Identity, names *Names) *Link {
	l := New(v.Links[index], identity)
	l.names = names
	needed := envelopeBytes
	for _, use := range link.Uses(v, index) {
		id := config.ParseNode(use.Node).ID
		needed += len(id) + besidesIDBytes
		l.namesByURI = l.namesByURI || strings.HasPrefix(id, "nsu=")
		if IsNumeric(id) {
			l.numeric = append(l.numeric, numericNode{nameKey{use.Tag, id}, use.Role.Written()})
		}
	}
	// The library allocates a whole buffer for each reply, so a small plant asks for a small one.
	l.bufferBytes = uint32(min(max(needed, leastAskedBytes), uacp.DefaultReceiveBufSize))
	return l
}

// Connect opens a session, and compares the names of the numeric nodes before any is used.
func (l *Link) Connect(ctx context.Context) (link.Session, error) {
	if len(l.numeric) > 0 {
		l.names.awaitLoad(ctx)
	}
	s, err := retryDiscarded(func() (*Session, error) { return l.connect(ctx) })
	if err != nil {
		return nil, err
	}
	defer context.AfterFunc(ctx, s.Close)()
	p := s.points()
	if err := contain.Call(func() error { return p.checkNames(l.numeric) }); err != nil {
		s.Close()
		return nil, err
	}
	return p, nil
}

// Use connects, and runs serve on the session both as OPC UA has it and as any link has it.
func (l *Link) Use(ctx context.Context, serve func(*Session, link.Session) error) error {
	return link.Visit(ctx, l, func(s link.Session) error { return serve(s.(*points).session, s) })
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
