package survey

import (
	"fmt"
	"slices"
	"time"

	"nh3guard/logic"
)

// judge compares what came with what had to. The scene is the last while the stimulus stood.
func (w *watch) judge(end scene) Trial {
	result := Trial{Stimulus: w.trial.label, Reading: w.reading, Outputs: []OutputResult{}, Resting: []string{}}
	if w.arrived.IsZero() {
		w.problem("%s: the displays did not show it.", w.trial.label)
	}
	for i := range w.Outputs {
		out := &w.Outputs[i]
		want, expected := w.want.outputs[i]
		acted := !w.tracks[i].acted.IsZero() || w.start.outputs[out.Tag].Acting
		switch {
		case w.unreachable(out), acted && !expected && w.excused(out):
		case !acted && !expected:
			result.Resting = append(result.Resting, out.Tag)
		default:
			output := w.measure(i, want)
			output.Expected, output.Acted, output.Withheld = expected, acted, w.tracks[i].withheld && !acted
			if output.Problem = w.fault(i, output, end); output.Problem != "" {
				w.problem("%s: %s %s.", w.trial.label, out.Tag, output.Problem)
			}
			result.Outputs = append(result.Outputs, output)
		}
	}
	result.Alarms = w.judgeAlarms()
	result.ConfirmationMS = w.judgeConfirmation()
	w.judgeVentilation(end)
	if w.trial.sensor {
		w.judgeSensor()
	}
	return result
}

// zero is when an output's times count from.
func (w *watch) zero(want wanted) time.Time {
	switch {
	case w.Stimulus == TestGas:
		return w.reached[want.level]
	case w.manual():
		return w.arrived
	}
	return w.applied
}

func (w *watch) measure(i int, want wanted) OutputResult {
	out, track := &w.Outputs[i], w.tracks[i]
	since := func(at time.Time) *int64 {
		if at.IsZero() || w.zero(want).IsZero() {
			return nil
		}
		return new(max(at.Sub(w.zero(want)), 0).Milliseconds())
	}
	return OutputResult{
		Tag: out.Tag, Name: outputName(out), Already: w.start.outputs[out.Tag].Acting,
		CommandMS: since(track.acted), FeedbackMS: since(track.confirmed), PPM: track.ppm,
	}
}

// fault says what is wrong with an output, or nothing.
func (w *watch) fault(i int, result OutputResult, end scene) string {
	out, want, track := &w.Outputs[i], w.want.outputs[i], w.tracks[i]
	seen, timed := end.outputs[out.Tag], !track.acted.IsZero()
	switch {
	case !result.Expected:
		return "acted, but must stay off"
	case want.withheld && result.Acted:
		return "acted, but the test must withhold it"
	case want.withheld && !result.Withheld:
		return "is not part of the trip"
	case want.withheld:
		return ""
	case !result.Acted:
		return "did not act"
	case timed && w.Stimulus == TestGas && track.level < want.level:
		return "acted before its set point was reached"
	case timed && !w.manual() && track.acted.Sub(w.applied) < want.earliest:
		return fmt.Sprintf("did not wait its %s", formatSpan(want.earliest))
	case want.jammed:
		return ""
	case !seen.Acting && !out.Kind.Annunciates(): // the crew may silence a sounder
		return "did not stay active"
	case out.Feedback && !seen.Feedback:
		return fmt.Sprintf("gave no feedback within %s", formatSpan(out.Within))
	case out.Feedback && timed && track.confirmed.Sub(track.acted) > out.Within+w.dwell():
		return fmt.Sprintf("gave its feedback later than %s", formatSpan(out.Within))
	}
	return ""
}

func (w *watch) judgeAlarms() []AlarmResult {
	results := []AlarmResult{}
	for _, key := range w.want.alarms {
		result := AlarmResult{Kind: string(key.kind), Of: key.of}
		if i := slices.IndexFunc(w.alarms, result.same); i >= 0 {
			result = w.alarms[i]
		} else {
			w.problem("%s: no %s alarm was raised for %s.", w.trial.label, key.kind, key.of)
		}
		result.Expected = true
		results = append(results, result)
	}
	for _, alarm := range w.alarms {
		switch {
		case slices.ContainsFunc(results, alarm.same):
		case w.tolerates(logic.AlarmKind(alarm.Kind)):
			alarm.Expected = true
			results = append(results, alarm)
		default:
			w.problem("%s: %s was raised for %s, which the step does not expect.", w.trial.label, alarm.Kind, alarm.Of)
			results = append(results, alarm)
		}
	}
	return results
}

// tolerates reports whether the stimulus may raise an alarm, but need not.
func (w *watch) tolerates(kind logic.AlarmKind) bool {
	switch kind {
	case logic.GasRising:
		return true
	case logic.GasUnconfirmed:
		return w.Space(w.step.Space) != nil && w.Space(w.step.Space).ConfirmWithin > 0
	}
	return kind == logic.OutputHeld && w.step.failsSafe != ""
}

func (a AlarmResult) same(b AlarmResult) bool { return a.Kind == b.Kind && a.Of == b.Of }

// judgeVentilation sees that the fans run on in a space that has lost its power: ABS 5-12-8/3.3.3 i.
// The evacuation fans are among the outputs, and have been judged with them.
func (w *watch) judgeVentilation(end scene) {
	if len(w.want.tags(logic.PowerIsolation)) == 0 || w.withholds {
		return
	}
	home := w.home(w.Space(w.gasDetector().Space))
	running := slices.DeleteFunc(w.want.tags(logic.GasEvacuation), func(tag string) bool {
		return !end.outputs[tag].Feedback
	})
	for _, in := range w.Inputs {
		if in.Kind != "ventilation_running" || in.Space != home.ID && in.Space != w.step.Space {
			continue
		}
		if value := end.input(in.Tag).Value; value == nil || in.Asserted(*value) {
			w.problem("%s: %s does not show the ventilation running with the power isolated.", w.trial.label, in.Tag)
		} else {
			running = append(running, in.Tag)
		}
	}
	if len(running) == 0 {
		w.remark("No signal shows whether the fans ran with the power isolated. A person must confirm that.")
		return
	}
	w.remark("These signals show that the fans ran with the power isolated: %s.", list(running))
}
