package opcua

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"golang.org/x/sync/errgroup"

	"nh3guard/internal/plumbing/contain"
	"nh3guard/internal/plumbing/sleep"
)

// A gateway answers a request only when it has every value, so one dead device behind it
// holds up all the points of a batch. This file finds such points, and reads them aside.
const (
	// fan is how many parts a late batch is read again in. Three rounds find one node among 500.
	fan = 8
	// mostInFlight bounds the requests that a search, or a set of single writes, sends at once.
	mostInFlight = 64
	// promptTries is how many answers in a row must be in time before a slow node is polled again.
	promptTries = 3
)

// slowNodes are the nodes that polls leave out. They outlast a session, so that the next need not search again.
type slowNodes struct {
	version atomic.Uint64 // changes with the set
	news    chan struct{} // of such a change

	mu     sync.Mutex
	nodes  map[string]Node
	prompt map[string]int // answers in time, in a row
}

func newSlowNodes() *slowNodes {
	return &slowNodes{nodes: map[string]Node{}, prompt: map[string]int{}, news: make(chan struct{}, 1)}
}

func (s *slowNodes) has(node Node) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, slow := s.nodes[node.key]
	return slow
}

func (s *slowNodes) all() []Node {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Collect(maps.Values(s.nodes))
}

// answered records whether a node answered in time.
func (s *slowNodes) answered(node Node, inTime bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	before := len(s.nodes)
	if !inTime {
		s.nodes[node.key], s.prompt[node.key] = node, 0
	} else if s.prompt[node.key]++; s.prompt[node.key] >= promptTries {
		delete(s.nodes, node.key)
		delete(s.prompt, node.key)
	}
	if len(s.nodes) != before {
		s.version.Add(1)
		select {
		case s.news <- struct{}{}:
		default:
		}
	}
}

// watchSlow retries the slow nodes until ctx ends. While there are none, it wakes for nothing.
func (s *Session) watchSlow(ctx context.Context) error {
	for {
		for len(s.link.slow.all()) > 0 && sleep.For(ctx, recheckPeriod) {
			if err := s.retrySlow(); err != nil {
				return err
			}
		}
		select {
		case <-ctx.Done():
			return nil
		case <-s.link.slow.news:
		}
	}
}

// retrySlow asks for each slow node by itself.
func (s *Session) retrySlow() error {
	var group errgroup.Group
	group.SetLimit(fan)
	for _, node := range s.link.slow.all() {
		group.Go(func() error {
			return contain.Call(func() error {
				// Any other failure is for the polls to find.
				_, err := s.read(readRequest(ua.AttributeIDValue, node))
				_, refused := errors.AsType[Status](err)
				s.link.slow.answered(node, err == nil || refused)
				return nil
			})
		})
	}
	return group.Wait()
}

// ping asks for something that needs no device. A server that is late with that has failed as a whole.
func (s *Session) ping() error {
	_, err := s.read(readRequest(ua.AttributeIDValue, standardNode(id.Server_ServerStatus_State)))
	if _, refused := errors.AsType[Status](err); refused {
		return nil
	} else if err == errLate {
		s.channel.abortFor(errSilent)
		return errSilent
	}
	return err
}

// search reads a late batch again in ever smaller parts, and sets aside the nodes that stay late.
// The reader's last node is still read last, as a heartbeat must be.
func (r *nodeReader) search(late []int, arrived func([]int)) error {
	if last := len(late) - 1; last > 0 && late[last] == len(r.nodes)-1 {
		if err := r.search(late[:last], arrived); err != nil {
			return err
		}
		late = late[last:]
	}
	for suspects := [][]int{late}; len(suspects) > 0; {
		var parts [][]int
		for _, suspect := range suspects {
			parts = slices.AppendSeq(parts, slices.Chunk(suspect, (len(suspect)+fan-1)/fan))
		}
		if len(parts) > mostInFlight { // those among them that are sound will come back
			r.setAside(slices.Concat(suspects...), arrived)
			return nil
		}
		var err error
		if suspects, err = r.race(parts, arrived); err != nil {
			return err
		}
	}
	return nil
}

// race sends the parts side by side, and returns those of several nodes that must be split further.
func (r *nodeReader) race(parts [][]int, arrived func([]int)) (suspects [][]int, err error) {
	type answer struct {
		part    int
		results []*ua.DataValue
		err     error
	}
	s := r.session
	answers, pinged := make(chan answer, len(parts)), make(chan error, 1)
	go func() { pinged <- contain.Call(s.ping) }()
	for i, part := range parts {
		request := r.newBatch(part).request
		go func() {
			a := answer{part: i}
			a.err = contain.Call(func() (err error) { a.results, err = s.read(request); return err })
			answers <- a
		}()
	}
	// Patience counts from the ping's answer, so that a server that is slow as a whole blames no node.
	patience := s.timeout / 4
	if slices.ContainsFunc(parts, func(part []int) bool { return len(part) == 1 }) {
		patience *= 2
	}
	var overdue <-chan time.Time
	open := slices.Clone(parts)
	for awaited := len(parts); awaited > 0; {
		select {
		case err := <-pinged:
			if err != nil {
				return nil, err
			}
			overdue = time.After(patience)
		case <-overdue:
			awaited = 0
		case a := <-answers:
			switch err := r.take(parts[a.part], a.results, a.err); err {
			case nil:
				arrived(parts[a.part])
				open[a.part] = nil
				awaited--
			case errLate, errSplit: // it stays open
			default:
				return nil, err
			}
		}
	}
	for _, part := range open {
		if len(part) == 1 {
			r.setAside(part, arrived)
		} else if len(part) > 1 {
			suspects = append(suspects, part)
		}
	}
	return suspects, nil
}

func (r *nodeReader) setAside(indexes []int, arrived func([]int)) {
	for _, i := range indexes {
		r.values[i] = Value{Status: tooSlow}
		r.session.link.slow.answered(r.nodes[i], false)
	}
	arrived(indexes)
}
