package opcua

import (
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"

	"nh3guard/internal/link/opcua/opctest"
)

const (
	maxNodesPerRead  = "i=11705"
	maxNodesPerWrite = "i=11707"
)

// readNumbered checks that each value is its own node's, and returns the sizes of the batches.
func readNumbered(t *testing.T, r *nodeReader, bad ...int) (sizes []int) {
	t.Helper()
	seen := map[int]bool{}
	err := r.each(func(indexes []int) {
		for _, i := range indexes {
			value, wantBad := r.values[i], slices.Contains(bad, i)
			if seen[i] || value.Status.Bad() != wantBad || !wantBad && value.Data != int32(i) {
				t.Errorf("node %d reads %+v; seen before: %v", i, value, seen[i])
			}
			seen[i] = true
		}
		sizes = append(sizes, len(indexes))
	})
	if err != nil || len(seen) != len(r.nodes) {
		t.Fatalf("read %d nodes: %v", len(seen), err)
	}
	return sizes
}

func TestReadsAreBatchedByTheServersLimitAndBy500(t *testing.T) {
	t.Parallel()
	for limit, want := range map[any][]int{
		nil: {500, 500, 1}, uint32(0): {500, 500, 1}, uint32(10_000): {500, 500, 1}, uint32(400): {400, 400, 201},
	} {
		plc := opctest.Start(t)
		plc.Set(maxNodesPerRead, limit)
		ids := numbered(plc, 1001, "")
		s := open(t, New(plc.Link(), nil))
		if got := readNumbered(t, s.newReader(resolve(s, ids...), ua.AttributeIDValue)); !slices.Equal(got, want) {
			t.Errorf("limit %v: batches of %v, want %v", limit, got, want)
		}
	}
}

// The server drops a connection that sends it more than one chunk.
func TestLongNodeIDsKeepARequestUnder64KiB(t *testing.T) {
	t.Parallel()
	plc := opctest.Start(t)
	ids := numbered(plc, 500, strings.Repeat("Refrigeration.", 30))
	s := open(t, New(plc.Link(), nil))
	readNumbered(t, s.newReader(resolve(s, ids...), ua.AttributeIDValue))
	if err := s.writeAll(switchOn(s, ids)); err != nil || len(plc.Writes()) != 500 {
		t.Errorf("%d writes: %v", len(plc.Writes()), err)
	}
}

func TestAShortOrRefusedReadShiftsNothingAndRecovers(t *testing.T) {
	t.Parallel()
	for name, spoil := range map[string]func(*ua.ReadResponse) ua.Response{
		"refused":      func(*ua.ReadResponse) ua.Response { return opctest.Refusal(ua.StatusBadTooManyOperations) },
		"too large":    func(*ua.ReadResponse) ua.Response { return opctest.Refusal(ua.StatusBadResponseTooLarge) },
		"tail missing": func(r *ua.ReadResponse) ua.Response { r.Results = r.Results[:7]; return r },
		"head missing": func(r *ua.ReadResponse) ua.Response { r.Results = r.Results[1:]; return r },
		"empty":        func(r *ua.ReadResponse) ua.Response { r.Results = nil; return r },
		"one too many": func(r *ua.ReadResponse) ua.Response { r.Results = append(r.Results[1:2:2], r.Results...); return r },
	} {
		t.Run(name, func(t *testing.T) {
			plc := opctest.Start(t)
			ids := numbered(plc, 40, "")
			on(plc, func(r *ua.ReadRequest, serve func() ua.Response) ua.Response {
				if len(r.NodesToRead) > 7 {
					return spoil(serve().(*ua.ReadResponse))
				}
				return serve()
			})
			s := open(t, New(plc.Link(), nil))
			reader := s.newReader(resolve(s, ids...), ua.AttributeIDValue)
			readNumbered(t, reader)
			before := plc.Counts().Reads
			if batches := readNumbered(t, reader); len(batches) != 8 || plc.Counts().Reads-before != 8 {
				t.Errorf("the second poll took %d requests for batches of %v", plc.Counts().Reads-before, batches)
			}

			plc.Intercept(nil)
			reader.splitAt = reader.splitAt.Add(-replanAfter - time.Second)
			if batches := readNumbered(t, reader); len(batches) != 1 {
				t.Errorf("batches stay at %v after the server has recovered", batches)
			}
		})
	}
}

func TestOneMissingNodeIsTheOnlyBadOneHoweverTheServerSaysSo(t *testing.T) {
	t.Parallel()
	unknown := func(v *ua.DataValue) bool { return v.Status == ua.StatusBadNodeIDUnknown }
	for name, answer := range map[string]func(*ua.ReadResponse) ua.Response{
		"by its status": func(r *ua.ReadResponse) ua.Response { return r },
		"by leaving it out": func(r *ua.ReadResponse) ua.Response {
			r.Results = slices.DeleteFunc(r.Results, unknown)
			return r
		},
		"by refusing the request": func(r *ua.ReadResponse) ua.Response {
			if slices.ContainsFunc(r.Results, unknown) {
				return opctest.Refusal(ua.StatusBadNodeIDUnknown)
			}
			return r
		},
	} {
		t.Run(name, func(t *testing.T) {
			plc := opctest.Start(t)
			ids := numbered(plc, 30, "")
			plc.Remove(ids[11])
			ids[20] = "nsu=urn:absent;s=20"
			on(plc, func(_ *ua.ReadRequest, serve func() ua.Response) ua.Response {
				return answer(serve().(*ua.ReadResponse))
			})
			s := open(t, New(plc.Link(), nil))
			readNumbered(t, s.newReader(resolve(s, ids...), ua.AttributeIDValue), 11, 20)
		})
	}
}

func TestAServerThatRefusesEveryReadIsALostLink(t *testing.T) {
	t.Parallel()
	for _, status := range []ua.StatusCode{ua.StatusBadTooManyOperations, ua.StatusBadSessionIDInvalid, ua.StatusBadInternalError} {
		plc := opctest.Start(t)
		ids := numbered(plc, 8, "")
		s := open(t, New(plc.Link(), nil))
		on(plc, func(*ua.ReadRequest, func() ua.Response) ua.Response { return opctest.Refusal(status) })
		err := s.newReader(resolve(s, ids...), ua.AttributeIDValue).each(func([]int) { t.Error("values came from nowhere") })
		wantError(t, err, "refuses to be read", Status(status).Error())
	}
}

func TestAReadAsksForFreshValuesWithoutTimestampsAndTakesAnyGood(t *testing.T) {
	t.Parallel()
	plc := opctest.Start(t)
	ids := numbered(plc, 2, "")
	on(plc, func(r *ua.ReadRequest, serve func() ua.Response) ua.Response {
		if r.MaxAge != 0 || r.TimestampsToReturn != ua.TimestampsToReturnNeither {
			t.Errorf("asked %+v", r)
		}
		response := serve()
		response.SetHeader(opctest.Header(ua.StatusGoodOverload))
		return response
	})
	s := open(t, New(plc.Link(), nil))
	readNumbered(t, s.newReader(resolve(s, ids...), ua.AttributeIDValue))
}

func switchOn(s *Session, ids []string) (writes []nodeWrite) {
	for _, node := range resolve(s, ids...) {
		writes = append(writes, nodeWrite{Node: node, Type: Type(ua.TypeIDInt32), On: true})
	}
	return writes
}

func TestAWriteHasTheNodesOwnType(t *testing.T) {
	t.Parallel()
	plc := opctest.Start(t)
	s := open(t, New(plc.Link(), nil))
	const id = "ns=1;s=valve"
	for off, on := range map[any]any{
		false: true, int8(0): int8(1), uint8(0): uint8(1), int16(0): int16(1), uint16(0): uint16(1), int32(0): int32(1),
		uint32(0): uint32(1), int64(0): int64(1), uint64(0): uint64(1), float32(0): float32(1), 0.0: 1.0,
	} {
		plc.Set(id, off)
		found := read(t, s, id)[0].dataType()
		declared, err := s.readOnce(resolve(s, id), ua.AttributeIDDataType)
		if err != nil || declared[0].asType() != found {
			t.Errorf("%T: declared as %v, found to be %v: %v", off, declared, found, err)
		}
		for _, want := range []any{on, off} {
			writes := []nodeWrite{{Node: s.Resolve(id), Type: found, On: want == on}}
			if err := s.writeAll(writes); err != nil || !writes[0].Result.Good() || plc.Get(id) != want {
				t.Errorf("%T: holds %v, want %v: %v, %v", off, plc.Get(id), want, writes[0].Result, err)
			}
		}
	}
}

func TestEachWriteGetsItsOwnResult(t *testing.T) {
	t.Parallel()
	var spoilt atomic.Int32
	for name, intercept := range map[string]func(*ua.WriteRequest, func() ua.Response) ua.Response{
		"whole": func(_ *ua.WriteRequest, serve func() ua.Response) ua.Response { return serve() },
		"refused": func(r *ua.WriteRequest, serve func() ua.Response) ua.Response {
			if len(r.NodesToWrite) > 2 {
				spoilt.Add(1)
				return opctest.Refusal(ua.StatusBadTooManyOperations)
			}
			return serve()
		},
		"short": func(_ *ua.WriteRequest, serve func() ua.Response) ua.Response {
			r := serve().(*ua.WriteResponse)
			r.Results = r.Results[max(0, len(r.Results)-2):]
			return r
		},
	} {
		plc := opctest.Start(t)
		ids := numbered(plc, 6, "")
		ids[1] = "nsu=urn:absent;s=1"
		plc.Put(ids[2], opctest.Node{Data: int32(0), ReadOnly: true})
		plc.Remove(ids[4])
		on(plc, intercept)
		s := open(t, New(plc.Link(), nil))
		writes := switchOn(s, ids)
		if err := s.writeAll(writes); err != nil {
			t.Fatal(name, err)
		}
		for i, want := range []string{"Good", "NoNamespace", "BadNotWritable", "Good", "BadNodeIdUnknown", "Good"} {
			if got := writes[i].Result.Error(); got != want || (want == "Good") != (plc.Get(ids[i]) == int32(1)) {
				t.Errorf("%s: write %d is %s and left %v, want %s", name, i, got, plc.Get(ids[i]), want)
			}
		}
	}
	if spoilt.Load() == 0 {
		t.Error("no request was refused")
	}
}

func TestWritesAreBatchedByTheServersLimit(t *testing.T) {
	t.Parallel()
	plc := opctest.Start(t)
	plc.Set(maxNodesPerWrite, uint32(4))
	ids := numbered(plc, 10, "")
	s := open(t, New(plc.Link(), nil))
	if err := s.writeAll(switchOn(s, ids)); err != nil || plc.Counts().WriteRequests != 3 || len(plc.Writes()) != 10 {
		t.Errorf("%v: %v", plc.Writes(), err)
	}
}

func TestRefusingAllWritesLosesTheLinkOnlyIfTheSessionIsGone(t *testing.T) {
	t.Parallel()
	plc := opctest.Start(t)
	s := open(t, New(plc.Link(), nil))
	writes := switchOn(s, numbered(plc, 3, ""))
	on(plc, func(*ua.WriteRequest, func() ua.Response) ua.Response {
		return opctest.Refusal(ua.StatusBadUserAccessDenied)
	})
	if err := s.writeAll(writes); err != nil || slices.ContainsFunc(writes, func(w nodeWrite) bool { return !w.Result.Bad() }) {
		t.Errorf("%+v: %v", writes, err)
	}
	on(plc, func(*ua.WriteRequest, func() ua.Response) ua.Response {
		return opctest.Refusal(ua.StatusBadSessionClosed)
	})
	wantError(t, s.writeAll(writes), "ended the session")
}
