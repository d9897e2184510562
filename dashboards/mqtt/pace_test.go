package mqtt

import (
	"math/rand/v2"
	"testing"
	"time"

	"nh3guard/controller"
	"nh3guard/logic"
)

var epoch = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)

// hear gives a watcher the nth state of a run, sent n seconds after its start.
func hear(t *testing.T, w *Watcher, side logic.Side, run, n int, at time.Duration, changes ...func(*controller.Snapshot)) *Vessel {
	t.Helper()
	snapshot := snapshotOf("trawler", "hold", "bait")
	snapshot.Started = snapshot.Time.Add(time.Duration(run) * time.Hour)
	snapshot.Time = snapshot.Started.Add(time.Duration(n) * time.Second)
	for _, change := range changes {
		change(snapshot)
	}
	payload, err := encodeState(snapshot, &stamp{Number: uint64(n), Uptime: float64(n), Side: side})
	ok(t, err)
	w.receive("nh3guard/trawler/state", payload, false, epoch.Add(at))
	vessel, _ := w.Vessel("trawler")
	return vessel
}

func TestALateStateIsNeverLive(t *testing.T) {
	const never = -1
	random := rand.New(rand.NewPCG(1, 2))
	for name, link := range map[string]struct {
		from     int                 // the first state that the watcher sees
		delay    func(n int) float64 // in seconds, or never
		liveLast bool
	}{
		"quick":                 {1, func(int) float64 { return 0 }, true},
		"satellite":             {1, func(int) float64 { return 0.6 + random.Float64()*0.4 }, true},
		"clocks of unlike rate": {1, func(n int) float64 { return float64(n) * 1e-4 }, true},
		"too slow":              {1, func(n int) float64 { return float64(n) * 0.25 }, false},
		"too slow by a little":  {1, func(n int) float64 { return float64(n-1) * 0.04 }, false},
		"already 20 s behind":   {80, func(n int) float64 { return float64(n) * 0.25 }, false},
		"catching up":           {1, func(n int) float64 { return max(0, 30-float64(n)*0.5) }, true},
		"slow for a while":      {1, func(n int) float64 { return max(0, min(float64(n-10), float64(70-n)/2)) }, true},
		"full, and dropping": {81, func(n int) float64 {
			if n%5 == 0 {
				return never
			}
			return 20 + float64(n%5)*0.25
		}, false},
	} {
		w := NewWatcher(nil, WatchOptions{})
		var contact Contact
		for n := link.from; n < 200; n++ {
			delay := link.delay(n)
			if delay == never {
				continue
			}
			at := seconds(float64(n) + delay)
			if contact = hear(t, w, "", 0, n, at).contact(epoch.Add(at)); contact.Live && delay > 3.1 {
				t.Fatalf("%s: state %d is %.1f s late, and live", name, n, delay)
			}
		}
		if contact.Live != link.liveLast || contact.Behind == link.liveLast {
			t.Errorf("%s: in the end, %+v", name, contact)
		}
	}
}

func TestTheFirstReleasesStatesFallBehindToo(t *testing.T) {
	w := NewWatcher(nil, WatchOptions{})
	for n := range 30 {
		now := epoch.Add(seconds(float64(n) * 1.25))
		w.receive("nh3guard/trawler/state", stateAt("trawler", n), false, now)
		if vessel, _ := w.Vessel("trawler"); vessel.contact(now).Live != (n >= 1 && n <= 12) {
			t.Fatalf("state %d: %+v", n, vessel.contact(now))
		}
	}
}

func TestARestartIsNoConflictButTwoControllersAre(t *testing.T) {
	w, n := NewWatcher(nil, WatchOptions{}), 0
	step := func(runs ...int) (Contact, *controller.Snapshot) {
		var vessel *Vessel
		for range 5 {
			n++
			for _, run := range runs {
				vessel = hear(t, w, "", run, n, seconds(float64(n)))
			}
		}
		return vessel.contact(epoch.Add(seconds(float64(n)))), vessel.snapshot
	}
	for _, story := range [][]int{{1}, {2}, {2, 3}, {3}} {
		contact, snapshot := step(story...)
		if twins := len(story) > 1; !contact.Live || contact.Conflict != twins || (len(snapshot.Alarms) == 1) != twins {
			t.Errorf("runs %v: %+v, with alarms %v", story, contact, snapshot.Alarms)
		}
	}
}

func TestAPairShowsAtItsWorse(t *testing.T) {
	gas := func(space int, level logic.Level, kind logic.AlarmKind, priority logic.Priority) func(*controller.Snapshot) {
		return func(s *controller.Snapshot) {
			s.Level, s.Spaces[space].Level = level, level
			s.Alarms = []logic.Alarm{{ID: string(kind), Kind: kind, Priority: priority, Active: true}, {ID: "both", Acknowledged: space == 0}}
		}
	}
	w := NewWatcher(nil, WatchOptions{})
	var vessel *Vessel
	for n := 1; n <= 3; n++ {
		hear(t, w, logic.SideB, 2, n, seconds(float64(n)), gas(1, logic.LevelShutdown, logic.GasShutdown, logic.PriorityEmergency))
		vessel = hear(t, w, logic.SideA, 1, n, seconds(float64(n)), gas(0, logic.LevelAlarm, logic.GasAlarm, logic.PriorityAlarm))
	}
	got := vessel.snapshot
	if got.Level != logic.LevelShutdown || got.Spaces[0].Level != logic.LevelAlarm || got.Spaces[1].Level != logic.LevelShutdown ||
		len(got.Alarms) != 3 || got.Alarms[0].Kind != logic.GasShutdown || got.Alarms[2].Acknowledged {
		t.Errorf("joined as %+v", got.View)
	}
	if contact := vessel.contact(epoch.Add(3 * time.Second)); contact != (Contact{Live: true, SideA: true, SideB: true}) {
		t.Errorf("with both: %+v", contact)
	}

	// Side b dies, and its will arrives. Its trip shows until it is stale.
	w.receive("nh3guard/trawler/status", []byte(offline), false, epoch.Add(3*time.Second))
	for n := 4; n <= 7; n++ {
		hear(t, w, logic.SideA, 1, n, seconds(float64(n)))
		contact := vessel.contact(epoch.Add(seconds(float64(n))))
		if heard := n < 6; contact != (Contact{Live: true, SideA: true, SideB: heard}) || (vessel.snapshot.Level == logic.LevelShutdown) != heard {
			t.Errorf("at %d s: %+v, at level %v", n, contact, vessel.snapshot.Level)
		}
	}
}
