package config

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"nh3guard/logic"
)

func equal[T any](t *testing.T, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func loadWiring(t *testing.T) *Vessel {
	t.Helper()
	vessel, err := Load(filepath.Join("testdata", "wiring.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	return vessel
}

func TestNodesAndStatusesAreRead(t *testing.T) {
	v := loadWiring(t)
	equal(t, []Link{
		{Name: "plc", Endpoint: "opc.tcp://192.0.2.10:4840", Timeout: time.Second, Watchdog: "ns=1;s=W", WatchdogB: "ns=1;s=W.B", Security: SecurityAes256Sha256RsaPss},
		{Name: "bus", Endpoint: "modbus://192.0.2.30:502", Timeout: 300 * time.Millisecond, Poll: time.Second, Protocol: ModbusTCP, Security: SecurityNone,
			Heartbeat: "{device: 1, input: 16, type: uint16}"},
		{Name: "rs", Endpoint: "modbus+serial:///dev/ttyUSB0", Timeout: time.Second, Protocol: ModbusSerial, Security: SecurityNone, Serial: Serial{9600, "none", 2}},
	}, v.Links)
	// A slow poll must not make the link lost.
	equal(t, logic.Link{Name: "bus", Timeout: time.Second, Poll: time.Second, Heartbeat: true, Unrated: true, Bus: true}, v.Plant.Links[1])
	equal(t, "cdab", ParseNode(v.Detectors[2].Node).Order)

	equal(t, Node{ID: "ns=1;s=Gas, id: 2}", Element: 3, Bit: Whole}, ParseNode(v.Detectors[0].Node))
	equal(t, Node{Element: Whole, Bit: Whole, Device: 3, Table: "holding", Address: 2, Type: "float32", Order: "cdab"}, ParseNode(v.Detectors[1].Node))
	equal(t, "{device: 1, discrete: 0}", v.Inputs[0].Node)
	equal(t, Output{Point: Point{1, "{device: 9, coil: 16}"}, NodeB: "{device: 9, coil: 17}", Feedback: "{device: 8, input: 1, type: uint16, bit: 15}"}, v.Outputs[0])

	equal(t, []Status{
		{Node: "{element: 3, bit: 6, id: ns=1;s=Flags}", Means: MeansFault},
		{Node: "ns=1;s=State", Unless: []float64{1}, Means: MeansOffline},
		{Values: []float64{3, 32767}, Means: MeansOverRange},
	}, v.Statuses["A"])
	equal(t, []Status{{Node: "{device: 3, holding: 6, type: uint16}", Unless: []float64{1}, Means: MeansOffline}}, v.Statuses["B"])
	equal(t, []uint8{4, 4}, []uint8{ParseNode(v.Detectors[2].Node).Device, ParseNode(v.Statuses["C"][0].Node).Device})

	// B's status cannot show a fault, so the design checks must not count it.
	detectors := v.Plant.Detectors
	equal(t, []bool{true, false, true}, []bool{detectors[0].Status, detectors[1].Status, detectors[2].Status})
}

func TestWhatDescribesTheVesselIsRead(t *testing.T) {
	v, room := loadWiring(t), loadWiring(t).Plant.Spaces[0]
	equal(t, Particulars{"1234567", "C-1", "Nowhere", "Owner", "Yard", "B", time.Date(2026, 3, 31, 0, 0, 0, 0, time.UTC)}, v.Particulars)
	equal(t, []any{20 * time.Second, "Letter 7", 10.0}, []any{room.ConfirmWithin, room.ClassApproval, room.RisePPMPerMin})
	equal(t, []string{"Maker", "007"}, []string{v.Detectors[0].Make, v.Detectors[0].SerialNumber})
	equal(t, DeckPlan{
		Drawing: filepath.Join("testdata", "deck.svg"), Width: 60, Height: 20,
		Spaces: map[string]PlanSpace{"room": {1, 2, 12, 8, [][2]float64{{13, 4}}}}, Points: map[string][2]float64{"A": {3, 4.5}},
	}, v.Plan)
	equal(t, Panel{Languages: []string{"es", "zh-TW"}, MessagesDir: filepath.Join("testdata", "words")}, v.Panel)
	equal(t, GasTest{10, 3, 90 * time.Second, 90 * day}, v.GasTest)
	equal(t, []any{"192.0.2.21:502", 10 * time.Minute}, []any{v.Modbus.Listen, v.MQTT.Compact})

	fitted := mustParse(t, smallest+"  plan: {x: 1, y: 2, width: 12, height: 8}\n").Plan
	equal(t, []float64{13, 10}, []float64{fitted.Width, fitted.Height})
}

func TestEachSideSeesItsOwnVariables(t *testing.T) {
	v := loadWiring(t)
	equal(t, Pair{"192.0.2.21:7400", "192.0.2.22:7400", filepath.Join("testdata", "pair.secret")}, v.Pair)
	a, b := v.AsSide(logic.SideA), v.AsSide(logic.SideB)
	equal(t, []string{"ns=1;s=W", "ns=1;s=W.B", "{device: 9, coil: 16}", "{device: 9, coil: 17}"},
		[]string{a.Links[0].Watchdog, a.Links[0].WatchdogB, a.Outputs[0].Node, a.Outputs[0].NodeB})
	equal(t, []string{"ns=1;s=W.B", "ns=1;s=W", "{device: 9, coil: 17}", "{device: 9, coil: 16}"},
		[]string{b.Links[0].Watchdog, b.Links[0].WatchdogB, b.Outputs[0].Node, b.Outputs[0].NodeB})
	equal(t, []string{a.Outputs[0].Node, b.Outputs[0].Node}, []string{a.Plant.Outputs[0].Node, b.Plant.Outputs[0].Node})
}

func TestThePairedExampleIsTheTrawler(t *testing.T) {
	single, _ := Example("trawler")
	paired, _ := Example("trawler-pair")
	want, got := mustParse(t, string(single)), mustParse(t, string(paired))
	for i := range want.Outputs {
		want.Outputs[i].NodeB = want.Outputs[i].Node + ".B"
	}
	equal(t, want.Outputs, got.Outputs)
	equal(t, want.Detectors, got.Detectors)
	equal(t, true, got.Plant.Pair)
}

func TestWarnings(t *testing.T) {
	const bus = "links: {bus: {endpoint: modbus+rtu://192.0.2.31:4001}}\n"
	onBus := "version: 1\nvessel: {id: v}\nrules: abs-2019\n" + bus + "spaces: [{id: room, kind: machinery, detectors: [{tag: A, range_ppm: 100, node: {holding: 2}}]}]\n"
	for file, want := range map[string]string{
		smallest + "  name: Fish hold #2":                                     `10 space room: name is only "Fish hold", because YAML reads "#2" as a comment`,
		smallest + "  name: Hold # 2 aft":                                     `10 space room: name is only "Hold", because YAML reads "# 2 aft" as a comment`,
		smallest + "  release_sources:\n  - Freezer #1":                       `11 space room: release_sources is only "Freezer", because YAML reads "#1" as a comment`,
		smallest + "guidance:\n  blind: Call on #16":                          `11 guidance: blind is only "Call on", because YAML reads "#16" as a comment`,
		smallest + "  - tag: B\n    range_ppm: 100\n    node: ns=1;s=Tank #2": `12 detector B: node is only "ns=1;s=Tank", because YAML reads "#2" as a comment`,
		smallest + "  name: Hold#2 # the aft one":                             "",
		smallest + `  name: "Hold" #2`:                                        "",
		smallest + "  volume_m3: 70 #10 by 7":                                 "",
		smallest + "  class_approval: Letter 7":                               "10 space room: class_approval has no effect without confirm_within",
		smallest + "deck_plan: {width: 9, height: 9}":                         "10 no space has a plan key, so no deck plan is shown",
		strings.Replace(smallest, "{id: boat}", "{id: v, imo: 1234568}", 1):   "2 vessel: imo 1234568 has a wrong digit: its last digit does not agree with the others",
		onBus: "",
		strings.Replace(onBus, "holding: 2", "holding: 00017", 1):                                                        "",
		strings.Replace(onBus, "detectors:", "inputs: [{tag: I, kind: bilge_high, node: {coil: 00017}}], detectors:", 1): "5 input I node: coil 00017 is an address on the wire, but looks like a register number from a manual",
		strings.Replace(onBus, "holding: 2", "holding: 40003", 1):                                                        "5 detector A node: holding 40003 is an address on the wire, but looks like a register number from a manual",
		onBus + "pair: {a: 'a:1', b: 'b:1', secret_file: s}":                                                             "4 link bus: both sides of the pair use this RTU link, and on one serial line each could take the other's answers",
	} {
		var got []string
		for _, warning := range mustParse(t, file).Warnings {
			got = append(got, fmt.Sprint(warning.Line, " ", warning.Cause))
		}
		if strings.Join(got, "\n") != want {
			t.Errorf("%q gave %q, want %q", strings.TrimPrefix(file, smallest), got, want)
		}
	}
	if slices.ContainsFunc(ExampleNames(), func(name string) bool { data, _ := Example(name); return mustParse(t, string(data)).Warnings != nil }) {
		t.Error("an example has a warning")
	}
}
