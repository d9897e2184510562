package survey

import (
	"fmt"
	"slices"

	"nh3guard/logic"
)

// witnessSteps covers what lies beyond the PLC's terminals, where the controller cannot see.
func (t table) witnessSteps(planned []Step) (steps []Step) {
	driven := t.drives(planned)
	var sounders []string
	for s := range t.Spaces {
		space := &t.Spaces[s]
		var tags, names []string
		cutsPower := false
		for i, out := range t.Outputs {
			if out.Space != space.ID || !driven[i] {
				continue
			}
			cutsPower = cutsPower || out.Kind == logic.PowerIsolation
			if !out.Feedback || out.Kind == logic.PowerIsolation {
				tags, names = append(tags, out.Tag), append(names, fmt.Sprintf("%s (%s)", out.Tag, outputName(&out)))
			}
			if out.Kind == logic.Sounder && space.Kind == logic.ControlStation {
				sounders = append(sounders, out.Tag)
			}
		}
		if len(tags) == 0 {
			continue
		}
		step := judged("witness/"+space.ID, "Equipment is seen and heard to act", cite(testAlarms),
			"Each of these really acts: "+list(names)+".", "The controller cannot see this. Watch and listen during the steps that operate the equipment.")
		if cutsPower {
			step.Clause = cite(testIsolation, testAlarms, testDeEnergising)
			step.Expected += " With the power isolated, ventilation, gas detection and emergency lights still work. A reset does not restore the power."
		}
		step.shows = tags
		steps = append(steps, inSpace(space, []Step{step})...)
	}
	displays := judged("signals", "Each display shows the alarms", cite(testAlarms),
		"Each panel, door display and repeater shows the alarm and its space.", "Look at each display during a step that raises an alarm.")
	displays.shows = sounders
	return append(steps, displays)
}

// notYetShown lists the outputs that a person cannot have seen, because no step has switched them on.
func (r *Report) notYetShown(tags []string) []string {
	return slices.DeleteFunc(slices.Clone(tags), func(tag string) bool {
		return r.saw(func(out OutputResult) bool { return out.Tag == tag && out.Acted && !out.Already && out.Problem == "" })
	})
}

// saw reports whether a step that found no problem has such a result for an output.
func (r *Report) saw(matches func(OutputResult) bool) bool {
	return slices.ContainsFunc(r.Steps, func(step Step) bool {
		return (step.Result == Pass || step.AwaitsWitness) &&
			slices.ContainsFunc(step.Trials, func(trial Trial) bool { return slices.ContainsFunc(trial.Outputs, matches) })
	})
}

// awaitWitness keeps an attempt open, since the controller has seen only a part of it.
func (a *Attempt) awaitWitness() {
	a.Result, a.AwaitsWitness = Open, true
	a.Observed += " A witness must confirm the rest."
}

// witnessed completes the run that waits for a witness with that person's finding, and keeps its evidence.
func (s *Step) witnessed(finding Attempt) Attempt {
	finding.Trials, finding.Remarks = s.Trials, slices.Clip(s.Remarks)
	if finding.Result == Pass {
		finding.Observed = "Confirmed by the witness, after a run that found no problem. " + finding.Observed
	}
	return finding
}
