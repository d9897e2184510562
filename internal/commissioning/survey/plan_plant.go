package survey

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"nh3guard/logic"
)

// inputSteps tries each plant alarm and manual start.
func (t table) inputSteps(space *logic.Space) (steps []Step) {
	for i := range t.Inputs {
		in := &t.Inputs[i]
		if role := in.Kind.Traits().Role; in.Space != space.ID || role != logic.Alarms && role != logic.Starts {
			continue
		}
		room := math.Inf(1) // how far from one limit a value may go, and stay clear of the other
		if in.Low == nil && in.High == nil {
			steps = append(steps, t.contactStep(in))
		} else if in.Low != nil && in.High != nil {
			room = (*in.High - *in.Low) / 2
		}
		if in.Low != nil {
			steps = append(steps, t.limitStep(in, "low", *in.Low, min(margin(*in.Low), room)))
		}
		if in.High != nil {
			steps = append(steps, t.limitStep(in, "high", *in.High, -min(margin(*in.High), room)))
		}
	}
	return steps
}

func (t table) contactStep(in *logic.Input) Step {
	traits := in.Kind.Traits()
	value := 1.0
	if traits.WhenFalse != in.Invert {
		value = 0
	}
	label, ask := in.Tag+" in its alarm state", "Put "+in.Tag+" in its alarm state, at the equipment."
	if isButton(logic.AlarmKind(in.Kind)) {
		label, ask = in.Tag+" pressed", "Press "+in.Tag+", and hold it until the alarm sounds."
	}
	return t.inputStep(in, "input/"+in.Tag, trial{
		label: label, ask: ask, delay: in.Delay, want: t.signal(in),
		stimuli: []Stimulus{{Kind: Signal, Tag: in.Tag, Value: value}},
	})
}

// limitStep tries an analogue input just short of a limit, then at it. Inward leads from the limit into its normal range.
func (t table) limitStep(in *logic.Input, side string, limit, inward float64) Step {
	normal, abnormal := round(limit+inward), limit
	if in.Invert {
		normal, abnormal = abnormal, normal
	}
	at := func(value float64, want expectation) trial {
		return trial{
			label: in.Tag + " at " + formatValue(value, in.Unit), delay: in.Delay, want: want,
			stimuli: []Stimulus{{Kind: Signal, Tag: in.Tag, Value: value}},
		}
	}
	short, reached := at(normal, t.nothing()), at(abnormal, t.signal(in))
	short.short = true
	reached.ask = fmt.Sprintf("Move %s slowly to its %s limit of %s, at the sensor.", in.Tag, side, formatValue(limit, in.Unit))

	step := t.inputStep(in, "input/"+in.Tag+"/"+side, short, reached)
	step.Title += fmt.Sprintf(", %s at %s", side, formatValue(limit, in.Unit))
	step.Expected = fmt.Sprintf("At %s: nothing. At %s: %s.",
		formatValue(normal, in.Unit), formatValue(abnormal, in.Unit), reached.want.brief())
	return step
}

func (t table) inputStep(in *logic.Input, id string, trials ...trial) Step {
	traits, last := in.Kind.Traits(), trials[len(trials)-1]
	clause := cite(testAlarms)
	switch {
	case traits.Effect == logic.StartEvacuation:
		clause = cite(testEvacuation, testAlarms)
	case t.home(t.Space(in.Space)).Kind == logic.Refrigerated:
		clause = cite(testAlarms, testRefrigerated)
	}
	if traits.Clause != "" {
		clause += "; " + traits.Clause
	}
	return Step{
		ID: id, Tag: in.Tag, Title: traits.Label + ": " + in.Tag, Clause: clause,
		Expected: sentence(last.want.brief()),
		Ways:     []Way{{Method: ByHand, Instruction: last.ask, Warnings: last.want.warnings()}},
		trials:   trials, periodic: in.Kind == "person_trapped",
	}
}

// faultSteps fails each detector, since each has its own wire, input card and status rules.
func (t table) faultSteps(space *logic.Space) (steps []Step) {
	for _, d := range t.detectors(space) {
		failed := trial{
			label: d.Tag + " failed", ask: "Disconnect the signal wire of " + d.Tag + ". If it is on a bus, remove its sensor.",
			stimuli: []Stimulus{{Kind: Fault, Tag: d.Tag}}, want: t.fault(d),
		}
		steps = append(steps, Step{
			ID: "fault/" + d.Tag, Tag: d.Tag, Title: "A failed detector shows as a fault: " + d.Tag, Clause: cite(testDetection, testAlarms),
			Expected: "No reading is shown, and no water starts. " + sentence(failed.want.brief()),
			Ways: []Way{{
				Method: ByHand, Instruction: failed.ask + " If it still shows a reading, even 0 ppm, stop the step and record a failure.",
				Warnings: append(failed.want.warnings(), d.Tag+" detects no gas during the step."),
			}},
			trials: []trial{failed}, periodic: d == &t.Detectors[0],
		})
	}
	return steps
}

// linkSteps cuts each link. Its own outputs can act only once it is back.
func (t table) linkSteps() (steps []Step) {
	for _, link := range t.Links {
		cut := trial{
			label: "Link " + link.Name + " disconnected", ask: "Disconnect the cable of link " + link.Name + ".",
			stimuli: []Stimulus{{Kind: Cut, Tag: link.Name}}, want: t.linkLoss(link.Name),
		}
		cut.want.lostLink = link.Name
		back := trial{label: "Link " + link.Name + " connected again", ask: "Connect the cable again.", want: t.linkLoss(link.Name)}
		for i, want := range back.want.outputs {
			want.earliest = 0 // the wait ran while the link was down
			back.want.outputs[i] = want
		}
		warnings := append([]string{
			"During the step, the controller cannot detect gas or act through this link. Carry a portable detector.",
			"The PLC loses its watchdog, and may stop the plant.",
		}, back.want.warnings()...)
		steps = append(steps, Step{
			ID: "link/" + link.Name, Title: "A lost link raises an alarm: " + link.Name, Clause: cite(testDetection, testAlarms),
			Expected: "One alarm for the whole link. When it is connected again: " + back.want.brief() + ".",
			Ways:     []Way{{Method: ByHand, Instruction: cut.ask, Warnings: warnings}},
			trials:   []trial{cut, back}, failsSafe: link.Name,
		})
	}
	return steps
}

// personSteps lists what only a person can judge in a space.
func (t table) personSteps(space *logic.Space) (steps []Step) {
	if test, ok := doorTests[space.Kind]; ok {
		steps = append(steps, judged("doors/"+space.ID, "Doors and openings are gas-tight", cite(test),
			"Every door and opening of the space seals when it is closed.", "Inspect or test each door and opening."))
	}
	steps = append(steps, t.flowSteps(space)...)

	var buttons []string
	for _, in := range t.Inputs {
		if traits := in.Kind.Traits(); in.Space == space.ID && traits.Role == logic.Operates {
			buttons = append(buttons, fmt.Sprintf("%s (%s)", in.Tag, strings.ToLower(traits.Label)))
		}
	}
	if len(buttons) > 0 {
		steps = append(steps, judged("buttons/"+space.ID, "Push buttons work", cite(testAlarms),
			"Each does what its label says: "+strings.Join(buttons, ", ")+".", "Press each button during an alarm or a trip."))
	}
	return steps
}

var doorTests = map[logic.SpaceKind]string{logic.Machinery: testDoors, logic.Refrigerated: testRefrigeratedDoors}

// engineersSteps calls the engineers from the panel, and then by an alarm that nobody answers.
func (t table) engineersSteps() []Step {
	if !slices.ContainsFunc(t.Outputs, func(out logic.Output) bool { return out.Kind == logic.EngineersAlarm }) {
		return nil
	}
	clause := cite(testAlarms) + "; CR 4.2.6"
	call := trial{label: "Engineers called from the panel", stimuli: []Stimulus{{Kind: engineersCall}}, want: t.nothing()}
	call.want.alarms = []alarmKey{{engineersCalled, "panel"}}
	call.want.stations(logic.LevelNormal)
	call.want.callEngineers(0)
	bells := list(call.want.tags(logic.EngineersAlarm))
	steps := []Step{{
		ID: "call", Title: "The panel calls the engineers", Clause: clause, Expected: "Immediately: " + bells + ".",
		Ways:   []Way{{Method: Commanded, Instruction: "The survey calls the engineers, as the panel does.", Warnings: call.want.warnings()}},
		trials: []trial{call}, periodic: true,
	}}

	unanswered, found := t.anyAlarm()
	if !found {
		return steps
	}
	wait := t.Timing.EscalateAfter
	unanswered.label += ", not acknowledged"
	unanswered.want.callEngineers(wait)
	step := Step{
		ID: "escalation", Title: "An alarm that is not acknowledged calls the engineers", Clause: clause,
		Expected: fmt.Sprintf("After %s: %s.", formatSpan(wait), bells),
		Ways: []Way{{Method: Injected, Warnings: unanswered.want.warnings(),
			Instruction: fmt.Sprintf("The survey injects an alarm on %s. Do not acknowledge it for %s.", unanswered.stimuli[0].Tag, formatSpan(wait))}},
		trials: []trial{unanswered},
	}
	if wait > longestEscalation {
		step.onBoardOnly = "It takes " + formatSpan(wait) + "."
	}
	return append(steps, step)
}

// anyAlarm returns a trial that raises a gas alarm, and trips nothing.
func (t table) anyAlarm() (trial, bool) {
	for i := range t.Detectors {
		if d := &t.Detectors[i]; t.measures(d, logic.LevelAlarm) {
			if alarm := t.gasTrial(d, t.setPoint(t.Space(d.Space), logic.LevelAlarm)); len(alarm.want.latches) == 0 {
				return alarm, true
			}
		}
	}
	return trial{}, false
}

func judged(id, title, clause, expected, instruction string) Step {
	return Step{ID: id, Title: title, Clause: clause, Expected: expected, Ways: []Way{{Method: Judged, Instruction: instruction, Warnings: []string{}}}}
}
