package matrix

import (
	"math"
	"slices"
	"strings"
	"time"

	"nh3guard/internal/simulator/physics"
	"nh3guard/logic"
)

// bench is a plant set up for trials: its outputs, and the detectors and inputs of the spaces on trial.
// The rest would only read clean air, and leaving them out keeps a large vessel quick.
type bench struct {
	plant   *logic.Plant
	links   map[string]int
	outputs map[string]int
	atRest  []logic.Report  // one for each link
	waits   []time.Duration // each time after a trip at which something may be due
}

func newBench(whole *logic.Plant, onTrial func(space string) bool) *bench {
	plant := *whole
	plant.Links, plant.Detectors, plant.Inputs = nil, nil, nil
	b := &bench{plant: &plant, links: map[string]int{}, outputs: map[string]int{}}
	for i, link := range whole.Links {
		// Time leaps in a trial, which must not look like a silent PLC.
		plant.Links = append(plant.Links, logic.Link{Name: link.Name, Timeout: math.MaxInt64})
		b.links[link.Name], b.atRest = i, append(b.atRest, logic.Report{Link: i})
	}
	for _, d := range whole.Detectors {
		if report := &b.atRest[b.links[d.Link]]; onTrial(d.Space) {
			d.CalibrationInterval = 0 // a reminder would light the beacons
			report.Detectors = append(report.Detectors, logic.Sample{Index: len(plant.Detectors), Reading: good(0)})
			plant.Detectors = append(plant.Detectors, d)
		}
	}
	for _, input := range whole.Inputs {
		if report := &b.atRest[b.links[input.Link]]; onTrial(input.Space) {
			report.Inputs = append(report.Inputs, logic.Sample{Index: len(plant.Inputs), Reading: good(physics.RestingValue(&input))})
			plant.Inputs = append(plant.Inputs, input)
		}
	}
	b.waits = []time.Duration{0, plant.Timing.EscalateAfter}
	for i, o := range plant.Outputs {
		report := &b.atRest[b.links[o.Link]]
		report.Outputs = append(report.Outputs, logic.ReadBack{Index: i, Acting: good(0), Feedback: good(0)})
		b.outputs[o.Tag], b.waits = i, append(b.waits, o.After)
	}
	slices.Sort(b.waits)
	b.waits = slices.Compact(b.waits)
	return b
}

func good(value float64) logic.Reading { return logic.Reading{Value: value, Quality: logic.Good} }

func (b *bench) detectorReport(index int, reading logic.Reading) logic.Report {
	return logic.Report{Link: b.links[b.plant.Detectors[index].Link], Detectors: []logic.Sample{{Index: index, Reading: reading}}}
}

// stimulus is what a trial does at time zero.
type stimulus struct {
	reports  []logic.Report
	commands []logic.Command
	delay    time.Duration // before the logic believes it
	lostLink string
}

// trial is one run of the logic, with a PLC that does at once as it is told.
type trial struct {
	*bench
	state    *logic.State
	now      time.Duration
	lostLink string

	raised  map[logic.AlarmKind]string // with its clause
	effects []Effect
}

func (b *bench) try(s stimulus) *trial {
	t := &trial{bench: b, state: logic.New(b.plant), lostLink: s.lostLink, raised: map[logic.AlarmKind]string{}, effects: []Effect{}}
	for _, report := range slices.Concat(b.atRest, s.reports) {
		t.step(logic.Inputs{Report: &report})
	}
	if s.commands != nil {
		t.step(logic.Inputs{Commands: s.commands})
	}
	for _, wait := range b.waits {
		if t.now = s.delay + wait; t.now > 0 {
			t.step(logic.Inputs{})
		}
	}
	t.failDutyPumps()
	return t
}

// step runs the logic, notes what it raised and demanded, and confirms each demand.
func (t *trial) step(in logic.Inputs) {
	in.Now = t.now
	confirmations := make([]logic.Report, len(t.plant.Links))
	for _, event := range t.state.Step(in).Events {
		switch event.Kind {
		case logic.AlarmRaised:
			kind, _, _ := strings.Cut(event.Alarm, ":")
			t.raised[logic.AlarmKind(kind)] = event.Clause
		case logic.OutputDemanded:
			index := t.outputs[event.Tag]
			if output := &t.plant.Outputs[index]; output.Link != t.lostLink {
				t.note(output, event.Clause)
				report := &confirmations[t.links[output.Link]]
				report.Outputs = append(report.Outputs, logic.ReadBack{Index: index, Acting: good(1), Feedback: good(1)})
			}
		}
	}
	for link, report := range confirmations {
		if report.Link = link; report.Outputs != nil {
			t.step(logic.Inputs{Report: &report})
		}
	}
}

func (t *trial) acts(tag string) bool {
	return slices.ContainsFunc(t.effects, func(e Effect) bool { return e.Tag == tag })
}

func (t *trial) note(output *logic.Output, clause string) {
	effect := Effect{Tag: output.Tag, DelaySeconds: t.now.Seconds(), Clause: clause}
	switch {
	case t.acts(output.Tag):
		return
	case output.StandbyFor != "" && t.acts(output.StandbyFor):
		effect.DelaySeconds, effect.Condition = 0, "if "+output.StandbyFor+" fails"
	case output.Kind == logic.EngineersAlarm && t.now >= t.plant.Timing.EscalateAfter:
		effect.Condition = "if unacknowledged"
	}
	t.effects = append(t.effects, effect)
}

// failDutyPumps makes each running pump drop out, to see whether a standby starts.
func (t *trial) failDutyPumps() {
	for next := 0; next < len(t.effects); next++ { // a standby may have one of its own
		tag := t.effects[next].Tag
		duty := &t.plant.Outputs[t.outputs[tag]]
		if duty.Kind != logic.DelugePump {
			continue
		}
		dropped := logic.ReadBack{Index: t.outputs[tag], Acting: good(0), Feedback: good(0), Refused: "tripped"}
		report := logic.Report{Link: t.links[duty.Link], Outputs: []logic.ReadBack{dropped}}
		t.step(logic.Inputs{Report: &report})
		t.now += duty.Within
		t.step(logic.Inputs{})
	}
}

// cause returns the trial as a row, and whether it raised an alarm of that kind.
func (t *trial) cause(kind logic.AlarmKind, text string, tags ...string) (Cause, bool) {
	clause, raised := t.raised[kind]
	return Cause{Kind: kind, Text: text, Tags: append([]string{}, tags...), Clause: clause, Effects: t.effects}, raised
}
