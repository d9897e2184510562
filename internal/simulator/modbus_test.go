package simulator

import (
	"slices"
	"strings"
	"testing"

	"nh3guard/controller/config"
	plantlink "nh3guard/internal/link"
	"nh3guard/internal/link/modbus"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
	"nh3guard/sensors"
)

const busVessel = `
version: 1
vessel: {id: bus, name: Bus}
rules: abs-2019
links: {bus: {endpoint: "ENDPOINT", timeout: 5s, heartbeat: {device: 9, holding: 0}, watchdog: {device: 9, coil: 0}}}
spaces:
  - id: hold
    name: Hold
    kind: refrigerated
    detectors:
      - {tag: XNX, device: 1, model: honeywell-xnx, range_ppm: 1000}
      - {tag: XCD, device: 2, model: honeywell-sensepoint-xcd, range_ppm: 1000}
      - {tag: XRL, device: 3, model: honeywell-sensepoint-xrl, range_ppm: 1000}
      - {tag: WHOLE, node: {device: 9, input: 0}, range_ppm: 1000}
    outputs:
      - {tag: XV, node: {device: 9, coil: 1}, kind: isolation_valve, line: supply, invert: true, feedback: {device: 9, holding: 1, bit: 3}, within: 1s}
`

func TestOverModbus(t *testing.T) {
	t.Parallel()
	for _, endpoint := range []string{"modbus://127.0.0.1:502", "modbus+rtu://127.0.0.1:4001", "modbus+serial:///dev/ttyUSB0"} {
		t.Run(endpoint, func(t *testing.T) {
			v, err := config.Parse("bus", []byte(strings.Replace(busVessel, "ENDPOINT", endpoint, 1)))
			must(t, err)
			p := start(t, v)
			dialer := modbus.NewDialer(p.Vessel(), 0)
			must(t, plantlink.Visit(t.Context(), dialer, func(s plantlink.Session) error {
				testBusDetectors(t, p, s)
				testBusOutput(t, p, s)
				must(t, p.Cut("bus", true))
				if sensors.NewPoller(p.Vessel(), 0, s).Poll(func(*logic.Report) {}) == nil {
					t.Error("a poll crossed the cut link")
				}
				return nil
			}))
		})
	}
}

func testBusDetectors(t *testing.T, p *Plant, s plantlink.Session) {
	poller := sensors.NewPoller(p.Vessel(), 0, s)
	expect := func(what string, holds func(logic.Reading) bool, tags ...string) {
		t.Helper()
		must(t, poller.Poll(func(r *logic.Report) {
			for _, sample := range r.Detectors {
				if tag := p.signals[sample.Index].tag; slices.Contains(tags, tag) && !holds(sample.Reading) {
					t.Errorf("%s is not %s: %+v", tag, what, sample.Reading)
				}
			}
		}))
	}
	all := []string{"XNX", "XCD", "XRL", "WHOLE"}
	for _, tag := range all {
		must(t, p.Hold(tag, 24.9))
	}
	expect("just under 25 ppm", func(r logic.Reading) bool { return r.Quality == logic.Good && r.Value >= 24 && r.Value < 25 }, all...)
	for _, tag := range all {
		must(t, p.Offline(tag, true))
	}
	expect("offline", func(r logic.Reading) bool { return r.Offline }, all[:3]...)
	expect("a false zero", func(r logic.Reading) bool { return r == logic.Reading{Quality: logic.Good} }, "WHOLE")
	for _, tag := range all {
		must(t, p.FailDetector(tag, true))
	}
	expect("failed", func(r logic.Reading) bool { return r.Quality == logic.Bad && !r.Offline }, all...)
}

func testBusOutput(t *testing.T, p *Plant, s plantlink.Session) {
	wiring := p.Vessel().Outputs[0]
	write := func(node string, on bool) (refused bool) {
		writes := []plantlink.Write{{Node: config.ParseNode(node), On: on}}
		must(t, s.Write(writes))
		return writes[0].Refused != ""
	}
	must(t, p.refuseWrites("XV", true))
	if !write(wiring.Node, false) || state(t, p, "XV").Acting {
		t.Error("a refused write was taken")
	}
	must(t, p.refuseWrites("XV", false))
	if write(wiring.Node, false) || write(p.Vessel().Links[0].Watchdog, true) {
		t.Error("a write was refused")
	}
	scan := plantlink.NewScan(s, []plantlink.Point{plantlink.At(wiring.Feedback)})
	testkit.Eventually(t, "feedback", func() bool { return scan.All() == nil && sensors.Contact(scan.Values[0]).Value == 1 })
	if plc, _ := p.PLC("bus"); !plc.Alive {
		t.Error("the watchdog was not fed")
	}
}
