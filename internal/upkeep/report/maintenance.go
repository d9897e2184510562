package report

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"time"

	"nh3guard/internal/formats/document"
	"nh3guard/internal/formats/textfile"
	"nh3guard/internal/upkeep"
	"nh3guard/internal/upkeep/gastest"
)

// WriteMaintenance writes the maintenance report.
func WriteMaintenance(w io.Writer, m *upkeep.Maintenance, format Format) (warning string, err error) {
	if format == CSV {
		return "", writeCSV(w, m)
	}
	d := newDocument("Maintenance report", m.Vessel, m.Time, m.Simulated)
	summariseMaintenance(d, m)
	d.Sections = []document.Section{detectorSection(m), outputSection(m), alarmSection(m)}
	return write(w, d, format)
}

var statusCells = map[upkeep.Status]document.Cell{
	upkeep.Failed:    {Text: "FAILED", Tone: document.Bad},
	upkeep.Exposed:   {Text: "Test now", Tone: document.Doubtful},
	upkeep.Overdue:   {Text: "Overdue", Tone: document.Doubtful},
	upkeep.NotTested: {Text: "Not tested", Tone: document.Doubtful},
	upkeep.Passed:    {Text: "Passed", Tone: document.Good},
}

func summariseMaintenance(d *document.Document, m *upkeep.Maintenance) {
	statuses, unseen, cautions := map[upkeep.Status]int{}, 0, 0
	for _, detector := range m.Detectors {
		statuses[detector.Status]++
		cautions += len(detector.Cautions)
	}
	for _, output := range m.Outputs {
		if cautions += len(output.Cautions); output.LastWorked == nil {
			unseen++
		}
	}
	d.Tone, d.Headline = document.Doubtful, fmt.Sprintf("Detectors with a current, passed gas test: %d of %d", statuses[upkeep.Passed], len(m.Detectors))
	switch {
	case len(m.Vessel.Plant.Spaces) == 0:
		d.Headline = "The vessel file is not known"
		d.Summary = []string{"Detectors and outputs cannot be listed without it. Name the file with --config."}
		return
	case statuses[upkeep.Failed] > 0:
		d.Tone = document.Bad
	case statuses[upkeep.Passed] == len(m.Detectors) && unseen+cautions == 0:
		d.Tone = document.Good
	}
	d.Summary = []string{
		fmt.Sprintf("Failed: %d. Exposed to gas over their range: %d. Overdue: %d. Not yet tested: %d.",
			statuses[upkeep.Failed], statuses[upkeep.Exposed], statuses[upkeep.Overdue], statuses[upkeep.NotTested]),
		fmt.Sprintf("Outputs never seen to work: %d of %d. The tables have %s.", unseen, len(m.Outputs), count(cautions, "caution")),
	}
}

func figure(value *float64) string {
	if value == nil {
		return none
	}
	return textfile.FormatNumber(*value)
}

func signed(value *float64) string {
	if value != nil && *value > 0 {
		return "+" + figure(value)
	}
	return figure(value)
}

func date(at *time.Time, otherwise string) string {
	if at == nil {
		return otherwise
	}
	return at.Format(time.DateOnly)
}

func seconds(value *float64) string {
	if value == nil {
		return none
	}
	return span(time.Duration(*value * float64(time.Second)))
}

// bySpace adds a row that names each space before its first item.
type bySpace struct {
	document.Table
	space string
}

func (t *bySpace) enter(id, name string) {
	if id != t.space {
		t.space = id
		t.Add(document.Group, document.Cell{Text: name, Span: len(t.Widths)})
	}
}

func (t *bySpace) remark(text string, tone document.Tone) {
	t.Add(document.Quiet, document.Cell{}, document.Cell{Text: text, Span: len(t.Widths) - 1, Tone: tone})
}

func detectorSection(m *upkeep.Maintenance) document.Section {
	t := bySpace{Table: document.Table{Widths: []float64{11, 10, 11, 11, 7, 7, 8, 7, 7, 6, 6, 9}}}
	t.Add(document.Heading, append(document.Texts("Detector", "Status", "Last test", "Next due"),
		document.Numbers("Gas ppm", "Zero ppm", "Found ppm", "Error %", "Left ppm", "T90 s", "Rec. s", "Inhibited h")...)...)
	for _, d := range m.Detectors {
		t.enter(d.Space, d.SpaceName)
		test, began, applied := cmp.Or(d.LastTest, &gastest.Record{}), none, none
		if d.LastTest != nil {
			began, applied = date(&test.Began, none), figure(&test.AppliedPPM)
		}
		t.Add(document.Body, append([]document.Cell{{Text: d.Tag}, statusCells[d.Status], {Text: began}, {Text: date(&d.Due, none)}},
			document.Numbers(applied, figure(test.ZeroPPM), figure(test.AsFoundPPM), signed(test.ErrorPercent), figure(test.AsLeftPPM),
				figure(test.T90Seconds), figure(test.RecoverySeconds), figure(&d.InhibitedHours))...)...)
		if d.LastTest != nil {
			t.remark(testRemark(&d), document.Plain)
		}
		if len(test.Reasons) > 0 {
			t.remark(strings.Join(test.Reasons, " "), document.Bad)
		}
		if len(d.Cautions) > 0 {
			t.remark("Caution: "+strings.Join(d.Cautions, " "), document.Doubtful)
		}
	}
	limits := m.Vessel.GasTest
	return document.Section{Title: "Detectors", Tables: []document.Table{t.Table}, Notes: []string{fmt.Sprintf(
		"A detector passes with an error within ±%s %%, T90 within %s s, and its zero within its limit. Found and Left are the readings "+
			"before and after an adjustment. Rec. is the recovery time. Inhibited hours cover the last %d days.",
		figure(&limits.TolerancePercent), figure(new(limits.T90.Seconds())), m.Days)}}
}

func testRemark(d *upkeep.DetectorState) string {
	test := d.LastTest
	text := fmt.Sprintf("By %s; lot %s, expiry %s.", test.Actor, cmp.Or(test.Lot, "not given"), cmp.Or(test.Expiry, "not given"))
	if test.Simulated {
		text += " Simulated."
	}
	if len(d.Tests) > 1 {
		text += fmt.Sprintf(" Since %s: sensitivity %s %%; zero drift %s ppm.", date(&d.Tests[0].Began, none), sensitivities(d, ", "), signed(d.ZeroDriftPPM))
	}
	return text
}

func sensitivities(d *upkeep.DetectorState, separator string) string {
	figures := make([]string, len(d.Tests))
	for i, test := range d.Tests {
		figures[i] = figure(test.SensitivityPercent)
	}
	return strings.Join(figures, separator)
}

func outputSection(m *upkeep.Maintenance) document.Section {
	t := bySpace{Table: document.Table{Widths: []float64{14, 27, 12, 11, 9, 9, 9, 9}}}
	t.Add(document.Heading, append(document.Texts("Output", "What it is", "Last worked", "Shown by"), document.Numbers("Travel at first, s", "Travel now, s", "Limit, s", "Failures")...)...)
	for _, o := range m.Outputs {
		t.enter(o.Space, o.SpaceName)
		worked, evidence := document.Cell{Text: date(o.LastWorked, "Never seen")}, "PLC only"
		if o.LastWorked == nil {
			worked.Tone, evidence = document.Doubtful, none
		} else if o.HasFeedback {
			evidence = "Feedback"
		}
		t.Add(document.Body, append([]document.Cell{{Text: o.Tag}, {Text: cmp.Or(o.Name, strings.ReplaceAll(string(o.Kind), "_", " "))}, worked, {Text: evidence}},
			document.Numbers(figure(o.FirstTravelSeconds), figure(o.TravelSeconds), figure(o.WithinSeconds), fmt.Sprint(o.Failures))...)...)
		if len(o.Cautions) > 0 {
			t.remark("Caution: "+strings.Join(o.Cautions, " "), document.Doubtful)
		}
	}
	return document.Section{Title: "Outputs", Tables: []document.Table{t.Table}, Notes: []string{
		"Travel is the time from the demand to the feedback. \"PLC only\" means that the PLC took the demand, and nothing shows that the equipment moved. " +
			"Only a person can confirm sounders and beacons. Last lamp test: " + date(m.LampTest, "none in the log") + ".",
	}}
}

func alarmSection(m *upkeep.Maintenance) document.Section {
	t := document.Table{Widths: []float64{60, 8, 16, 16}}
	t.Add(document.Heading, append(document.Texts("Most frequent, as last raised"), document.Numbers("Times", "Mean time to acknowledge", "Longest time to acknowledge")...)...)
	add := func(style document.Style, text string, a upkeep.AlarmCount) {
		t.Add(style, append(document.Texts(text), document.Numbers(fmt.Sprint(a.Count), seconds(a.MeanAcknowledge), seconds(a.LongestAcknowledge))...)...)
	}
	for _, alarm := range m.Alarms {
		add(document.Body, alarm.Text, alarm)
	}
	add(document.Group, "All alarms", m.AllAlarms)
	log := document.Table{Widths: []float64{100}}
	log.Add(document.Heading, document.Cell{Text: "The latest event that this report includes, and its hash"})
	log.Add(document.Body, document.Cell{Text: headText(m.Head), Code: true})
	return document.Section{Title: fmt.Sprintf("Alarms and inhibits in the last %d days", m.Days), Tables: []document.Table{t, log}, Notes: []string{
		fmt.Sprintf("Detectors were inhibited for %s hours in all. Reminders, and gas alarms from survey tests, are not counted.", figure(&m.InhibitedHours)),
	}}
}
