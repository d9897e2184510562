//go:build unix

package app

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"nh3guard/internal/testkit"
	"nh3guard/logic"
	"nh3guard/storage"
)

// awaitTold waits for an alarm of a kind to be raised or to return. A raised one must sound.
func (s *trawler) awaitTold(kind logic.AlarmKind, active bool) (found logic.Alarm) {
	s.t.Helper()
	testkit.Eventually(s.t, "the alarm "+string(kind), func() bool {
		snapshot, _ := s.Controller.Latest()
		return slices.ContainsFunc(snapshot.Alarms, func(a logic.Alarm) bool { found = a; return a.Kind == kind && a.Active == active })
	})
	s.awaitOutput("HORN-901", true)
	return found
}

func (s *trawler) awaitPublishedTrip(published func(string) [][]byte) {
	s.t.Helper()
	testkit.Eventually(s.t, "the trip on MQTT", func() bool {
		return slices.ContainsFunc(published("events"), func(m []byte) bool { return strings.Contains(string(m), `"kind":"tripped"`) })
	})
}

func TestOnAFullDiskALeakTripsAndTheBridgeStillSeesIt(t *testing.T) {
	if !testkit.Alone(t) {
		return
	}
	ship := launchTrawler(t, nil)
	published := ship.subscribe()
	testkit.Eventually(t, "the first state", func() bool { return len(published("state")) > 0 })

	free := testkit.FillDisk(t)
	ship.Controller.Record(logic.Event{Kind: "filler"})
	ship.awaitTold(logic.StorageFailed, true)
	ship.tripHold()
	testkit.Eventually(t, "the trip in the state on MQTT", func() bool {
		return slices.ContainsFunc(published("state"), func(m []byte) bool { return strings.Contains(string(m), `"level":"shutdown"`) })
	})
	free()
	ship.awaitTold(logic.StorageFailed, false)
	if trips := ofKind(ship.stored(), logic.Tripped); len(trips) != 1 {
		t.Errorf("stored the trips %v", trips)
	}
}

func TestOnAStalledDiskALeakTripsAndItsEventsFollow(t *testing.T) {
	t.Parallel()
	ship := launchTrawler(t, nil)
	published := ship.subscribe()
	release := testkit.StallDisk(t, ship.options.DataDir)
	ship.Controller.Record(logic.Event{Kind: "filler"})
	ship.awaitTold(logic.StorageFailed, true)
	ship.tripHold()
	release()
	ship.awaitTold(logic.StorageFailed, false)
	ship.awaitPublishedTrip(published)
}

func TestADiskThatFailsFromTheStartLeavesTheShipProtected(t *testing.T) {
	t.Parallel()
	for name, fail := range map[string]func(*testing.T, *Options) (mend func()){
		"hanging": func(t *testing.T, o *Options) func() { return testkit.StallDisk(t, o.DataDir) },
		"not a folder": func(t *testing.T, o *Options) func() {
			o.DataDir = filepath.Join(o.DataDir, "data")
			os.WriteFile(o.DataDir, nil, 0o600)
			return func() { os.Remove(o.DataDir) }
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var mend func()
			ship := launchTrawler(t, func(o *Options) { mend = fail(t, o) })
			ship.awaitTold(logic.StorageFailed, true)
			ship.tripHold()
			mend()
			ship.awaitTold(logic.StorageFailed, false)
			if records := ship.stored(); records[0].Kind != started || len(ofKind(records, logic.Tripped)) != 1 {
				t.Errorf("stored %v", records)
			}
		})
	}
}

func TestWithADamagedLogTheControllerStartsAndHoldsWhatIsActing(t *testing.T) {
	t.Parallel()
	ship := launchTrawler(t, nil)
	ship.tripHold()
	ship.plant.Restore()
	before := ship.stored()
	ship.must(os.Truncate(filepath.Join(ship.options.DataDir, "events.db"), 10_000))

	ship.start()
	if alarm := ship.awaitTold(logic.StorageFailed, true); !strings.Contains(alarm.Text, "events.db.damaged-") {
		t.Errorf("the crew reads %q", alarm.Text)
	}
	ship.awaitAlarm("output_held:XV-301", true)
	ship.must(ship.plant.Hold("AT-201", 300))
	ship.awaitOutput("XV-201", true)

	after := ship.stored()
	if after[0].Kind != storage.StorageDamaged || after[0].Seq != before[len(before)-1].Seq+1 {
		t.Errorf("after event %d, the new log begins with %+v", before[len(before)-1].Seq, after[0])
	}
	for _, change := range ship.plant.Changes(0) {
		if change.Tag == "XV-301" && !change.Acting {
			t.Error("XV-301 was released")
		}
	}
}
