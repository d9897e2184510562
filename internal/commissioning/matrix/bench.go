package matrix

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"nh3guard/internal/simulator/physics"
	"nh3guard/logic"
)

const (
	// never is a link's timeout in a trial. Time leaps there, which must not look like a silent PLC.
	never = 10 * 365 * 24 * time.Hour
	// instant is too short to show in a cell, and long enough for a lost link to count as lost.
	instant = 10 * time.Microsecond
)

// onlyIfRefused begins the condition of a standby whose duty pump has no feedback.
const onlyIfRefused = "only if the PLC refuses "

// bench is a plant set up for trials, with one controller and a PLC that is always running.
type bench struct {
	plant   *logic.Plant
	links   map[string]int
	outputs map[string]int
	waits   []time.Duration // each time after a cause at which something may be due
}

func newBench(part *logic.Plant) *bench {
	plant := *part
	plant.Pair, plant.Links, plant.Detectors = false, nil, slices.Clone(part.Detectors)
	b := &bench{plant: &plant, links: map[string]int{}, outputs: map[string]int{}}
	for i, link := range part.Links {
		plant.Links, b.links[link.Name] = append(plant.Links, logic.Link{Name: link.Name, Timeout: never}), i
	}
	for i := range plant.Detectors {
		plant.Detectors[i].CalibrationInterval = 0 // a reminder would sound
	}
	afters := []time.Duration{0}
	for i, o := range plant.Outputs {
		b.outputs[o.Tag], afters = i, append(afters, o.After)
	}
	afters = sortedSet(afters)
	b.waits = append(slices.Clone(afters), plant.Timing.EscalateAfter)
	for _, space := range plant.Spaces {
		for i := 0; i < len(afters) && space.ConfirmWithin > 0; i++ {
			b.waits = append(b.waits, space.ConfirmWithin+afters[i])
		}
	}
	b.waits = sortedSet(b.waits)
	return b
}

func sortedSet(times []time.Duration) []time.Duration {
	slices.Sort(times)
	return slices.Compact(times)
}

func good(value float64) logic.Reading { return logic.Reading{Value: value, Quality: logic.Good} }

// trial is one run of the logic, with a PLC that does at once as it is told.
type trial struct {
	*bench
	state *logic.State
	// The cause comes at began. The logic believes it after delay.
	now, began, delay time.Duration

	// What the PLC holds, parallel to the plant's points.
	detectors, inputs []logic.Reading
	readBacks         []logic.ReadBack
	lostLink          string

	raised  map[logic.AlarmKind]string // with its clause
	acted   []bool
	effects []Effect
}

// start returns a trial of a plant at rest. It will lose the link of that name, if any.
func (b *bench) start(linkToLose string) *trial {
	plant := *b.plant
	if link, named := b.links[linkToLose]; named {
		plant.Links = slices.Clone(plant.Links)
		plant.Links[link].Timeout = instant / 10
	}
	t := &trial{
		bench: b, state: logic.New(&plant), raised: map[logic.AlarmKind]string{}, effects: []Effect{},
		detectors: slices.Repeat([]logic.Reading{good(0)}, len(plant.Detectors)), acted: make([]bool, len(plant.Outputs)),
	}
	for i := range plant.Inputs {
		t.inputs = append(t.inputs, good(physics.RestingValue(&plant.Inputs[i])))
	}
	for i := range plant.Outputs {
		t.readBacks = append(t.readBacks, logic.ReadBack{Index: i, Acting: good(0), Feedback: good(0)})
	}
	t.poll()
	t.lostLink = linkToLose
	return t
}

// try gives a plant at rest one cause, and follows it to its end.
func (b *bench) try(cause func(*trial)) *trial {
	t := b.start("")
	cause(t)
	return t.finish()
}

func (t *trial) finish() *trial {
	t.poll()
	for _, wait := range t.waits {
		if due := t.began + t.delay + wait; due > t.now {
			t.now = due
			t.poll()
		}
	}
	// Effects that come together are put in one order, so that rows which are alike can be joined.
	slices.SortFunc(t.effects, func(a, b Effect) int { return cmp.Or(cmp.Compare(a.DelaySeconds, b.DelaySeconds), t.rank(a)-t.rank(b)) })
	t.failDutyPumps()
	return t
}

// rank puts equipment before what only tells people, and each in the vessel file's order.
func (t *trial) rank(e Effect) int {
	index := t.outputs[e.Tag]
	if t.plant.Outputs[index].Kind.Annunciates() {
		index += len(t.plant.Outputs)
	}
	return index
}

// poll reports all that the PLC holds, and again until the outputs stop moving.
func (t *trial) poll() {
	for moved := true; moved; {
		reports := make([]logic.Report, len(t.plant.Links))
		for i, reading := range t.detectors {
			report := &reports[t.links[t.plant.Detectors[i].Link]]
			report.Detectors = append(report.Detectors, logic.Sample{Index: i, Reading: reading})
		}
		for i, reading := range t.inputs {
			report := &reports[t.links[t.plant.Inputs[i].Link]]
			report.Inputs = append(report.Inputs, logic.Sample{Index: i, Reading: reading})
		}
		for i, readBack := range t.readBacks {
			report := &reports[t.links[t.plant.Outputs[i].Link]]
			report.Outputs = append(report.Outputs, readBack)
		}
		moved = false
		for i, report := range reports {
			if t.plant.Links[i].Name == t.lostLink {
				report = logic.Report{Lost: "cut"}
			}
			report.Link = i
			moved = t.step(logic.Inputs{Report: &report}) || moved
		}
	}
}

// step runs the logic, notes what it raised and demanded, and reports whether an output began to act.
func (t *trial) step(in logic.Inputs) (moved bool) {
	in.Now = t.now
	for _, event := range t.state.Step(in).Events {
		switch index := t.outputs[event.Tag]; {
		case event.Kind == logic.AlarmRaised:
			kind, _, _ := strings.Cut(event.Alarm, ":")
			t.raised[logic.AlarmKind(kind)] = event.Clause
		case event.Kind == logic.OutputReleased:
			t.readBacks[index].Acting, t.readBacks[index].Feedback = good(0), good(0)
		case event.Kind == logic.OutputDemanded && t.plant.Outputs[index].Link != t.lostLink:
			t.readBacks[index].Acting, t.readBacks[index].Feedback = good(1), good(1)
			if !t.acted[index] {
				t.acted[index], moved = true, true
				t.note(&t.plant.Outputs[index], event.Clause)
			}
		}
	}
	return moved
}

func (t *trial) note(output *logic.Output, clause string) {
	elapsed := t.now - t.began
	effect := Effect{Tag: output.Tag, DelaySeconds: elapsed.Round(time.Millisecond).Seconds(), Clause: clause}
	if output.Kind == logic.EngineersAlarm && elapsed-t.delay >= t.plant.Timing.EscalateAfter-instant {
		effect.Condition = "if unacknowledged"
	}
	t.effects = append(t.effects, effect)
}

// failDutyPumps stops each running pump in the only way that the controller could see, and notes what that starts.
func (t *trial) failDutyPumps() {
	hasStandby := map[string]bool{}
	for _, o := range t.plant.Outputs {
		hasStandby[o.StandbyFor] = true
	}
	for next := 0; next < len(t.effects); next++ { // a standby may have one of its own
		index := t.outputs[t.effects[next].Tag]
		duty := &t.plant.Outputs[index]
		if !hasStandby[duty.Tag] {
			continue
		}
		condition, before := "if "+duty.Tag+" fails", len(t.effects)
		if t.readBacks[index].Feedback = good(0); !duty.Feedback {
			condition = onlyIfRefused + duty.Tag
			t.readBacks[index].Acting, t.readBacks[index].Refused = good(0), "refused"
		}
		t.poll()
		t.now += duty.Within
		t.poll()
		// The failure's own alarm is no effect of the cause on trial.
		started := slices.DeleteFunc(t.effects[before:], func(e Effect) bool { return t.plant.Outputs[t.outputs[e.Tag]].Kind.Annunciates() })
		for i := range started {
			started[i].DelaySeconds, started[i].Condition = 0, condition
		}
		t.effects = t.effects[:before+len(started)]
	}
}

// cause returns the trial as a row, and whether it raised an alarm of that kind.
func (t *trial) cause(kind logic.AlarmKind, text string, tags ...string) (Cause, bool) {
	clause, raised := t.raised[kind]
	return Cause{Kind: kind, Text: text, Tags: append([]string{}, tags...), Clause: clause, Effects: t.effects}, raised
}
