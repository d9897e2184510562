// Package opcserver serves the simulated plant's variables over OPC UA.
// It has no encryption and checks no credentials, so it listens only on loopback.
package opcserver

import (
	"fmt"
	"net/netip"
	"sync"
)

// name is what the server calls itself, by which a client knows that the plant is simulated.
const name = "nh3guard simulated plant"

// Variable is one value in the address space.
type Variable struct {
	ID           string // with ns= or nsu=
	Name, Folder string
	// Sample has the type of every value that Read returns: a bool, a number or a slice of those.
	Sample any
	// Read gives the value. An error is served as a Bad status.
	Read func() (any, error)
	// Write is nil for a variable that is read-only. An error refuses the write.
	Write func(on bool) error
	// Absent reports whether the variable is missing from the server for now. It may be nil.
	Absent func() bool
}

// Server is a running OPC UA server.
type Server struct {
	relay  *relay
	server *server
}

// Start serves the variables at a numeric loopback address. It holds lock throughout each request.
func Start(address string, variables []Variable, lock sync.Locker) (*Server, error) {
	if parsed, err := netip.ParseAddrPort(address); err != nil || !parsed.Addr().IsLoopback() {
		return nil, fmt.Errorf("%s is not a loopback address and port", address)
	}
	space, err := newAddressSpace(variables)
	if err != nil {
		return nil, err
	}
	s := new(Server)
	if s.relay, err = listen(address); err != nil {
		return nil, err
	}
	if s.server, err = startServer(lock, space, s.relay.address()); err != nil {
		s.relay.close()
		return nil, err
	}
	s.relay.start(s.server.address)
	return s, nil
}

// Address returns the host and port at which clients connect.
func (s *Server) Address() string { return s.relay.address().String() }

// Cut drops every connection and refuses new ones, or accepts them again.
func (s *Server) Cut(cut bool) { s.relay.setCut(cut) }

// Close drops every client and stops the server. A second call does nothing.
func (s *Server) Close() error {
	s.relay.close()
	return s.server.close()
}
