package opcua

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"nh3guard/internal/plumbing/sleep"
)

const (
	largestBatch = 500
	// watchPeriod is well inside sessionTimeout, so that watching also keeps a quiet session alive.
	watchPeriod = 2 * time.Second
)

// identifier is stricter than the library, which takes almost any text for some id.
var identifier = regexp.MustCompile(`^[isgb]=.`)

// Session is one connection. Calls may run at once, and none waits for another's reply.
// After any call returns an error the session is of no further use.
type Session struct {
	channel *channel
	ticket  *ticket
	timeout time.Duration

	namespaces            []string
	readLimit, writeLimit int      // nodes in one request
	named                 []string // the namespaces that ids have named by URI

	closing  sync.Once
	returned bool // whether the server is known to have let the session go
}

// Node is a node id as one session knows it.
type Node struct {
	id      *ua.NodeID // nil when it could not be resolved
	missing Status     // why not
	bytes   int        // its share of a request, at most
}

func newNode(id *ua.NodeID) Node {
	const besidesIDBytes = 24 // the attribute, index range, and encoding or value
	encoded, _ := id.Encode()
	return Node{id: id, bytes: len(encoded) + besidesIDBytes}
}

func standardNode(number uint32) Node { return newNode(ua.NewNumericNodeID(0, number)) }

// Resolve looks up an id with ns= or nsu=; do so before the session is shared.
// One that cannot be resolved is never sent, and reads and writes as Bad.
func (s *Session) Resolve(text string) Node {
	namespace, name, _ := strings.Cut(text, ";")
	if uri, ok := strings.CutPrefix(namespace, "nsu="); ok {
		if !slices.Contains(s.named, uri) {
			s.named = append(s.named, uri)
		}
		index := slices.Index(s.namespaces, uri)
		if index < 0 {
			return Node{missing: noNamespace}
		}
		// The library's own look-up marks the id as expanded, which is not valid in a request.
		namespace = "ns=" + strconv.Itoa(index)
	} else if !strings.HasPrefix(namespace, "ns=") {
		namespace, name = "ns=0", text
	}
	parsed, err := ua.ParseNodeID(namespace + ";" + name)
	if err != nil || !identifier.MatchString(name) {
		return Node{missing: Status(ua.StatusBadNodeIDInvalid)}
	}
	return newNode(parsed)
}

// learn reads the server's namespaces and limits. A server need not state its limits.
func (s *Session) learn() error {
	s.readLimit, s.writeLimit = largestBatch, largestBatch
	values, err := s.Read([]Node{
		standardNode(id.Server_NamespaceArray),
		standardNode(id.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead),
		standardNode(id.Server_ServerCapabilities_OperationLimits_MaxNodesPerWrite),
	}, ua.AttributeIDValue)
	if err != nil {
		return err
	}
	s.namespaces, _ = values[0].Data.([]string)
	s.readLimit, s.writeLimit = batchLimit(values[1]), batchLimit(values[2])
	return nil
}

func batchLimit(stated Value) int {
	if limit, ok := stated.Number(); ok && stated.Status.Good() && limit >= 1 {
		return int(min(limit, largestBatch))
	}
	return largestBatch
}

// Watch returns an error when a namespace that was named by URI appears, moves or goes,
// as it may when a PLC takes a new program without dropping its sessions.
func (s *Session) Watch(ctx context.Context) error {
	for sleep.For(ctx, watchPeriod) {
		values, err := s.Read([]Node{standardNode(id.Server_NamespaceArray)}, ua.AttributeIDValue)
		if err != nil {
			return err
		}
		now, ok := values[0].Data.([]string)
		moved := func(uri string) bool { return slices.Index(now, uri) != slices.Index(s.namespaces, uri) }
		if ok && slices.ContainsFunc(s.named, moved) {
			return errors.New("the PLC has renumbered its namespaces")
		}
	}
	return nil
}

// Close ends the session, and with it any call in flight.
func (s *Session) Close() {
	s.closing.Do(func() {
		defer s.channel.close()
		if s.ticket != nil {
			err := s.giveBack(s.ticket)
			s.returned = err == nil || errors.Is(err, Status(ua.StatusBadSessionIDInvalid))
		}
	})
}

func (s *Session) giveBack(t *ticket) error {
	_, err := call[*ua.CloseSessionResponse](s.channel, &ua.CloseSessionRequest{DeleteSubscriptions: true}, t.token, closeTimeout)
	return err
}
