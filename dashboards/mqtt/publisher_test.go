package mqtt

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"nh3guard/controller"
	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
	"nh3guard/storage"
)

func TestEveryTopic(t *testing.T) {
	t.Parallel()
	b := embedded(t, config.MQTT{}, t.TempDir())
	reader := remoteAt(t, config.MQTT{Broker: b.URL()})
	sub := subscribe(t, reader)
	s := newShip(t, b, t.TempDir(), snapshotOf("trawler", "hold"))
	sub.awaitStatus(t, "trawler", online)

	s.source.change(func(next *controller.Snapshot) { next.Level, next.Revision = logic.LevelShutdown, 1 })
	testkit.Eventually(t, "the change", func() bool { return strings.Contains(sub.last("trawler/state"), `"level":"shutdown"`) })
	count := len(sub.received("trawler/state"))
	testkit.Eventually(t, "the state without a change", func() bool { return len(sub.received("trawler/state")) >= count+2 })
	if spaces := sub.received("trawler/spaces/hold"); len(spaces) != 1 || !strings.Contains(spaces[0], `"tag":"AT-hold"`) {
		t.Errorf("an unchanged space was published as %q", spaces)
	}

	s.log(3000)
	sub.awaitEvents(t, "trawler", 3000)
	var stored strings.Builder
	ok(t, s.store.Export(t.Context(), &stored, storage.JSONLines, storage.Query{Limit: 1}))
	if got := sub.received("trawler/events")[0]; got+"\n" != stored.String() {
		t.Errorf("published %s, but stored %s", got, &stored)
	}

	// No will is published on a clean stop, so the publisher must say it, after its last event.
	s.log(1)
	s.stop()
	sub.awaitStatus(t, "trawler", offline)
	sub.awaitEvents(t, "trawler", 3001)
	late := subscribe(t, reader)
	testkit.Eventually(t, "the retained topics", func() bool {
		return late.last("trawler/status") == offline && late.last("trawler/state") != "" && late.last("trawler/spaces/hold") != ""
	})
	if events := late.received("trawler/events"); len(events) > 0 {
		t.Errorf("an event was retained: %s", events[0])
	}
}

func TestARestartSendsNothingTwiceAndRetiresOldSpaces(t *testing.T) {
	t.Parallel()
	b, dir := embedded(t, config.MQTT{}, t.TempDir()), t.TempDir()
	reader := remoteAt(t, config.MQTT{Broker: b.URL()})
	sub := subscribe(t, reader)
	s := newShip(t, b, dir, snapshotOf("trawler", "hold", "bait"))
	s.log(10)
	sub.awaitEvents(t, "trawler", 10)
	testkit.Eventually(t, "the spaces", func() bool { return sub.last("trawler/spaces/bait") != "" })
	s.stop()

	s = newShip(t, b, dir, snapshotOf("trawler", "hold"))
	s.log(5)
	sub.awaitEvents(t, "trawler", 15)
	if count := len(sub.received("trawler/events")); count != 15 {
		t.Errorf("15 events arrived as %d messages", count)
	}
	testkit.Eventually(t, "the old space to be deleted", func() bool { return sub.last("trawler/spaces/bait") == "" })
	late := subscribe(t, reader)
	testkit.Eventually(t, "two states", func() bool { return len(late.received("trawler/state")) >= 2 })
	if late.last("trawler/spaces/hold") == "" || late.last("trawler/spaces/bait") != "" {
		t.Errorf("retained: hold %q, bait %q", late.last("trawler/spaces/hold"), late.last("trawler/spaces/bait"))
	}
}

func TestASavedPlace(t *testing.T) {
	t.Parallel()
	for saved, want := range map[string]uint64{
		`{"version":1,"sent":2,"spaces":["hold"]}`: 2, // as the first release wrote it
		`{"version":1,"sent":99}`:                  0,
		`{"version":2,"sent":2}`:                   0,
		`"nonsense"`:                               0,
	} {
		store, err := storage.Open(t.TempDir(), storage.Options{})
		ok(t, err)
		store.Append(make([]logic.Event, 3))
		store.Save(progressName, json.RawMessage(saved))
		ok(t, store.Flush(t.Context()))
		if sent, known := (&progress{store: store}).sent(); sent != want || !known {
			t.Errorf("%s: sent %d, known %v", saved, sent, known)
		}
		ok(t, store.Close())
	}
}

// hugeSnapshot has detectors in ten spaces, and every one in alarm.
func hugeSnapshot(detectors int) *controller.Snapshot {
	s := snapshotOf("factory", strings.Fields("a b c d e f g h i j")...)
	for i := range detectors {
		tag, space := fmt.Sprintf("AT-%05d", i), &s.Spaces[i%10]
		space.Detectors = append(space.Detectors, logic.DetectorView{Tag: tag, RangePPM: 1000, PPM: new(312.5)})
		s.Alarms = append(s.Alarms, logic.Alarm{ID: "gas_shutdown:" + tag, Text: strings.Repeat("x", 100), Action: strings.Repeat("x", 100)})
	}
	return s
}

func TestAHugeStateIsAbridgedToFit(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ detectors, wantAlarms, wantDetectors int }{
		{1000, 1000, 101}, {10_000, maxAbridgedAlarms, 1001}, {60_000, maxAbridgedAlarms, 0},
	} {
		whole := hugeSnapshot(c.detectors)
		payload, err := encodeState(whole, nil)
		ok(t, err)
		got, err := decodeState("factory", payload)
		ok(t, err)
		marked := strings.HasSuffix(string(payload), `"abridged":true}`)
		if !slices.Equal(got.Alarms, whole.Alarms[:c.wantAlarms]) || len(got.Spaces[0].Detectors) != c.wantDetectors || marked != (c.detectors > 1000) {
			t.Errorf("%d detectors: %d alarms, %d detectors in a space, marked %v", c.detectors, len(got.Alarms), len(got.Spaces[0].Detectors), marked)
		}
		if len(whole.Spaces[0].Detectors) != c.detectors/10+1 {
			t.Error("abridging changed the shared snapshot")
		}
	}
}

func TestTenThousandDetectorsPassThroughTheEmbeddedBroker(t *testing.T) {
	t.Parallel()
	b := embedded(t, config.MQTT{}, t.TempDir())
	newShip(t, b, t.TempDir(), hugeSnapshot(10_000))
	w := watch(t, remoteAt(t, config.MQTT{Broker: b.URL()}))
	var vessel *Vessel
	testkit.Eventually(t, "the state", func() (found bool) { vessel, found = w.Vessel("factory"); return found })
	if snapshot, _ := vessel.Latest(); len(snapshot.Spaces[9].Detectors) != 1001 {
		t.Errorf("%d detectors in a space", len(snapshot.Spaces[9].Detectors))
	}
}
