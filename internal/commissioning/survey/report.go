package survey

import (
	"crypto/rand"
	"fmt"
	"slices"
	"strings"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/plumbing/buildinfo"
	"nh3guard/logic/rules"
	"nh3guard/storage"
)

// reportVersion is that of report.json, and so of a saved survey.
const reportVersion = 1

// Report is a survey's whole record: the content of report.json.
type Report struct {
	Version int    `json:"version"`
	ID      string `json:"id"`
	// Verdict is a pass only when every step and every design check is one.
	Verdict   Result `json:"verdict"`
	Summary   string `json:"summary"`
	Simulated bool   `json:"simulated"`
	// Periodic marks the short survey, which has only some of the steps.
	Periodic bool      `json:"periodic,omitempty"`
	Vessel   Vessel    `json:"vessel"`
	Software string    `json:"software"`
	Begun    time.Time `json:"begun"`
	Updated  time.Time `json:"updated"`
	Actors   []string  `json:"actors"`
	// Log is the event log's latest hash after the latest result. It vouches for every event up to it.
	Log       storage.Head    `json:"log"`
	Checks    []rules.Finding `json:"checks"`
	Matrix    Matrix          `json:"matrix"`
	Steps     []Step          `json:"steps"`
	OpenItems []Item          `json:"open_items"`
}

// Item is a step or a design check that has not passed.
type Item struct {
	Step   int    `json:"step,omitempty"` // its number; zero for a design check
	Result Result `json:"result"`
	Clause string `json:"clause"`
	Place  string `json:"place"`
	Title  string `json:"title"`
	Text   string `json:"text"` // what is wrong, or what remains to be done
}

const wholeVessel = "Whole vessel"

func newReport(vessel *config.Vessel, periodic bool) *Report {
	r := &Report{
		Version: reportVersion, ID: now().Format("20060102-") + rand.Text()[:6], Periodic: periodic,
		Software: "nh3guard " + buildinfo.Version(), Begun: now(), Actors: []string{}, Steps: plan(vessel, periodic),
	}
	r.describe(vessel, renaming{})
	return r
}

// Place returns the name of a space, or for none the whole vessel.
func (r *Report) Place(space string) string {
	if space == "" {
		return wholeVessel
	}
	return r.Vessel.Spaces[space]
}

// Count returns how many steps have a result.
func (r *Report) Count(result Result) (n int) {
	for _, step := range r.Steps {
		if step.Result == result {
			n++
		}
	}
	return n
}

// id is empty until a survey is begun.
func (r *Report) id() string {
	if r == nil {
		return ""
	}
	return r.ID
}

// copy shares all but the list of steps, whose parts are replaced and never changed.
func (r *Report) copy() *Report {
	if r == nil {
		return nil
	}
	report := *r
	report.Steps = slices.Clone(r.Steps)
	return &report
}

func (r *Report) credit(actor string) {
	if !slices.Contains(r.Actors, actor) {
		r.Actors = append(slices.Clip(r.Actors), actor)
	}
}

// conclude works out the open items, failures first, and from them the verdict.
func (r *Report) conclude() {
	r.OpenItems = slices.Concat(r.stepItems(Fail), r.checkItems(rules.Fail, Fail), r.stepItems(Open), r.checkItems(rules.NotChecked, Open))
	if r.Verdict = Pass; len(r.OpenItems) > 0 {
		r.Verdict = r.OpenItems[0].Result
	} else {
		r.OpenItems = []Item{} // never null
	}
	r.Summary = fmt.Sprintf("Steps: %d passed, %d failed, %d open. Design checks: %d passed, %d failed, %d not checked.",
		r.Count(Pass), r.Count(Fail), r.Count(Open),
		rules.Count(r.Checks, rules.Pass), rules.Count(r.Checks, rules.Fail), rules.Count(r.Checks, rules.NotChecked))
}

func (r *Report) stepItems(result Result) (items []Item) {
	for _, step := range r.Steps {
		if step.Result != result {
			continue
		}
		text := step.Observed
		if step.AwaitsWitness {
			text += " " + step.Witness
		} else if text == "" && step.way(Judged) != nil {
			text = "For a person on board. " + step.way(Judged).Instruction
		} else if text == "" {
			text = "Not yet run."
		}
		items = append(items, Item{step.Number, result, step.Clause, step.Place, step.Title, text})
	}
	return items
}

func (r *Report) checkItems(found rules.Result, result Result) (items []Item) {
	for _, check := range r.Checks {
		if check.Result == found {
			text := strings.TrimSpace(fmt.Sprintf("Required: %s. Actual: %s. %s", check.Required, check.Actual, check.Remedy))
			items = append(items, Item{0, result, check.Clause, r.Place(check.Space), check.Text, text})
		}
	}
	return items
}
