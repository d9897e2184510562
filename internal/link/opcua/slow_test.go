package opcua

import (
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"

	"nh3guard/internal/link/opcua/opctest"
)

// holdReads answers no request for those nodes while held is set.
func holdReads(t *testing.T, plc *opctest.Server, held *atomic.Bool, ids ...string) {
	on(plc, func(r *ua.ReadRequest, serve func() ua.Response) ua.Response {
		if held.Load() && slices.ContainsFunc(r.NodesToRead, func(asked *ua.ReadValueID) bool { return slices.Contains(ids, asked.NodeID.String()) }) {
			<-t.Context().Done()
		}
		return serve()
	})
}

func TestSlowPointsAreFaultsAndTheOthersAreReadWithoutThem(t *testing.T) {
	t.Parallel()
	plc := opctest.Start(t)
	ids := numbered(plc, 60, "")
	var held atomic.Bool
	held.Store(true)
	holdReads(t, plc, &held, ids[3], ids[41])
	l := New(plc.Link(), nil)
	s := open(t, l)
	s.timeout = 2 * time.Second
	readNumbered(t, s.newReader(resolve(s, ids...), ua.AttributeIDValue), 3, 41)

	s = open(t, l) // which need not search again
	reader, before := s.newReader(resolve(s, ids...), ua.AttributeIDValue), plc.Counts().Reads
	if readNumbered(t, reader, 3, 41); plc.Counts().Reads != before+1 {
		t.Errorf("a later poll took %d requests", plc.Counts().Reads-before)
	}

	held.Store(false)
	for range promptTries {
		readNumbered(t, reader, 3, 41)
		if err := s.retrySlow(); err != nil {
			t.Fatal(err)
		}
	}
	readNumbered(t, reader)
}

func TestOneLateReplyBlamesNoPointAndEndsNoSession(t *testing.T) {
	t.Parallel()
	plc := opctest.Start(t)
	ids := numbered(plc, 20, "")
	s := open(t, New(plc.Link(), nil))
	s.timeout = 2 * time.Second
	var late atomic.Bool
	on(plc, func(_ *ua.ReadRequest, serve func() ua.Response) ua.Response {
		if !late.Swap(true) {
			<-t.Context().Done()
		}
		return serve()
	})
	readNumbered(t, s.newReader(resolve(s, ids...), ua.AttributeIDValue))
}

func TestAWriteThatIsNeverAnsweredIsRefusedAndHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	plc := opctest.Start(t)
	ids := numbered(plc, 3, "")
	s := open(t, New(plc.Link(), nil))
	s.timeout = 2 * time.Second
	on(plc, func(r *ua.WriteRequest, serve func() ua.Response) ua.Response {
		if r.NodesToWrite[0].NodeID.String() == ids[0] {
			<-t.Context().Done()
		}
		return serve()
	})
	writes := switchOn(s, ids)
	if err := s.writeAll(writes); err != nil || writes[0].Result != tooSlow || !writes[2].Result.Good() || plc.Get(ids[2]) != int32(1) {
		t.Errorf("%+v: %v", writes, err)
	}
}
