package field

import (
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"

	"nh3guard/actuators"
	"nh3guard/internal/link/opcua/opctest"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

func alive(f *Field, _ *logic.Report) { f.Alive() }

func (b *bench) toggles() int { return len(b.Writes(node("watchdog"))) }

func (b *bench) fed(t *testing.T) {
	t.Helper()
	before := b.toggles()
	testkit.Eventually(t, "the watchdog to toggle", func() bool { return b.toggles() > before+1 })
}

// starved waits until the watchdog stands still for a second, though the event loop steps.
func (b *bench) starved(t *testing.T, l *loop) {
	t.Helper()
	testkit.Eventually(t, "the watchdog to stand still", func() bool {
		before := b.toggles()
		for range 4 {
			l.Alive()
			time.Sleep(actuators.WatchdogPeriod)
		}
		return b.toggles() == before
	})
}

func TestTheWatchdogStopsWhileItsLinksPollsDoNotComplete(t *testing.T) {
	b := newBench(t)
	setTimeout(b.vessel, 500*time.Millisecond)
	var stuck atomic.Bool
	l := listen(t, b, func(f *Field, r *logic.Report) {
		for f.Alive(); r.Detectors != nil && stuck.Load() && t.Context().Err() == nil; {
			time.Sleep(10 * time.Millisecond)
		}
	})
	b.fed(t)
	stuck.Store(true)
	b.starved(t, l)
	stuck.Store(false)
	b.fed(t)
}

func TestUnfedStopsTheWatchdog(t *testing.T) {
	b := newBench(t)
	l := listen(t, b, alive)
	b.fed(t)
	l.Unfed([]bool{true})
	b.starved(t, l)
	l.Unfed([]bool{false})
	b.fed(t)
}

func TestASecondControllerOnTheWatchdogIsReported(t *testing.T) {
	b := newBench(t)
	first := listen(t, b, alive)
	b.fed(t)
	second := listen(t, b, alive)
	shared := func(r logic.Report) bool {
		return r.Watchdog != nil && strings.Contains(r.Watchdog.Fault, "second controller")
	}
	testkit.Eventually(t, "the report", func() bool { return len(first.heard(shared))+len(second.heard(shared)) > 0 })
}

// sideB makes the bench a pair's, as its second side sees it.
func sideB(t *testing.T) *bench {
	b := newBench(t)
	b.vessel.Links[0].WatchdogB = node("watchdog.B")
	b.Set(node("watchdog.B"), false)
	for i := range b.vessel.Outputs {
		o := &b.vessel.Outputs[i]
		o.NodeB = o.Node + ".B"
		b.Set(o.NodeB, o.Invert)
	}
	b.vessel = b.vessel.AsSide(logic.SideB)
	return b
}

func TestASideReadsItsPartnersVariablesAndWritesOnlyItsOwn(t *testing.T) {
	b := sideB(t)
	l := listen(t, b, alive)
	b.Set(node("XV-1"), false)
	b.Set(node("watchdog"), true)
	on := logic.Reading{Value: 1, Quality: logic.Good}
	l.await(t, "the partner's trip", func(r logic.Report) bool {
		return r.Outputs != nil && r.Outputs[0].Partner == on && r.Outputs[0].Acting.Value == 0 && r.Outputs[1].Partner.Value == 0 && *r.PartnerWatchdog == on
	})
	l.Demand(trip)
	testkit.Eventually(t, "its own trip", func() bool { return len(b.Writes(node("DELUGE.B"))) > 0 && len(b.Writes(node("watchdog.B"))) > 0 })
	if slices.ContainsFunc(b.Writes(), func(w opctest.Write) bool { return !strings.HasSuffix(w.Node, ".B") }) {
		t.Errorf("wrote %v", b.Writes())
	}
}

func TestASidePutsItsVariablesRightBeforeItFeedsItsWatchdog(t *testing.T) {
	b := sideB(t)
	b.Set(node("DELUGE.B"), true) // left from before it died
	b.Intercept(func(request ua.Request, serve func() ua.Response) ua.Response {
		if write, ok := request.(*ua.WriteRequest); ok && write.NodesToWrite[0].NodeID.StringID() != "watchdog.B" {
			time.Sleep(3 * actuators.WatchdogPeriod)
		}
		return serve()
	})
	listen(t, b, func(f *Field, _ *logic.Report) {
		f.Demand([]logic.Demand{logic.Act, logic.Rest, logic.Rest, logic.Rest})
		f.Alive()
	})
	testkit.Eventually(t, "a toggle", func() bool { return len(b.Writes(node("watchdog.B"))) > 0 })
	if writes := b.Writes(); len(writes) < 3 || writes[0].Node != node("XV-1.B") || writes[1].Node != node("DELUGE.B") || writes[1].Data != false {
		t.Errorf("wrote %v", writes)
	}
}
