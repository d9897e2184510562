package survey

import (
	"fmt"
	"math"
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
	label, ask := in.Tag+" in its alarm state", "Bring "+in.Tag+" into its alarm state, at the equipment itself."
	if traits.Role == logic.Starts {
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
	reached.ask = fmt.Sprintf("Take %s slowly to its %s limit of %s, at the sensor.", in.Tag, side, formatValue(limit, in.Unit))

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
		Ways:     []Way{{ByHand, last.ask, last.want.warnings()}},
		trials:   trials,
	}
}

// faultSteps fails one detector.
func (t table) faultSteps() []Step {
	if len(t.Detectors) == 0 {
		return nil
	}
	d := &t.Detectors[0]
	failed := trial{
		label: d.Tag + " failed", ask: "Disconnect the signal wire of " + d.Tag + ".",
		stimuli: []Stimulus{{Kind: Fault, Tag: d.Tag}}, want: t.fault(d),
	}
	return []Step{{
		ID: "fault/" + d.Tag, Tag: d.Tag, Title: "A failed detector shows as a fault: " + d.Tag, Clause: cite(testDetection, testAlarms),
		Expected: "No reading is shown, and no water starts. " + sentence(failed.want.brief()),
		Ways:     []Way{{ByHand, failed.ask, append(failed.want.warnings(), d.Tag+" detects nothing meanwhile.")}},
		trials:   []trial{failed},
	}}
}

// linkSteps cuts each link. Its own outputs can act only once it is back.
func (t table) linkSteps() (steps []Step) {
	for _, link := range t.Links {
		cut := trial{
			label: "Link " + link.Name + " cut", ask: "Unplug the network cable of link " + link.Name + ".",
			stimuli: []Stimulus{{Kind: Cut, Tag: link.Name}}, want: t.linkLoss(link.Name),
		}
		cut.want.lostLink = link.Name
		back := trial{label: "Link " + link.Name + " restored", ask: "Plug the cable in again.", want: t.linkLoss(link.Name)}
		for i, want := range back.want.outputs {
			want.earliest = 0 // the wait ran while the link was down
			back.want.outputs[i] = want
		}
		warnings := append([]string{
			"The controller cannot detect gas or act through this link meanwhile. Carry a portable detector.",
			"The PLC loses its watchdog and fails safe: expect the plant to stop.",
		}, back.want.warnings()...)
		steps = append(steps, Step{
			ID: "link/" + link.Name, Title: "A lost link alarms: " + link.Name, Clause: cite(testDetection, testAlarms),
			Expected: "One alarm for the whole link. Once it is back: " + back.want.brief() + ".",
			Ways:     []Way{{ByHand, cut.ask, warnings}},
			trials:   []trial{cut, back},
		})
	}
	return steps
}

// personSteps lists what only a person can judge in a space.
func (t table) personSteps(space *logic.Space) (steps []Step) {
	if test, ok := doorTests[space.Kind]; ok {
		steps = append(steps, judged("doors/"+space.ID, "Doors and openings are gas-tight", cite(test),
			"Every door and opening of the space seals when shut.", "Inspect or test each door and opening."))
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
			"Each does what its label says: "+strings.Join(buttons, ", ")+".", "Press each button while it has an alarm or a trip to act on."))
	}
	return steps
}

var doorTests = map[logic.SpaceKind]string{logic.Machinery: testDoors, logic.Refrigerated: testRefrigeratedDoors}

// signalsStep covers what lies beyond the PLC's terminals, where the controller cannot see.
func signalsStep() Step {
	return judged("signals", "Alarms are heard and seen, and equipment moves", cite(testAlarms),
		"Each sounder is heard, each beacon seen, and each display shows the alarm. Equipment without feedback really acts.",
		"Watch and listen in each space during its steps.")
}

func judged(id, title, clause, expected, instruction string) Step {
	return Step{ID: id, Title: title, Clause: clause, Expected: expected, Ways: []Way{{Judged, instruction, []string{}}}}
}
