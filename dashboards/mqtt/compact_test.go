package mqtt

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"nh3guard/controller"
	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
	"nh3guard/internal/testkit/example"
	"nh3guard/logic"
)

// trawlerAtRest is the example vessel's real state, with every detector read.
func trawlerAtRest(t *testing.T) *controller.Snapshot {
	vessel := example.Vessel(t, "trawler")
	logicState, report := logic.New(vessel.Plant), &logic.Report{}
	for i := range vessel.Plant.Detectors {
		report.Detectors = append(report.Detectors, logic.Sample{Index: i, Reading: logic.Reading{Value: 1.2345, Quality: logic.Good}})
	}
	logicState.Step(logic.Inputs{Report: report})
	now := epoch.Add(123456789)
	return &controller.Snapshot{
		Vessel: vessel.ID, Name: vessel.Name, Time: now, Started: now, View: logicState.View(),
		Upkeep: &controller.Upkeep{Incidents: []controller.Incident{}, Overdue: []controller.Overdue{}},
	}
}

func TestACompactStateIsSmallAndReadsAsAWholeOne(t *testing.T) {
	snapshot := trawlerAtRest(t)
	sent := &stamp{Number: 100_000, Uptime: 1_000_000.123}
	whole, err := encodeState(snapshot, sent)
	ok(t, err)
	compact := compactOf(snapshot)
	compact.Sent, sent.Compact = sent, 60
	payload, err := json.Marshal(compact)
	ok(t, err)
	if len(payload) > len(whole)/5 {
		t.Errorf("%d bytes against %d", len(payload), len(whole))
	}
	got, err := decodeState("trawler", payload)
	ok(t, err)
	again, _ := json.Marshal(got.Spaces)
	if hold := got.Spaces[len(got.Spaces)-1]; hold.Name != "Fish hold" || *hold.PPM != 1.2 || got.Upkeep == nil || strings.Contains(string(again), "null") {
		t.Errorf("it reads as %s", again)
	}
}

func TestACompactStateGoesAtOnceOnlyWithNews(t *testing.T) {
	t.Parallel()
	b := embedded(t, config.MQTT{}, t.TempDir())
	reader := remoteAt(t, config.MQTT{Broker: b.URL()})
	sub, w := subscribe(t, reader), NewWatcher(reader, WatchOptions{Compact: true})
	background(t, w.Run)
	s := newShip(t, b, t.TempDir(), snapshotOf("trawler", "hold"), func(p *Publisher) { p.Compact = time.Hour })
	testkit.Eventually(t, "the first", func() bool { return sub.last("trawler/compact") != "" })

	s.source.change(func(next *controller.Snapshot) { next.Revision++ })
	states := len(sub.received("trawler/state"))
	testkit.Eventually(t, "whole states", func() bool { return len(sub.received("trawler/state")) >= states+2 })
	s.source.change(func(next *controller.Snapshot) {
		next.Revision, next.Level, next.Alarms = next.Revision+1, logic.LevelAlarm, []logic.Alarm{{ID: "gas_alarm:AT-hold", Active: true}}
	})
	testkit.Eventually(t, "the alarm, with no points", func() bool {
		vessel, found := w.Vessel("trawler")
		if !found {
			return false
		}
		got, _ := vessel.Latest()
		return got.Level == logic.LevelAlarm && len(got.Spaces[0].Detectors) == 0
	})
	testkit.Eventually(t, "exactly two", func() bool { return len(sub.received("trawler/compact")) == 2 })
}
