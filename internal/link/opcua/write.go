package opcua

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gopcua/opcua/ua"
	"golang.org/x/sync/errgroup"

	"nh3guard/internal/plumbing/contain"
)

// nodeWrite switches one node on or off.
type nodeWrite struct {
	Node      Node
	Type      Type // a server takes only the node's own; Boolean is tried when that is not known
	On        bool
	withdrawn func() bool // may be nil
	// Result is set by [Session.writeAll].
	Result Status
}

// writeAll sends the writes in as few requests as the server takes. After an error
// any of them may have been applied, or may be yet.
func (s *Session) writeAll(writes []nodeWrite) error {
	for rest := writes; len(rest) > 0; {
		count := s.fit(len(rest), s.writeLimit, func(i int) Node { return rest[i].Node })
		err := errLate
		if !slices.ContainsFunc(rest[:count], func(w nodeWrite) bool { return s.link.slow.has(w.Node) }) {
			err = s.writeOrSplit(rest[:count])
		}
		if err == errLate {
			return s.writeApart(rest)
		} else if err != nil {
			return err
		}
		rest = rest[count:]
	}
	return nil
}

// writeApart sends each write in a request of its own, so that a slow node holds up no other.
func (s *Session) writeApart(writes []nodeWrite) error {
	var group errgroup.Group
	group.SetLimit(mostInFlight)
	group.Go(func() error { return contain.Call(s.ping) })
	for i := range writes {
		group.Go(func() error {
			err := errLate
			if withdrawn := writes[i].withdrawn; withdrawn == nil || !withdrawn() {
				err = contain.Call(func() error { return s.writeOrSplit(writes[i : i+1]) })
			}
			if err == errLate {
				writes[i].Result, err = tooSlow, nil
			}
			return err
		})
	}
	return group.Wait()
}

// writeOrSplit halves a refused request, so that one bad node cannot hold up the others.
func (s *Session) writeOrSplit(writes []nodeWrite) error {
	err := s.write(writes)
	status, refused := errors.AsType[Status](err)
	switch {
	case !refused:
		return err
	case status.endsSession():
		return fmt.Errorf("the PLC has ended the session (%w)", err)
	case len(writes) == 1:
		// Not a lost link: a PLC that takes no writes can still show the gas.
		writes[0].Result = status
		return nil
	}
	if err := s.writeOrSplit(writes[:len(writes)/2]); err != nil {
		return err
	}
	return s.writeOrSplit(writes[len(writes)/2:])
}

func (s *Session) write(writes []nodeWrite) error {
	request := &ua.WriteRequest{NodesToWrite: make([]*ua.WriteValue, 0, len(writes))}
	for _, w := range writes {
		if w.Node.id != nil {
			request.NodesToWrite = append(request.NodesToWrite,
				&ua.WriteValue{NodeID: w.Node.id, AttributeID: ua.AttributeIDValue, Value: w.Type.switched(w.On)})
		}
	}
	var results []ua.StatusCode
	if len(request.NodesToWrite) > 0 {
		reply, err := ask[*ua.WriteResponse](s.channel, request, s.ticket.token, s.timeout)
		if err != nil {
			return err
		}
		results = reply.Results
	}
	if len(results) != len(request.NodesToWrite) {
		return noResult
	}
	for i := range writes {
		if w := &writes[i]; w.Node.id == nil {
			w.Result = w.Node.missing
		} else {
			w.Result, results = Status(results[0]), results[1:]
		}
	}
	return nil
}
