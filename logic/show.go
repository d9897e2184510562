package logic

import (
	"cmp"
	"math"
	"slices"
)

// View returns the plant as people see it. Nothing in it changes afterwards.
func (s *State) View() View {
	view := View{
		Spaces: make([]SpaceView, len(s.spaces)),
		Alarms: make([]Alarm, len(s.listed)),
		Links:  make([]LinkView, len(s.links)),
	}
	for i, sp := range s.spaces {
		view.Spaces[i] = s.showSpace(sp)
		view.Level = max(view.Level, sp.level())
	}
	byUrgency := slices.Clone(s.listed)
	slices.SortFunc(byUrgency, func(a, b *alarm) int {
		return cmp.Or(cmp.Compare(a.urgency(), b.urgency()), cmp.Compare(b.occurrence, a.occurrence))
	})
	for i, a := range byUrgency {
		view.Alarms[i] = s.showAlarm(a)
		view.Sounding = view.Sounding || a.sounds(s.now)
	}
	for i, l := range s.links {
		view.Links[i] = LinkView{Name: l.Name, Up: l.up && l.fault == "", Fault: l.fault}
	}
	if t := s.test; t != nil {
		view.Test = &TestView{Tag: t.detector.Tag, Space: t.detector.space.ID, Actor: t.actor, InjectedPPM: t.ppm, RemainingSeconds: (t.until - s.now).Seconds()}
	}
	return view
}

var priorities = []Priority{PriorityEmergency, PriorityAlarm, PriorityWarning, PriorityCaution}

// urgency is lowest for the alarm that a banner should show: the active before the
// returned, then by priority, then the unacknowledged. A risk of explosion leads its priority.
func (a *alarm) urgency() int {
	rank := slices.Index(priorities, a.traits.priority)
	if !a.active {
		rank += len(priorities)
	}
	rank *= 3
	switch {
	case a.kind == GasDeEnergise:
		return rank
	case !a.acknowledged:
		return rank + 1
	}
	return rank + 2
}

func (s *State) showAlarm(a *alarm) Alarm {
	var place *Space
	if a.about.space != nil {
		place = a.about.space.Space
	}
	advice := s.plant.advise(a.kind, place)
	return Alarm{
		ID: a.id, Occurrence: a.occurrence, Kind: a.kind, Space: a.cause.Space, Tag: a.cause.Tag,
		Priority: a.traits.priority, Active: a.active, Acknowledged: a.acknowledged,
		Silenced: !a.acknowledged && !a.sounds(s.now), Escalated: a.escalated,
		Since: a.cause.Time, Text: a.cause.Text, Action: advice.action, Clause: a.cause.Clause,
		OwnAction: advice.own, Advice: advice.name,
	}
}

func (s *State) showSpace(sp *space) SpaceView {
	view := SpaceView{
		ID: sp.ID, Name: sp.Name, Kind: sp.Kind, Serves: sp.Serves, Level: sp.level(),
		Latched: sp.latchedCause() != nil, Blind: sp.blind, Entry: EntryUnknown,
		ResetBlockedBy: []string{}, SetPoints: []SetPointView{}, Exposure: []Mean{}, Startable: []Effect{},
		Detectors: make([]DetectorView, len(sp.detectors)),
		Inputs:    make([]InputView, len(sp.inputs)),
		Outputs:   make([]OutputView, len(sp.outputs)),
	}
	if view.Latched || sp.live > LevelNormal {
		view.Entry = EntryForbidden
	} else if sp.sighted {
		view.Entry = EntryNoAlarm
	}
	if view.Latched {
		view.ResetBlockedBy = s.resetObstacles(sp)
	}
	if sp.occupied() {
		view.Exposure = sp.exposure.means(s.now)
	}
	for level := LevelAlarm; level <= sp.top; level++ {
		view.SetPoints = append(view.SetPoints, SetPointView{level, sp.setPoints[level]})
	}
	for _, start := range manualStarts {
		if sp.canStart[start.trigger] {
			view.Startable = append(view.Startable, start.effect)
		}
	}
	for i, d := range sp.detectors {
		shown := s.showDetector(d)
		if shown.PPM != nil && d.inhibit == nil && (view.PPM == nil || *shown.PPM > *view.PPM) {
			view.PPM, view.OverRange = shown.PPM, shown.OverRange
		}
		view.Detectors[i] = shown
	}
	for i, in := range sp.inputs {
		view.Inputs[i] = showInput(in)
	}
	for i, o := range sp.outputs {
		view.Outputs[i] = s.showOutput(o)
	}
	return view
}

func (s *State) showDetector(d *detector) DetectorView {
	view := DetectorView{
		Tag: d.Tag, Name: d.Name, Position: cmp.Or(d.Position, d.Above), RangePPM: d.RangePPM,
		Fault: d.why, Level: d.level(), Inhibit: d.inhibit.view(s.now),
	}
	if d.health == healthy {
		ppm := s.shownPPM(d)
		view.PPM, view.OverRange, view.Injected = &ppm, ppm >= d.RangePPM, s.injectedPPM(d) > math.Max(d.reading.Value, 0)
	}
	if d.CalibrationInterval > 0 {
		view.CalibrationDue = new(d.calibration.dueAt)
	}
	return view
}

func showInput(in *input) InputView {
	view := InputView{
		Tag: in.Tag, Name: cmp.Or(in.Name, in.traits.Name), Kind: in.Kind,
		Unit: in.Unit, Low: in.Low, High: in.High, Fault: in.why,
	}
	if in.health == healthy {
		view.Value, view.Asserted = new(in.reading.Value), in.asserted
	}
	return view
}

func (s *State) showOutput(o *output) OutputView {
	view := OutputView{
		Tag: o.Tag, Name: o.Name, Kind: o.Kind, State: o.state(), Demanded: o.demand == Act,
		Acting: o.readBack.contact(), Held: o.held.active,
		Stoppable: o.demand == Act && o.mayBeStopped(), Stop: o.stop.view(s.now), RunSeconds: math.Floor(o.ranFor.Seconds()),
	}
	if o.Feedback {
		view.Feedback = o.feedback.contact()
	}
	if o.cause != nil {
		view.Cause = new(*o.cause)
	}
	return view
}

func (p *point) contact() *bool {
	if p.health != healthy {
		return nil
	}
	return new(p.isSet())
}

func (o *output) state() OutputState {
	switch {
	case o.failing:
		return StateFailed
	case o.readBack.health != healthy:
		return StateUnknown
	case o.stop != nil:
		return StateStopped
	case o.confirmed:
		return StateConfirmed
	case o.demand == Act:
		return StateDemanded
	case o.waiting:
		return StateWaiting
	}
	return StateResting
}
