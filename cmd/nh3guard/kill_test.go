//go:build integration

package main

import (
	"cmp"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/url"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"nh3guard/controller"
	"nh3guard/controller/config"
	"nh3guard/internal/simulator"
	"nh3guard/internal/terminal/client"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
	"nh3guard/storage"
)

var (
	kills    = flag.Int("kills", 8, "how often to kill the controller")
	killSeed = flag.Uint64("kill-seed", 1, "chooses the moments")
)

// victim is the built binary, run again and again on one simulated trawler.
type victim struct {
	*testing.T
	random     *rand.Rand
	command    []string
	data       string
	plant      *simulator.Plant
	api        *client.Client
	subscriber *testkit.EventSubscriber

	shown       map[uint64]string // hashes that the HTTP interface has given
	lastShown   uint64
	lastChecked int // of the plant's changes
	acted       int
}

func TestKilledAtRandomMoments(t *testing.T) {
	v := newVictim(t)
	var stored uint64
	for round := 1; round <= *kills && !t.Failed(); round++ {
		v.runUntilKilled(round%4 == 1)
		stored = v.checkLog()
		v.checkOutputs()
		if round%4 == 0 || round == *kills {
			v.bringToRest(stored) // so that there are trips left to interrupt
		}
	}
	if v.acted == 0 || v.lastShown == 0 {
		t.Error("nothing happened between the kills")
	}
	t.Logf("seed %d: %d kills, %d events stored, %d outputs tripped", *killSeed, *kills, stored, v.acted)
}

// Sounders and beacons follow the gas, so only steady gas shows whether a restart interrupts them.
func TestKillsInSteadyGasChangeNoOutput(t *testing.T) {
	v := newVictim(t)
	v.must(v.plant.Hold("AT-201", 400)) // a trip
	v.must(v.plant.Hold("AT-301", 40))  // an alarm, which latches nothing
	end := v.start()
	for _, tag := range []string{"HORN-201", "HORN-301"} {
		v.await(tag+" to sound", func(*controller.Snapshot) bool {
			horn, err := v.plant.Output(tag)
			v.must(err)
			return horn.Acting
		})
	}
	for range 8 {
		end(syscall.SIGKILL)
		end = v.start()
		v.await("the controller", func(*controller.Snapshot) bool { return true })
		time.Sleep(time.Duration(v.random.Int64N(int64(300 * time.Millisecond))))
	}
	end(syscall.SIGKILL)
	for _, change := range v.plant.Changes(0) {
		if !change.Acting {
			t.Errorf("%s came to rest", change.Tag)
		}
	}
}

func newVictim(t *testing.T) *victim {
	v := &victim{T: t, random: rand.New(rand.NewPCG(*killSeed, 0)), data: t.TempDir(), shown: map[uint64]string{}}
	broker, plc, panel := testkit.StartMosquitto(t), testkit.FreeAddr(t), testkit.FreeAddr(t)
	file := editedTrawler(t, "127.0.0.1:4840", plc, "broker: embedded", "broker: "+broker.URL(), "clear_after: 5s", "clear_after: 50ms")
	v.command = []string{testkit.Binary(t), "run", "--config", file, "--data", v.data, "--listen", panel}
	v.subscriber = testkit.SubscribeToEvents(t, broker.URL())
	vessel, err := config.Load(file)
	v.must(err)
	v.api, err = client.New(client.Options{URL: panel})
	v.must(err)
	v.plant, err = simulator.Start(vessel, simulator.Options{Listen: []string{plc}})
	v.must(err)
	t.Cleanup(func() { v.plant.Close() })
	return v
}

func (v *victim) must(err error) {
	v.Helper()
	if err != nil {
		v.Fatal(err)
	}
}

func (v *victim) start() (end func(os.Signal)) {
	process := exec.CommandContext(v.Context(), v.command[0], v.command[1:]...)
	v.must(process.Start())
	return func(signal os.Signal) {
		v.must(process.Process.Signal(signal))
		process.Wait()
	}
}

func (v *victim) await(what string, holds func(*controller.Snapshot) bool) {
	v.Helper()
	var state controller.Snapshot
	defer func() {
		if v.Failed() {
			v.Logf("the alarms are %+v", state.Alarms)
		}
	}()
	testkit.Eventually(v, what, func() bool {
		state = controller.Snapshot{}
		return v.api.Get(v.Context(), "/api/v1/state", nil, &state) == nil && state.Links[0].Up && holds(&state)
	})
}

// runUntilKilled stirs up alarms and a trip, and kills the controller in the
// midst of them, or else while it is starting.
func (v *victim) runUntilKilled(whileStarting bool) {
	end := v.start()
	longest := 150 * time.Millisecond
	if !whileStarting {
		v.await("the controller", func(*controller.Snapshot) bool { return true })
		longest = 600 * time.Millisecond
	}
	life := time.Duration(v.random.Int64N(int64(longest)))
	leakAt := life - time.Duration(v.random.Int64N(int64(200*time.Millisecond)))
	leak := []string{"AT-101", "AT-201", "AT-301"}[v.random.IntN(3)]
	stir := rand.New(rand.NewPCG(v.random.Uint64(), 0))

	alive, cancel := context.WithCancel(v.Context())
	defer time.AfterFunc(leakAt, func() { v.plant.Hold(leak, 400) }).Stop()
	time.AfterFunc(life, func() { end(syscall.SIGKILL); cancel() })
	for ; alive.Err() == nil; time.Sleep(5 * time.Millisecond) {
		v.plant.Hold([]string{"AT-102", "AT-202", "AT-302"}[stir.IntN(3)], float64(40*stir.IntN(2)))
		var page storage.Page
		if v.api.Get(alive, "/api/v1/events", url.Values{"after": {fmt.Sprint(v.lastShown)}}, &page) == nil {
			for _, record := range page.Events {
				v.shown[record.Seq], v.lastShown = record.Hash, record.Seq
			}
		}
	}
	v.plant.Restore() // from here on, only the latch or the hold keeps an output acting
}

// checkLog returns how many events are stored.
func (v *victim) checkLog() uint64 {
	published, stored := v.subscriber.Hashes(), map[uint64]string{}
	code, verdict, complaint := cli(v.T, "log", "verify", "--data", v.data)
	if neverMade := strings.Contains(complaint, "there is no event log"); code != 0 && !neverMade {
		v.Fatalf("log verify: %s%s", verdict, complaint)
	}
	_, export, _ := cli(v.T, "log", "export", "--data", v.data)
	for line := range strings.Lines(export) {
		var record storage.Record
		v.must(json.Unmarshal([]byte(line), &record))
		if stored[record.Seq] = record.Hash; record.Kind == storage.StorageDamaged {
			v.Errorf("a kill passed for damage: %s", line)
		}
	}
	for how, seen := range map[string]map[uint64]string{"published": published, "shown": v.shown} {
		for _, seq := range slices.Sorted(maps.Keys(seen)) {
			if seen[seq] != stored[seq] {
				v.Fatalf("event %d was %s, but is %s", seq, how, cmp.Or(stored[seq], "lost"))
			}
		}
	}
	return uint64(len(stored))
}

// checkOutputs fails if anything has come to rest but a sounder, beacon or call, which follow the stirred gas.
func (v *victim) checkOutputs() {
	vessel := v.plant.Vessel().Plant
	for _, change := range v.plant.Changes(v.lastChecked) {
		v.lastChecked = change.Seq
		output := vessel.Outputs[slices.IndexFunc(vessel.Outputs, func(o logic.Output) bool { return o.Tag == change.Tag })]
		switch {
		case output.Kind.Annunciates():
		case change.Acting:
			v.acted++
		default:
			v.Errorf("%s was released without a reset", change.Tag)
		}
	}
}

// bringToRest acknowledges and resets by the push buttons, and stops cleanly.
func (v *victim) bringToRest(stored uint64) {
	end := v.start()
	v.await("the controller", func(*controller.Snapshot) bool { return true })
	v.subscriber.Await(stored + 1)
	time.Sleep(300 * time.Millisecond) // a few polls, in which a wrong release would show
	v.checkOutputs()

	isNews := func(a logic.Alarm) bool { return a.Kind != logic.DesignCheckFailed } // which the short clear_after raises
	presses := 0
	v.await("everything to rest", func(state *controller.Snapshot) bool {
		busy := func(o logic.OutputView) bool { return o.State != logic.StateResting }
		if !slices.ContainsFunc(state.Alarms, isNews) && !slices.ContainsFunc(state.Spaces, func(s logic.SpaceView) bool { return slices.ContainsFunc(s.Outputs, busy) }) {
			return true
		}
		v.must(v.plant.Press([]string{"HS-902", "HS-903"}[presses%2]))
		presses++
		time.Sleep(400 * time.Millisecond)
		return false
	})
	end(syscall.SIGTERM)
	v.plant.Restore()
	v.lastChecked += len(v.plant.Changes(v.lastChecked))
}
