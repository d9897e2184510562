package mqtt

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
)

func TestAVesselIsLiveOnlyWhileItsControllerRuns(t *testing.T) {
	t.Parallel()
	b := embedded(t, config.MQTT{}, t.TempDir())
	trawler := newShip(t, b, t.TempDir(), snapshotOf("trawler", "hold"))
	seiner := newShip(t, b, t.TempDir(), snapshotOf("seiner", "hold"))
	link := relayTo(t, b)
	w := watch(t, remoteAt(t, config.MQTT{Broker: "tcp://" + link.Addr}))
	vessel := awaitLive(t, w, "trawler", true)
	awaitLive(t, w, "seiner", true)
	if list, _ := w.Vessels(); len(list) != 2 || list[0].ID != "seiner" || w.Fault() != nil {
		t.Errorf("listed %v, fault %v", list, w.Fault())
	}

	// Its event loop stalls, while its connection stays up. A reader who waits is woken.
	trawler.source.stall(true)
	for _, changed := vessel.Latest(); vessel.Live(); _, changed = vessel.Latest() {
		<-changed
	}
	trawler.source.stall(false)
	awaitLive(t, w, "trawler", true)

	link.Cut()
	testkit.Eventually(t, "the lost broker", func() bool { return w.Fault() != nil })
	if vessel.Live() {
		t.Error("live without a broker")
	}
	seiner.stop()
	link.Mend()
	awaitLive(t, w, "trawler", true) // so it has subscribed again
	if stopped, _ := w.Vessel("seiner"); stopped.Live() || !stopped.Offline() {
		t.Errorf("a stopped controller: live %v, offline %v", stopped.Live(), stopped.Offline())
	}
}

func stateAt(vessel string, second int) []byte {
	snapshot := snapshotOf(vessel, "hold")
	snapshot.Time = snapshot.Time.Add(time.Duration(second) * time.Second)
	payload, _ := json.Marshal(snapshot)
	return payload
}

func TestWhatCountsAsLive(t *testing.T) {
	// Messages arrive a second apart. A number is a state with that time on the
	// ship's clock, r marks a retained one, and a dot is a second of silence.
	for story, want := range map[string]bool{
		"1 2":                true,
		"9000 -9000":         true,
		"1 2 . .":            true,
		"1 2 . . .":          false,
		"online r1":          false,
		"online 1":           false, // as a bridge forwards a retained one
		"online r1 2":        false,
		"online 1 1 1":       false,
		"1 2 2 2 2":          false,
		"1 . . . 2":          false,
		"1 2 offline":        false,
		"offline 1 2":        false,
		"offline online 1 2": true,
		"1 2 junk junk junk": false,
	} {
		w, now := NewWatcher(nil, WatchOptions{}), time.Now()
		for word := range strings.FieldsSeq(story) {
			now = now.Add(time.Second)
			var second int
			if _, err := fmt.Sscan(strings.TrimPrefix(word, "r"), &second); err == nil {
				w.receive("nh3guard/trawler/state", stateAt("trawler", second), word[0] == 'r', now)
			} else if word == "junk" {
				w.receive("nh3guard/trawler/state", []byte(word), false, now)
			} else if word != "." {
				w.receive("nh3guard/trawler/status", []byte(word), false, now)
			}
		}
		if vessel, _ := w.Vessel("trawler"); vessel.contact(now).Live != want {
			t.Errorf("%s: live is %v", story, !want)
		}
	}
}

func TestAWatcherRefusesWhatIsNotAVesselsState(t *testing.T) {
	w := NewWatcher(nil, WatchOptions{})
	padded := func(id, member string) string { return "{" + member + "," + string(stateAt(id, 0)[1:]) }
	for id, payload := range map[string]string{
		"<b>":    string(stateAt("<b>", 0)),
		"other":  string(stateAt("trawler", 0)),
		"bare":   `{"vessel":"bare"}`,
		"null":   `null`,
		"level":  `{"vessel":"level","level":"unheard_of","spaces":[],"alarms":[]}`,
		"long":   padded("long", `"x":"`+strings.Repeat("x", maxPayloadBytes)+`"`),
		"swells": padded("swells", `"x":[`+strings.Repeat("{},", 1<<20)+`{}]`),
	} {
		w.receive("nh3guard/"+id+"/state", []byte(payload), false, time.Now())
		if _, found := w.Vessel(id); found {
			t.Errorf("%s was accepted", id)
		}
	}
}

func TestAWatcherKeepsToItsLimits(t *testing.T) {
	w := NewWatcher(nil, WatchOptions{})
	arrive := func(id string, payload []byte) bool {
		w.receive("nh3guard/"+id+"/state", payload, true, time.Now())
		_, found := w.Vessel(id)
		return found
	}
	for i := range maxVessels + 1 {
		if id := fmt.Sprint(i); arrive(id, stateAt(id, 0)) != (i < maxVessels) {
			t.Fatalf("vessel %d", i)
		}
	}
	if arrive("7", nil) || !arrive("new", stateAt("new", 0)) {
		t.Error("deleting a retained state made no room")
	}
	for i := 10; i < 40; i++ {
		id := fmt.Sprint(i)
		arrive(id, append(stateAt(id, 0), strings.Repeat(" ", 3<<20)...))
	}
	if w.bytes > maxFleetBytes || w.bytes < maxFleetBytes-4<<20 {
		t.Errorf("%d bytes are held", w.bytes)
	}
}
