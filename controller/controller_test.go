package controller

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"nh3guard/controller/config"
	"nh3guard/logic"
)

const smallShip = `
version: 1
vessel: {id: small, name: Small ship}
rules: abs-2019
links: {plc: {endpoint: "opc.tcp://127.0.0.1:4840", security: none, timeout: 5s}}
spaces:
  - id: hold
    kind: refrigerated
    detectors: [{tag: AT, node: ns=1;s=AT, range_ppm: 1000}]
    outputs:
      - {tag: VALVE, node: ns=1;s=VALVE, kind: isolation_valve, line: supply}
      - {tag: STOP, node: ns=1;s=STOP, kind: shutdown, after: 2s}
`

// neighbours stands in for the field and the journal, and notes the order of their calls.
type neighbours struct {
	mutex   sync.Mutex
	calls   []string
	demands []logic.Demand
	steps   int
	events  []logic.Event
	saved   map[string][]byte
	samples []float64
	loadErr error
}

func (n *neighbours) with(do func()) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	do()
}

func (n *neighbours) Alive() { n.with(func() { n.steps++ }) }

func (n *neighbours) Demand(demands []logic.Demand) {
	n.with(func() { n.calls, n.demands = append(n.calls, "demand"), slices.Clone(demands) })
}

func (n *neighbours) Append(events []logic.Event) {
	n.with(func() { n.calls, n.events = append(n.calls, "append"), append(n.events, events...) })
}

func (n *neighbours) Save(name string, value any) {
	n.with(func() { n.calls = append(n.calls, "save"); n.saved[name], _ = json.Marshal(value) })
}

func (n *neighbours) Load(name string, into any) (bool, error) {
	if n.loadErr != nil || n.saved[name] == nil {
		return false, n.loadErr
	}
	return true, json.Unmarshal(n.saved[name], into)
}

func (n *neighbours) Sample(_ time.Time, _ []string, ppm []float64) {
	n.with(func() { n.samples = append(n.samples, ppm[0]) })
}

// bench is a running controller inside a synctest bubble, whose clock is not real.
type bench struct {
	*Controller
	*neighbours
	t          *testing.T
	clockError atomic.Int64
	stop       func()
}

func start(t *testing.T, n *neighbours) *bench {
	vessel, err := config.Parse("small", []byte(smallShip))
	if err != nil {
		t.Fatal(err)
	}
	if n == nil {
		n = &neighbours{saved: map[string][]byte{}}
	}
	b := &bench{neighbours: n, t: t}
	b.Controller = newWithClock(Options{Vessel: vessel, Field: n, Journal: n}, func() time.Time {
		return time.Now().Add(time.Duration(b.clockError.Load()))
	})
	ctx, cancel := context.WithCancel(t.Context())
	go b.Run(ctx)
	b.stop = func() { cancel(); <-b.stopped }
	t.Cleanup(b.stop)
	return b
}

func (b *bench) read(ppm float64) {
	b.Report(&logic.Report{Detectors: []logic.Sample{{Reading: logic.Reading{Value: ppm, Quality: logic.Good}}}})
}

func (b *bench) wait(span time.Duration) {
	time.Sleep(span)
	synctest.Wait()
}

func (b *bench) wantDemands(want ...logic.Demand) {
	b.t.Helper()
	b.with(func() {
		if !slices.Equal(b.demands, want) {
			b.t.Errorf("demands are %v, want %v", b.demands, want)
		}
	})
}

func (b *bench) alarm(kind logic.AlarmKind) logic.Alarm {
	b.t.Helper()
	snapshot, _ := b.Latest()
	i := slices.IndexFunc(snapshot.Alarms, func(a logic.Alarm) bool { return a.Kind == kind })
	if i < 0 {
		b.t.Fatalf("no %s among %v", kind, snapshot.Alarms)
	}
	return snapshot.Alarms[i]
}

func TestTheDemandGoesOutFirstAndBeforeReportReturns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := start(t, nil)
		b.read(300)
		b.wantDemands(logic.Act, logic.Leave)
		b.wait(longestIdle)
		if want := []string{"demand", "append", "save"}; !slices.Equal(b.calls, want) {
			t.Errorf("calls were %v, want %v", b.calls, want)
		}
	})
}

func TestTimersRunWithoutReportsAndIgnoreTheWallClock(t *testing.T) {
	for _, clockError := range []time.Duration{0, 24 * time.Hour, -24 * time.Hour} {
		synctest.Test(t, func(t *testing.T) {
			b := start(t, nil)
			b.read(300)
			b.clockError.Store(int64(clockError))
			b.wait(2*time.Second - time.Millisecond)
			b.wantDemands(logic.Act, logic.Leave)
			b.wait(longestIdle)
			b.wantDemands(logic.Act, logic.Act)
		})
	}
}

func TestACommandsResultIsShownWhenItReturns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := start(t, nil)
		before, superseded := b.Latest()
		outcome, err := b.Command(t.Context(), logic.Command{Kind: logic.Start, Space: "hold", Effect: logic.StartEmergencyStop, Actor: "mate"})
		if err != nil || !outcome.Granted {
			t.Fatal(outcome, err)
		}
		after, _ := b.Latest()
		if <-superseded; before.Spaces[0].Latched || !after.Spaces[0].Latched || after.Revision <= before.Revision {
			t.Errorf("before: %+v\nafter: %+v", before, after)
		}
	})
}

func TestASnapshotWaitsForALullAndAReaderForTheSnapshot(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := start(t, nil)
		b.wait(time.Second + time.Millisecond)
		began := time.Now()
		b.read(300)
		if snapshot, _ := b.Latest(); snapshot.Level != logic.LevelShutdown || time.Since(began) != lull {
			t.Errorf("after %v the level is %v", time.Since(began), snapshot.Level)
		}
	})
}

func TestReportsWithoutALullCannotKeepAChangeFromTheDisplays(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := start(t, nil)
		b.wait(time.Second + time.Millisecond)
		_, superseded := b.Latest()
		for range longestPutOff/time.Millisecond + 1 {
			b.read(300)
			time.Sleep(time.Millisecond)
		}
		select {
		case <-superseded:
		default:
			t.Error("there is no new snapshot")
		}
	})
}

func TestSnapshotsComeFourTimesASecondAtRest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := start(t, nil)
		began := time.Now()
		for range 8 {
			_, next := b.Latest()
			<-next
		}
		if snapshot, _ := b.Latest(); time.Since(began) != 2*time.Second || snapshot.Revision != 0 {
			t.Errorf("8 snapshots took %v, and the revision is %d", time.Since(began), snapshot.Revision)
		}
	})
}

func TestHistoryGetsEachSecondsPeakAndKeepsGaps(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := start(t, nil)
		b.read(9)
		b.read(2)
		b.Report(&logic.Report{Lost: "cut"})
		b.wait(2*time.Second + longestIdle)
		if len(b.samples) != 2 || b.samples[0] != 9 || !math.IsNaN(b.samples[1]) {
			t.Errorf("sampled %v", b.samples)
		}
	})
}

func TestStoppingChangesNoDemandAndTheNextRunTakesUpTheTrip(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		first := start(t, nil)
		first.read(300)
		first.stop()
		first.wantDemands(logic.Act, logic.Leave)
		if _, err := first.Command(t.Context(), logic.Command{Kind: logic.Reset}); !errors.Is(err, errStopped) {
			t.Errorf("a command after the stop gave %v", err)
		}
		if !slices.ContainsFunc(first.events, func(e logic.Event) bool { return e.Kind == logic.Tripped }) {
			t.Errorf("the trip is not among %v", first.events)
		}

		second := start(t, &neighbours{saved: first.saved})
		second.wantDemands(logic.Act, logic.Act)
		if snapshot, _ := second.Latest(); snapshot.Level != logic.LevelShutdown {
			t.Errorf("the first snapshot's level is %v", snapshot.Level)
		}
	})
}

func TestSavedStateThatCannotBeReadIsAlarmed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := start(t, &neighbours{saved: map[string][]byte{}, loadErr: errors.New("no disk")})
		if text := b.alarm(logic.StateLost).Text; text != "Saved state lost (restart): no disk" {
			t.Error(text)
		}
	})
}

func TestAFaultOfItsOwnComesAndGoes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := start(t, nil)
		b.SetFault(t.Context(), logic.StorageFailed, "log", errors.New("disk full"))
		b.wait(6 * time.Second)
		if !b.alarm(logic.StorageFailed).Active {
			t.Error("it returned by itself")
		}
		b.SetFault(t.Context(), logic.StorageFailed, "log", nil)
		b.wait(6 * time.Second)
		if b.alarm(logic.StorageFailed).Active {
			t.Error("it did not return")
		}
	})
}

func TestAStalledLoopNeitherFeedsTheWatchdogNorShowsSnapshots(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := start(t, nil)
		b.wait(time.Second)
		// An answer that nobody takes stalls the loop.
		stall := make(chan logic.Outcome)
		b.requests <- request{done: stall}
		synctest.Wait()
		steps := b.steps
		shown, _ := b.Latest()

		b.wait(time.Minute)
		if latest, _ := b.Latest(); steps < 20 || b.steps != steps || latest != shown {
			t.Errorf("steps went from %d to %d", steps, b.steps)
		}
		<-stall
	})
}
