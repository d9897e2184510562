package probe

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"nh3guard/controller/config"
	"nh3guard/internal/link/opcua/opctest"
	"nh3guard/internal/testkit"
)

func probed(t *testing.T, p Probe, mismatches int, lines ...string) {
	t.Helper()
	var out strings.Builder
	p.Out = &out
	if got := p.Check(t.Context(), 0); got != mismatches {
		t.Errorf("%d mismatches in:\n%s", got, &out)
	}
	wantLines(t, out.String(), lines...)
}

func TestStatusesElementsAndBits(t *testing.T) {
	plc, v := healthy(t)
	v.Detectors[0].Node = "{element: 1, id: ns=1;s=Gas}"
	v.Statuses = map[string][]config.Status{"AT-1": {{Node: "{bit: 6, id: ns=1;s=Flags}", Means: config.MeansOffline}}}
	plc.Set("ns=1;s=Gas", []float32{900, 7})
	plc.Set("ns=1;s=Flags", uint16(3))
	probed(t, Probe{Vessel: v}, 0, "ns=1;s=Gas} | Float[] | 7 | Good | yes | 7 ppm", "AT-1 | status | {bit: 6, id: ns=1;s=Flags} | UInt16 | 0 | Good", "All 8 points")
	plc.Set("ns=1;s=Flags", uint16(64))
	probed(t, Probe{Vessel: v}, 1, "| OFFLINE", "inhibited, warming up")
	plc.Set("ns=1;s=Gas", []float32{900})
	plc.Remove("ns=1;s=Flags")
	probed(t, Probe{Vessel: v}, 2, "so it has no element 1", "AT-1 status ({bit: 6, id: ns=1;s=Flags}): the PLC has no such point")
}

func TestBothSidesOfAPair(t *testing.T) {
	plc, v := healthy(t)
	v.Outputs[0].NodeB, v.Links[0].WatchdogB = "ns=1;s=XV-1.B", "ns=1;s=dog.B"
	plc.Put("ns=1;s=XV-1.B", opctest.Node{Data: true, ReadOnly: true})
	probed(t, Probe{Vessel: v}, 2, "XV-1 output b (ns=1;s=XV-1.B): the controller may not write it", "watchdog b (ns=1;s=dog.B): the PLC has no such point")
}

func TestNumericNodesThatMovedDoNotMatch(t *testing.T) {
	plc, v := healthy(t)
	v.Detectors[0].Node = "ns=1;i=9000"
	named := func(name string) { plc.Put("ns=1;i=9000", opctest.Node{Data: float32(0), Name: name}) }
	alone, withData := Probe{Vessel: v}, Probe{Vessel: v, DataDir: t.TempDir()}
	remember := func(text string) {
		testkit.Must(t, os.WriteFile(filepath.Join(withData.DataDir, "nodes.json"), []byte(text), 0o644))
	}
	remember(`{"version": 1, "nodes": [{"tag": "AT-1", "node": "ns=1;i=9000", "name": "HoldGas"}]}`)

	named("HoldGas")
	probed(t, withData, 0, "ns=1;i=9000 | HoldGas | Float", "All 7 points match")
	probed(t, alone, 0, "no earlier name is known", "but 1 could not be identified")
	named("AT_1")
	probed(t, alone, 0, "All 7 points match")
	probed(t, withData, 1, `was named "HoldGas" and is now named "AT_1"`)
	named("AT_2")
	probed(t, alone, 1, "another tag of the vessel file")
	named("AT_10")
	probed(t, alone, 0, "but 1 could not be identified")

	named("HoldGas")
	v.Inputs[0].Node = "ns=1;i=9001"
	plc.Put("ns=1;i=9001", opctest.Node{Data: 95.5, Name: "HoldGas"})
	probed(t, withData, 0, "another numeric node is also named", "but 2 could not be identified")
	remember("{")
	probed(t, withData, 1, "nodes.json is damaged")
}
