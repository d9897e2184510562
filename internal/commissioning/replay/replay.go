// Package replay runs a logger's record of concentrations through the production
// logic, to show what the controller would have done and when.
package replay

import (
	"cmp"
	"iter"
	"slices"
	"strings"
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
// Each reading stands until the next; after the last, only waits and sequences already begun go on.
func (l *Log) Events() iter.Seq2[Event, error] {
	return func(yield func(Event, error) bool) {
		p := newPlayer(l, func(e Event) bool { return yield(e, nil) })
		for moment, err := range withRamps(l.spool.moments(l.newestFirst), l.rampLimits()) {
			if err != nil {
				yield(Event{}, err)
				return
			}
			now := moment.At.Sub(l.start)
			if !p.runTimers(now) || !p.play(now, moment) {
				return
			}
		}
		p.ended = true
		p.runTimers(p.now + slices.Max(p.rowWaits) + p.longestWait + 1)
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
	rowWaits    []time.Duration // each different time after which a standing reading acts or clears
	waits       []time.Duration // each different After
	longestWait time.Duration
	deluges     map[string]bool
	trippedAt   time.Duration
	ended       bool
	standing    []logic.Sample // the latest reading of each detector that has given one
	places      map[int32]int  // of each detector in standing
}

func newPlayer(log *Log, yield func(Event) bool) *player {
	p := &player{log: log, yield: yield, index: make([]int, len(log.traces)), deluges: map[string]bool{}, places: map[int32]int{}, trippedAt: -1}
	// The log says nothing of links, inputs or calibration, so none of them may alarm.
	// The one link has no heartbeat, never times out, and reads back each output as it is demanded.
	plant := *log.vessel.Plant
	plant.Links = []logic.Link{{Name: "log", Timeout: 2 * longestYears * 365 * 24 * time.Hour}}
	plant.Pair = false
	plant.Inputs, plant.Detectors, plant.Outputs = nil, nil, slices.Clone(plant.Outputs)
	for i, detector := range log.vessel.Plant.Detectors {
		if log.traces[i].count > 0 {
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
	p.rowWaits = []time.Duration{plant.Timing.ClearAfter}
	for _, space := range plant.Spaces {
		if space.ConfirmWithin > 0 && !slices.Contains(p.rowWaits, space.ConfirmWithin) {
			p.rowWaits = append(p.rowWaits, space.ConfirmWithin)
		}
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
	p.row, p.zone = cmp.Or(m.Row, p.row), m.At.Location()
	for _, s := range m.Samples {
		reading := logic.Reading{Value: s.PPM, Quality: logic.Good, Fault: faults[s.Fault]}
		if s.Fault == markedUncertain {
			reading.Quality = logic.Uncertain
		} else if s.Fault != noFault {
			reading.Quality = logic.Bad
		}
		place, known := p.places[s.Detector]
		if !known {
			place, p.places[s.Detector] = len(p.standing), len(p.standing)
			p.standing = append(p.standing, logic.Sample{Index: p.index[s.Detector]})
		}
		p.standing[place].Reading = reading
	}
	for _, wait := range p.rowWaits {
		p.wakeAt(now + wait)
	}
	return p.poll(now)
}

// poll reports every standing reading again, as a PLC would: time alone clears no alarm.
func (p *player) poll(now time.Duration) bool {
	return p.step(now, &logic.Report{Detectors: p.standing})
}

// runTimers steps at each deadline before a time.
func (p *player) runTimers(until time.Duration) bool {
	for len(p.deadlines) > 0 && p.deadlines[0] < until {
		deadline := p.deadlines[0]
		if p.deadlines = p.deadlines[1:]; deadline > p.now && !p.poll(deadline) {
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
		if (!p.ended || p.isPartOfTrip(event)) && event.Kind != logic.OutputConfirmed && !p.yield(Event{event, p.row}) {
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
		p.trippedAt = p.now
		for _, wait := range p.waits {
			p.wakeAt(p.now + wait)
		}
	case event.Kind == logic.OutputDemanded && p.deluges[event.Tag]:
		p.wakeAt(p.now + delugeLasts)
	}
}

// isPartOfTrip picks what is shown past the log's end, where the readings are unknown:
// the trip at the end of a wait for confirmation, and a trip's delayed steps.
func (p *player) isPartOfTrip(event logic.Event) bool {
	kind, _, _ := strings.Cut(event.Alarm, ":")
	switch event.Kind {
	case logic.AlarmRaised:
		return logic.AlarmKind(kind).IsGas()
	case logic.OutputDemanded:
		return p.trippedAt == p.now || p.delayed(event.Tag)
	}
	return event.Kind == logic.Tripped
}

func (p *player) delayed(tag string) bool {
	return slices.ContainsFunc(p.plant.Outputs, func(o logic.Output) bool { return o.After > 0 && o.Tag == tag })
}
