package survey

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"nh3guard/logic"
)

// The tests of ABS 5-12-8. The CR rules list none, so both rule sets cite these.
const (
	testDoors             = "3.17.1"
	testIsolation         = "3.17.2"
	testAirChanges        = "3.17.3"
	testEvacuation        = "3.17.4"
	testDetection         = "3.17.5"
	testAlarms            = "3.17.6"
	testDeEnergising      = "3.17.7"
	testRefrigeratedDoors = "5.17.1"
	testRefrigerated      = "5.17.2"
)

func cite(tests ...string) string {
	slices.Sort(tests)
	return "ABS 5-12-8/" + strings.Join(tests, ", ")
}

// trial is one stimulus and what must follow it.
type trial struct {
	label   string
	stimuli []Stimulus // all that are in force
	want    expectation
	// short marks a value just short of a set point, which nobody can hold by hand.
	short bool
	delay time.Duration // the input's own, before which no alarm may come
	ask   string        // what a person does, when the stimulus is theirs
}

// plan lists a plant's steps, space by space, so that a surveyor walks the ship once.
func plan(plant *logic.Plant) []Step {
	t := table{plant}
	var steps []Step
	for i := range plant.Spaces {
		space := &plant.Spaces[i]
		here := slices.Concat(t.gasSteps(space), t.standbySteps(space), t.inputSteps(space), t.personSteps(space))
		for _, step := range here {
			step.Space, step.Place = space.ID, space.Name
			steps = append(steps, step)
		}
	}
	for _, step := range slices.Concat(t.faultSteps(), t.linkSteps(), t.escalationSteps(), []Step{signalsStep()}) {
		step.Place = wholeVessel
		steps = append(steps, step)
	}
	for i := range steps {
		step := &steps[i]
		step.Number, step.Attempt, step.Others = i+1, newAttempt(Summary{Result: Open}), []Summary{}
		if n := len(step.trials); n > 0 {
			step.missing = append(step.missing, step.trials[n-1].want.missing...)
		}
		if step.Ways == nil { // nothing is fitted that could be tried
			step.Ways, step.Result = []Way{}, Fail
			step.Problems, step.Observed = step.missing, sentences(step.missing)
		}
	}
	return steps
}

// gasSteps tries each detector at each set point that it can measure.
func (t table) gasSteps(space *logic.Space) (steps []Step) {
	for _, d := range t.detectors(space) {
		for _, level := range gasLevels {
			if t.measures(d, level) {
				steps = append(steps, t.gasStep(d, level))
			}
		}
	}
	for _, level := range gasLevels {
		ppm, missing := t.setPoint(space, level), ""
		switch {
		case ppm > 0 && !t.measurable(space, level):
			missing = fmt.Sprintf("No detector in %s can measure %s.", space.Name, formatPPM(ppm))
		case ppm == 0 && level == logic.LevelDeEnergise && slices.Contains(mustDeEnergise[t.Rules.Name], space.Kind):
			ppm, missing = t.Rules.DeEnergisePPM, lacks(space, equipment{kind: logic.PowerIsolation})
		default:
			continue
		}
		steps = append(steps, Step{
			ID: fmt.Sprintf("unfitted/%s/%s", space.ID, level), Title: levelTitles[level] + " at " + formatPPM(ppm),
			Clause:   t.gasClause(space, level),
			Expected: "A detector and the outputs to demonstrate this set point.",
			missing:  []string{missing},
		})
	}
	return steps
}

var levelTitles = map[logic.Level]string{
	logic.LevelAlarm: "Alarm", logic.LevelShutdown: "Shutdown", logic.LevelDeEnergise: "Power isolation",
}

func (t table) gasStep(d *logic.Detector, level logic.Level) Step {
	space := t.Space(d.Space)
	ppm := t.setPoint(space, level)
	under, at := t.gasTrial(d, justUnder(ppm)), t.gasTrial(d, ppm)
	under.short = true
	at.ask = fmt.Sprintf("Apply test gas to %s until it reads %s.", d.Tag, formatPPM(ppm))

	return Step{
		ID: fmt.Sprintf("gas/%s/%s", d.Tag, level), Tag: d.Tag,
		Title:  fmt.Sprintf("%s at %s on %s", levelTitles[level], formatPPM(ppm), d.Tag),
		Clause: t.gasClause(space, level),
		Expected: fmt.Sprintf("At %s: %s. At %s: %s.",
			formatPPM(justUnder(ppm)), under.want.brief(), formatPPM(ppm), at.want.brief()),
		Ways: []Way{
			{Injected, fmt.Sprintf("%s is given %s, then %s. This tests the controller and its outputs, not the sensor.",
				d.Tag, formatPPM(justUnder(ppm)), formatPPM(ppm)), at.want.warnings()},
			{TestGas, at.ask + " The reading at which each effect comes is recorded.",
				append(at.want.warnings(), t.overshoot(d, at.want)...)},
		},
		trials: []trial{under, at},
	}
}

func (t table) gasTrial(d *logic.Detector, ppm float64) trial {
	return trial{
		label:   d.Tag + " at " + formatPPM(ppm),
		stimuli: []Stimulus{{Kind: Gas, Tag: d.Tag, Value: ppm}},
		want:    t.gas(d, ppm),
	}
}

func (t table) gasClause(space *logic.Space, level logic.Level) string {
	home := t.home(space)
	tests := []string{testDetection, testAlarms}
	if home.Kind == logic.Refrigerated {
		tests = []string{testRefrigerated}
	}
	switch {
	case level == logic.LevelDeEnergise:
		tests = append(tests, testIsolation, testDeEnergising)
	case level == logic.LevelShutdown && (len(t.outputs(home, logic.GasEvacuation)) > 0 ||
		slices.Contains(shutdownNeeds[t.Rules.Name][home.Kind], equipment{kind: logic.GasEvacuation})):
		tests = append(tests, testEvacuation)
	}
	return cite(tests...)
}

// overshoot warns of what stronger test gas would start besides.
func (t table) overshoot(d *logic.Detector, intended expectation) (warnings []string) {
	for _, level := range gasLevels {
		ppm := min(t.setPoint(t.Space(d.Space), level), d.RangePPM)
		stronger := t.gas(d, ppm)
		if len(stronger.outputs) <= len(intended.outputs) {
			continue
		}
		more := t.nothing()
		for i, want := range stronger.outputs {
			if _, ok := intended.outputs[i]; !ok {
				more.outputs[i] = want
			}
		}
		warnings = append(warnings, fmt.Sprintf("If the gas reaches %s, there is more. %s",
			formatPPM(ppm), sentences(more.consequences())))
		intended = stronger
	}
	return warnings
}

// justUnder returns the nearest value below a limit that a display still tells from it.
func justUnder(limit float64) float64 { return round(limit - margin(limit)) }

func margin(limit float64) float64 {
	switch size := max(limit, -limit); {
	case size >= 100:
		return 1
	case size >= 1:
		return 0.1
	}
	return 0.01
}

// standbySteps holds back each duty pump, so that its standby must take over.
func (t table) standbySteps(space *logic.Space) (steps []Step) {
	detectors := t.detectors(space)
	d := slices.IndexFunc(detectors, func(d *logic.Detector) bool { return t.measures(d, logic.LevelShutdown) })
	for _, duty := range t.outputs(space, logic.DelugePump) {
		pump := t.Outputs[duty]
		standby := slices.IndexFunc(t.Outputs, func(o logic.Output) bool { return o.StandbyFor == pump.Tag })
		if d < 0 || standby < 0 || !pump.Feedback {
			continue
		}
		trip := t.gasTrial(detectors[d], t.setPoint(space, logic.LevelShutdown))
		trip.label += ", with " + pump.Tag + " out of action"
		trip.stimuli = slices.Insert(trip.stimuli, 0, Stimulus{Kind: Jam, Tag: pump.Tag})
		trip.want.alarms = append(trip.want.alarms, alarmKey{logic.OutputFailed, pump.Tag})
		trip.want.outputs[duty] = wanted{due: pump.After, jammed: true}
		trip.want.outputs[standby] = wanted{due: pump.After + pump.Within + t.Outputs[standby].After}

		tag := t.Outputs[standby].Tag
		steps = append(steps, Step{
			ID: "standby/" + pump.Tag, Tag: tag, Title: fmt.Sprintf("Standby pump %s takes over from %s", tag, pump.Tag),
			Clause:   cite("3.3.6 iv", testDetection),
			Expected: fmt.Sprintf("%s gives no feedback within %s, which alarms and starts %s.", pump.Tag, formatSpan(pump.Within), tag),
			Ways: []Way{{Injected, fmt.Sprintf("First switch %s off at its starter. A shutdown is then injected on %s. Switch the pump on again afterwards.",
				pump.Tag, detectors[d].Tag), trip.want.warnings()}},
			trials: []trial{trip},
		})
	}
	return steps
}

// escalationSteps leaves an alarm unanswered until it calls the engineers.
func (t table) escalationSteps() []Step {
	for i := range t.Detectors {
		d := &t.Detectors[i]
		if !t.measures(d, logic.LevelAlarm) {
			continue
		}
		wait := t.Timing.EscalateAfter
		unanswered := t.gasTrial(d, t.setPoint(t.Space(d.Space), logic.LevelAlarm))
		unanswered.label += ", left unacknowledged"
		for i, out := range t.Outputs {
			if out.Kind == logic.EngineersAlarm {
				unanswered.want.outputs[i] = wanted{earliest: wait, due: wait}
			}
		}
		calls := unanswered.want.tags(logic.EngineersAlarm)
		if len(calls) == 0 {
			return nil
		}
		return []Step{{
			ID: escalationID, Title: "An unanswered alarm calls the engineers", Clause: cite(testAlarms) + "; CR 4.2.6",
			Expected: fmt.Sprintf("After %s unacknowledged: %s.", formatSpan(wait), list(calls)),
			Ways: []Way{{Injected, fmt.Sprintf("An alarm is injected on %s. Nobody may acknowledge it for %s.", d.Tag, formatSpan(wait)),
				unanswered.want.warnings()}},
			trials: []trial{unanswered},
		}}
	}
	return nil
}

const escalationID = "escalation"
