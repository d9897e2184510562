package rules_test

import (
	"slices"
	"strings"
	"testing"

	"nh3guard/controller/config"
	"nh3guard/logic"
	"nh3guard/logic/rules"
)

type edit = func(*logic.Plant)

// row is an edit to an example vessel, and every finding that then does not pass, as "result space clause".
type row struct {
	name string
	edit edit
	want []string
}

func example(t *testing.T, name string) *logic.Plant {
	t.Helper()
	data, _ := config.Example(name)
	vessel, err := config.Parse(name, data)
	if err != nil {
		t.Fatal(err)
	}
	return vessel.Plant
}

var short = strings.NewReplacer("ABS 5-12-8/", "", "the product's own limit", "own")

func run(t *testing.T, vessel string, rows []row) {
	t.Helper()
	for _, row := range rows {
		t.Run(row.name, func(t *testing.T) {
			plant := example(t, vessel)
			row.edit(plant)
			var got []string
			for _, f := range rules.Check(plant) {
				if f.Clause == "" || f.Required == "" || f.Actual == "" || f.Text == "" || (f.Remedy == "") != (f.Result == rules.Pass) {
					t.Errorf("incomplete: %+v", f)
				}
				if f.Result != rules.Pass {
					got = append(got, string(f.Result)+" "+f.Space+" "+short.Replace(f.Clause))
				}
			}
			if !slices.Equal(got, row.want) {
				t.Errorf("got %q, want %q", got, row.want)
			}
		})
	}
}

func passes(name string, edits ...edit) row { return row{name: name, edit: all(edits...)} }

func finds(name, want string, edits ...edit) row {
	return row{name, all(edits...), strings.Split(want, " | ")}
}

func all(edits ...edit) edit {
	return func(p *logic.Plant) {
		for _, edit := range edits {
			edit(p)
		}
	}
}

// field picks one of a space's design figures.
type field func(*logic.Design) **float64

var (
	area       field = func(d *logic.Design) **float64 { return &d.FloorAreaM2 }
	volume     field = func(d *logic.Design) **float64 { return &d.VolumeM3 }
	charge     field = func(d *logic.Design) **float64 { return &d.LargestChargeKg }
	branch     field = func(d *logic.Design) **float64 { return &d.BranchChargeKg }
	normal     field = func(d *logic.Design) **float64 { return &d.NormalM3PerHour }
	evacuation field = func(d *logic.Design) **float64 { return &d.EvacuationM3PerHour }
	distance   field = func(d *logic.Design) **float64 { return &d.OutletDistanceM }
	height     field = func(d *logic.Design) **float64 { return &d.OutletHeightM }
	hoodVolume field = func(d *logic.Design) **float64 { return &d.HoodVolumeM3 }
	hoodFlow   field = func(d *logic.Design) **float64 { return &d.HoodM3PerHour }
	flow       field = func(d *logic.Design) **float64 { return &d.DelugeLitresPerMin }
	tank       field = func(d *logic.Design) **float64 { return &d.DelugeTankLitres }
	drainage   field = func(d *logic.Design) **float64 { return &d.DrainageLitresPerMin }
)

func set(space string, f field, value float64) edit {
	return func(p *logic.Plant) { *f(&p.Space(space).Design) = &value }
}

func unset(space string, fields ...field) edit {
	return func(p *logic.Plant) {
		for _, f := range fields {
			*f(&p.Space(space).Design) = nil
		}
	}
}

// without removes the points that have these tags, and the spaces that have these ids.
func without(names ...string) edit {
	gone := func(tag, space string) bool { return slices.Contains(names, tag) || slices.Contains(names, space) }
	return func(p *logic.Plant) {
		p.Spaces = slices.DeleteFunc(p.Spaces, func(s logic.Space) bool { return gone("", s.ID) })
		p.Detectors = slices.DeleteFunc(p.Detectors, func(d logic.Detector) bool { return gone(d.Tag, d.Space) })
		p.Inputs = slices.DeleteFunc(p.Inputs, func(in logic.Input) bool { return gone(in.Tag, in.Space) })
		p.Outputs = slices.DeleteFunc(p.Outputs, func(o logic.Output) bool { return gone(o.Tag, o.Space) })
	}
}

func detector(tag string, change func(*logic.Detector)) edit {
	return func(p *logic.Plant) {
		change(&p.Detectors[slices.IndexFunc(p.Detectors, func(d logic.Detector) bool { return d.Tag == tag })])
	}
}

func ranged(tag string, ppm float64) edit {
	return detector(tag, func(d *logic.Detector) { d.RangePPM = ppm })
}

func limited(tag string, levels ...logic.Level) edit {
	return detector(tag, func(d *logic.Detector) { d.Levels = levels })
}

// moved puts an output in another space, from where it still acts on its old one's shutdown.
func moved(tag, space string) edit {
	return func(p *logic.Plant) {
		o := &p.Outputs[slices.IndexFunc(p.Outputs, func(o logic.Output) bool { return o.Tag == tag })]
		o.Space, o.AlsoFrom = space, []string{o.Space}
	}
}

func rehung(tag, space string) edit {
	return func(p *logic.Plant) {
		p.Inputs[slices.IndexFunc(p.Inputs, func(in logic.Input) bool { return in.Tag == tag })].Space = space
	}
}

func TestDetectors(t *testing.T) {
	run(t, "trawler", []row{
		passes("the example"),
		passes("two for 72 m²", set("hold", area, 72), set("machinery", area, 72)),
		finds("two for more", "fail hold 5.15.1 i", set("hold", area, 72.01)),
		finds("the duct's and the wide head do not count", "fail machinery 3.15.2 i a", without("AT-102")),
		finds("nor one that skips the alarm", "fail hold 5.15.1 i", limited("AT-302", logic.LevelShutdown)),
		finds("a required one that only alarms", "fail hold 5.15.1 iv", limited("AT-302", logic.LevelAlarm)),
		finds("or that ends at 100 ppm", "fail hold 5.15.1 iv", ranged("AT-302", 100)),
		finds("a spare one", "not_checked hold own", ranged("AT-302", 100), set("hold", area, 36)),
		passes("beside a wide one", ranged("AT-302", 100), limited("AT-301", logic.LevelShutdown), set("hold", area, 36)),
		finds("the duct's only alarms", "fail machinery 3.15.2 i b", limited("AT-104", logic.LevelAlarm)),
		finds("one above a source ends at 100 ppm", "fail factory 5.15.1 ii", ranged("AT-201", 100), set("factory", area, 36)),
		finds("the relief line is a hold's", "fail  3.15.2 iii", func(p *logic.Plant) { p.Space("relief").Serves = "hold" }),
		finds("the store trips a hold", "fail store 3.15.2 ii", func(p *logic.Plant) { p.Space("store").Serves = "hold" }),
		finds("no area", "not_checked hold 5.15.1 i", unset("hold", area)),
		finds("no area and no detector", "fail hold 5.15.1 i", unset("hold", area), without("AT-301", "AT-302")),
		finds("duct", "fail machinery 3.15.2 i b", without("AT-104")),
		finds("corridor", "fail corridor 3.15.2 i c", without("AT-111")),
		finds("a hold's corridor", "fail corridor 5.15.1 iii", without("AT-111"), func(p *logic.Plant) { p.Space("corridor").Serves = "hold" }),
		finds("store", "fail store 3.15.2 i d", without("AT-121")),
		passes("a vessel may have no corridor or store", without("corridor", "store")),
		finds("relief line", "fail relief 3.15.2 iii", without("AT-131")),
		finds("no relief line", "fail  3.15.2 iii", without("relief")),
		finds("source of release", "fail factory 5.15.1 ii", detector("AT-202", func(d *logic.Detector) { d.Above = "" })),
		passes("its name in another case", detector("AT-202", func(d *logic.Detector) { d.Above = "PLATE FREEZER 2" })),
	})
}

func TestSetPoints(t *testing.T) {
	run(t, "trawler", []row{
		passes("ranges at the set points", ranged("AT-111", 300), ranged("AT-103", 10_000), ranged("AT-131", 50)),
		finds("under 300", "fail corridor 3.15.2 ii", ranged("AT-111", 299)),
		finds("under both", "fail corridor 3.15.2 ii", ranged("AT-111", 24)),
		finds("none serves shutdown", "fail corridor 3.15.2 ii", limited("AT-111", logic.LevelAlarm)),
		finds("only the duct's reaches", "fail machinery 3.15.2 ii", ranged("AT-101", 100), ranged("AT-102", 100)),
		passes("a lowered set point", ranged("AT-111", 200), func(p *logic.Plant) { p.Space("corridor").ShutdownPPM = 200 }),
		finds("under 10,000", "fail machinery 3.13.2 iv", ranged("AT-103", 9999)),
		finds("no wide head in the store", "fail store 3.13.2 iv", without("AT-122")),
		finds("under 50", "fail relief 3.15.2 iii", ranged("AT-131", 49)),
		passes("a relief line at 500", func(p *logic.Plant) { p.Space("relief").AlarmPPM = 500 }),
		finds("over 500", "fail relief 3.15.2 iii", func(p *logic.Plant) { p.Space("relief").AlarmPPM = 501 }),
	})
}

func TestEquipment(t *testing.T) {
	rows := []row{
		finds("no control station", "fail  3.15.2 ii | not_checked  own", without("ecr", "bridge")),
		finds("no machinery", "fail  3.1.4 | fail  3.15.2 iii | not_checked  3.9.4 | not_checked  3.15.3 Table 1", without("machinery", "corridor", "store", "relief")),
		passes("a valve that acts by also_from", moved("XV-301", "machinery")),
		finds("a sounder that does", "fail hold 5.15.1 iv", moved("HORN-301", "machinery")),
		passes("a manual start that hangs in the corridor", rehung("HS-101", "corridor")),
		finds("one at the bridge", "fail machinery 3.3.6 viii | not_checked bridge 3.3.6 viii", rehung("HS-101", "bridge")),
		finds("one whose fan is missing", "fail machinery 3.15.2 ii b | not_checked machinery 3.3.4 iv", without("FAN-101")),
		finds("plant in the engine room", "not_checked machinery 3.1.4, 3.3.1 i", func(p *logic.Plant) { p.Space("machinery").Kind = logic.EngineRoom }),
	}
	for tags, want := range map[string]string{
		"HORN-101": "machinery 3.15.2 ii", "LAMP-111": "corridor 3.15.2 ii", "LAMP-301": "hold 5.15.1 iv", "HORN-911": "bridge 3.15.2 ii",
		"SCREEN-101 HS-102": "machinery 3.15.2 ii a", "HS-102": "machinery 3.3.2 i a", "FAN-101 HS-103": "machinery 3.15.2 ii b",
		"KING-101 COMP-101 HS-104": "machinery 3.15.2 ii c", "POWER-101": "machinery 3.13.2 iv", "POWER-121": "store 3.13.2 iv",
		"FS-101": "machinery 3.3.3 ii", "DELUGE-101": "machinery 3.3.6 vi", "DELUGE-201": "factory 5.15.1 v",
		"HS-103": "machinery 3.3.4 iv", "HS-101": "machinery 3.3.6 viii", "PUMP-102": "machinery 3.3.6 iv", "LT-102": "machinery 3.3.6 v", "PT-101": "machinery 3.3.6 v",
		"XV-301": "hold 5.11.1", "XV-302": "hold 5.11.1", "SCREEN-301 HS-302": "hold 5.3.2 iii", "HS-302": "hold 5.3.2 iii",
	} {
		rows = append(rows, finds("without "+tags, "fail "+want, without(strings.Fields(tags)...)))
	}
	for tag, want := range map[string]string{
		"PH-101": " 3.9.4", "LT-101": " 3.15.3 Table 1", "HS-301": " own", "CALL-901": " own", "HS-104": "machinery own", "LS-101": "machinery own",
	} {
		rows = append(rows, finds("without "+tag, "not_checked "+want, without(tag)))
	}
	run(t, "trawler", rows)
}

func TestVentilation(t *testing.T) {
	const m, outlet = "machinery", "machinery 3.3.3 vi, 3.3.4 v"
	dry := all(without("HS-101", "DELUGE-101", "PUMP-101", "PUMP-102"), unset(m, flow, tank, drainage))
	run(t, "trawler", []row{
		passes("30 changes", set(m, normal, 7350)),
		passes("30 changes, in awkward binary", set(m, volume, 245.3), set(m, normal, 7359)),
		finds("fewer", "fail machinery 3.3.3 iii", set(m, normal, 7349)),
		passes("0.07 √G", set(m, evacuation, 3191.5)),
		finds("under 0.07 √G", "fail machinery 3.3.4 iii", set(m, evacuation, 3191.4)),
		passes("40 changes", set(m, charge, 100), set(m, evacuation, 2300)),
		finds("under 40 changes", "fail machinery 3.3.4 iii", set(m, charge, 100), set(m, evacuation, 2299)),
		finds("no charge", "not_checked machinery 3.3.4 iii", unset(m, charge)),
		finds("no charge, and under 40 changes", "fail machinery 3.3.4 iii", unset(m, charge), set(m, evacuation, 2299)),
		finds("no evacuation figure", "not_checked machinery 3.3.4 iii", unset(m, evacuation), set(m, normal, 20_000)),
		finds("no volume", "not_checked machinery 3.3.3 iii | not_checked machinery 3.3.4 iii", unset(m, volume)),
		passes("3 m with a deluge", set(m, distance, 3)),
		finds("nearer", "fail "+outlet, set(m, distance, 2.99)),
		passes("10 m without", dry, set(m, distance, 10)),
		finds("nearer without", "fail "+outlet, dry, set(m, distance, 9.99)),
		passes("2 m high", set(m, height, 2)),
		finds("lower", "fail "+outlet, set(m, height, 1.99)),
		finds("no outlet figures", "not_checked "+outlet+" | not_checked "+outlet, unset(m, distance, height)),
	})
}

func TestDelugeAndBranch(t *testing.T) {
	const m, charged = "machinery", "hold 5.1.1 iii, 5.11.2, 5.13"
	run(t, "trawler", []row{
		passes("5 l/m²/min", set(m, flow, 350)),
		finds("less", "fail machinery 3.3.6 iii", set(m, flow, 349.9)),
		finds("less on the factory deck", "fail factory 3.3.6 iii", set("factory", flow, 359)),
		passes("30 minutes", set(m, tank, 10_800)),
		finds("shorter", "fail machinery 3.3.6 iv", set(m, tank, 10_799)),
		passes("125 %", set(m, drainage, 450), set("factory", drainage, 450)),
		finds("less drainage", "fail machinery 3.3.5 iii", set(m, drainage, 449)),
		finds("less drainage on the factory deck", "fail factory 5.3.4 iii", set("factory", drainage, 449)),
		passes("gravity fed", without("PUMP-101", "PUMP-102", "PT-101")),
		finds("no figures", "not_checked factory 3.3.6 iii | not_checked factory 3.3.6 iv | not_checked factory 5.3.4 iii",
			unset("factory", flow, tank, drainage)),
		passes("under 45,000 ppm", set("hold", branch, 12.743)),
		finds("over", "fail "+charged, set("hold", branch, 12.745)),
		finds("no branch charge", "not_checked "+charged, unset("hold", branch)),
		finds("no volume", "not_checked "+charged, unset("hold", volume)),
	})
}

func TestCR(t *testing.T) {
	const e, clause = "engine-room", "engine-room CR 3.5.3 (a)(ii)"
	length := func(m float64) edit { return func(p *logic.Plant) { p.LengthM = m } }
	run(t, "small-vessel", []row{
		passes("the example"),
		passes("under 55 m", length(54.99)),
		finds("55 m", "fail "+clause, length(55)),
		finds("no length", "not_checked "+clause, length(0)),
		passes("30 changes", set(e, hoodVolume, 20), set(e, hoodFlow, 600)),
		finds("fewer", "fail "+clause+"(1)", set(e, hoodVolume, 20), set(e, hoodFlow, 599)),
		finds("no hood figures", "not_checked "+clause+"(1)", unset(e, hoodFlow)),
		finds("no spray", "fail "+clause+"(2)", without("SPRAY-101", "HS-101", "HS-102")),
		finds("no compressor stop", "fail "+clause+"(3)", without("KING-101", "COMP-101", "HS-103")),
		finds("no detector", "fail "+clause+"(3)", without("AT-101", "AT-102")),
		finds("no alarm inside", "fail "+clause+"(3)", without("HORN-101")),
		finds("no alarm outside", "fail  CR 3.5.3 (a)(ii)(3) | not_checked  own", without("wheelhouse")),
		finds("no valve", "fail hold 5.11.1", without("XV-201")),
		finds("no detector in the hold", "fail hold 5.15.1", without("AT-201")),
		finds("no manual spray start", "fail "+clause+"(2)", without("HS-101", "HS-102")),
		finds("only one", "not_checked "+clause+"(2)", without("HS-102")),
		finds("no trapped-person alarms", "fail engine-room CR 3.5.3 (b) | fail hold CR 3.5.3 (b)", without("HS-104", "HS-201")),
		finds("no indicator at the entrance", "not_checked engine-room CR 3.5.3 (a)(i)", without("entrance")),
		finds("a water screen with no button", "not_checked hold own", without("HS-202")),
		finds("no bilge alarm", "not_checked engine-room CR 3.2.5 (e)", without("LS-101")),
		finds("no fan alarm, and no fan", "not_checked engine-room own | not_checked engine-room own", without("FS-101", "FAN-101")),
		passes("ABS's figures do not apply", set(e, area, 500), set("hold", branch, 50)),
	})
	underCR := func(p *logic.Plant) { p.Rules, _ = rules.Set(rules.CR2024) }
	fitted := all(underCR, withInput("machinery", "person_trapped"), withInput("factory", "person_trapped"),
		output("LAMP-111", func(o *logic.Output) { o.AlsoFrom = []string{"machinery"} }))
	const room = "machinery CR 3.5.3 (a)(i)"
	run(t, "trawler", []row{
		finds("built for ABS", "not_checked "+room+" | fail machinery CR 3.5.3 (b) | fail factory CR 3.5.3 (b)", underCR),
		passes("62 m, with a room of its own", fitted),
		finds("no spray there", "fail "+room, fitted, without("DELUGE-101")),
		finds("no manual start", "fail machinery own", fitted, without("HS-101")),
		finds("no ventilation figure", "not_checked "+room, fitted, unset("machinery", normal)),
		finds("no ventilation", "fail "+room+" | not_checked machinery own | not_checked machinery own",
			fitted, unset("machinery", normal), without("FS-101", "FAN-101", "HS-103")),
		finds("75 m", "not_checked  CR 4.2.6", fitted, length(75)),
		passes("with a call button", fitted, length(75), withInput("ecr", "engineers_call_button")),
		finds("with no engineers' alarm", "fail  CR 4.2.6", fitted, length(75), without("CALL-901")),
	})
}

func TestFindingsSayWhatASurveyorNeeds(t *testing.T) {
	plant := example(t, "trawler")
	unedited := rules.Text(rules.Check(plant))
	plant.Space("relief").AlarmPPM = 500
	set("machinery", distance, 4)(plant)
	edited := rules.Text(rules.Check(plant))

	for _, figure := range []string{"at least 10,691.5 m³/h", "39,234 ppm (5 kg in 180 m³)"} {
		if !strings.Contains(unedited, figure) {
			t.Errorf("no %q in\n%s", figure, unedited)
		}
	}
	for _, note := range []string{"The rules conflict", "shut every opening within 10 m"} {
		if strings.Contains(unedited, note) || !strings.Contains(edited, note) {
			t.Errorf("%q must appear only where it applies", note)
		}
	}
}
