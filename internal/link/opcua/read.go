package opcua

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gopcua/opcua/ua"
)

// replanAfter is how long smaller batches are kept: the server may only have been busy.
const replanAfter = 30 * time.Second

// nodeReader reads the same nodes again and again, in order, with requests that it builds once.
// It belongs to one goroutine.
type nodeReader struct {
	session   *Session
	nodes     []Node
	attribute ua.AttributeID
	values    []Value // parallel to nodes

	batches  []batch
	unsent   []int     // the nodes that are not resolved, or are slow
	slowSeen uint64    // the version of the slow nodes that the batches leave out
	splitAt  time.Time // when a batch last had to be split; zero if none has
}

// batch is the request for the nodes at some indexes.
type batch struct {
	indexes []int
	request *ua.ReadRequest
}

// newReader prepares to read one attribute of each node.
func (s *Session) newReader(nodes []Node, attribute ua.AttributeID) *nodeReader {
	r := &nodeReader{session: s, nodes: nodes, attribute: attribute, values: make([]Value, len(nodes))}
	r.plan()
	return r
}

// readOnce reads one attribute of each node, once.
func (s *Session) readOnce(nodes []Node, attribute ua.AttributeID) ([]Value, error) {
	return s.newReader(nodes, attribute).all()
}

func (r *nodeReader) plan() {
	s := r.session
	r.batches, r.unsent, r.splitAt, r.slowSeen = nil, nil, time.Time{}, s.link.slow.version.Load()
	var sent []int
	for i, node := range r.nodes {
		switch {
		case node.id == nil:
			r.values[i], r.unsent = Value{Status: node.missing}, append(r.unsent, i)
		case s.link.slow.has(node):
			r.values[i], r.unsent = Value{Status: tooSlow}, append(r.unsent, i)
		default:
			sent = append(sent, i)
		}
	}
	for len(sent) > 0 {
		count := s.fit(len(sent), s.readLimit, func(i int) Node { return r.nodes[sent[i]] })
		r.batches, sent = append(r.batches, r.newBatch(sent[:count])), sent[count:]
	}
}

// fit returns how many of count nodes go in the next request: at least one.
func (s *Session) fit(count, limit int, node func(int) Node) int {
	count = min(count, limit)
	room := s.channel.requestBytes()
	for i := range count {
		if room, limit = room-node(i).bytes, limit-node(i).operations(); room < 0 || limit < 0 {
			return max(i, 1)
		}
	}
	return count
}

func (r *nodeReader) newBatch(indexes []int) batch {
	nodes := make([]Node, len(indexes))
	for i, index := range indexes {
		nodes[i] = r.nodes[index]
	}
	return batch{indexes, readRequest(r.attribute, nodes...)}
}

func readRequest(attribute ua.AttributeID, nodes ...Node) *ua.ReadRequest {
	request := &ua.ReadRequest{TimestampsToReturn: ua.TimestampsToReturnNeither}
	encoding := &ua.QualifiedName{}
	for _, node := range nodes {
		request.NodesToRead = append(request.NodesToRead, &ua.ReadValueID{NodeID: node.id, AttributeID: attribute, DataEncoding: encoding})
		if node.named {
			request.NodesToRead = append(request.NodesToRead, &ua.ReadValueID{NodeID: node.id, AttributeID: ua.AttributeIDBrowseName, DataEncoding: encoding})
		}
	}
	return request
}

// all returns a value for every node, valid until the next read.
func (r *nodeReader) all() ([]Value, error) {
	if err := r.each(func([]int) {}); err != nil {
		return nil, err
	}
	return r.values, nil
}

// each reads every node, and passes on the indexes of each batch as it arrives.
// A batch that the server refuses or cuts short is dropped whole and read again in halves.
func (r *nodeReader) each(arrived func(indexes []int)) error {
	if r.slowSeen != r.session.link.slow.version.Load() || !r.splitAt.IsZero() && time.Since(r.splitAt) > replanAfter {
		r.plan()
	}
	if len(r.unsent) > 0 {
		arrived(r.unsent)
	}
	for i := 0; i < len(r.batches); i++ {
		b := r.batches[i]
		results, err := r.session.read(b.request)
		if err == errLate {
			err = r.search(b.indexes, arrived)
		} else if err = r.take(b.indexes, results, err); err == nil {
			arrived(b.indexes)
		} else if err == errSplit {
			middle := len(b.indexes) / 2
			r.batches = slices.Replace(r.batches, i, i+1, r.newBatch(b.indexes[:middle]), r.newBatch(b.indexes[middle:]))
			r.splitAt, err = time.Now(), nil
			i--
		}
		if err != nil {
			return err
		}
	}
	return nil
}

var errSplit = errors.New("the batch must be read in parts")

// take stores the answer for a batch, or says why it cannot.
func (r *nodeReader) take(indexes []int, results []*ua.DataValue, err error) error {
	status, refused := errors.AsType[Status](err)
	switch {
	case err == nil:
		for _, i := range indexes {
			r.values[i] = valueOf(results[0])
			if r.nodes[i].named {
				r.values[i].name = new(valueOf(results[1]))
			}
			results = results[r.nodes[i].operations():]
		}
	case !refused:
		return err
	case len(indexes) > 1 && (status.blamesSize() || status.blamesNode()):
		return errSplit
	case status.blamesNode():
		r.values[indexes[0]] = Value{Status: status}
	default:
		return fmt.Errorf("the PLC refuses to be read (%w)", err)
	}
	return nil
}

func valueOf(result *ua.DataValue) Value {
	return Value{Status: Status(result.Status), Data: result.Value.Value()}
}

func (s *Session) read(request *ua.ReadRequest) ([]*ua.DataValue, error) {
	reply, err := ask[*ua.ReadResponse](s.channel, request, s.ticket.token, s.timeout)
	if err != nil {
		return nil, err
	}
	if len(reply.Results) != len(request.NodesToRead) {
		return nil, noResult // nothing says which were left out
	}
	return reply.Results, nil
}
