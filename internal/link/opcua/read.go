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

// Reader reads the same nodes again and again, with requests that it builds once.
// It belongs to one goroutine.
type Reader struct {
	session   *Session
	nodes     []Node
	attribute ua.AttributeID
	values    []Value // parallel to nodes
	batches   []batch
	splitAt   time.Time // when a batch last had to be split; zero if none has
}

// batch is the request for the resolved nodes among nodes[from:to].
type batch struct {
	from, to int
	request  *ua.ReadRequest
}

// NewReader prepares to read one attribute of each node.
func (s *Session) NewReader(nodes []Node, attribute ua.AttributeID) *Reader {
	r := &Reader{session: s, nodes: nodes, attribute: attribute, values: make([]Value, len(nodes))}
	r.plan()
	return r
}

// Read reads one attribute of each node, once.
func (s *Session) Read(nodes []Node, attribute ua.AttributeID) ([]Value, error) {
	return s.NewReader(nodes, attribute).All()
}

func (r *Reader) plan() {
	r.batches, r.splitAt = nil, time.Time{}
	for from := 0; from < len(r.nodes); {
		to := from + r.session.fit(len(r.nodes)-from, r.session.readLimit, func(i int) Node { return r.nodes[from+i] })
		r.batches = append(r.batches, r.newBatch(from, to))
		from = to
	}
}

// fit returns how many of count nodes go in the next request: at least one.
func (s *Session) fit(count, limit int, node func(int) Node) int {
	count = min(count, limit)
	room := s.channel.requestBytes()
	for i := range count {
		if room -= node(i).bytes; room < 0 {
			return max(i, 1)
		}
	}
	return count
}

func (r *Reader) newBatch(from, to int) batch {
	request := &ua.ReadRequest{TimestampsToReturn: ua.TimestampsToReturnNeither}
	encoding := &ua.QualifiedName{}
	for _, node := range r.nodes[from:to] {
		if node.id != nil {
			request.NodesToRead = append(request.NodesToRead, &ua.ReadValueID{NodeID: node.id, AttributeID: r.attribute, DataEncoding: encoding})
		}
	}
	return batch{from, to, request}
}

// All returns a value for every node, valid until the next read.
func (r *Reader) All() ([]Value, error) {
	if err := r.Each(func(int, []Value) {}); err != nil {
		return nil, err
	}
	return r.values, nil
}

// Each reads every node, and passes on each batch as it arrives with the index of its first node.
// A batch that the server refuses or cuts short is dropped whole and read again in halves.
func (r *Reader) Each(arrived func(first int, values []Value)) error {
	if !r.splitAt.IsZero() && time.Since(r.splitAt) > replanAfter {
		r.plan()
	}
	for i := 0; i < len(r.batches); {
		b := r.batches[i]
		err := r.read(b)
		status, refused := errors.AsType[Status](err)
		switch {
		case err == nil:
		case !refused:
			return err
		case b.to-b.from > 1 && (status.blamesSize() || status.blamesNode()):
			middle := (b.from + b.to) / 2
			r.batches = slices.Replace(r.batches, i, i+1, r.newBatch(b.from, middle), r.newBatch(middle, b.to))
			r.splitAt = time.Now()
			continue
		case status.blamesNode():
			r.values[b.from] = Value{Status: status}
		default:
			return fmt.Errorf("the PLC refuses to be read (%w)", err)
		}
		arrived(b.from, r.values[b.from:b.to])
		i++
	}
	return nil
}

func (r *Reader) read(b batch) error {
	var results []*ua.DataValue
	if s := r.session; len(b.request.NodesToRead) > 0 {
		reply, err := call[*ua.ReadResponse](s.channel, b.request, s.ticket.token, s.timeout)
		if err != nil {
			return err
		}
		results = reply.Results
	}
	if len(results) != len(b.request.NodesToRead) {
		return noResult // nothing says which were left out
	}
	for i := b.from; i < b.to; i++ {
		if r.nodes[i].id == nil {
			r.values[i] = Value{Status: r.nodes[i].missing}
			continue
		}
		r.values[i] = Value{Status: Status(results[0].Status), Data: results[0].Value.Value()}
		results = results[1:]
	}
	return nil
}
