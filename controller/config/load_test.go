package config

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"nh3guard/logic"
	"nh3guard/logic/rules"
)

// smallest is a whole vessel file. Other tests add to its end.
const smallest = `version: 1
vessel: {id: boat}
rules: abs-2019
links: {plc: {endpoint: "opc.tcp://plc:4840", security: none}}
spaces:
- id: room
  kind: machinery
  detectors:
  - {tag: AT-1, node: ns=1;i=1, range_ppm: 1000}
`

var defaultGasTest = GasTest{TolerancePercent: 20, T90: 2 * time.Minute, Interval: 180 * day}

func mustParse(t testing.TB, text string) *Vessel {
	t.Helper()
	vessel, err := Parse("v.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return vessel
}

func same(t *testing.T, want, got *Vessel) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.IgnoreFields(Vessel{}, "Hash", "Source")); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func TestDefaults(t *testing.T) {
	abs, _ := rules.Set(rules.ABS2019)
	got := mustParse(t, smallest)
	same(t, &Vessel{
		ID: "boat", Name: "boat", Poll: 50 * time.Millisecond,
		Plant: &logic.Plant{
			Rules:     abs,
			Timing:    logic.Timing{ClearAfter: 5 * time.Second, SilenceFor: 30 * time.Second, EscalateAfter: 2 * time.Minute},
			Links:     []logic.Link{{Name: "plc", Poll: 50 * time.Millisecond, Timeout: time.Second}},
			Spaces:    []logic.Space{{ID: "room", Name: "room", Kind: logic.Machinery}},
			Detectors: []logic.Detector{{Tag: "AT-1", Space: "room", Link: "plc", RangePPM: 1000}},
		},
		Links:     []Link{{Name: "plc", Endpoint: "opc.tcp://plc:4840", Timeout: time.Second, Security: SecurityNone}},
		Detectors: []Detector{{Point: Point{Node: "ns=1;i=1"}, Signal: SignalPPM, FaultBelowMA: 3.8, FaultAboveMA: 22.5}},
		MQTT:      MQTT{Broker: EmbeddedBroker, Listen: "127.0.0.1:1883"},
		Bridge:    Bridge{Source: "ER0001"},
		GasTest:   defaultGasTest,
		Storage:   Storage{KeepEvents: 5 * 365 * 24 * time.Hour, MaxLogBytes: 512 << 20, MaxHistoryBytes: 2 << 30},
	}, got)
	if want := fmt.Sprintf("%x", sha256.Sum256([]byte(smallest))); got.Hash != want {
		t.Errorf("hash %s, want %s", got.Hash, want)
	}
}

// The fixture is version 1 of the format, which every later release must read alike.
func TestEveryKeyIsRead(t *testing.T) {
	got, err := Load(filepath.Join("testdata", "every-key.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	beside := func(name string) string { return filepath.Join("testdata", name) }
	same(t, &Vessel{
		ID: "Havbris_2", Name: "Håvbris <script>Сокол", Poll: 10 * time.Millisecond, Plant: everyKeyPlant(),
		Links: []Link{
			{Name: "gas", Endpoint: "opc.tcp://gas.example:4840/ua", Timeout: 500 * time.Millisecond, Heartbeat: "ns=0;i=2258", Watchdog: "ns=2;i=17",
				Security: SecurityBasic256Sha256, ServerFingerprint: strings.Repeat("ab", 31) + "01",
				Login: Login{Username: "guard", PasswordFile: beside("secrets/plc")}},
			{Name: "plant", Endpoint: "opc.tcp://[::1]:4841", Timeout: time.Second, Security: SecurityNone},
		},
		Detectors: []Detector{{Point: Point{0, `nsu=urn:maker:plc;s="DB"."Gas 1"`}, Signal: SignalCurrent, RawRange: &[2]float64{0, 27648},
			FaultBelowMA: 3.625, FaultAboveMA: 21}},
		Inputs:  []Point{{1, "ns=2;i=17"}},
		Outputs: []Output{{Point{1, "ns=2;i=2"}, false, "", ""}, {Point{1, "ns=2;i=1"}, false, "ns=2;i=17", ""}, {Point{1, "ns=2;i=3"}, true, "ns=2;i=4", ""}},
		GasTest: defaultGasTest,
		MQTT: MQTT{Broker: EmbeddedBroker, Listen: "0.0.0.0:8883", Reader: Login{Username: "bridge", PasswordEnv: "BRIDGE_PASSWORD"},
			TLS: KeyPair{beside("broker.crt"), beside("broker.key")}},
		Panel:   Panel{TLS: KeyPair{beside("panel.crt"), beside("panel.key")}, OpenViewing: true, Hosts: []string{"nh3.ship.example"}},
		Bridge:  Bridge{":10110", "239.192.0.1:60001", "239.192.0.2:60002", "ER0007"},
		Storage: Storage{180 * 24 * time.Hour, 64 << 20, 128 << 20},
	}, got)
}

func everyKeyPlant() *logic.Plant {
	cr, _ := rules.Set(rules.CR2024)
	return &logic.Plant{
		Rules: cr, LengthM: 48.5,
		Timing:   logic.Timing{ClearAfter: 300 * time.Millisecond, SilenceFor: 90 * time.Second, EscalateAfter: 5 * time.Minute},
		Guidance: map[logic.AlarmKind]string{logic.GasAlarm: "Muster forward.", "bilge_high": "Start the ejector."},
		Doubts:   []string{"the heartbeat of link gas is the server's own, and goes on when the program stops"},
		Links: []logic.Link{{Name: "gas", Timeout: 500 * time.Millisecond, Heartbeat: true, Watchdog: true, Poll: 10 * time.Millisecond},
			{Name: "plant", Timeout: time.Second, Poll: 10 * time.Millisecond}},
		Spaces: []logic.Space{{ID: "lobby", Name: "lobby", Kind: logic.Corridor, Serves: "plant"}, {
			ID: "plant", Name: "Plant room", Kind: logic.EngineRoom, AlarmPPM: 20, ShutdownPPM: 150, DeEnergisePPM: 5000, ShutdownWhenBlind: true,
			Guidance: map[logic.AlarmKind]string{logic.Blind: "Take the portable detector."},
			Design: logic.Design{
				FloorAreaM2: new(1.0), VolumeM3: new(2.0), LargestChargeKg: new(3.0), BranchChargeKg: new(4.0), ReleaseSources: []string{"Receiver"},
				NormalM3PerHour: new(5.0), EvacuationM3PerHour: new(6.0), OutletDistanceM: new(7.0), OutletHeightM: new(0.0),
				HoodVolumeM3: new(9.0), HoodM3PerHour: new(10.0),
				DelugeLitresPerMin: new(11.0), DelugeTankLitres: new(12.0), DrainageLitresPerMin: new(13.0),
			},
		}},
		Detectors: []logic.Detector{{
			Tag: "AT-1", Name: "Receiver head", Space: "plant", Link: "gas", RangePPM: 100, Levels: []logic.Level{logic.LevelAlarm, logic.LevelShutdown},
			ExhaustDuct: true, Position: "Deckhead", Above: "Receiver", Counts: true, FaultAboveMA: 21,
			Calibrated: time.Date(2026, 3, 31, 0, 0, 0, 0, time.UTC), CalibrationInterval: 26 * 7 * 24 * time.Hour,
		}},
		Inputs: []logic.Input{{Tag: "PT-1", Name: "Main", Space: "plant", Link: "plant", Kind: "deluge_pressure",
			Low: new(-0.5), High: new(9.0), Unit: "bar", Delay: 3 * time.Second, Invert: true}},
		Outputs: []logic.Output{
			{Tag: "P-2", Space: "plant", Link: "plant", Kind: logic.DelugePump, StandbyFor: "P-1", Node: "ns=2;i=2"},
			{Tag: "P-1", Space: "plant", Link: "plant", Kind: logic.DelugePump, Feedback: true, Within: 10 * time.Second, Node: "ns=2;i=1"},
			{Tag: "XV-1", Name: "King valve", Space: "plant", Link: "plant", Kind: logic.IsolationValve, Line: "supply",
				After: 1500 * time.Millisecond, AlsoFrom: []string{"lobby"}, Feedback: true, Within: 30 * time.Second, Node: "ns=2;i=3", Invert: true},
		},
	}
}

func TestAnExternalBroker(t *testing.T) {
	password := filepath.Join(t.TempDir(), "password")
	got := mustParse(t, smallest+fmt.Sprintf("mqtt: {broker: MQTTS://ship.example, username: guard, password_file: %q, ca_file: ca.pem}", password)).MQTT
	if want := (MQTT{Broker: "mqtts://ship.example:8883", Login: Login{Username: "guard", PasswordFile: password}, CAFile: "ca.pem"}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestWhatTheRulesAllowLoads(t *testing.T) {
	for _, more := range []string{
		"  alarm_ppm: 25\n  shutdown_ppm: 300\n  de_energise_ppm: 10000\n",
		"  inputs:\n  outputs: []\n  floor_area_m2: null\n  ventilation:\ntiming:\nmqtt: {broker: Embedded, listen: \"localhost:0\"}\n",
		"  outputs: [{tag: W, node: ns=1;i=2, kind: deluge, after: 0}, {tag: X, node: ns=1;i=3, kind: power_isolation, after: 1s}]\n",
		"  inputs: [{tag: A, node: ns=1;i=2, kind: bilge_high}, {tag: B, node: ns=1;i=2, kind: status, unit: cm}]\n",
		"- {id: vent, kind: relief_line, serves: room, alarm_ppm: 500}\n",
		"- {id: ecr, kind: control_station, outputs: [{tag: FAN, node: ns=1;i=2, kind: shutdown, also_from: room}]}\n",
		"- {id: hold, kind: refrigerated, outputs: [{tag: XV, node: ns=1;i=2, kind: isolation_valve}]}\n---\n",
	} {
		if _, err := Parse("v.yaml", []byte(smallest+more)); err != nil {
			t.Errorf("with %q: %v", more, err)
		}
	}
}

func TestAliasesAndMergesAreWrittenOut(t *testing.T) {
	same(t, mustParse(t, smallest+"  - {tag: A, node: ns=1;i=2, range_ppm: 100, levels: [alarm]}\n  - {tag: B, node: ns=1;i=3, range_ppm: 100, levels: [alarm]}\n"),
		mustParse(t, smallest+"  - &low {tag: A, node: ns=1;i=2, range_ppm: 100, levels: [alarm]}\n  - {<<: *low, tag: B, node: ns=1;i=3}\n"))
}

func encode(t *testing.T, in encoding.Encoding, text string) string {
	t.Helper()
	encoded, err := in.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	clean := smallest + "  name: Kjølerom\n  volume_m3: 1800.5\n  on_blind: shutdown\n"
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	for name, text := range map[string]string{
		"UTF-8 with a mark":   "\uFEFF" + clean,
		"UTF-16 and CRLF":     encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), swap("\n", "\r\n")),
		"a declared page":     encode(t, charmap.Windows1252, "# encoding: windows-1252\n"+clean),
		"declared, yet UTF-8": "# encoding: windows-1252\n" + clean,
		"a page in a comment": encode(t, charmap.Windows1251, "# Трюм\n") + swap("Kjølerom", `"Kj\u00f8lerom"`),
		"letter case":         swap("version", "Version", "abs", "ABS", "machinery", "Machinery", "range_ppm", "Range PPM", "shutdown", "SHUTDOWN"),
		"a decimal comma":     swap("1800.5", "1 800,5"),
		"thousands":           swap("1800.5", "1,800.5"),
		"tabs on blank lines": swap("spaces:\n", "\t\n \t \nspaces:\n\t# a remark\n\u3000\n") + "\t",
		"no-break spaces":     swap(" ", "\u00a0"),
	} {
		t.Run(name, func(t *testing.T) { same(t, mustParse(t, clean), mustParse(t, text)) })
	}
}

func TestExamplesLoadHoweverAProgramRewritesThem(t *testing.T) {
	for _, name := range ExampleNames() {
		data, _ := Example(name)
		var tree yaml.Node
		if err := yaml.Unmarshal(data, &tree); err != nil {
			t.Fatal(err)
		}
		var restyle func(*yaml.Node)
		restyle = func(node *yaml.Node) {
			*node = yaml.Node{Kind: node.Kind, Tag: node.Tag, Value: node.Value, Content: node.Content}
			for _, child := range node.Content {
				restyle(child)
			}
		}
		restyle(&tree)
		block, err := yaml.Marshal(&tree)
		if err != nil {
			t.Fatal(err)
		}
		same(t, mustParse(t, string(data)), mustParse(t, string(block)))
	}
	if _, ok := Example("../examples/trawler"); ok {
		t.Error("a path is not an example's name")
	}
}

func TestPasswords(t *testing.T) {
	path := filepath.Join(t.TempDir(), "password")
	login := Login{Username: "guard", PasswordFile: path}
	for saved, want := range map[string]string{
		" blå \n":       " blå ",
		"\uFEFFblå\r\n": "blå",
		encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "blå\r\n"): "blå",
		"\n":     "",
		"bl\xe5": "",
	} {
		if err := os.WriteFile(path, []byte(saved), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := login.Password(); got != want || (err != nil) != (want == "") {
			t.Errorf("%q gave %q, %v", saved, got, err)
		}
	}
	login = Login{Username: "guard", PasswordEnv: "NH3GUARD_TEST_PASSWORD"}
	if _, err := login.Password(); err == nil {
		t.Error("an unset variable gave a password")
	}
	t.Setenv(login.PasswordEnv, "grønn")
	if got, err := login.Password(); got != "grønn" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func withDetectors(count int) string {
	var text strings.Builder
	text.WriteString(smallest)
	for i := 2; i <= count; i++ {
		fmt.Fprintf(&text, "  - tag: AT-%d\n    node: ns=1;s=AT-%[1]d\n    range_ppm: 1000\n", i)
	}
	return text.String()
}

func TestTenThousandDetectors(t *testing.T) {
	if vessel := mustParse(t, withDetectors(10_000)); len(vessel.Detectors) != 10_000 || vessel.Detectors[9999].Node != "ns=1;s=AT-10000" {
		t.Errorf("read %d", len(vessel.Detectors))
	}
}

func BenchmarkParse(b *testing.B) {
	for _, count := range []int{1000, 10_000} {
		text := withDetectors(count)
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			for b.Loop() {
				mustParse(b, text)
			}
		})
	}
}

// FuzzParse holds Parse to what the logic takes on trust.
func FuzzParse(f *testing.F) {
	everyKey, _ := os.ReadFile(filepath.Join("testdata", "every-key.yaml"))
	f.Add(everyKey)
	for _, mistake := range readMistakes(f) {
		f.Add([]byte(mistake.file))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		vessel, err := Parse("v.yaml", data)
		if err != nil {
			for _, problem := range err.(*Error).Problems {
				if problem.Cause == "" || problem.Fix == "" || hasControl(problem.Cause+problem.Fix) {
					t.Errorf("a poor message: %+q", []string{problem.Cause, problem.Fix})
				}
			}
			return
		}
		plant := vessel.Plant
		if len(vessel.Links) != len(plant.Links) || len(vessel.Detectors) != len(plant.Detectors) ||
			len(vessel.Inputs) != len(plant.Inputs) || len(vessel.Outputs) != len(plant.Outputs) {
			t.Fatal("the wiring does not run parallel to the plant")
		}
		state := logic.New(plant)
		state.Step(logic.Inputs{})
		for _, space := range state.View().Spaces {
			for _, point := range space.SetPoints {
				if most := [...]float64{0, rules.MaxReliefPPM, 300, 10_000}[point.Level]; !(point.PPM > 0 && point.PPM <= most) {
					t.Errorf("%s has %s at %v ppm", space.ID, point.Level, point.PPM)
				}
			}
		}
	})
}

func TestAReliefLineThatServesNothingHasTheStricterSetPoint(t *testing.T) {
	plant := mustParse(t, smallest+"- {id: vent, kind: relief_line, detectors: [{tag: AT-2, node: ns=1;i=2, range_ppm: 1000}]}\n").Plant
	if ppm, _ := plant.SetPoint(plant.Space("vent"), logic.LevelAlarm); ppm != 50 {
		t.Errorf("it alarms at %v ppm", ppm)
	}
}
