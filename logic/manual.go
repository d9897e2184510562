package logic

import (
	"fmt"
	"slices"
)

// manualStart joins an effect to its latch and to its alarm, which is named after its button.
type manualStart struct {
	effect  Effect
	trigger trigger
	alarm   AlarmKind
}

var manualStarts = []manualStart{
	{StartDeluge, byManualDeluge, "deluge_button"},
	{StartWaterScreen, byManualScreen, "water_screen_button"},
	{StartEvacuation, byManualEvacuation, "evacuation_button"},
	{StartEmergencyStop, byEmergencyStop, "emergency_stop_button"},
}

// manualStartOf returns nil for an unknown effect.
func manualStartOf(effect Effect) *manualStart {
	i := slices.IndexFunc(manualStarts, func(m manualStart) bool { return m.effect == effect })
	if i < 0 {
		return nil
	}
	return &manualStarts[i]
}

func (s *State) start(c Command, sp *space) []string {
	start := manualStartOf(c.Effect)
	switch {
	case start == nil:
		return refuse("%.40q cannot be started: choose deluge, water_screen, evacuation or emergency_stop.", c.Effect)
	case sp == nil:
		return refuse("Name the space in which to start it.")
	case !sp.canStart[start.trigger]:
		return refuse("%s has no output for %s.", sp.Name, c.Effect)
	}
	s.startByHand(sp, start, "", c.Actor)
	return nil
}

// startByHand latches an effect. Its alarm stays active until the reset.
func (s *State) startByHand(sp *space, start *manualStart, tag, actor string) {
	traits := InputKind(start.alarm).Traits()
	cause := Cause{
		Text:  fmt.Sprintf("%s in %s: %s", traits.Label, sp.Name, actor),
		Space: sp.ID, Tag: tag, Actor: actor, Clause: traits.Clause, Time: s.wall,
	}
	cause.eventID = s.record(Event{Kind: ManualStart, Space: sp.ID, Tag: tag, Actor: actor, Clause: cause.Clause, Text: cause.Text})
	if sp.latches[start.trigger] == nil {
		sp.latches[start.trigger] = &latch{cause: cause, at: s.now}
	}
	sp.latches[start.trigger].asOf = s.stamp
	sp.latches[start.trigger].untold = tag == "" && !s.feedsAll()
	s.endTestOnEmergency(cause.Text)
	// A second person's start is news: whoever made the first might otherwise reset both.
	if a := &sp.started[start.trigger]; !a.active || a.cause.Actor != actor {
		s.raise(a, actor, cause)
	}
	s.restartStopped(sp, start.trigger)
}
