package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"nh3guard/internal/commissioning/survey"
	"nh3guard/internal/formats/document"
)

var methodWords = map[survey.Method]string{
	survey.Simulated: "Simulated at the PLC",
	survey.Injected:  "Injected into the controller",
	survey.TestGas:   "Test gas",
	survey.ByHand:    "Manually, at the equipment",
	survey.Commanded: "A command to the controller",
	survey.Judged:    "Judged by a person",
}

func steps(r *survey.Report) document.Section {
	s := document.Section{Title: "Steps", NewPage: true, Notes: []string{
		"Command and feedback times count from the stimulus. For test gas and manual tests, they count from when the controller showed it. " +
			"They do not include a detector's response time. Event numbers are those of the controller's log.",
		"Outputs are seen at the PLC. Without feedback, only a witness can confirm that the equipment moved.",
		"Withheld means that the controller decided to operate the output, and the test prevented it. Another step operates that output.",
	}}
	for i := range r.Steps {
		s.Tables = append(s.Tables, stepTable(&r.Steps[i]))
	}
	return s
}

func stepTable(step *survey.Step) document.Table {
	t := document.Table{ID: fmt.Sprint("step-", step.Number), Widths: []float64{14, 28, 11, 19, 10, 10, 8}}
	t.Add(document.Caption, document.Cell{Text: fmt.Sprintf("%d  %s: %s", step.Number, step.Place, step.Title), Span: len(t.Widths) - 1}, verdict(step.Result))
	t.Fact(document.Body, "Clause", step.Clause)
	if step.Stimulus != "" {
		t.Fact(document.Body, "Stimulus", circumstances(step.Summary))
	}
	if step.Bottle != nil {
		t.Fact(document.Body, "Test gas", step.Bottle.String())
	}
	t.Fact(document.Body, "Expected", step.Expected)
	if step.Witness != "" && step.Stimulus != survey.Simulated {
		t.Fact(document.Body, "To witness", step.Witness)
	}
	for _, problem := range step.Problems {
		t.Add(document.Body, document.Cell{Text: "Observed", Label: true}, document.Cell{Text: problem, Span: len(t.Widths) - 1, Tone: document.Bad})
	}
	if len(step.Problems) == 0 {
		t.Fact(document.Body, "Observed", cmp.Or(step.Observed, "Nothing yet."))
	}
	for _, remark := range step.Remarks {
		t.Fact(document.Body, "Remark", remark)
	}
	for _, other := range step.Others {
		t.Fact(document.Body, "Other attempt", fmt.Sprintf("%s. %s %s", resultWords[other.Result], circumstances(other), other.Observed))
	}
	if len(step.Trials) > 0 {
		t.Add(document.Heading, slices.Concat(document.Texts("Point", "What", "Expected", "Observed"), document.Numbers("Command", "Feedback", "Event"))...)
	}
	for _, trial := range step.Trials {
		addTrial(&t, trial)
	}
	return t
}

func circumstances(attempt survey.Summary) string {
	text := fmt.Sprintf("%s; %s, %s", methodWords[attempt.Stimulus], attempt.Actor, moment(attempt.Time))
	switch {
	case attempt.LastEvent == 0:
		return text + "."
	case attempt.FirstEvent == attempt.LastEvent:
		return fmt.Sprintf("%s; event %d.", text, attempt.LastEvent)
	}
	return fmt.Sprintf("%s; events %d to %d.", text, attempt.FirstEvent, attempt.LastEvent)
}

func addTrial(t *document.Table, trial survey.Trial) {
	title := trial.Stimulus
	if trial.Reading != "" {
		title += " (displayed: " + trial.Reading + ")"
	}
	t.Add(document.Group, document.Cell{Text: title, Span: len(t.Widths)})
	for _, alarm := range trial.Alarms {
		observed := document.Cell{Text: choose(alarm.Raised, "raised", "not raised") + atReading(alarm.PPM)}
		if alarm.Raised != alarm.Expected {
			observed.Tone = document.Bad
		}
		what := document.Texts(alarm.Of, "Alarm: "+alarm.Kind, choose(alarm.Expected, "raised", "none"))
		t.Add(document.Body, slices.Concat(what, []document.Cell{observed}, document.Numbers("", "", event(alarm.Event)))...)
	}
	var already []string
	for _, out := range trial.Outputs {
		if out.Already && out.Problem == "" {
			already = append(already, out.Tag)
			continue
		}
		observed := document.Cell{Text: "acted" + atReading(out.PPM)}
		expected := choose(out.Expected, "acts", "stays off")
		if out.Withheld {
			expected, observed.Text = "withheld", "withheld"
		}
		if out.Problem != "" {
			observed = document.Cell{Text: out.Problem, Tone: document.Bad}
		}
		what := document.Texts(out.Tag, out.Name, expected)
		t.Add(document.Body, slices.Concat(what, []document.Cell{observed}, document.Numbers(seconds(out.CommandMS), seconds(out.FeedbackMS), event(out.Event)))...)
	}
	if len(already) > 0 {
		t.Fact(document.Quiet, "Still active", strings.Join(already, ", "))
	}
	if len(trial.Resting) > 0 {
		t.Fact(document.Quiet, "Off, as required", strings.Join(trial.Resting, ", "))
	}
	if len(trial.Unseen) > 0 {
		t.Fact(document.Quiet, "No feedback", strings.Join(trial.Unseen, ", "))
	}
	if trial.ConfirmationMS != nil {
		t.Fact(document.Body, "Confirmation", "The trip waited "+seconds(trial.ConfirmationMS)+" for a second detector.")
	}
}

func choose(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

func atReading(ppm *float64) string {
	if ppm == nil {
		return ""
	}
	return " at " + strconv.FormatFloat(*ppm, 'f', 1, 64) + " ppm"
}

func seconds(ms *int64) string {
	if ms == nil {
		return "–"
	}
	return fmt.Sprintf("%.2f s", float64(*ms)/1000)
}

func event(seq uint64) string { return choose(seq == 0, "–", strconv.FormatUint(seq, 10)) }
