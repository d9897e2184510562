package survey

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"nh3guard/controller/config"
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
	// short marks a value just short of a set point, which a person cannot hold.
	short bool
	// sensor marks test gas whose steady reading is compared with its bottle.
	sensor bool
	delay  time.Duration // the input's own, before which no alarm may come
	ask    string        // what a person does, when the stimulus is theirs
}

// plan lists a vessel's steps, space by space, so that a surveyor walks through the ship once.
func plan(vessel *config.Vessel, periodic bool) []Step {
	t := newTable(vessel)
	var steps []Step
	for i := range t.Spaces {
		space := &t.Spaces[i]
		steps = append(steps, inSpace(space, slices.Concat(t.gasSteps(space), t.confirmationSteps(space), t.sensorSteps(space),
			t.faultSteps(space), t.standbySteps(space), t.inputSteps(space), t.personSteps(space)))...)
	}
	steps = slices.Concat(steps, t.linkSteps(), t.failSafeSteps(), t.pairSteps(), t.engineersSteps())
	t.shareEffects(steps)
	if periodic {
		steps = slices.DeleteFunc(steps, func(step Step) bool { return !step.periodic })
	} else {
		steps = append(steps, t.remainingSteps(steps)...)
	}
	steps = append(steps, t.witnessSteps(steps)...)

	for i := range steps {
		step := &steps[i]
		observed := step.Observed
		step.Number, step.Place = i+1, cmp.Or(step.Place, wholeVessel)
		step.Attempt, step.Others = newAttempt(Summary{Result: Open, Observed: observed}), []Summary{}
		step.missing = append(step.missing, step.final().want.missing...)
		if step.Ways == nil { // nothing is fitted that could be tried
			step.Ways, step.Result = []Way{}, Fail
			step.Problems, step.Observed = step.missing, sentences(step.missing)
		}
	}
	return steps
}

func inSpace(space *logic.Space, steps []Step) []Step {
	for i := range steps {
		steps[i].Space, steps[i].Place = space.ID, space.Name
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
			missing:  []string{missing}, periodic: true,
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
		Expected: fmt.Sprintf("At %s: %s. At %s: %s.%s",
			formatPPM(justUnder(ppm)), under.want.brief(), formatPPM(ppm), at.want.brief(), at.want.waits.describe()),
		trials: []trial{under, at}, setPoint: &setPoint{d, level},
	}
}

// setPoint is what a gas step tests.
type setPoint struct {
	detector *logic.Detector
	level    logic.Level
}

// gasWays lists the methods of a gas step. Test gas withholds wherever the step needs no real trip, in case it is too strong.
func (t table) gasWays(step *Step, withholds bool) []Way {
	d, at := step.setPoint.detector, step.final()
	ppm, want := at.stimuli[0].Value, at.want.withholding(withholds)
	injected := Way{
		Method: Injected, Warnings: want.warnings(), Withholds: len(want.withheldTags()) > 0,
		Instruction: fmt.Sprintf("The survey gives %s the values %s and %s. This tests the controller and its outputs, not the detector.",
			d.Tag, formatPPM(justUnder(ppm)), formatPPM(ppm)),
	}
	return []Way{injected, {
		Method: TestGas, Instruction: at.ask + " The survey records the reading at which each output acts.",
		Warnings: append(want.warnings(), t.overshoot(d, want, withholds)...), Withholds: withholds,
	}}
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
func (t table) overshoot(d *logic.Detector, intended expectation, withholds bool) (warnings []string) {
	for _, level := range gasLevels {
		ppm := min(t.setPoint(t.Space(d.Space), level), d.RangePPM)
		stronger := t.gas(d, ppm).withholding(withholds)
		if len(stronger.outputs) <= len(intended.outputs) {
			continue
		}
		more := t.nothing()
		for i, want := range stronger.outputs {
			if _, ok := intended.outputs[i]; !ok {
				more.outputs[i] = want
			}
		}
		warnings = append(warnings, fmt.Sprintf("If the gas reaches %s, these also apply. %s", formatPPM(ppm), sentences(more.warnings())))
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

// standbySteps switches off each duty pump, so that its standby must take over.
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
		trip.label += ", with " + pump.Tag + " switched off"
		trip.stimuli = slices.Insert(trip.stimuli, 0, Stimulus{Kind: Jam, Tag: pump.Tag})
		trip.want.alarms = append(trip.want.alarms, alarmKey{logic.OutputFailed, pump.Tag})
		trip.want.relays(logic.CommonFault, space.ID, logic.LevelShutdown)
		due := trip.want.outputs[duty].due
		trip.want.outputs[duty] = wanted{due: due, jammed: true}
		trip.want.outputs[standby] = wanted{due: due + pump.Within + t.Outputs[standby].After}

		tag := t.Outputs[standby].Tag
		steps = append(steps, Step{
			ID: "standby/" + pump.Tag, Tag: tag, Title: fmt.Sprintf("Standby pump %s starts when %s fails", tag, pump.Tag),
			Clause:   cite("3.3.6 iv", testDetection),
			Expected: fmt.Sprintf("%s gives no feedback within %s. An alarm is raised, and %s starts.", pump.Tag, formatSpan(pump.Within), tag),
			Ways: []Way{{Method: Injected, Warnings: trip.want.warnings(), Instruction: fmt.Sprintf(
				"First switch off %s at its starter. The survey then injects a shutdown on %s. Switch the pump on again after the step.", pump.Tag, detectors[d].Tag)}},
			trials: []trial{trip},
		})
	}
	return steps
}
