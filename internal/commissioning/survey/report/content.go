package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"nh3guard/internal/commissioning/survey"
	"nh3guard/logic/rules"
)

var headlines = map[survey.Result]string{survey.Pass: "Passed", survey.Fail: "Failed", survey.Open: "Not complete"}

func layOut(r *survey.Report) document {
	d := document{
		Title: "Ammonia detection and safety system: survey report", Vessel: r.Vessel.Name,
		Footer:  "Survey " + r.ID + " · " + r.Vessel.Name,
		Verdict: r.Verdict, Headline: headlines[r.Verdict], Summary: []string{r.Summary},
	}
	switch r.Verdict {
	case survey.Fail:
		d.Summary = append(d.Summary, "What failed is listed first under Open items.")
	case survey.Open:
		d.Summary = append(d.Summary, "Nothing has failed. What remains is listed under Open items.")
	}
	if r.Simulated {
		d.Banner = "SIMULATED PLANT: not a test of the ship's equipment"
		d.Summary = append(d.Summary, "This run tests the controller and the vessel file against a simulated plant. It does not replace the survey on board.")
	}
	d.Sections = []section{
		particulars(r), byClause(r), openItems(r), designChecks(r),
		{Title: "Cause and effect", Matrix: &r.Matrix, NewPage: true, Notes: []string{
			"What the controller's own logic does with this vessel file. The steps do not rely on it: they take what they expect from the rules.",
			r.Matrix.Legend,
		}},
		steps(r), signatures(r),
	}
	for i := range d.Sections {
		d.Sections[i].Title = fmt.Sprintf("%d  %s", i+1, d.Sections[i].Title)
	}
	return d
}

func particulars(r *survey.Report) section {
	t := table{Widths: []float64{24, 76}}
	t.fact(body, "Vessel", r.Vessel.Name+" ("+r.Vessel.ID+")")
	t.fact(body, "Rule set", r.Vessel.Rules)
	t.fact(body, "Survey", r.ID+", from "+moment(r.Begun)+" to "+moment(r.Updated))
	t.fact(body, "Carried out by", strings.Join(r.Actors, ", "))
	t.fact(body, "Software", r.Software+". It is not type-approved.")
	addHashes(&t, r)
	return section{Title: "Particulars", Tables: []table{t}}
}

func addHashes(t *table, r *survey.Report) {
	t.add(body, cell{Text: "Vessel file, SHA-256", Label: true}, cell{Text: r.Vessel.FileHash, Code: true})
	t.add(body, cell{Text: fmt.Sprint("Log head, event ", r.Log.Seq), Label: true}, cell{Text: r.Log.Hash, Code: true})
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

func byClause(r *survey.Report) section {
	t := table{Widths: []float64{24, 42, 8, 8, 8, 10}}
	t.add(heading, slices.Concat(texts("Clause", "Test"), numbers("Passed", "Failed", "Open"), texts("Result"))...)
	for _, test := range tests {
		counts := map[survey.Result]int{}
		for _, step := range r.Steps {
			if strings.Contains(step.Clause, test[0]) {
				counts[step.Result]++
			}
		}
		worst := cell{Text: "No step"}
		for _, result := range []survey.Result{survey.Pass, survey.Open, survey.Fail} {
			if counts[result] > 0 {
				worst = verdict(result)
			}
		}
		figures := numbers(strconv.Itoa(counts[survey.Pass]), strconv.Itoa(counts[survey.Fail]), strconv.Itoa(counts[survey.Open]))
		t.add(body, slices.Concat(texts("ABS 5-12-8/"+test[0], test[1]), figures, []cell{worst})...)
	}
	s := section{Title: "Results by clause", Tables: []table{t}, Notes: []string{"A step counts under each clause that it demonstrates."}}
	if r.Vessel.Rules == rules.CR2024 {
		s.Notes[0] += " The CR rules list no tests, so those of ABS are followed."
	}
	return s
}

func openItems(r *survey.Report) section {
	s := section{Title: "Open items", NewPage: len(r.OpenItems) > 0}
	if len(r.OpenItems) == 0 {
		s.Notes = []string{"None."}
		return s
	}
	t := table{Widths: []float64{8, 30, 20, 34, 8}}
	t.add(heading, texts("Step", "Item", "Clause", "What is wrong, or remains", "Result")...)
	for _, item := range r.OpenItems {
		number := "Design"
		if item.Step > 0 {
			number = strconv.Itoa(item.Step)
		}
		t.add(body, append(texts(number, item.Place+": "+item.Title, item.Clause, item.Text), verdict(item.Result))...)
	}
	s.Tables = []table{t}
	return s
}

func designChecks(r *survey.Report) section {
	t := table{Widths: []float64{21, 29, 20, 20, 10}}
	t.add(heading, texts("Clause", "Check", "Required", "Actual", "Result")...)
	for i, check := range r.Checks {
		if i == 0 || check.Space != r.Checks[i-1].Space {
			t.add(group, cell{Text: r.Place(check.Space), Span: len(t.Widths)})
		}
		result := verdict(survey.Result(check.Result))
		if check.Result == rules.NotChecked {
			result = cell{Text: "Not checked", Result: survey.Open}
		}
		t.add(body, append(texts(check.Clause, check.Text, check.Required, check.Actual), result)...)
	}
	return section{Title: "Design checks", Tables: []table{t}, Notes: []string{"Worked out from the figures in the vessel file, which the product takes on trust."}}
}

func signatures(r *survey.Report) section {
	t := table{Widths: []float64{24, 76}}
	t.add(body, cell{Text: "Verdict", Label: true}, cell{Text: headlines[r.Verdict] + ". " + r.Summary, Result: r.Verdict})
	addHashes(&t, r)
	return section{
		Title: "Signatures", Tables: []table{t}, Signers: []string{"Attending surveyor", "Chief engineer", "For the yard or installer"},
		Notes: []string{"This report records what was observed. Accepting the installation is for the surveyor."},
	}
}

var resultWords = map[survey.Result]string{survey.Pass: "Pass", survey.Fail: "FAIL", survey.Open: "Open"}

func verdict(result survey.Result) cell { return cell{Text: resultWords[result], Result: result} }

func numbers(all ...string) []cell {
	cells := texts(all...)
	for i := range cells {
		cells[i].Number = true
	}
	return cells
}

func moment(t time.Time) string { return t.UTC().Format("2006-01-02 15:04:05 UTC") }
