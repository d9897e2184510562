package probe

import (
	"fmt"
	"net"
	"strings"
	"testing"

	"nh3guard/controller/config"
	"nh3guard/internal/link/modbus"
	"nh3guard/internal/link/modbus/devices"
	"nh3guard/internal/link/modbus/wire"
	"nh3guard/internal/testkit"
)

const busFile = `
version: 1
vessel: {id: test, name: Test vessel}
rules: abs-2019
links:
  bus: {endpoint: "%s", timeout: 5s}
spaces:
  - id: hold
    kind: refrigerated
    detectors:
      - {tag: AT-1, node: %s, range_ppm: 1000}
    outputs:
      - {tag: XV-1, node: {device: 9, coil: 16}, kind: isolation_valve, line: supply}
`

func busVessel(t *testing.T, endpoint, node string) *config.Vessel {
	v, err := config.Parse("vessel.yaml", fmt.Appendf(nil, busFile, endpoint, node))
	testkit.Must(t, err)
	return v
}

func TestModbusMistakesAreNamed(t *testing.T) {
	for node, want := range map[string][]string{
		"{device: 3, register: 40003, type: float32}":         {"| 12.56 | 12.56 ppm", "All 2 points match"},
		"{device: 3, holding: 3, type: float32}":              {"no such address", "holding 2 exists, and holds 12.56. The address may be off by one"},
		"{device: 3, holding: 21, type: float32}":             {"off by one: holding 20 reads 12.56"},
		"{device: 3, input: 2, type: float32}":                {"holding 2 exists, and holds 12.56. The file may name the wrong table"},
		"{device: 3, holding: 40003, type: float32}":          {`write "register: 40003"`},
		"{device: 3, holding: 2, type: float32, order: cdab}": {`swapped: with "order: abcd" it reads 12.56`},
		"{device: 3, holding: 10, type: float32}":             {"FAULT", `with "order: cdab" it reads 4.5`},
		"{device: 3, holding: 30, type: float32}":             {"probe again with test gas on AT-1"},
		"{device: 3, holding: 40, type: uint32}":              {"is not a likely reading", `with "order: cdab" it reads 7`},
		"{device: 4, holding: 2, type: float32}":              {"device 4 does not answer"},
		"{device: 3, holding: 2, type: float32, order: dcba}": {`with "order: abcd" it reads 12.56`},
	} {
		t.Run(node, func(t *testing.T) {
			t.Parallel()
			// It answers for the devices that are absent, as a gateway does, so that no test waits.
			bus := &devices.Bus{Strict: true, Asked: func(r wire.Request) error {
				if r.Values != nil {
					t.Errorf("the probe wrote %+v", r)
				}
				if r.Device != 3 && r.Device != 9 {
					return wire.NoGatewayAnswer
				}
				return nil
			}}
			bus.SetFault(4, devices.Fault{})
			bus.SetFault(5, devices.Fault{})
			for node, value := range map[string]float64{
				"holding: 2, type: float32": 12.56, "holding: 10, type: float32, order: cdab": 4.5, "holding: 20, type: float32": 12.56,
				"holding: 22": 1, "holding: 30, type: float32": 0, "holding: 40, type: uint32, order: cdab": 7,
			} {
				bus.Set(config.ParseNode("{device: 3, "+node+"}"), value)
			}
			bus.Set(config.ParseNode("{device: 9, coil: 16}"), 0)
			listener, err := net.Listen("tcp", "127.0.0.1:0")
			testkit.Must(t, err)
			go bus.Serve(t.Context(), listener)

			var out strings.Builder
			Probe{Vessel: busVessel(t, bus.Endpoint(listener.Addr()), node), Out: &out}.Check(t.Context(), 0)
			wantLines(t, out.String(), want...)
		})
	}
}

// pretendLine answers only for one device, and only if it was opened with the right settings.
type pretendLine struct {
	right  bool
	device uint8
}

func (pretendLine) Close() {}

func (l pretendLine) Ask(r wire.Request) ([]uint16, error) {
	if !l.right || r.Device != l.device {
		return nil, modbus.ErrSilent
	}
	return nil, wire.IllegalAddress
}

func TestASilentDeviceIsLookedFor(t *testing.T) {
	const port, gateway = "modbus+serial:///dev/absent", "modbus+rtu://127.0.0.1:1"
	same := func(config.Link) bool { return true }
	for want, c := range map[string]struct {
		endpoint string
		device   uint8
		right    func(config.Link) bool
	}{
		"(baud: 9600, parity: even, stop_bits: 1)":                         {port, 3, func(l config.Link) bool { return l.Serial.Baud == 9600 }},
		"(baud: 19200, parity: none, stop_bits: 1)":                        {port, 3, func(l config.Link) bool { return l.Serial.Baud == 19200 && l.Serial.Parity == "none" }},
		`write "endpoint: modbus://127.0.0.1:1"`:                           {gateway, 3, func(l config.Link) bool { return l.Protocol == config.ModbusTCP }},
		`write "device: 4"`:                                                {port, 4, same},
		`write "device: 247"`:                                              {gateway, 247, same},
		"do not answer either: 1 2 4 5 6 7 8 10 ":                          {gateway, 100, same},
		"baud rate, parity and stop bits at the device and at its gateway": {gateway, 100, same},
	} {
		check := newCheck(busVessel(t, c.endpoint, "{device: 3, holding: 2}"), 0)
		search := lineSearch{check, func(l config.Link) (asker, error) { return pretendLine{c.right(l), c.device}, nil }}
		search.explainSilence(t.Context(), []config.Node{check.points[0].node}, true)
		wantLines(t, strings.Join(check.notes, "\n"), want)
	}
}
