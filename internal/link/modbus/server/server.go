// Package server answers Modbus requests, for the ship's alarm system and for simulated devices.
//
// The server of github.com/simonvetter/modbus is not used. Once idle connections fill it, it
// turns away the client that matters; a panic in it ends the process; and it has no RTU framing.
package server

import (
	"context"
	"errors"
	"io"
	"net"
	"slices"
	"sync"
	"time"

	"nh3guard/internal/link/modbus/wire"
	"nh3guard/internal/plumbing/contain"
	"nh3guard/internal/plumbing/sleep"
)

const (
	// MaxConnections are served at once. One more takes the place of the one that is least in use.
	MaxConnections = 16
	// IdleLimit closes a connection that has made no whole request, or has not taken its reply, for that long.
	IdleLimit = 2 * time.Minute

	acceptPause = 100 * time.Millisecond
)

// Handler answers one request, with the values that a read finds. An error that is
// not a [wire.Exception] is answered as a failure of the device.
type Handler func(wire.Request) ([]uint16, error)

// Answer returns the reply to a frame.
func (h Handler) Answer(f wire.Frame) wire.Frame {
	request, err := wire.ParseRequest(f.Device, f.PDU)
	var values []uint16
	if err == nil {
		values, err = h(request)
	}
	if err == nil {
		f.PDU = request.Reply(values)
		return f
	}
	exception, ok := errors.AsType[wire.Exception](err)
	if !ok {
		exception = wire.DeviceFailure
	}
	f.PDU = wire.Refusal(f.PDU[0], exception)
	return f
}

// Server serves one listener.
type Server struct {
	// Cut finds the requests in what a client sends.
	Cut wire.Cutter
	// Reply writes the reply to one request, if there is one. An error closes the connection.
	Reply func(ctx context.Context, to io.Writer, request wire.Frame) error

	mu      sync.Mutex
	clients []*client // the least in use first: those that have never asked, then by their latest request
}

type client struct {
	net.Conn
	asked bool
}

// Serve accepts connections until ctx ends or the listener is closed, and then closes them all.
func (s *Server) Serve(ctx context.Context, listener net.Listener) {
	var running sync.WaitGroup
	defer running.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	defer listener.Close()
	context.AfterFunc(ctx, func() { listener.Close() })
	for {
		conn, err := listener.Accept()
		if err != nil {
			if errors.Is(err, net.ErrClosed) || !sleep.For(ctx, acceptPause) {
				return
			}
			continue
		}
		c := s.admit(conn)
		running.Go(func() {
			defer context.AfterFunc(ctx, func() { conn.Close() })()
			defer s.dismiss(c)
			conn.SetDeadline(time.Now().Add(IdleLimit))
			// Whatever ends one conversation concerns that client alone, and it may connect again.
			_ = contain.Call(func() error { return s.converse(ctx, conn, func() { s.used(c) }) })
		})
	}
}

// Converse serves one stream, such as a serial port, until it fails.
func (s *Server) Converse(ctx context.Context, stream io.ReadWriter) error {
	return s.converse(ctx, stream, func() {})
}

func (s *Server) converse(ctx context.Context, stream io.ReadWriter, asked func()) error {
	buffer := make([]byte, 0, 512) // more than the longest frame
	for {
		request, size, err := s.Cut(buffer)
		if err != nil {
			return err
		}
		if size > 0 {
			asked()
			err = s.Reply(ctx, stream, request)
			buffer = buffer[:copy(buffer, buffer[size:])]
		} else {
			size, err = stream.Read(buffer[len(buffer):cap(buffer)])
			buffer = buffer[:len(buffer)+size]
		}
		if err != nil {
			return err
		}
	}
}

func (s *Server) admit(conn net.Conn) *client {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.clients) == MaxConnections {
		s.clients[0].Close()
		s.clients = slices.Delete(s.clients, 0, 1)
	}
	c, place := &client{Conn: conn}, slices.IndexFunc(s.clients, func(c *client) bool { return c.asked })
	if place < 0 {
		place = len(s.clients)
	}
	s.clients = slices.Insert(s.clients, place, c)
	return c
}

func (s *Server) used(c *client) {
	c.SetDeadline(time.Now().Add(IdleLimit))
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.remove(c) {
		c.asked, s.clients = true, append(s.clients, c)
	}
}

func (s *Server) dismiss(c *client) {
	c.Close()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.remove(c)
}

func (s *Server) remove(c *client) (found bool) {
	i := slices.Index(s.clients, c)
	if i >= 0 {
		s.clients = slices.Delete(s.clients, i, i+1)
	}
	return i >= 0
}
