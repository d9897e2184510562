package survey

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"nh3guard/logic"
)

const withholdingEnds = "They act if the test ends while gas is on the detector. A real emergency ends the test immediately."

// shareEffects proves each chain of effects for real once. A gas step whose water, valves,
// stops and power isolation all act in another step withholds them.
func (t table) shareEffects(steps []Step) {
	provedIn := map[int]string{} // the step's title, by output
	// Lower levels first: a shutdown shows the delays of a sequence, which de-energising skips.
	for _, level := range gasLevels {
		for i := range steps {
			step := &steps[i]
			if step.setPoint == nil || step.setPoint.level != level {
				continue
			}
			real, others := false, []string{}
			for _, out := range slices.Sorted(maps.Keys(step.final().want.outputs)) {
				switch title := provedIn[out]; {
				case !slices.Contains(withheldKinds, t.Outputs[out].Kind):
				case title == "":
					real, provedIn[out] = true, step.Title
				case !slices.Contains(others, strconv.Quote(title)):
					others = append(others, strconv.Quote(title))
				}
			}
			step.Ways, step.periodic = t.gasWays(step, !real), real
			if !real && len(others) > 0 {
				step.Expected += fmt.Sprintf(" Water, valves, stops and power isolation are withheld. They really act in %s.", list(others))
			}
		}
	}
}

// withholding returns the expectation of a test that withholds, or else the expectation itself.
func (e expectation) withholding(withholds bool) expectation {
	if !withholds {
		return e
	}
	e.outputs = maps.Clone(e.outputs)
	for i, want := range e.outputs {
		want.withheld = slices.Contains(withheldKinds, e.table.Outputs[i].Kind)
		e.outputs[i] = want
	}
	return e
}

func (e *expectation) withheldTags() (tags []string) {
	for _, i := range slices.Sorted(maps.Keys(e.outputs)) {
		if e.outputs[i].withheld {
			tags = append(tags, e.table.Outputs[i].Tag)
		}
	}
	return tags
}

// drives returns the outputs that some steps make act for real, by index.
func (t table) drives(steps []Step) map[int]bool {
	driven := map[int]bool{}
	for _, step := range steps {
		withholds := len(step.Ways) > 0 && step.Ways[0].Withholds
		for i, want := range step.final().want.withholding(withholds).outputs {
			driven[i] = driven[i] || !want.withheld && !want.jammed
		}
	}
	return driven
}

// remainingSteps covers the outputs that no other step makes act, so that none passes untried.
func (t table) remainingSteps(planned []Step) (steps []Step) {
	driven := t.drives(planned)
	for i, out := range t.Outputs {
		if driven[i] {
			continue
		}
		space := t.Space(out.Space)
		step := judged("output/"+out.Tag, outputName(&out)+" works: "+out.Tag, cite(testDetection),
			"The equipment acts when its variable in the PLC demands it.", "No other step operates it. Operate it from the PLC.")
		for effect, started := range manualEffects {
			if slices.Contains(started, out.Kind) && out.StandbyFor == "" {
				start := t.commandTrial(out.Tag+" started from the panel", effect, space)
				step.trials, step.Expected = []trial{start}, sentence(start.want.brief())
				step.Ways = []Way{{Method: Commanded, Instruction: "The survey starts it, as the panel does.", Warnings: start.want.warnings()}}
			}
		}
		step.Tag = out.Tag
		steps = append(steps, inSpace(space, []Step{step})...)
		for i := range step.final().want.outputs {
			driven[i] = true
		}
	}
	return steps
}

// commandTrial makes a manual start in some spaces, as the panel does.
func (t table) commandTrial(label string, effect logic.Effect, spaces ...*logic.Space) trial {
	start := trial{label: label, want: t.nothing()}
	start.want.stations(logic.LevelNormal)
	for _, space := range spaces {
		start.stimuli = append(start.stimuli, Stimulus{Kind: manualStart, Tag: space.ID, effect: effect})
		start.want.alarms = append(start.want.alarms, alarmKey{logic.AlarmKind(effect + "_button"), space.ID})
		start.want.start(space, effect)
	}
	return start
}
