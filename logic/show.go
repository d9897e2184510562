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
	for i, a := range s.listed {
		view.Alarms[i] = s.showAlarm(a)
		if left := (a.silencedUntil - s.now).Seconds(); view.Alarms[i].Silenced && (view.SilencedSeconds == 0 || left < view.SilencedSeconds) {
			view.SilencedSeconds = left
		}
	}
	if s.pair != nil {
		s.showPartner(&view)
	}
	slices.SortFunc(view.Alarms, func(a, b Alarm) int {
		return cmp.Or(cmp.Compare(a.urgency(), b.urgency()), cmp.Compare(b.Occurrence, a.Occurrence), cmp.Compare(a.ID, b.ID))
	})
	view.Sounding = slices.ContainsFunc(view.Alarms, func(a Alarm) bool { return !a.Acknowledged && !a.Silenced })
	for i, l := range s.links {
		view.Links[i] = LinkView{Name: l.Name, Up: l.up && l.fault == "", Fault: l.fault, Server: l.server.Name, Simulated: l.server.Simulated}
		view.Links[i].Unfed = view.Links[i].Up && l.Watchdog && l.watchdog.Quality == Unread
	}
	if t := s.test; t != nil {
		view.Test = &TestView{
			Tag: t.notice.cause.Tag, Space: t.notice.cause.Space, Actor: t.actor,
			InjectedPPM: t.ppm, RemainingSeconds: (t.until - s.now).Seconds(), Withholds: t.withhold,
		}
		if t.link != nil {
			view.Test.Watchdog = t.link.Name
		}
	}
	return view
}

var priorities = []Priority{PriorityEmergency, PriorityAlarm, PriorityWarning, PriorityCaution}

// urgency is lowest for the alarm that a banner should show: the active before the
// returned, then by priority, then the unacknowledged. A risk of explosion leads its priority.
func (a *Alarm) urgency() int {
	rank := slices.Index(priorities, a.Priority)
	if !a.Active {
		rank += len(priorities)
	}
	rank *= 3
	switch {
	case a.Kind == GasDeEnergise:
		return rank
	case !a.Acknowledged:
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
	if a.kind == TestRunning && s.test != nil && s.test.withhold {
		advice.action, advice.name = withheldAction, "withheld"
	}
	view := Alarm{
		ID: a.id, Occurrence: a.occurrence, Kind: a.kind, Space: a.cause.Space, Tag: a.cause.Tag,
		Priority: a.traits.priority, Active: a.active, Acknowledged: a.acknowledged,
		Silenced: !a.acknowledged && !a.sounds(s.now), Escalated: a.escalated,
		Since: a.cause.Time, Text: a.cause.Text, Action: advice.action, Clause: a.cause.Clause,
		Detail: a.detail, PPM: a.cause.PPM, Injected: a.injected(), OwnAction: advice.own, Advice: advice.name,
	}
	d := a.about.detector
	if d == nil {
		return view
	}
	view.Position, view.OverRange = cmp.Or(d.Position, d.Above), view.PPM != nil && *view.PPM >= d.RangePPM
	if left, waits := d.untilTrip(s.now); waits && a == &d.unconfirmed {
		view.RemainingSeconds = new(left.Seconds())
	} else if a.active && a == &d.ending && d.inhibit != nil {
		view.RemainingSeconds = new((d.inhibit.until - s.now).Seconds())
	}
	return view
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
		view.ResetBlockedBy, view.Releases = s.resetObstacles(sp, false), sp.releases()
	}
	if sp.occupied() {
		view.Exposure = sp.means(s.now)
	}
	for level := LevelAlarm; level <= sp.top; level++ {
		view.SetPoints = append(view.SetPoints, SetPointView{level, sp.setPoints[level]})
	}
	for _, start := range manualStarts {
		if sp.canStart[start.trigger] {
			view.Startable = append(view.Startable, start.effect)
			if view.Starts == nil {
				view.Starts = map[Effect][]string{}
			}
			for _, o := range sp.drives {
				if o.hasSource(sp, start.trigger) {
					view.Starts[start.effect] = append(view.Starts[start.effect], o.Tag)
				}
			}
		}
	}
	for i, d := range sp.detectors {
		shown := s.showDetector(d)
		// A duct's clean air says nothing of a room that is blind.
		speaks := shown.PPM != nil && d.inhibit == nil && (!sp.blind || shown.Level > LevelNormal)
		if speaks && (view.PPM == nil || *shown.PPM > *view.PPM) {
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

// releases returns the tags of the equipment that the space's latches and holds keep active.
func (sp *space) releases() (tags []string) {
	var kept []*output
	for t, l := range &sp.latches {
		if l != nil {
			kept = append(kept, sp.startedBy(trigger(t))...)
		}
	}
	for _, o := range sp.outputs {
		if o.held.active {
			kept = append(kept, o)
		}
	}
	slices.SortFunc(kept, func(a, b *output) int { return a.index - b.index })
	for _, o := range slices.Compact(kept) {
		if o.cause != nil {
			tags = append(tags, o.Tag)
		}
	}
	return tags
}

func (s *State) showDetector(d *detector) DetectorView {
	view := DetectorView{
		Tag: d.Tag, Name: d.Name, Position: cmp.Or(d.Position, d.Above), RangePPM: d.RangePPM,
		Fault: d.why, Level: d.level(), Inhibit: d.inhibit.view(s.now), Offline: d.isOffline(),
	}
	if d.health == healthy {
		ppm := s.shownPPM(d)
		view.Trend = d.trend.Direction(d.RangePPM)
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
		Acting: o.readBack.contact(), Held: o.held.active, HasFeedback: o.Feedback, Withheld: o.withheld,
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
