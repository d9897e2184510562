package opcua

import (
	"errors"
	"fmt"

	"github.com/gopcua/opcua/ua"
)

// Write switches one node on or off.
type Write struct {
	Node Node
	Type Type // a server takes only the node's own; Boolean is tried when that is not known
	On   bool
	// Result is set by [Session.Write].
	Result Status
}

// Write sends the writes in as few requests as the server takes. After an error
// any of them may have been applied, or may be yet.
func (s *Session) Write(writes []Write) error {
	for len(writes) > 0 {
		count := s.fit(len(writes), s.writeLimit, func(i int) Node { return writes[i].Node })
		if err := s.writeOrSplit(writes[:count]); err != nil {
			return err
		}
		writes = writes[count:]
	}
	return nil
}

// writeOrSplit halves a refused request, so that one bad node cannot hold up the others.
func (s *Session) writeOrSplit(writes []Write) error {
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

func (s *Session) write(writes []Write) error {
	request := &ua.WriteRequest{NodesToWrite: make([]*ua.WriteValue, 0, len(writes))}
	for _, w := range writes {
		if w.Node.id != nil {
			request.NodesToWrite = append(request.NodesToWrite,
				&ua.WriteValue{NodeID: w.Node.id, AttributeID: ua.AttributeIDValue, Value: w.Type.switched(w.On)})
		}
	}
	var results []ua.StatusCode
	if len(request.NodesToWrite) > 0 {
		reply, err := call[*ua.WriteResponse](s.channel, request, s.ticket.token, s.timeout)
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
