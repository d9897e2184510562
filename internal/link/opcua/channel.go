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
	// leastAskedBytes is the smallest buffer that OPC UA lets a client ask for.
	leastAskedBytes = 8 << 10
	// libraryLeniency is what the library adds to each timeout.
	libraryLeniency = 250 * time.Millisecond
)

var (
	errSilent = errors.New("the PLC does not answer")
	errLate   = errors.New("the PLC answers late")
	errChain  = errors.New("the PLC sends a certificate chain, which the controller cannot use; set the PLC to send only its own certificate, or give it a self-signed one")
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
func dial(ctx context.Context, endpoint string, bufferBytes uint32, timeout time.Duration) (*channel, error) {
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
	sizes := &uacp.Acknowledge{ReceiveBufSize: bufferBytes, SendBufSize: bufferBytes}
	if c.conn, err = uacp.NewConn(socket.(*net.TCPConn), sizes); err != nil {
		socket.Close()
		return nil, err
	}
	c.aborted, c.cancel = context.WithCancelCause(context.Background())
	defer context.AfterFunc(ctx, c.abort)()
	if err = c.within(timeout, func() error { return c.greet(endpoint, sizes) }); err != nil {
		c.abort()
		return nil, err
	}
	return c, nil
}

// greet agrees the sizes of messages, and sets them in sizes, which the connection keeps using.
// The library's own handshake takes the server's limits on requests for limits on its replies.
func (c *channel) greet(endpoint string, sizes *uacp.Acknowledge) error {
	hello := &uacp.Hello{ReceiveBufSize: sizes.ReceiveBufSize, SendBufSize: sizes.SendBufSize, EndpointURL: endpoint}
	if err := c.conn.Send("HELF", hello); err != nil {
		return err
	}
	frame, err := c.conn.Receive()
	if err != nil {
		return err
	}
	const headerBytes = 8
	var server uacp.Acknowledge
	if _, err := server.Decode(frame[headerBytes:]); err != nil || string(frame[:4]) != "ACKF" {
		return errors.New("it does not acknowledge the greeting")
	}
	requestLimit := min(server.ReceiveBufSize, cmp.Or(server.MaxMessageSize, server.ReceiveBufSize))
	if requestLimit < smallestBufferBytes || server.SendBufSize > largestBufferBytes {
		return errors.New("it asks for message sizes that OPC UA does not allow")
	}
	*sizes = uacp.Acknowledge{
		ReceiveBufSize: max(hello.ReceiveBufSize, server.SendBufSize),
		SendBufSize:    min(hello.SendBufSize, requestLimit),
		MaxMessageSize: largestBufferBytes,
		MaxChunkCount:  largestBufferBytes / smallestBufferBytes,
	}
	return nil
}

func (c *channel) open(endpoint string, settings *uasc.Config) (err error) {
	complaints := make(chan error, 1)
	if c.secure, err = uasc.NewSecureChannel(endpoint, c.conn, settings, complaints); err != nil {
		return err
	}
	go c.heed(complaints)
	return c.within(settings.RequestTimeout, func() error { return c.secure.Open(context.Background()) })
}

// heed aborts a channel whose replies the library cannot use, so that its calls could only time out.
func (c *channel) heed(complaints <-chan error) {
	for {
		select {
		case <-c.aborted.Done():
			return
		case complaint := <-complaints:
			switch text := complaint.Error(); {
			case strings.Contains(text, "unable to find instance"):
				c.abortFor(errDiscarded)
			case strings.Contains(text, "x509: trailing data"):
				c.abortFor(errChain)
			case strings.HasPrefix(text, "x509: "):
				c.abortFor(fmt.Errorf("the PLC's certificate cannot be read (%w); give the PLC a new one", complaint))
			}
		}
	}
}

// call sends a request and waits for its reply. A refusal is returned as a [Status].
// A late reply ends the connection.
func call[Reply ua.Response](c *channel, request ua.Request, token *ua.NodeID, timeout time.Duration) (reply Reply, err error) {
	deadline := time.AfterFunc(timeout, func() { c.abortFor(errSilent) })
	defer deadline.Stop()
	if reply, err = ask[Reply](c, request, token, timeout+libraryLeniency); err == errLate {
		err = errSilent
	}
	return reply, err
}

// ask is like call, but a late reply gives errLate and leaves the connection open.
// The time counts from sending: the library holds requests back while it renews the channel's
// keys, which may take a small PLC seconds, and has its own limit on that.
func ask[Reply ua.Response](c *channel, request ua.Request, token *ua.NodeID, timeout time.Duration) (reply Reply, err error) {
	var answered bool
	err = c.secure.SendRequestWithTimeout(context.Background(), request, token, max(timeout-libraryLeniency, timeout/2), func(r ua.Response) error {
		reply, answered = r.(Reply)
		return nil
	})
	if err != nil {
		err = c.explain(err)
	}
	if status, ok := errors.AsType[Status](err); ok && status.Good() {
		err = nil // the library takes Good with a sub-code for a failure
	} else if ok && status.code() == ua.StatusBadTimeout {
		err = errLate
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
	return int(c.conn.SendBufSize()) - envelopeBytes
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
