package opcua

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"strings"
	"syscall"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uacp"
	"github.com/gopcua/opcua/uasc"
)

const (
	defaultPort = "4840"
	// The library allocates whatever buffer the server names, for every message.
	smallestBufferBytes = 4 << 10
	largestBufferBytes  = 16 << 20
	// envelopeBytes is room for a message's headers, padding and signature.
	envelopeBytes = 1 << 10
)

var (
	errSilent = errors.New("the PLC does not answer")
	errClosed = errors.New("the PLC closed the connection")
	// The library expires a token by the server's clock, and mistakes the token's number for
	// the channel's. When the two are equal and that clock is behind, it drops every reply.
	errDiscarded = errors.New("the PLC's clock is far behind; set it")
)

// channel is a TCP connection with its secure channel. Its deadlines close the socket:
// that ends every wait inside the library, which a context does not.
type channel struct {
	conn    *uacp.Conn
	secure  *uasc.SecureChannel
	aborted context.Context // its cause is the first reason given to abortFor
	cancel  context.CancelCauseFunc
}

// dial connects to the configured address, whatever the server advertises.
func dial(ctx context.Context, endpoint string, timeout time.Duration) (*channel, error) {
	address, err := url.Parse(endpoint)
	if err != nil {
		return nil, err
	}
	host := net.JoinHostPort(address.Hostname(), cmp.Or(address.Port(), defaultPort))
	socket, err := (&net.Dialer{Timeout: timeout}).DialContext(ctx, "tcp", host)
	if errors.Is(err, syscall.ECONNREFUSED) {
		return nil, fmt.Errorf("%s refuses the connection: its OPC UA server is not running", host)
	} else if err != nil {
		return nil, fmt.Errorf("%s cannot be reached: check the PLC's power and the network", host)
	}
	c := new(channel)
	if c.conn, err = uacp.NewConn(socket.(*net.TCPConn), nil); err != nil {
		socket.Close()
		return nil, err
	}
	c.aborted, c.cancel = context.WithCancelCause(context.Background())
	defer context.AfterFunc(ctx, c.abort)()
	err = c.within(timeout, func() error { return c.conn.Handshake(context.Background(), endpoint) })
	if size := c.conn.ReceiveBufSize(); err == nil &&
		(min(size, c.conn.SendBufSize(), c.conn.MaxMessageSize()) < smallestBufferBytes || size > largestBufferBytes) {
		err = errors.New("the PLC asks for message sizes that OPC UA does not allow")
	}
	if err != nil {
		c.abort()
		return nil, err
	}
	return c, nil
}

func (c *channel) open(endpoint string, settings *uasc.Config) (err error) {
	complaints := make(chan error, 1)
	if c.secure, err = uasc.NewSecureChannel(endpoint, c.conn, settings, complaints); err != nil {
		return err
	}
	go c.heed(complaints)
	return c.within(settings.RequestTimeout, func() error { return c.secure.Open(context.Background()) })
}

// heed aborts a channel that the library has discarded, whose calls could only time out.
func (c *channel) heed(complaints <-chan error) {
	for {
		select {
		case <-c.aborted.Done():
			return
		case complaint := <-complaints:
			if strings.Contains(complaint.Error(), "unable to find instance") {
				c.abortFor(errDiscarded)
			}
		}
	}
}

// call sends a request and waits for its reply. A refusal is returned as a [Status].
func call[Reply ua.Response](c *channel, request ua.Request, token *ua.NodeID, timeout time.Duration) (Reply, error) {
	var reply Reply
	var answered bool
	err := c.within(timeout, func() error {
		return c.secure.SendRequestWithTimeout(context.Background(), request, token, timeout, func(r ua.Response) error {
			reply, answered = r.(Reply)
			return nil
		})
	})
	if status, ok := errors.AsType[Status](err); ok && status.Good() {
		err = nil // the library takes Good with a sub-code for a failure
	}
	if err == nil && !answered {
		err = errors.New("the PLC answers with the wrong kind of message")
	}
	return reply, err
}

// within runs a step, and aborts the connection if it takes too long.
func (c *channel) within(timeout time.Duration, step func() error) error {
	deadline := time.AfterFunc(timeout, func() { c.abortFor(errSilent) })
	defer deadline.Stop()
	if err := step(); err != nil {
		return c.explain(err)
	}
	return nil
}

// explain words an error for the crew. The same cause always gives the same text.
func (c *channel) explain(err error) error {
	if why := context.Cause(c.aborted); why != nil {
		return why
	}
	if refusal, ok := errors.AsType[*uacp.Error](err); ok {
		return Status(refusal.ErrorCode)
	}
	if status, ok := errors.AsType[ua.StatusCode](err); ok {
		return Status(status)
	}
	_, network := errors.AsType[net.Error](err)
	if network || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errClosed
	}
	return fmt.Errorf("the PLC's answer is not valid OPC UA (%w)", err)
}

// requestBytes is how much a request may carry and still travel as one chunk.
func (c *channel) requestBytes() int {
	return int(min(uacp.DefaultSendBufSize, c.conn.SendBufSize(), c.conn.ReceiveBufSize(), c.conn.MaxMessageSize())) - envelopeBytes
}

func (c *channel) abort() { c.abortFor(errClosed) }

func (c *channel) abortFor(why error) {
	c.cancel(why)
	c.conn.Close()
}

func (c *channel) close() {
	defer c.abort()
	if c.secure != nil {
		_ = c.within(closeTimeout, c.secure.Close) // it returns an error even when it works
	}
}
