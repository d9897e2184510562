package survey

import (
	"context"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Limits on an entry.
const (
	maxNoteCharacters = 500
	maxFlowM3PerHour  = 10_000_000
)

// Entry is a person's finding on a step.
type Entry struct {
	Survey string `json:"survey"`
	Step   string `json:"step"`
	// Result is left out where a flow is given, since the flow decides it.
	Result        Result   `json:"result,omitempty"`
	FlowM3PerHour *float64 `json:"flow_m3_h,omitempty"`
	Note          string   `json:"note,omitempty"`
}

// Enter records a person's finding. A person may fail any step, but pass only one that a
// person judges, or one whose run waits for a witness.
func (s *Survey) Enter(ctx context.Context, actor string, entry Entry) error {
	s.lock()
	defer s.mu.Unlock()
	step, err := s.find(entry.Survey, entry.Step)
	if err != nil {
		return err
	}
	entry.Note = strings.TrimSpace(entry.Note)
	if err := entry.check(step); err != nil {
		return err
	}
	if entry.Result == Pass {
		snapshot, _ := s.controller.Latest()
		if unseen := s.report.notYetShown(step.shows); len(unseen) > 0 {
			return refuse("No passed step has switched on %s. Run those steps first.", list(unseen))
		} else if strings.HasPrefix(step.ID, pairPrefix) && !bothRunning(snapshot.Pair) {
			return refuse(partnerMissing)
		}
	}
	attempt := newAttempt(Summary{Result: entry.Result, Stimulus: Judged, Actor: actor, Time: now(), Observed: entry.Note})
	if entry.FlowM3PerHour != nil {
		attempt.Result, attempt.Observed = step.Flow.judge(*entry.FlowM3PerHour)
		attempt.Observed = strings.TrimSpace(attempt.Observed + " " + entry.Note)
	} else if entry.Note == "" {
		attempt.Observed = "Found satisfactory."
	}
	if attempt.Result == Fail {
		attempt.Problems = []string{attempt.Observed}
	}
	before, _ := s.journal.Head()
	s.record(ctx, step, attempt, before.Seq)
	return nil
}

func (e Entry) check(step *Step) error {
	switch flow := e.FlowM3PerHour; {
	case !oneLine(e.Note, maxNoteCharacters):
		return refuse("Keep the note to one line of at most %d characters.", maxNoteCharacters)
	case flow != nil && step.Flow == nil:
		return refuse("Step %d takes no air flow.", step.Number)
	case flow != nil && e.Result != "":
		return refuse("Give only the flow. The survey calculates the result.")
	case flow != nil && !(*flow >= 0 && *flow <= maxFlowM3PerHour):
		return refuse("Give a flow from 0 to %s.", formatValue(maxFlowM3PerHour, "m³/h"))
	case flow != nil:
	case e.Result == Fail && e.Note == "":
		return refuse("Say in the note why the step fails.")
	case e.Result == Fail:
	case e.Result != Pass:
		return refuse("Give the result as pass or fail.")
	case step.Flow != nil:
		return refuse("Give the measured flow. Only that can pass step %d.", step.Number)
	case step.way(Judged) == nil && !step.AwaitsWitness:
		return refuse("Step %d passes only when it is run.", step.Number)
	}
	return nil
}

func oneLine(text string, characters int) bool {
	return utf8.RuneCountInString(text) <= characters && !strings.ContainsFunc(text, unicode.IsControl)
}
