package simulator

import (
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit/example"
)

// bench is a plant without servers, on a synctest clock.
type bench struct {
	*testing.T
	*Plant
	toggle bool
}

func onBench(t *testing.T, vessel string, options Options, test func(b *bench)) {
	v := example.Vessel(t, vessel)
	synctest.Test(t, func(t *testing.T) { test(&bench{T: t, Plant: newPlant(v, options)}) })
}

func (b *bench) write(node string, on bool) {
	b.lock()
	defer b.mu.Unlock()
	variables := b.variables(0)
	at := slices.IndexFunc(variables, func(v *variable) bool { return v.node == config.ParseNode("ns=1;s="+node) })
	must(b.T, variables[at].wires[0].write(on))
}

// pass lets an even number of seconds go by, while those watchdogs are fed.
func (b *bench) pass(seconds int, watchdogs ...string) {
	for range seconds {
		time.Sleep(time.Second)
		b.toggle = !b.toggle
		for _, watchdog := range watchdogs {
			b.write(watchdog, b.toggle)
		}
	}
}

func (b *bench) expect(failSafe bool, acting string) {
	b.Helper()
	var got []string
	for _, o := range b.outputs {
		if state(b.T, b.Plant, o.tag).Acting {
			got = append(got, o.tag)
		}
	}
	plc, err := b.PLC("plc")
	must(b.T, err)
	if plc.FailSafe != failSafe || strings.Join(got, " ") != acting {
		b.Errorf("the PLC is %+v and drives %q, want fail-safe %v and %q", plc, got, failSafe, acting)
	}
}

const (
	sideA, sideB = "NH3.Watchdog", "NH3.Watchdog.B"
	plantStopped = "KING-101 COMP-101 XV-201 XV-202 XV-301 XV-302"
)

func TestThePLCFailsSafeAndLatches(t *testing.T) {
	onBench(t, "trawler", Options{}, func(b *bench) {
		b.pass(60)
		b.expect(false, "") // no controller has come yet
		b.pass(2, sideA)
		b.write("FAN-101", true)
		stopped := time.Now()
		b.pass(8)
		b.write(sideA, b.toggle) // the same value again is no sign of life
		b.expect(false, "FAN-101")
		b.pass(60)
		b.expect(true, "FAN-101 "+plantStopped)
		if change := b.Changes(1)[0]; !change.FailSafe || change.Time.Sub(stopped) != 10*time.Second {
			b.Errorf("the first change was %+v, %v after the last toggle", change, change.Time.Sub(stopped))
		}
		if valve := state(b.T, b.Plant, "XV-201"); !valve.Achieved || valve.Demanded {
			b.Errorf("the valve is %+v", valve)
		}
		if b.Restart() == nil {
			b.Error("it started without a watchdog")
		}
		b.pass(20, sideA)
		b.expect(true, "FAN-101 "+plantStopped)
		must(b.T, b.Restart())
		b.expect(false, "FAN-101")

		b.pass(20)
		b.Restore()
		b.expect(true, "FAN-101 "+plantStopped)
		b.pass(2, sideA)
		b.expect(false, "FAN-101")
	})
}

func TestAPLCWithoutALatchRestartsByItself(t *testing.T) {
	onBench(t, "trawler", Options{NoLatch: true, WatchdogTime: 3 * time.Second}, func(b *bench) {
		b.pass(2, sideA)
		b.pass(4)
		b.expect(true, plantStopped)
		b.pass(2, sideA)
		b.expect(false, "")
	})
}

func TestAResetRestartsNothing(t *testing.T) {
	onBench(t, "trawler", Options{ManualStart: true}, func(b *bench) {
		b.write("DELUGE-101", true)
		b.write("POWER-101", true)
		b.write("XV-301", false)
		must(b.T, b.Restart())
		b.expect(false, "DELUGE-101 POWER-101 XV-301")
		b.write("DELUGE-101", false)
		b.write("POWER-101", false)
		b.expect(false, "POWER-101 XV-301")
		if waiting := b.Status().AwaitingStart; !slices.Equal(waiting, []string{"POWER-101"}) {
			b.Errorf("%q wait for the start command", waiting)
		}
		must(b.T, b.Restart())
		b.expect(false, "XV-301")
	})
}

func TestThePLCObeysEachLivingSide(t *testing.T) {
	onBench(t, "trawler-pair", Options{}, func(b *bench) {
		b.pass(2, sideA, sideB)
		b.write("DELUGE-101", true)
		b.write("FAN-101.B", true)
		b.pass(8, sideB)
		b.expect(false, "DELUGE-101 FAN-101")
		b.pass(60, sideB)
		b.expect(false, "FAN-101")
		b.pass(20)
		b.expect(true, "FAN-101 "+plantStopped)
		b.write("DELUGE-101", false)
		b.pass(2, sideA)
		b.expect(true, plantStopped)
		if plc, _ := b.PLC("plc"); plc.FailSafes != 1 || !plc.Alive || plc.AliveB {
			b.Errorf("the PLC is %+v", plc)
		}
	})
}
