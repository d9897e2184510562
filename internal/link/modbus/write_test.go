package modbus

import (
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/link/modbus/devices"
	"nh3guard/internal/link/modbus/wire"
)

func TestWritesSetOnlyTheirOwnNode(t *testing.T) {
	onNetwork(t, unhurried, func(f *fixture) {
		nodes := []config.Node{node(9, wire.Coil, 16), holding(9, 1), node(9, wire.Holding, 2, "float32", "cdab"), node(9, wire.Holding, 4, "uint32", "badc")}
		scan := f.scan(append(nodes, node(9, wire.Coil, 17), holding(9, 0))...)
		for _, manyOnly := range []bool{false, true} {
			f.refusing(func(r wire.Request) error {
				if manyOnly && r.Values != nil && !r.Multiple {
					return wire.IllegalFunction
				}
				return nil
			})
			for on, want := range map[bool][]string{false: {"false", "0", "0", "0"}, true: {"true", "1", "1", "1"}} {
				for _, n := range nodes {
					if refused := f.write(link.Write{Node: n, On: on})[0]; refused != "" {
						f.Errorf("%v: %s", n, refused)
					}
				}
				f.expect(scan, append(want, "true", "9000")...)
			}
		}
	})
}

func TestWritesThatCannotBeDoneAreRefused(t *testing.T) {
	onNetwork(t, unhurried, func(f *fixture) {
		bit := holding(1, 0)
		scan := f.scan(bit, node(1, wire.Input, 0))
		bit.Bit = 0
		got := f.write(link.Write{Node: bit, On: true}, link.Write{Node: node(1, wire.Input, 0)}, link.Write{Node: holding(1, 7)})
		if slices.Contains(got, "") || len(f.asked()) != 1 {
			f.Errorf("the refusals are %q", got)
		}
		f.expect(scan, "1000", "1000")
	})
}

func TestATripWaitsForOneRequestAtMost(t *testing.T) {
	onLine(t, func(f *fixture) {
		valve, watchdog := node(20, wire.Coil, 0), node(20, wire.Coil, 1)
		f.session.(*session).watchdog = watchdog
		var running sync.WaitGroup
		defer running.Wait()
		for _, scan := range []*link.Scan{f.sixteen(), f.sixteen(), f.scan(valve, watchdog)} {
			running.Go(func() { f.poll(scan) })
			synctest.Wait()
		}
		running.Go(func() { f.write(link.Write{Node: watchdog}) })
		synctest.Wait()
		f.write(link.Write{Node: valve, On: true})
		if got := spans(f.asked()); got != "1:holding:2+9 20:coil:0+1" {
			f.Errorf("the line carried %s", got)
		}
	})
}

func TestAWriteDoesNotWaitOutAnotherDevicesTimeout(t *testing.T) {
	onLine(t, func(f *fixture) {
		scan := f.scan(holding(1, 0), node(2, wire.Coil, 0))
		f.silence(1)
		var running sync.WaitGroup
		defer running.Wait()
		running.Go(func() { f.poll(scan) })
		synctest.Wait()
		began := time.Now()
		if refused := f.write(link.Write{Node: node(2, wire.Coil, 0)})[0]; refused != "" || time.Since(began) > timeout*3/2 {
			f.Errorf("after %v: %q", time.Since(began), refused)
		}
	})
}

func TestASilentDeviceDelaysOnlyItsOwnOutputs(t *testing.T) {
	onLine(t, func(f *fixture) {
		dead, other, live := node(1, wire.Coil, 0), node(1, wire.Coil, 1), node(2, wire.Coil, 0)
		scan := f.scan(dead, other, live)
		f.silence(1)
		f.poll(scan)
		f.asked()
		const silent = "device 1 does not answer"
		for _, want := range []string{"2:coil:0+1 1:coil:0+1", "2:coil:0+1"} { // a repeat would hold up the polls
			got := f.write(link.Write{Node: dead}, link.Write{Node: other}, link.Write{Node: live})
			if asked := spans(f.asked()); !slices.Equal(got, []string{silent, silent, ""}) || asked != want {
				f.Errorf("the line carried %s, and the refusals are %q", asked, got)
			}
		}

		f.bus.SetFault(1, devices.Fault{})
		if got := f.write(link.Write{Node: other, On: true}, link.Write{Node: live}); got[0] != "" {
			f.Errorf("a new demand was not tried: %q", got)
		}
		if got := f.write(link.Write{Node: dead}); got[0] != "" {
			f.Errorf("once the device answers, the write is refused: %q", got)
		}
	})
}

func TestALostWriteIsSentAgainAndADeadLineEndsTheSession(t *testing.T) {
	onLine(t, func(f *fixture) {
		valve := node(1, wire.Coil, 0)
		f.scan(valve)
		f.bus.SetFault(1, devices.Fault{Garble: func([]byte) []byte { f.bus.SetFault(1, devices.Fault{}); return nil }})
		if got := f.write(link.Write{Node: valve}); got[0] != "" {
			f.Errorf("refused: %q", got)
		}
		f.silence(1)
		if err := f.session.Write([]link.Write{{Node: valve, On: true}}); err != errNoDevice {
			f.Errorf("the write gives %v", err)
		}
	})
}

func TestALineThatComesBackDuringAWriteBlamesNoDevice(t *testing.T) {
	onLine(t, func(f *fixture) {
		valve := node(1, wire.Coil, 0)
		f.poll(f.scan(valve, holding(2, 0)))
		f.silence(1)
		f.refusing(func(r wire.Request) error { f.bus.SetFault(1, devices.Fault{}); return nil }) // once device 2 is asked
		if got := f.write(link.Write{Node: valve, On: true}); got[0] != "" {
			f.Errorf("refused: %q", got)
		}
	})
}

func TestAReleaseIsNotSentAgainOverALaterTrip(t *testing.T) {
	onLine(t, func(f *fixture) {
		release := link.Write{Node: node(1, wire.Coil, 0), Withdrawn: new(atomic.Bool)}
		f.scan(release.Node)
		f.bus.SetFault(1, devices.Fault{Garble: func([]byte) []byte { release.Withdrawn.Store(true); return nil }})
		if f.write(release); spans(f.asked()) != "1:coil:0+1" {
			f.Error("it was sent again")
		}
	})
}

func TestAReleaseIsNotSentAgainAfterALongSilence(t *testing.T) {
	onLine(t, func(f *fixture) {
		release := link.Write{Node: node(1, wire.Coil, 0), Withdrawn: new(atomic.Bool)}
		f.poll(f.scan(release.Node, holding(2, 0), holding(3, 0), holding(4, 0)))
		f.silence(1, 2, 3, 4)
		time.AfterFunc(5*timeout, func() {
			for id := range uint8(4) {
				f.bus.SetFault(id+1, devices.Fault{})
			}
		})
		if got := f.write(release); got[0] == "" || f.bus.Get(release.Node) == 0 {
			f.Errorf("it was delivered: %q", got)
		}
	})
}

func TestAFewLostFramesDoNotCostWhatADeadDeviceDoes(t *testing.T) {
	onLine(t, func(f *fixture) {
		scan, valve := f.sixteen(), link.Write{Node: node(1, wire.Coil, 0), On: true}
		f.bus.Set(valve.Node, 0)
		f.silence(9, 10, 11, 12, 13, 14, 15, 16)
		for began := time.Now(); time.Since(began) < 2*time.Minute; {
			f.poll(scan)
		}
		f.silence(1, 2)
		if f.write(valve)[0] == "" || f.poll(scan)[2] == "2002" {
			f.Fatal("a silent device has answered")
		}
		f.bus.SetFault(1, devices.Fault{})
		f.bus.SetFault(2, devices.Fault{})
		for began := time.Now(); f.poll(scan)[2] != "2002" || f.write(valve)[0] != ""; {
			if time.Since(began) > 25*timeout {
				f.Fatalf("they are not used again after %v", time.Since(began))
			}
		}
	})
}
