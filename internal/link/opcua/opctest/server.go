// Package opctest is a small OPC UA server on loopback that misbehaves on demand.
package opctest

import (
	"net"
	"sync"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
)

// Interceptor may answer a request itself, or call serve and change or delay its answer.
type Interceptor func(request ua.Request, serve func() ua.Response) ua.Response

// Server is a PLC with no security. Its methods may be called from any goroutine.
type Server struct {
	t       testing.TB
	address string
	running sync.WaitGroup

	mu          sync.Mutex
	listener    net.Listener
	sockets     map[net.Conn]bool
	frozen      bool
	intercept   Interceptor
	clockOffset time.Duration
	maxSessions int
	sessions    map[uint32]uint32 // each one's channel; they never time out
	counts      Counts
	namespaces  []string
	nodes       map[string]Node
	writes      []Write
}

// Counts is what the server has seen.
type Counts struct {
	Connections, SessionsMade int
	Open, Sessions            int // now
	Reads, WriteRequests      int
}

// Start returns a listening server, which stops with the test.
func Start(t testing.TB) *Server {
	s := &Server{
		t: t, address: "127.0.0.1:0", maxSessions: 100,
		sockets: map[net.Conn]bool{}, sessions: map[uint32]uint32{}, nodes: map[string]Node{},
	}
	s.SetNamespaces("urn:opctest")
	s.Listen()
	t.Cleanup(func() {
		s.Stop()
		s.running.Wait()
	})
	return s
}

// Link returns a link to the server, with a timeout that a busy machine will not reach.
func (s *Server) Link() config.Link {
	return config.Link{Name: "plc", Endpoint: "opc.tcp://" + s.address, Security: config.SecurityNone, Timeout: 20 * time.Second}
}

// Listen starts a stopped server again, at the same address and with the same nodes.
func (s *Server) Listen() {
	var listener net.Listener
	testkit.Eventually(s.t, "the server's port", func() bool {
		listener, _ = net.Listen("tcp", s.address)
		return listener != nil
	})
	s.locked(func() { s.listener, s.address = listener, listener.Addr().String() })
	s.running.Go(func() {
		for {
			socket, err := listener.Accept()
			if err != nil {
				return
			}
			s.admit(socket, listener)
		}
	})
}

func (s *Server) admit(socket net.Conn, from net.Listener) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.listener != from {
		socket.Close()
		return
	}
	s.counts.Connections++
	s.sockets[socket] = true
	id := uint32(s.counts.Connections)
	s.running.Go(func() {
		defer s.locked(func() { delete(s.sockets, socket) })
		defer socket.Close()
		s.converse(socket, id)
	})
}

// Stop is a power cut: it refuses connections, and forgets its sessions.
func (s *Server) Stop() {
	s.locked(func() {
		if s.listener != nil {
			s.listener.Close()
		}
		s.listener = nil
		clear(s.sessions)
	})
	s.Drop()
}

// Drop breaks every connection, and keeps their sessions.
func (s *Server) Drop() {
	s.locked(func() {
		for socket := range s.sockets {
			socket.Close()
		}
	})
}

// Freeze makes the server swallow whatever it is sent, with its sockets open.
func (s *Server) Freeze(frozen bool) { s.locked(func() { s.frozen = frozen }) }

// Intercept passes every later request through f, or with nil through nothing.
func (s *Server) Intercept(f Interceptor) { s.locked(func() { s.intercept = f }) }

// ShiftClock sets the server's clock ahead or behind.
func (s *Server) ShiftClock(offset time.Duration) { s.locked(func() { s.clockOffset = offset }) }

// LimitSessions refuses a session while that many are open.
func (s *Server) LimitSessions(limit int) { s.locked(func() { s.maxSessions = limit }) }

// Counts returns the counts so far.
func (s *Server) Counts() Counts {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.counts.Open, s.counts.Sessions = len(s.sockets), len(s.sessions)
	return s.counts
}

func (s *Server) isFrozen() (frozen bool) {
	s.locked(func() { frozen = s.frozen })
	return frozen
}

func (s *Server) locked(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
}

func (s *Server) answer(c *connection, request ua.Request) ua.Response {
	serve := func() (response ua.Response) {
		s.locked(func() { response = s.serve(c, request) })
		return response
	}
	var intercept Interceptor
	if s.locked(func() { intercept = s.intercept }); intercept != nil {
		return intercept(request, serve)
	}
	return serve()
}

func (s *Server) serve(c *connection, request ua.Request) ua.Response {
	session := request.Header().AuthenticationToken.IntID()
	channel, exists := s.sessions[session]
	switch request := request.(type) {
	case *ua.OpenSecureChannelRequest:
		return c.open(request, time.Now().Add(s.clockOffset))
	case *ua.GetEndpointsRequest:
		return &ua.GetEndpointsResponse{Endpoints: endpoints()}
	case *ua.CreateSessionRequest:
		return s.createSession(c)
	case *ua.ActivateSessionRequest:
		if exists {
			s.sessions[session] = c.id
			return &ua.ActivateSessionResponse{}
		}
	}
	if !exists {
		return Refusal(ua.StatusBadSessionIDInvalid)
	} else if channel != c.id {
		return Refusal(ua.StatusBadSecureChannelIDInvalid)
	}
	switch request := request.(type) {
	case *ua.CloseSessionRequest:
		delete(s.sessions, session)
		return &ua.CloseSessionResponse{}
	case *ua.ReadRequest:
		return s.read(request)
	case *ua.WriteRequest:
		return s.write(request)
	}
	return Refusal(ua.StatusBadServiceUnsupported)
}

func (s *Server) createSession(c *connection) ua.Response {
	if len(s.sessions) >= s.maxSessions {
		return Refusal(ua.StatusBadTooManySessions)
	}
	s.counts.SessionsMade++
	token := ua.NewNumericNodeID(1, uint32(s.counts.SessionsMade))
	s.sessions[token.IntID()] = c.id
	return &ua.CreateSessionResponse{SessionID: token, AuthenticationToken: token, ServerSignature: &ua.SignatureData{}, ServerEndpoints: endpoints()}
}

// endpoints advertises an address that is not the server's, as a PLC behind a router does.
func endpoints() []*ua.EndpointDescription {
	return []*ua.EndpointDescription{{
		EndpointURL:        "opc.tcp://127.0.0.1:0",
		Server:             &ua.ApplicationDescription{ApplicationName: ua.NewLocalizedText("Test PLC")},
		SecurityPolicyURI:  ua.SecurityPolicyURINone,
		SecurityMode:       ua.MessageSecurityModeNone,
		UserIdentityTokens: []*ua.UserTokenPolicy{{PolicyID: "open", TokenType: ua.UserTokenTypeAnonymous}},
	}}
}
