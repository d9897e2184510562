//go:build integration

package main

import (
	"flag"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"nh3guard/controller"
	"nh3guard/controller/config"
	"nh3guard/internal/simulator"
	"nh3guard/internal/terminal/client"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

var (
	pairBlows = flag.Int("pair-blows", 4, "how many kills and cuts the pair suffers")
	pairSeed  = flag.Uint64("pair-seed", 1, "chooses them")
)

// plcPatience is the simulated PLC's watchdog time.
const plcPatience = 3 * time.Second

// twin is one side of a pair, as a real process.
type twin struct {
	command []string
	data    string
	api     *client.Client
	cable   *testkit.Relay // by which the other side reaches it
	process *exec.Cmd      // nil while it is dead
}

// ordeal is a pair on one simulated trawler. It believes only what the PLC really drives.
type ordeal struct {
	*testing.T
	random  *rand.Rand
	plant   *simulator.Plant
	sides   [2]*twin
	checked int // of the plant's changes
	blows   map[string]int
}

// Each round is a leak, a kill or a cut while it stands, a reset, and the return of whatever is still missing.
func TestAPairUnderKillsAndCuts(t *testing.T) {
	o := newOrdeal(t)
	leaks := [][]string{{"AT-101", "DELUGE-101", "KING-101", "COMP-101"}, {"AT-201", "DELUGE-201", "XV-201"}, {"AT-111", "DELUGE-101", "COMP-101"}}
	rounds := 0
	for dealt := 0; dealt < *pairBlows && !t.Failed(); rounds++ {
		leak := leaks[o.random.IntN(len(leaks))]
		testkit.Must(t, o.plant.Hold(leak[0], 400))
		o.pause(150 * time.Millisecond) // so that a blow can land before, during or after the trip
		dealt += o.strike()
		for _, tag := range leak[1:] {
			testkit.Eventually(t, tag+" to act", func() bool { return o.acts(tag) })
		}
		if o.random.IntN(2) == 0 {
			o.restore()
			dealt += o.strike()
		}
		testkit.Must(t, o.plant.Hold(leak[0], 0))
		o.pause(plcPatience + time.Second)
		o.expectNone("was released without a reset", false)

		o.reset()
		o.skipChanges()
		o.restore()
		time.Sleep(time.Second) // for a wrong demand to show
		o.expectNone("started again after its reset", true)
	}
	if plc := o.plc(); plc.FailSafes > 0 {
		t.Errorf("the PLC failed safe %d times", plc.FailSafes)
	}
	t.Logf("seed %d: %d leaks, %v", *pairSeed, rounds, o.blows)
}

func newOrdeal(t *testing.T) *ordeal {
	o := &ordeal{T: t, random: rand.New(rand.NewPCG(*pairSeed, 0)), blows: map[string]int{}}
	plc, listen := testkit.FreeAddr(t), [...]string{testkit.FreeAddr(t), testkit.FreeAddr(t)}
	cables := [...]*testkit.Relay{testkit.NewRelay(t, listen[0]), testkit.NewRelay(t, listen[1])}
	file := exampleFile(t, "trawler-pair", "127.0.0.1:4840", plc, "127.0.0.1:7400", cables[0].Addr, "127.0.0.1:7401", cables[1].Addr,
		"127.0.0.1:1883", "127.0.0.1:0", "clear_after: 5s", "clear_after: 200ms")
	testkit.Must(t, os.WriteFile(filepath.Join(filepath.Dir(file), "pair.secret"), []byte(strings.Repeat("secret", 8)), 0o600))
	vessel, err := config.Load(file)
	testkit.Must(t, err)
	o.plant, err = simulator.Start(vessel, simulator.Options{Listen: []string{plc}, WatchdogTime: plcPatience})
	testkit.Must(t, err)
	t.Cleanup(func() { o.plant.Close() })

	for i, name := range []string{"a", "b"} {
		side, panel := &twin{data: t.TempDir(), cable: cables[i]}, testkit.FreeAddr(t)
		side.command = []string{testkit.Binary(t), "run", file, "--data", side.data, "--listen", panel, "--side", name, "--pair-listen", listen[i]}
		_, printed, _ := cli(t, "user", "add", "ecr", "--station", "--role", "crew", "--data", side.data)
		side.api, err = client.New(client.Options{URL: panel, Token: regexp.MustCompile(`(?i)\w{4}(-\w{4}){3,}`).FindString(printed)})
		testkit.Must(t, err)
		o.sides[i] = side
		t.Cleanup(func() {
			if side.kill(); t.Failed() {
				_, log, _ := cli(t, "log", "export", "--data", side.data, "--format", "csv", "--since", "30s")
				t.Logf("side %s logged:\n%s", name, log)
			}
		})
	}
	o.restore()
	return o
}

func (s *twin) kill() {
	if s.process != nil {
		s.process.Process.Kill()
		s.process.Wait()
		s.process = nil
	}
}

// strike kills a side, cuts the cable one way or both, or does both, and returns how many blows that was.
func (o *ordeal) strike() (blows int) {
	victim := o.sides[o.random.IntN(2)]
	deal := func(name string) { o.blows[name]++; blows++ }
	kind := o.random.IntN(6)
	switch kind {
	case 0:
		victim.cable.Cut()
		deal("one-way cuts")
	case 1, 2:
		o.sides[0].cable.Cut()
		o.sides[1].cable.Cut()
		deal("two-way cuts")
	}
	if kind < 2 {
		return blows
	}
	victim.kill()
	deal("kills")
	if o.random.IntN(5) == 0 {
		o.blows["of which with the data lost"]++
		lost, _ := filepath.Glob(filepath.Join(victim.data, "events.*"))
		for _, path := range lost {
			testkit.Must(o, os.Remove(path))
		}
	}
	return blows
}

// restore starts a dead side, perhaps while the cable is still cut, and waits until both are heeded and heard.
func (o *ordeal) restore() {
	mend := func() {
		for _, side := range o.sides {
			side.cable.Mend() // which also ends its connections, so even a whole cable blinks
		}
	}
	if o.random.IntN(2) == 0 {
		mend()
	}
	for _, side := range o.sides {
		if side.process == nil {
			side.process = exec.Command(side.command[0], side.command[1:]...)
			testkit.Must(o, side.process.Start())
		}
	}
	o.await("both watchdogs", func(pair *logic.PairView) bool { return pair.PartnerFeeding })
	mend()
	o.await("both sides to be heard", func(pair *logic.PairView) bool { return pair.PartnerHeard && pair.PartnerFeeding })
}

func (o *ordeal) await(what string, holds func(*logic.PairView) bool) {
	o.Helper()
	// The view says that a watchdog moves for a moment after it has stopped.
	since := time.Now()
	testkit.Eventually(o, what, func() bool {
		for _, side := range o.sides {
			if state := o.state(side); state == nil || !holds(state.Pair) {
				since = time.Now()
			}
		}
		return time.Since(since) > 500*time.Millisecond
	})
}

func (o *ordeal) state(side *twin) *controller.Snapshot {
	var state controller.Snapshot
	if side.process == nil || side.api.Get(o.Context(), "/api/v1/state", nil, &state) != nil {
		return nil
	}
	return &state
}

// reset acknowledges and resets at each panel that shows a latch, until all equipment rests.
func (o *ordeal) reset() {
	testkit.Eventually(o, "the equipment to rest", func() bool {
		latched := false
		for _, side := range o.sides {
			state := o.state(side)
			if state == nil || !slices.ContainsFunc(state.Spaces, func(s logic.SpaceView) bool { return s.Latched }) {
				continue
			}
			latched = true
			var seen []logic.AlarmRef
			for _, a := range state.Alarms {
				seen = append(seen, logic.AlarmRef{ID: a.ID, Occurrence: a.Occurrence})
			}
			// A refusal only means that it is too soon.
			side.api.Post(o.Context(), "/api/v1/commands", map[string]any{"kind": "acknowledge", "alarms": seen}, new(logic.Outcome))
			side.api.Post(o.Context(), "/api/v1/commands", map[string]any{"kind": "reset"}, new(logic.Outcome))
			time.Sleep(300 * time.Millisecond)
		}
		return !latched && !slices.ContainsFunc(o.equipment(), o.acts)
	})
}

func (o *ordeal) equipment() (tags []string) {
	for _, output := range o.plant.Vessel().Plant.Outputs {
		if !output.Kind.Annunciates() {
			tags = append(tags, output.Tag)
		}
	}
	return tags
}

func (o *ordeal) acts(tag string) bool {
	state, err := o.plant.Output(tag)
	testkit.Must(o, err)
	return state.Acting
}

func (o *ordeal) plc() simulator.PLCState {
	state, err := o.plant.PLC("plc")
	testkit.Must(o, err)
	return state
}

func (o *ordeal) pause(longest time.Duration) {
	time.Sleep(time.Duration(o.random.Int64N(int64(longest))))
}

// expectNone fails for any equipment that has gone to that state since the last check.
func (o *ordeal) expectNone(complaint string, acting bool) {
	o.Helper()
	for _, change := range o.plant.Changes(o.checked) {
		if o.checked = change.Seq; change.Acting == acting && slices.Contains(o.equipment(), change.Tag) {
			o.Errorf("%s %s, at %s", change.Tag, complaint, change.Time.UTC().Format(time.StampMilli))
		}
	}
}

// skipChanges passes over a reset's releases. Nothing may have started among them after it had rested.
func (o *ordeal) skipChanges() {
	rested := map[string]bool{}
	for _, change := range o.plant.Changes(o.checked) {
		if o.checked = change.Seq; change.Acting && rested[change.Tag] && slices.Contains(o.equipment(), change.Tag) {
			o.Errorf("%s started again during its reset", change.Tag)
		}
		rested[change.Tag] = rested[change.Tag] || !change.Acting
	}
}
