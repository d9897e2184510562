package opcua

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"nh3guard/logic"
)

const (
	largestBatch = 500
	// besidesIDBytes is a node's attribute, index range, and encoding or value in a request.
	besidesIDBytes = 24

	// The product's own simulated plant is known by either of these.
	simulatorName      = "nh3guard simulated plant"
	simulatorNamespace = "urn:nh3guard:simulator"
)

// identifier is stricter than the library, which takes almost any text for some id.
var identifier = regexp.MustCompile(`^[isgb]=.`)

// Session is one connection. Calls may run at once, and none waits for another's reply.
// After any call returns an error the session is of no further use.
type Session struct {
	link    *Link
	channel *channel
	server  logic.Server
	ticket  *ticket
	timeout time.Duration

	namespaces            []string
	readLimit, writeLimit int      // nodes in one request
	named                 sync.Map // the namespaces that ids have named by URI

	closing sync.Once
}

// Node is a node id as one session knows it.
type Node struct {
	id      *ua.NodeID // nil when it could not be resolved
	key     string     // the id, for use in a map
	missing Status     // why not
	bytes   int        // its share of a request, at most
	named   bool       // each read of it also asks for its browse name
}

// withName returns the node as one whose browse name is read with it, in the same request.
func (n Node) withName() Node {
	n.named, n.bytes = true, 2*n.bytes
	return n
}

// operations is how many of a request's operations the node takes.
func (n Node) operations() int {
	if n.named {
		return 2
	}
	return 1
}

func newNode(id *ua.NodeID) Node {
	encoded, _ := id.Encode()
	return Node{id: id, key: string(encoded), bytes: len(encoded) + besidesIDBytes}
}

func standardNode(number uint32) Node { return newNode(ua.NewNumericNodeID(0, number)) }

// Resolve looks up an id with ns= or nsu=.
// One that cannot be resolved is never sent, and reads and writes as Bad.
func (s *Session) Resolve(text string) Node {
	namespace, name, _ := strings.Cut(text, ";")
	if uri, ok := strings.CutPrefix(namespace, "nsu="); ok {
		s.named.Store(uri, true)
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
	values, err := s.readOnce([]Node{
		standardNode(id.Server_NamespaceArray),
		standardNode(id.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead),
		standardNode(id.Server_ServerCapabilities_OperationLimits_MaxNodesPerWrite),
	}, ua.AttributeIDValue)
	if err != nil {
		return err
	}
	s.namespaces, _ = values[0].Data.([]string)
	s.server.Simulated = s.server.Name == simulatorName || slices.Contains(s.namespaces, simulatorNamespace)
	s.readLimit, s.writeLimit = batchLimit(values[1]), batchLimit(values[2])
	return nil
}

func batchLimit(stated Value) int {
	if limit, ok := stated.Plain().Number(); ok && stated.Status.Good() && limit >= 1 {
		return int(min(limit, largestBatch))
	}
	return largestBatch
}

// checkNamespaces returns an error when a namespace that was named by URI appears, moves or goes,
// as it may when a PLC takes a new program without dropping its sessions.
func (s *Session) checkNamespaces() error {
	values, err := s.readOnce([]Node{standardNode(id.Server_NamespaceArray)}, ua.AttributeIDValue)
	if err != nil {
		return err
	}
	if now, ok := values[0].Data.([]string); ok {
		for uri := range s.named.Range {
			if slices.Index(now, uri.(string)) != slices.Index(s.namespaces, uri.(string)) {
				return errors.New("the PLC has renumbered its namespaces")
			}
		}
	}
	return nil
}

// Close ends the session, and with it any call in flight.
func (s *Session) Close() {
	s.closing.Do(func() {
		defer s.channel.close()
		if s.ticket == nil {
			return
		}
		if err := s.giveBack(s.ticket); err != nil && !errors.Is(err, Status(ua.StatusBadSessionIDInvalid)) {
			s.link.abandoned = s.ticket
		}
	})
}

func (s *Session) giveBack(t *ticket) error {
	_, err := call[*ua.CloseSessionResponse](s.channel, &ua.CloseSessionRequest{DeleteSubscriptions: true}, t.token, closeTimeout)
	return err
}
