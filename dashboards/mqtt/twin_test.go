package mqtt

import (
	"strings"
	"testing"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

func startedAt(t *testing.T, endpoint Endpoint, hour int, side logic.Side) *ship {
	first := snapshotOf("trawler", "hold")
	first.Started = first.Time.Add(time.Duration(hour) * time.Hour)
	return newShip(t, endpoint, t.TempDir(), first, func(p *Publisher) { p.Side = side })
}

func awaitContact(t *testing.T, w *Watcher, want Contact) {
	t.Helper()
	testkit.Eventually(t, "the vessel's contact", func() bool { vessel, found := w.Vessel("trawler"); return found && vessel.Contact() == want })
}

func testTwins(t *testing.T, endpoint, reader Endpoint) {
	sub, w := subscribe(t, reader), watch(t, reader)
	first, second := startedAt(t, endpoint, 1, ""), startedAt(t, endpoint, 2, "")
	for _, s := range []*ship{first, second} {
		testkit.Eventually(t, "the fault to name the cause", func() bool {
			err := s.Fault()
			return err != nil && strings.Contains(err.Error(), "another controller publishes with the same vessel id (trawler)")
		})
	}
	awaitContact(t, w, Contact{Live: true, Conflict: true})
	// Each may have been disconnected once more. One that hears new claims is connected to stay.
	for _, s := range []*ship{first, second} {
		heard := func() int { s.twin.mu.Lock(); defer s.twin.mu.Unlock(); return s.twin.claims.count }
		from := heard()
		testkit.Eventually(t, "another claim", func() bool { return heard() > from })
	}
	before := len(sub.received("trawler/status"))
	second.stop()
	testkit.Eventually(t, "the survivor to correct the status", func() bool {
		return len(sub.received("trawler/status")) >= before+2 && sub.last("trawler/status") == online
	})
	if err := first.twinFault(time.Now().Add(twinGoneAfter)); err != nil {
		t.Errorf("the fault outlasts the twin: %v", err)
	}
}

func TestTwoControllersWithOneIDBothSaySo(t *testing.T) {
	t.Parallel()
	b := embedded(t, config.MQTT{}, t.TempDir())
	testTwins(t, b, remoteAt(t, config.MQTT{Broker: b.URL()}))
}

func TestWhatCountsAsATwin(t *testing.T) {
	p := New("trawler", dialer(nil), nil, nil, nil)
	for range 3 {
		p.twin.heard("an earlier run", true, epoch)
	}
	p.twin.heard(p.twin.own, false, epoch)
	p.twin.heard("from a broker's old store", true, epoch)
	if err := p.twinFault(epoch); err != nil || p.twin.apart() != "" {
		t.Errorf("old claims give %v", err)
	}
	// With an account that may not read, being disconnected is the only sign.
	for i := range briefSessions {
		if err := p.twinFault(epoch); err != nil {
			t.Errorf("%d brief sessions give %v", i, err)
		}
		p.twin.sessionEnded(epoch.Add(-lastRetry), epoch, errLost)
	}
	if err := p.twinFault(epoch); err == nil || !strings.Contains(err.Error(), "same vessel id") {
		t.Errorf("a run of brief sessions gives %v", err)
	}
}

func TestAPairSharesOneBroker(t *testing.T) {
	t.Parallel()
	broker := embedded(t, config.MQTT{}, t.TempDir())
	reader := remoteAt(t, config.MQTT{Broker: broker.URL()})
	sub, w := subscribe(t, reader), watch(t, reader)
	a, b := startedAt(t, broker, 1, logic.SideA), startedAt(t, broker, 2, logic.SideB)
	a.log(3)
	b.log(5)
	awaitContact(t, w, Contact{Live: true, SideA: true, SideB: true})
	testkit.Eventually(t, "each side's events", func() bool {
		return len(sub.received("trawler/events")) == 3 && len(sub.received("trawler/events/b")) == 5
	})
	if a.twinFault(time.Now()) != nil || b.twinFault(time.Now()) != nil {
		t.Errorf("a partner is taken for a twin: %v, %v", a.Fault(), b.Fault())
	}
	a.stop()
	awaitContact(t, w, Contact{Live: true, SideB: true})
	sub.awaitStatus(t, "trawler", online)
	b.stop()
	sub.awaitStatus(t, "trawler", offline)
	awaitContact(t, w, Contact{})
}
