package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"nh3guard/internal/commissioning/survey"
	"nh3guard/internal/formats/document"
	"nh3guard/logic/rules"
)

var headlines = map[survey.Result]string{survey.Pass: "Passed", survey.Fail: "Failed", survey.Open: "Not complete"}

func layOut(r *survey.Report) *document.Document {
	d := &document.Document{
		Title: "Ammonia detection and safety system: survey report", Subject: r.Vessel.Name, Software: r.Software, Date: r.Updated,
		Footer: "Survey " + r.ID + " · " + r.Vessel.Name,
		Tone:   tones[r.Verdict], Headline: headlines[r.Verdict], Summary: []string{r.Summary},
	}
	switch r.Verdict {
	case survey.Fail:
		d.Summary = append(d.Summary, "Open items lists the failures first.")
	case survey.Open:
		d.Summary = append(d.Summary, "Nothing has failed. Open items lists what remains.")
	}
	if r.Periodic {
		d.Title = "Ammonia detection and safety system: periodic survey report"
		d.Summary = append(d.Summary, "This is the short periodic survey. It does not test every set point, fault, plant alarm or button, nor the doors and air flows.")
	}
	if r.Simulated {
		d.Banner = "SIMULATED PLANT: not a test of the ship's equipment"
		d.Summary = append(d.Summary, "This run tests the controller and the vessel file against a simulated plant. It does not replace the survey on board.")
	}
	d.Sections = []document.Section{
		particulars(r), byClause(r), equipment(r), openItems(r), designChecks(r),
		{Title: "Cause and effect", Grid: grid(r.Matrix), NewPage: true, Notes: []string{
			"This is what the controller's logic does with this vessel file. The steps do not depend on it: their expected results come from the rules.",
			r.Matrix.Legend,
		}},
		steps(r), signatures(r),
	}
	for i := range d.Sections {
		d.Sections[i].Title = fmt.Sprintf("%d  %s", i+1, d.Sections[i].Title)
	}
	return d
}

func grid(m survey.Matrix) *document.Grid {
	g := &document.Grid{Corner: "Cause", Columns: m.Outputs}
	for _, row := range m.Rows {
		g.Rows = append(g.Rows, document.GridRow{Label: row.Cause, Cells: row.Cells})
	}
	return g
}

// tests lists the rules' tests, each with the part of a step's clause that names it.
var tests = [][2]string{
	{"3.17.1", "Doors of the machinery space are gas-tight"},
	{"3.17.2", "Power is isolated at the highest set point"},
	{"3.17.3", "Air changes"},
	{"3.17.4", "Emergency ventilation runs"},
	{"3.17.5", "Detection, alarms, plant stop and gas evacuation"},
	{"3.17.6", "Alarms and displays at their set points"},
	{"3.17.7", "Equipment is de-energised automatically"},
	{"5.17.1", "Doors of refrigerated spaces are gas-tight"},
	{"5.17.2", "Detection and alarms in refrigerated spaces"},
}

func byClause(r *survey.Report) document.Section {
	t := document.Table{Widths: []float64{24, 42, 8, 8, 8, 10}}
	t.Add(document.Heading, slices.Concat(document.Texts("Clause", "Test"), document.Numbers("Passed", "Failed", "Open"), document.Texts("Result"))...)
	for _, test := range tests {
		counts := map[survey.Result]int{}
		for _, step := range r.Steps {
			if strings.Contains(step.Clause, test[0]) {
				counts[step.Result]++
			}
		}
		worst := document.Cell{Text: "No step"}
		for _, result := range []survey.Result{survey.Pass, survey.Open, survey.Fail} {
			if counts[result] > 0 {
				worst = verdict(result)
			}
		}
		figures := document.Numbers(strconv.Itoa(counts[survey.Pass]), strconv.Itoa(counts[survey.Fail]), strconv.Itoa(counts[survey.Open]))
		t.Add(document.Body, slices.Concat(document.Texts("ABS 5-12-8/"+test[0], test[1]), figures, []document.Cell{worst})...)
	}
	s := document.Section{Title: "Results by clause", Tables: []document.Table{t}, Notes: []string{"A step counts under each clause that it demonstrates."}}
	if r.Vessel.Rules == rules.CR2024 {
		s.Notes[0] += " The CR rules list no tests, so those of ABS are followed."
	}
	return s
}

func openItems(r *survey.Report) document.Section {
	s := document.Section{Title: "Open items"}
	if len(r.OpenItems) == 0 {
		s.Notes = []string{"None."}
		return s
	}
	t := document.Table{Widths: []float64{8, 30, 20, 34, 8}}
	t.Add(document.Heading, document.Texts("Step", "Item", "Clause", "What is wrong, or remains", "Result")...)
	for _, item := range r.OpenItems {
		number := "Design"
		if item.Step > 0 {
			number = strconv.Itoa(item.Step)
		}
		t.Add(document.Body, append(document.Texts(number, item.Place+": "+item.Title, item.Clause, item.Text), verdict(item.Result))...)
	}
	s.Tables = []document.Table{t}
	return s
}

func designChecks(r *survey.Report) document.Section {
	t := document.Table{Widths: []float64{21, 29, 20, 20, 10}}
	t.Add(document.Heading, document.Texts("Clause", "Check", "Required", "Actual", "Result")...)
	for i, check := range r.Checks {
		if i == 0 || check.Space != r.Checks[i-1].Space {
			t.Add(document.Group, document.Cell{Text: r.Place(check.Space), Span: len(t.Widths)})
		}
		result := verdict(survey.Result(check.Result))
		if check.Result == rules.NotChecked {
			result = document.Cell{Text: "Not checked", Tone: document.Doubtful}
		}
		t.Add(document.Body, append(document.Texts(check.Clause, check.Text, check.Required, check.Actual), result)...)
	}
	return document.Section{Title: "Design checks", Tables: []document.Table{t}, Notes: []string{"Calculated from the figures in the vessel file. The product cannot verify those figures."}}
}

func signatures(r *survey.Report) document.Section {
	t := document.Table{Widths: []float64{24, 76}}
	t.Add(document.Body, document.Cell{Text: "Verdict", Label: true}, document.Cell{Text: headlines[r.Verdict] + ". " + r.Summary, Tone: tones[r.Verdict]})
	if r.Simulated {
		t.Add(document.Body, document.Cell{Text: "Plant", Label: true}, document.Cell{Text: "Simulated. This report is no evidence about the ship.", Tone: document.Doubtful})
	}
	t.Fact(document.Body, "Scope", choose(r.Periodic, "Periodic survey", "Full survey")+" of "+r.Vessel.Name+"; vessel file revision: "+cmp.Or(r.Vessel.Revision, "not stated"))
	addHashes(&t, r)
	t.Fact(document.Body, "Surveyor's decision", "[   ] Accepted        [   ] Accepted with conditions        [   ] Not accepted")
	t.Fact(document.Body, "Society and reference", "")
	t.Fact(document.Body, "Conditions", "")
	return document.Section{
		Title: "Approval", Tables: []document.Table{t}, Signers: []string{"Attending surveyor", "Chief engineer", "For the yard or installer"},
		Notes: []string{"This report records what was observed. Only the surveyor can accept the installation."},
	}
}

var tones = map[survey.Result]document.Tone{survey.Pass: document.Good, survey.Fail: document.Bad, survey.Open: document.Doubtful}

var resultWords = map[survey.Result]string{survey.Pass: "Pass", survey.Fail: "FAIL", survey.Open: "Open"}

func verdict(result survey.Result) document.Cell {
	return document.Cell{Text: resultWords[result], Tone: tones[result]}
}

func moment(t time.Time) string { return t.UTC().Format("2006-01-02 15:04:05 UTC") }
