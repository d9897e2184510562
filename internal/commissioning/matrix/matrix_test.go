package matrix

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"nh3guard/internal/testkit/example"
	"nh3guard/logic"
)

// trawler returns the example's plant, with pairs of old and new text replaced in its file.
func trawler(t testing.TB, oldNew ...string) *logic.Plant {
	t.Helper()
	return example.Vessel(t, "trawler", oldNew...).Plant
}

// expect checks a cause's tags, and its effects other than the control stations', which every row has.
func expect(t *testing.T, m *Matrix, space, text, tags, effects string) {
	t.Helper()
	i := slices.IndexFunc(m.Causes, func(c Cause) bool { return c.Space == space && c.Text == text })
	if i < 0 {
		t.Fatalf("no row for %s in %s", text, space)
	}
	var got, stations []string
	for _, effect := range m.Causes[i].Effects {
		name := strings.TrimSuffix(effect.Tag+" "+effect.When(), " at once")
		if strings.Contains(effect.Tag, "-9") {
			stations = append(stations, effect.Tag)
		} else {
			got = append(got, name)
		}
	}
	slices.Sort(got)
	if diff := cmp.Diff([]string{tags, effects}, []string{strings.Join(m.Causes[i].Tags, " "), strings.Join(got, ", ")}); diff != "" {
		t.Errorf("%s in %s: %s", text, space, diff)
	}
	if len(stations) != 5 {
		t.Errorf("%s in %s: the control stations do %v", text, space, stations)
	}
}

func label(kind logic.InputKind) string { return kind.Traits().Label }

func TestTheTrawler(t *testing.T) {
	m := Build(trawler(t))
	const (
		first   = "COMP-101 after 2 s, DELUGE-101, FAN-101, HORN-101, "
		pumps   = "PUMP-101, PUMP-102 if PUMP-101 fails"
		nearest = "AT-101 AT-102 AT-104"
	)
	expect(t, m, "machinery", "Gas at 25 ppm", nearest, "HORN-101, LAMP-101")
	expect(t, m, "machinery", "Gas at 300 ppm", nearest, first+"KING-101, LAMP-101, "+pumps+", SCREEN-101")
	expect(t, m, "machinery", "Gas at 10,000 ppm", "AT-103",
		"COMP-101, DELUGE-101, FAN-101, HORN-101, KING-101, LAMP-101, POWER-101, "+pumps+", SCREEN-101")
	expect(t, m, "corridor", "Gas at 300 ppm", "AT-111", first+"HORN-111, KING-101, LAMP-101, LAMP-111, "+pumps+", SCREEN-101")
	expect(t, m, "relief", "Gas at 50 ppm", "AT-131", "")
	expect(t, m, "hold", "Gas at 300 ppm", "AT-301 AT-302", "HORN-301, LAMP-301, XV-301, XV-302")
	expect(t, m, "hold", label("water_screen_button"), "HS-302", "LAMP-301, SCREEN-301")
	expect(t, m, "factory", label("deluge_button"), "", "DELUGE-201, LAMP-201")
	expect(t, m, "machinery", label("deluge_pressure"), "PT-101", "HORN-101")
	expect(t, m, "machinery", "All detectors fail", "", "")

	if lost := m.Causes[len(m.Causes)-1]; lost.Kind != logic.LinkLost || len(lost.Effects) != 0 {
		t.Errorf("the only link is lost, yet %+v", lost)
	}
	valve := m.Causes[slices.IndexFunc(m.Causes, func(c Cause) bool { return c.Space == "hold" && c.Kind == logic.GasShutdown })]
	if valve.Clause != "ABS 5-12-8/5.15.1 iv" || valve.Effects[0].Clause != "ABS 5-12-8/5.11.1" {
		t.Errorf("clauses: %+v", valve)
	}
	text, _ := json.Marshal(m)
	if strings.Contains(strings.ReplaceAll(string(text), `"ppm":null`, ""), "null") {
		t.Errorf("a list is null in %s", text)
	}
}

func TestItFollowsTheVesselFile(t *testing.T) {
	m := Build(trawler(t,
		"# on_blind", "on_blind", "# alarm_ppm", "alarm_ppm", "after: 2s", "after: 5m",
		"range_ppm: 20000", "range_ppm: 5000",
		"XV-301, kind", "XV-301, also_from: [factory], kind",
		"kind: emergency_stop_button", "kind: emergency_stop_button, delay: 1s",
		"AT-301, range_ppm: 1000", "AT-301, range_ppm: 1000, calibrated: 2020-01-31, calibration_interval: 1d",
	))
	expect(t, m, "machinery", "Gas at 20 ppm", "AT-101 AT-102 AT-104", "HORN-101, LAMP-101")
	expect(t, m, "machinery", "All detectors fail", "", "COMP-101 after 300 s, KING-101, LAMP-101")
	expect(t, m, "machinery", label("emergency_stop_button"), "HS-104", "COMP-101 after 301 s, KING-101 after 1 s, LAMP-101 after 1 s")
	expect(t, m, "factory", "Gas at 300 ppm", "AT-201 AT-202", "DELUGE-201, HORN-201, LAMP-201, XV-201, XV-202, XV-301")
	expect(t, m, "machinery", "Gas over range, taken as 10,000 ppm", "AT-101 AT-102 AT-103 AT-104",
		"COMP-101, DELUGE-101, FAN-101, HORN-101, KING-101, LAMP-101, POWER-101, PUMP-101, PUMP-102 if PUMP-101 fails, SCREEN-101")
}

func TestConfirmationRiseAndSharedEquipment(t *testing.T) {
	m := Build(trawler(t,
		"branch_charge_kg: 12", "confirm_within: 20s\n    rise_ppm_min: 10",
		"PUMP-101, kind", "PUMP-101, also_from: [factory], kind",
		"kind: power_isolation, feedback: ns=1;s=POWER-101.FB, within: 2s", "kind: common_fault",
		"POWER-121, kind: power_isolation", "POWER-121, kind: common_alarm",
	))
	const both = "AT-301 AT-302"
	expect(t, m, "hold", "Gas rises at 10 ppm a minute", "", "")
	expect(t, m, "hold", "Gas at 300 ppm", both, "HORN-301, LAMP-301, XV-301 after 20 s, XV-302 after 20 s")
	expect(t, m, "hold", "Gas at 300 ppm, with a second detector at 25 ppm", both, "HORN-301, LAMP-301, XV-301, XV-302")
	expect(t, m, "factory", label("deluge_button"), "", "DELUGE-201, LAMP-201, PUMP-101, PUMP-102 if PUMP-101 fails")
	expect(t, m, "machinery", "All detectors fail", "", "POWER-101")
	expect(t, m, "store", "Gas at 25 ppm", "AT-121", "HORN-121, LAMP-121, POWER-121")
}

func TestAStandbyDependsOnFeedback(t *testing.T) {
	m := Build(trawler(t, "feedback: ns=1;s=PUMP-101.FB, within: 2s", "name: Duty pump"))
	expect(t, m, "machinery", label("deluge_button"), "HS-101", "DELUGE-101, LAMP-101, PUMP-101, PUMP-102 only if the PLC refuses PUMP-101")
}

func TestALostLinkActsThroughTheOthers(t *testing.T) {
	plant := trawler(t, "# on_blind", "on_blind")
	plant.Links = append(plant.Links, logic.Link{Name: "gas", Timeout: time.Second})
	for i := range plant.Detectors {
		plant.Detectors[i].Link = "gas"
	}
	expect(t, Build(plant), "", "Link gas is lost", "", "COMP-101 after 2 s, KING-101, LAMP-101")
}

func TestFormatsKeepNamesAsText(t *testing.T) {
	vessel := example.Vessel(t, "trawler")
	vessel.Name, vessel.Plant.Space("hold").Name = "<script>", "=1+1 <script>"
	vessel.Particulars.IMO, vessel.Particulars.Owner, vessel.Detectors[0].SerialNumber = "9074729", "<script>", "S-17"
	m := Build(vessel.Plant)
	var text, table, html strings.Builder
	for _, err := range []error{m.WriteText(&text, vessel), m.WriteCSV(&table), m.WriteHTML(&html, vessel)} {
		if err != nil {
			t.Fatal(err)
		}
	}
	if want := "  Gas at 300 ppm (AT-301, AT-302) [ABS 5-12-8/5.15.1 iv]\n      at once: XV-301 XV-302 "; !strings.Contains(text.String(), want) {
		t.Errorf("no %q in\n%s", want, &text)
	}
	if page := html.String(); strings.Contains(page, "<script") || !strings.Contains(page, `title="COMP-101 acts after 2 s`) {
		t.Errorf("the page is\n%s", page)
	}
	for _, want := range []string{"9074729", vessel.Hash, "Approved by (class society)"} {
		if !strings.Contains(text.String(), want) || !strings.Contains(html.String(), want) || !strings.Contains(html.String(), "S-17") {
			t.Errorf("the text or the page lacks %q, or the serial number", want)
		}
	}
	rows, err := csv.NewReader(strings.NewReader(table.String())).ReadAll()
	if err != nil || len(rows) != len(m.Causes)+1 {
		t.Fatalf("%d rows, %v", len(rows), err)
	}
	hold := rows[slices.IndexFunc(rows, func(row []string) bool { return row[0] == "'=1+1 <script>" && row[2] == "300" })]
	if own, other := hold[slices.Index(rows[0], "XV-301")], hold[slices.Index(rows[0], "XV-201")]; own != "at once" || other != "" {
		t.Errorf("the hold's row is %q", hold)
	}
}

// withHolds adds refrigerated spaces to the trawler, each with four outputs and a button.
func withHolds(t testing.TB, holds, detectorsEach int) *logic.Plant {
	plant := trawler(t)
	for h := range holds {
		id := fmt.Sprint("hold", h)
		plant.Spaces = append(plant.Spaces, logic.Space{ID: id, Name: id, Kind: logic.Refrigerated})
		for d := range detectorsEach {
			plant.Detectors = append(plant.Detectors, logic.Detector{Tag: fmt.Sprint(id, "/", d), Space: id, Link: "plc", RangePPM: 1000})
		}
		for _, kind := range []logic.OutputKind{logic.Sounder, logic.Beacon, logic.WaterScreen, logic.IsolationValve} {
			plant.Outputs = append(plant.Outputs, logic.Output{Tag: id + "/" + string(kind), Space: id, Link: "plc", Kind: kind})
		}
		plant.Inputs = append(plant.Inputs, logic.Input{Tag: id + "/button", Space: id, Link: "plc", Kind: "water_screen_button"})
	}
	return plant
}

func TestTrialsInPartsAgreeWithTheWhole(t *testing.T) {
	plant := withHolds(t, 3, 2)
	plant.Outputs = append(plant.Outputs,
		logic.Output{Tag: "TIED", Space: "hold0", Link: "plc", Kind: logic.IsolationValve, AlsoFrom: []string{"hold1", "machinery"}},
		logic.Output{Tag: "CALL", Space: "hold2", Link: "plc", Kind: logic.EngineersAlarm},
		logic.Output{Tag: "GAS", Space: "machinery", Link: "plc", Kind: logic.CommonAlarm},
		logic.Output{Tag: "FAULT", Space: "ecr", Link: "plc", Kind: logic.CommonFault},
		logic.Output{Tag: "ECHO", Space: "corridor", Link: "plc", Kind: logic.Beacon, AlsoFrom: []string{"hold2"}},
		logic.Output{Tag: "SHARED", Space: "store", Link: "plc", Kind: logic.DelugePump, AlsoFrom: []string{"factory", "hold0"}},
		logic.Output{Tag: "THIRD", Space: "hold1", Link: "plc", Kind: logic.DelugePump, StandbyFor: "PUMP-102"},
	)
	if diff := cmp.Diff(build(plant, false), build(plant, true)); diff != "" {
		t.Error(diff)
	}
}

func TestAWideMatrixIsSplitWithoutLosingACell(t *testing.T) {
	m := Build(withHolds(t, 12, 2))
	effects, marks := 0, 0
	for _, cause := range m.Causes {
		effects += len(cause.Effects)
	}
	for _, sheet := range m.sheets() {
		if len(sheet.Columns) > maxColumns {
			t.Errorf("a table has %d columns", len(sheet.Columns))
		}
		for _, row := range sheet.Rows {
			marks += len(slices.DeleteFunc(row.Cells, func(c cell) bool { return c.Mark == "" }))
		}
	}
	if marks != effects {
		t.Errorf("%d marks for %d effects", marks, effects)
	}
}

func BenchmarkBuild(b *testing.B) {
	for _, size := range []struct{ points, holds int }{{6_000, 240}, {48_000, 1920}, {6_000, 1}, {48_000, 1}} {
		b.Run(fmt.Sprint(size.points, " points in ", size.holds, " holds"), func(b *testing.B) {
			plant := withHolds(b, size.holds, size.points/size.holds-5)
			for b.Loop() {
				Build(plant).sheets()
			}
		})
	}
}
