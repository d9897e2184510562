// Package replay runs a logger's record of concentrations through the production
// logic, to show what the controller would have done and when.
package replay

import (
	"iter"
	"math"
	"slices"
	"time"

	"nh3guard/logic"
)

// delugeLasts is when the logic warns that a deluge may have emptied its tank.
const delugeLasts = 30 * time.Minute

// Event is something that would have happened.
type Event struct {
	logic.Event
	Row int // the latest row of the log at that time
}

// Events replays the log. Every output obeys at once, and nobody acknowledges or resets.
// Each reading stands until the next; after the last, only sequences already begun go on.
func (l *Log) Events() iter.Seq[Event] {
	return func(yield func(Event) bool) {
		p := newPlayer(l, yield)
		for _, moment := range l.moments {
			now := moment.at.Sub(l.start)
			if !p.runTimers(now) || !p.play(now, moment) {
				return
			}
		}
		p.ended = true
		p.runTimers(p.now + p.longestWait + 1)
	}
}

// player steps the logic at each row, and between rows wherever a timer may run out.
type player struct {
	log   *Log
	yield func(Event) bool
	plant *logic.Plant
	state *logic.State
	index []int // from the vessel's detectors to the plant's

	now         time.Duration
	zone        *time.Location
	row         int
	deadlines   []time.Duration // in rising order
	waits       []time.Duration // each different After
	longestWait time.Duration
	deluges     map[string]bool
	ended       bool
	samples     []logic.Sample
}

func newPlayer(log *Log, yield func(Event) bool) *player {
	p := &player{log: log, yield: yield, index: make([]int, len(log.logged)), deluges: map[string]bool{}}
	// The log says nothing of links, inputs or calibration, so none of them may alarm.
	plant := *log.vessel.Plant
	plant.Links = []logic.Link{{Name: "log", Timeout: math.MaxInt64}}
	plant.Inputs, plant.Detectors, plant.Outputs = nil, nil, slices.Clone(plant.Outputs)
	for i, detector := range log.vessel.Plant.Detectors {
		if log.logged[i] {
			detector.Link, detector.CalibrationInterval = "log", 0
			p.index[i], plant.Detectors = len(plant.Detectors), append(plant.Detectors, detector)
		}
	}
	for i := range plant.Outputs {
		output := &plant.Outputs[i]
		output.Link, output.Feedback = "log", false
		p.deluges[output.Tag] = output.Kind == logic.Deluge
		p.waits, p.longestWait = append(p.waits, output.After), max(p.longestWait, output.After)
	}
	slices.Sort(p.waits)
	p.waits, p.plant, p.state = slices.Compact(p.waits), &plant, logic.New(&plant)
	p.state.Step(logic.Inputs{Wall: log.start, Report: obey(make([]logic.Demand, len(plant.Outputs)))})
	return p
}

// obey reports each output as doing what is demanded.
func obey(demands []logic.Demand) *logic.Report {
	report := &logic.Report{Outputs: make([]logic.ReadBack, len(demands))}
	for i, demand := range demands {
		report.Outputs[i] = logic.ReadBack{Index: i, Acting: logic.Reading{Quality: logic.Good}}
		if demand == logic.Act {
			report.Outputs[i].Acting.Value = 1
		}
	}
	return report
}

func (p *player) play(now time.Duration, m moment) bool {
	p.row, p.zone, p.samples = m.row, m.at.Location(), p.samples[:0]
	for _, s := range m.samples {
		reading := logic.Reading{Value: s.ppm, Quality: logic.Good}
		if s.fault != noFault {
			reading = logic.Reading{Quality: logic.Bad, Fault: faults[s.fault]}
		}
		p.samples = append(p.samples, logic.Sample{Index: p.index[s.detector], Reading: reading})
	}
	p.wakeAt(now + p.plant.Timing.ClearAfter)
	return p.step(now, &logic.Report{Detectors: p.samples})
}

// runTimers steps at each deadline before a time.
func (p *player) runTimers(until time.Duration) bool {
	for len(p.deadlines) > 0 && p.deadlines[0] < until {
		deadline := p.deadlines[0]
		if p.deadlines = p.deadlines[1:]; deadline > p.now && !p.step(deadline, nil) {
			return false
		}
	}
	return true
}

func (p *player) wakeAt(deadline time.Duration) {
	if place, known := slices.BinarySearch(p.deadlines, deadline); !known {
		p.deadlines = slices.Insert(p.deadlines, place, deadline)
	}
}

// step returns false when the caller wants no more events.
func (p *player) step(now time.Duration, report *logic.Report) bool {
	p.now = now
	effects := p.state.Step(logic.Inputs{Now: now, Wall: p.log.start.Add(now).In(p.zone), Report: report})
	for _, event := range effects.Events {
		p.watch(event)
		// Past the log's end the readings are unknown, and only a trip's own steps are certain.
		certain := !p.ended || event.Kind == logic.OutputDemanded && p.delayed(event.Tag)
		if certain && event.Kind != logic.OutputConfirmed && !p.yield(Event{event, p.row}) {
			return false
		}
	}
	return !effects.DemandsChanged || p.step(now, obey(effects.Demands))
}

// watch notes the timers that an event starts.
func (p *player) watch(event logic.Event) {
	switch {
	case event.Kind == logic.AlarmRaised:
		p.wakeAt(p.now + p.plant.Timing.EscalateAfter)
	case event.Kind == logic.Tripped:
		for _, wait := range p.waits {
			p.wakeAt(p.now + wait)
		}
	case event.Kind == logic.OutputDemanded && p.deluges[event.Tag]:
		p.wakeAt(p.now + delugeLasts)
	}
}

func (p *player) delayed(tag string) bool {
	return slices.ContainsFunc(p.plant.Outputs, func(o logic.Output) bool { return o.After > 0 && o.Tag == tag })
}
