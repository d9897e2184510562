package field

import (
	"context"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"

	"nh3guard/actuators"
	"nh3guard/internal/link/opcua/opctest"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

// The tests here stand in for the event loop, and hold the field to what it promises.

// Demands on XV-1, XV-2, DELUGE and HORN.
var (
	atRest = []logic.Demand{logic.Rest, logic.Rest, logic.Rest, logic.Rest}
	trip   = []logic.Demand{logic.Act, logic.Act, logic.Act, logic.Rest}
)

type loop struct {
	*Field
	stop    func()
	mu      sync.Mutex
	reports []logic.Report
}

// listen runs a field, and passes each report to step after keeping a copy.
func listen(t *testing.T, b *bench, step func(*Field, *logic.Report)) *loop {
	f, err := New(b.vessel, b.dataDir, slog.New(slog.DiscardHandler))
	must(t, err)
	l := &loop{Field: f}
	l.stop = background(t, func(ctx context.Context) {
		f.Run(ctx, func(r *logic.Report) {
			kept := *r
			kept.Detectors, kept.Outputs = slices.Clone(r.Detectors), slices.Clone(r.Outputs)
			if r.PartnerWatchdog != nil {
				kept.PartnerWatchdog = new(*r.PartnerWatchdog)
			}
			l.mu.Lock()
			l.reports = append(l.reports, kept)
			l.mu.Unlock()
			if step != nil {
				step(f, r)
			}
		})
	})
	return l
}

func (l *loop) heard(keep func(logic.Report) bool) []logic.Report {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(l.reports), func(r logic.Report) bool { return !keep(r) })
}

func (l *loop) await(t *testing.T, what string, match func(logic.Report) bool) {
	t.Helper()
	testkit.Eventually(t, what, func() bool { return len(l.heard(match)) > 0 })
}

func isLoss(r logic.Report) bool { return r.Lost != "" }

func TestEachSessionReportsItsOutputsBeforeItWritesAnything(t *testing.T) {
	b := newBench(t)
	var fresh atomic.Bool
	fresh.Store(true)
	l := listen(t, b, func(f *Field, r *logic.Report) {
		f.Alive()
		f.Demand(trip)
		if r.Lost != "" {
			fresh.Store(true)
		} else if fresh.Swap(false) {
			before := len(b.Writes())
			time.Sleep(2 * actuators.WatchdogPeriod)
			if len(r.Outputs) != 4 || len(b.Writes()) != before || b.Get(node("XV-2")) != false {
				t.Errorf("the first report is %+v, after %v", r, b.Writes())
			}
		}
	})
	testkit.Eventually(t, "the trip", b.tripped)
	b.Stop()
	l.await(t, "the loss", isLoss)
	b.Set(node("XV-2"), false)
	b.Listen()
	testkit.Eventually(t, "the trip again", b.tripped)
}

func TestOutputsAreReportedAsActingWithTheirFeedbackAndLeftAlone(t *testing.T) {
	b := newBench(t)
	b.Set(node("XV-1"), false)
	b.Set(node("FLOW"), int16(1))
	b.Put(node("HORN"), opctest.Node{Data: true, Status: ua.StatusBadOutOfService})
	l := listen(t, b, nil)
	b.cycles(t)
	got := l.heard(func(r logic.Report) bool { return r.Outputs != nil })[0].Outputs
	on, off := logic.Reading{Value: 1, Quality: logic.Good}, logic.Reading{Quality: logic.Good}
	want := []logic.ReadBack{{Index: 0, Acting: on}, {Index: 1, Acting: off}, {Index: 2, Acting: off, Feedback: on}}
	if !slices.Equal(got[:3], want) || got[3].Acting.Quality != logic.Bad || len(b.Writes()) > 0 {
		t.Errorf("reported %+v, wrote %v", got, b.Writes())
	}
}

func TestAWriteOvertakesReadsAndTheWatchdogInFlight(t *testing.T) {
	b := newBench(t)
	setTimeout(b.vessel, time.Hour)
	l := listen(t, b, func(f *Field, _ *logic.Report) { f.Alive() })
	l.Demand(atRest)
	b.cycles(t)
	var held atomic.Int32
	release := make(chan struct{})
	b.Intercept(func(request ua.Request, serve func() ua.Response) ua.Response {
		response := serve()
		write, ok := request.(*ua.WriteRequest)
		if reads(request, "AT-1") || reads(request, "XV-1") || ok && write.NodesToWrite[0].NodeID.StringID() == "watchdog" {
			held.Add(1)
			select {
			case <-release:
			case <-t.Context().Done():
			}
		}
		return response
	})
	testkit.Eventually(t, "three requests in flight", func() bool { l.Alive(); return held.Load() == 3 })
	l.Demand(trip)
	testkit.Eventually(t, "the trip", b.tripped)

	close(release) // and with it a read-back that says that they rest
	b.cycles(t)
	if writes := b.outputWrites(); len(writes) != 3 || writes[0].Request != writes[2].Request {
		t.Errorf("wrote %v", writes)
	}
}

func TestAWriteOvertakesAnotherOutputsRewrite(t *testing.T) {
	b := newBench(t)
	setTimeout(b.vessel, time.Hour)
	l := listen(t, b, nil)
	l.Demand(atRest)
	b.cycles(t)
	holdWritesTo(t, b, "HORN")
	b.Set(node("HORN"), true)
	testkit.Eventually(t, "the rewrite", func() bool { return len(b.Writes(node("HORN"))) > 0 })
	l.Demand(trip)
	testkit.Eventually(t, "the trip", b.tripped)
}

// holdWritesTo takes the writes to a tag, and never answers them.
func holdWritesTo(t *testing.T, b *bench, tag string) {
	b.Intercept(func(request ua.Request, serve func() ua.Response) ua.Response {
		response := serve()
		if write, ok := request.(*ua.WriteRequest); ok && write.NodesToWrite[0].NodeID.StringID() == tag {
			<-t.Context().Done()
		}
		return response
	})
}

func TestAWriteOvertakesAnotherOutputsSlowWrite(t *testing.T) {
	b := newBench(t)
	setTimeout(b.vessel, time.Hour)
	holdWritesTo(t, b, "HORN")
	l := listen(t, b, nil)
	l.Demand([]logic.Demand{logic.Rest, logic.Rest, logic.Rest, logic.Act})
	testkit.Eventually(t, "the sounder's write", func() bool { return len(b.Writes(node("HORN"))) > 0 })
	l.Demand([]logic.Demand{logic.Act, logic.Act, logic.Act, logic.Act})
	testkit.Eventually(t, "the trip", b.tripped)
}

func TestAReleaseThatTimedOutAndLandsOnALaterTripIsPutRight(t *testing.T) {
	b := newBench(t)
	setTimeout(b.vessel, 500*time.Millisecond)
	l := listen(t, b, nil)
	l.Demand(trip)
	testkit.Eventually(t, "the trip", b.tripped)
	holdWritesTo(t, b, "XV-1")
	l.Demand(atRest)
	testkit.Eventually(t, "the release", func() bool { return b.Get(node("XV-1")) == true })
	b.Intercept(nil)
	l.Demand(trip)
	testkit.Eventually(t, "the second trip", b.tripped)
	b.Set(node("XV-1"), true) // the old write
	testkit.Eventually(t, "the valve to shut again", b.tripped)
}

func TestAReleaseThatGotNoAnswerIsNotSentAgainOverALaterTrip(t *testing.T) {
	b := newBench(t)
	setTimeout(b.vessel, 2*time.Second)
	l := listen(t, b, nil)
	l.Demand(trip)
	testkit.Eventually(t, "the trip", b.tripped)
	var swallowed atomic.Bool
	b.Intercept(func(request ua.Request, serve func() ua.Response) ua.Response {
		if _, write := request.(*ua.WriteRequest); write && !swallowed.Swap(true) {
			l.Demand(trip)
			<-t.Context().Done()
		}
		return serve()
	})
	l.Demand(atRest)
	testkit.Eventually(t, "a second write", func() bool { return len(b.Writes(node("XV-2"))) > 1 })
	if writes := b.Writes(node("XV-2")); writes[1].Data != true {
		t.Errorf("wrote %v", writes)
	}
}

func TestAWriteIsReadBackWithoutWaitingForThePoll(t *testing.T) {
	b := newBench(t)
	b.vessel.Poll = time.Hour
	l := listen(t, b, nil)
	l.await(t, "a poll", func(r logic.Report) bool { return r.Detectors != nil })
	l.Demand(trip)
	l.await(t, "the read-back", func(r logic.Report) bool { return r.Outputs != nil && r.Outputs[0].Acting.Value == 1 })
}

func TestAnUnreadableOutputIsWrittenInItsDeclaredType(t *testing.T) {
	b := newBench(t)
	b.Put(node("XV-1"), opctest.Node{Data: uint16(1), Status: ua.StatusBadWaitingForInitialData})
	listen(t, b, nil).Demand(trip)
	testkit.Eventually(t, "the valve", func() bool { return b.Get(node("XV-1")) == uint16(0) })
	if first := b.Writes(node("XV-1"))[0]; first.Data != uint16(0) {
		t.Errorf("first wrote %T", first.Data)
	}
}

func TestARefusedWriteIsReportedAndRetriedAtASaneRate(t *testing.T) {
	b := newBench(t)
	b.Put(node("XV-2"), opctest.Node{Data: false, ReadOnly: true})
	began := time.Now()
	l := listen(t, b, nil)
	l.Demand(trip)
	l.await(t, "the refusal", func(r logic.Report) bool { return r.Outputs != nil && r.Outputs[1].Refused != "" })
	testkit.Eventually(t, "two retries", func() bool { return len(b.Writes(node("XV-2"))) >= 3 })
	if took := time.Since(began); took < time.Second || len(b.Writes(node("XV-1"))) != 1 {
		t.Errorf("wrote %v in %v", b.Writes(), took)
	}
}

func TestAnOutputThatNeverFollowsIsRewrittenOncePerPoll(t *testing.T) {
	b := newBench(t)
	b.Intercept(func(_ ua.Request, serve func() ua.Response) ua.Response {
		b.Set(node("XV-2"), false)
		return serve()
	})
	began := time.Now()
	listen(t, b, nil).Demand(trip)
	testkit.Eventually(t, "rewrites", func() bool { return len(b.Writes(node("XV-2"))) >= 22 })
	if took := time.Since(began); took < 18*b.vessel.Poll {
		t.Errorf("22 writes in %v", took)
	}
}

func TestTheWatchdogTogglesFromTheValueFoundAndOnlyWhileAlive(t *testing.T) {
	b := newBench(t)
	b.Set(node("watchdog"), int32(1))
	l := listen(t, b, nil)
	l.await(t, "a poll", func(r logic.Report) bool { return r.Detectors != nil })
	for toggles, want := range []int32{0, 1, 0} {
		time.Sleep(2 * actuators.WatchdogPeriod)
		if writes := b.Writes(); len(writes) != toggles {
			t.Fatalf("after %d steps, wrote %v", toggles, writes)
		}
		l.Alive()
		testkit.Eventually(t, "a toggle", func() bool { return b.Get(node("watchdog")) == want })
	}
	l.await(t, "its result", func(r logic.Report) bool { return r.Watchdog != nil && r.Watchdog.Quality == logic.Good })
}

func TestALossIsReportedOncePerCauseAndNothingFollowsIt(t *testing.T) {
	b := newBench(t)
	l := listen(t, b, func(f *Field, _ *logic.Report) { f.Alive() })
	b.cycles(t)
	b.LimitSessions(0)
	b.Drop()
	testkit.Eventually(t, "three refused sessions", func() bool { return b.Counts().Connections >= 4 })
	all := l.heard(func(logic.Report) bool { return true })
	after := all[slices.IndexFunc(all, isLoss):]
	if len(after) != 2 || !strings.Contains(after[0].Lost, "closed") || !strings.Contains(after[1].Lost, "no session free") {
		t.Errorf("from the loss on: %+v", after)
	}
}

func TestEquipmentFoundActiveIsNeverPutBack(t *testing.T) {
	b := newBench(t)
	l := listen(t, b, nil)
	l.Demand(atRest)
	b.cycles(t)
	b.Set(node("XV-1"), false)
	b.Set(node("DELUGE"), true)
	b.Set(node("HORN"), true)
	testkit.Eventually(t, "the sounder to be put back", func() bool { return b.Get(node("HORN")) == false })
	b.Drop()
	testkit.Eventually(t, "a new session", func() bool { return b.Counts().SessionsMade > 1 })
	b.cycles(t)
	if writes := b.Writes(node("XV-1"), node("XV-2"), node("DELUGE")); len(writes) > 0 {
		t.Errorf("wrote %v", writes)
	}
}

func TestAReleaseThatMissedItsLinkIsNotDeliveredLater(t *testing.T) {
	b := newBench(t)
	setTimeout(b.vessel, 500*time.Millisecond)
	l := listen(t, b, nil)
	l.Demand(trip)
	testkit.Eventually(t, "the trip", b.tripped)
	b.Stop()
	l.await(t, "the loss", isLoss)
	l.Demand(atRest)
	time.Sleep(4 * b.vessel.Links[0].Timeout) // long enough for the PLC to fail safe
	b.Listen()
	b.cycles(t)
	b.cycles(t)
	if !b.tripped() {
		t.Errorf("wrote %v", b.Writes())
	}
}

func TestAPanicCostsOnlyTheSession(t *testing.T) {
	b := newBench(t)
	var once sync.Once
	l := listen(t, b, func(f *Field, r *logic.Report) {
		if r.Detectors != nil {
			once.Do(func() { panic("in a poll") })
			f.Demand(trip)
		}
	})
	l.await(t, "the loss", func(r logic.Report) bool { return strings.Contains(r.Lost, "in a poll") })
	testkit.Eventually(t, "the trip", b.tripped)
}

func TestStoppingWritesNothingAndReportsNoLoss(t *testing.T) {
	b := newBench(t)
	l := listen(t, b, nil)
	l.Demand(trip)
	testkit.Eventually(t, "the trip", b.tripped)
	b.cycles(t)
	l.stop()
	if writes, losses := b.Writes(), l.heard(isLoss); len(writes) != 3 || len(losses) > 0 || b.Counts().Sessions > 0 {
		t.Errorf("wrote %v, reported %v, left %+v", writes, losses, b.Counts())
	}
}
