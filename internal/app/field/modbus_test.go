package field

import (
	"context"
	"fmt"
	"net"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/link/modbus/devices"
	"nh3guard/internal/link/modbus/wire"
	"nh3guard/internal/plumbing/sleep"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

const busVessel = `
version: 1
vessel: {id: test, name: Test vessel}
rules: abs-2019
timing: {poll: 20ms, clear_after: 100ms}
links:
  bus: {endpoint: "%s", timeout: %v, heartbeat: {device: 9, input: 0}, watchdog: {device: 9, coil: 0}}
spaces:
  - id: hold
    kind: refrigerated
    detectors:
      - {tag: AT-1, device: 1, model: honeywell-xnx, range_ppm: 1000}
      - {tag: AT-2, device: 2, model: honeywell-xnx, range_ppm: 1000}
      - {tag: AT-3, node: {device: 3, input: 0, type: int16}, range_ppm: 1000}
    inputs:
      - {tag: HS-1, node: {device: 9, discrete: 0}, kind: person_trapped}
    outputs:
      - {tag: XV-1, node: {device: 9, coil: 1}, kind: isolation_valve, line: supply, invert: true}
      - {tag: XV-2, node: {device: 9, holding: 1}, kind: isolation_valve, line: return}
`

// busBench is a vessel whose every point is on one Modbus link.
type busBench struct {
	*devices.Bus
	vessel  *config.Vessel
	beating atomic.Bool
	toggles atomic.Int32
}

// onBus runs a test once for each framing. The timeout is long where the test does not wait for one.
func onBus(t *testing.T, timeout time.Duration, test func(*testing.T, *busBench)) {
	t.Parallel()
	for name, rtu := range map[string]bool{"tcp": false, "rtu": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := &busBench{Bus: &devices.Bus{RTU: rtu, Strict: true}}
			b.Written = func(r wire.Request) {
				if r.Table == wire.Coil && r.Address == 0 {
					b.toggles.Add(1)
				}
			}
			listener, err := net.Listen("tcp", "127.0.0.1:0")
			must(t, err)
			b.vessel, err = config.Parse("vessel.yaml", fmt.Appendf(nil, busVessel, b.Endpoint(listener.Addr()), timeout))
			must(t, err)
			for _, device := range []string{"1", "2"} {
				for place, value := range map[string]float64{"2, type: float32": 0, "5": 0, "6": 1, "10": 4} {
					b.set("device: "+device+", holding: "+place, value)
				}
			}
			for place, value := range map[string]float64{"3, input: 0": 0, "9, input: 0": 1, "9, discrete: 0": 0, "9, coil: 0": 0, "9, coil: 1": 1, "9, holding: 1": 0} {
				b.set("device: "+place, value)
			}
			b.beating.Store(true)
			beats := 1.0
			background(t, func(ctx context.Context) { b.Serve(ctx, listener) }, func(ctx context.Context) {
				sleep.Every(ctx, 20*time.Millisecond, func() error {
					if b.beating.Load() {
						beats++
						b.set("device: 9, input: 0", beats)
					}
					return nil
				})
			})
			test(t, b)
		})
	}
}

func (b *busBench) set(place string, value float64) { b.Set(config.ParseNode("{"+place+"}"), value) }

func (b *busBench) tripped() bool {
	return b.Get(config.ParseNode(b.vessel.Outputs[0].Node)) == 0 && b.Get(config.ParseNode(b.vessel.Outputs[1].Node)) == 1
}

func (b *busBench) awaitToggles(t *testing.T) {
	before := b.toggles.Load()
	testkit.Eventually(t, "the watchdog", func() bool { return b.toggles.Load() >= before+2 })
}

func TestModbusCarriesEveryKindOfPoint(t *testing.T) {
	onBus(t, 5*time.Second, func(t *testing.T, b *busBench) {
		s := sail(t, b.vessel, t.TempDir()).watching()
		b.awaitToggles(t)
		b.set("device: 9, discrete: 0", 1)
		s.told("person_trapped:HS-1", "")

		b.set("device: 1, holding: 6", 3)
		s.told("detector_offline:AT-1", "inhibited")
		b.set("device: 1, holding: 2, type: float32", 900) // test gas
		b.set("device: 2, holding: 10", 5)
		s.told("detector_fault:AT-2", "ppm")
		if b.tripped() {
			t.Error("an inhibited detector tripped")
		}
		b.set("device: 3, input: 0", 300)
		testkit.Eventually(t, "the trip", b.tripped)
		b.set("device: 9, coil: 1", 1)
		testkit.Eventually(t, "the valve to be written again", b.tripped)
		s.onlyRaised("person_trapped:HS-1", "detector_offline:AT-1", "detector_fault:AT-2", "output_failed:XV-1")
	})
}

func TestAModbusOutputFoundActiveIsHeld(t *testing.T) {
	onBus(t, 5*time.Second, func(t *testing.T, b *busBench) {
		b.set("device: 9, coil: 1", 0)
		b.set("device: 9, holding: 1", 1)
		sail(t, b.vessel, t.TempDir()).told("output_held:XV-1", "")
		if b.awaitToggles(t); !b.tripped() {
			t.Error("a valve was opened")
		}
	})
}

func TestSilentModbusDevicesLeaveTheOthersProtecting(t *testing.T) {
	onBus(t, 500*time.Millisecond, func(t *testing.T, b *busBench) {
		s := sail(t, b.vessel, t.TempDir()).watching()
		b.SetFault(1, devices.Fault{Silent: true})
		b.SetFault(2, devices.Fault{Silent: true})
		s.told("detector_fault:AT-1", "device 1 does not answer")
		s.told("detector_fault:AT-2", "device 2 does not answer")
		b.set("device: 3, input: 0", 300)
		testkit.Eventually(t, "the trip", b.tripped)
		b.awaitToggles(t)
		s.onlyRaised("detector_fault:AT-1", "detector_fault:AT-2")
	})
}

func TestAModbusLinkIsLostAsOneAndComesBack(t *testing.T) {
	onBus(t, 400*time.Millisecond, func(t *testing.T, b *busBench) {
		s := sail(t, b.vessel, t.TempDir()).watching()
		all := func(fault devices.Fault) {
			for _, id := range []uint8{1, 2, 3, 9} {
				b.SetFault(id, fault)
			}
		}
		all(devices.Fault{Silent: true})
		s.told("link_lost:bus", "")
		s.onlyRaised("link_lost:bus")
		all(devices.Fault{})
		testkit.Eventually(t, "every alarm to return", func() bool {
			return !slices.ContainsFunc(s.view().Alarms, func(a logic.Alarm) bool { return a.Active })
		})
		// An RTU device that still owes two answers is not asked yet, and that is rightly shown as its fault.
		if b.awaitToggles(t); !b.RTU {
			s.onlyRaised("link_lost:bus")
		}

		b.beating.Store(false)
		s.told("link_lost:bus", "heartbeat")
	})
}
