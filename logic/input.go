package logic

import (
	"strings"

	"nh3guard/logic/internal/words"
)

func (s *State) assessInput(in *input) {
	in.judge(s.now)
	s.followHealth(&in.point, &in.fault, in.why)
	if in.health != healthy {
		// What it said before stands, and its return is no edge.
		s.unsettled = s.unsettled || in.health == pending
		in.armed, in.rising, in.unproven = false, timer{}, unproven{}
		in.alarm.freeze()
		return
	}

	was := in.asserted
	in.abnormal = in.assertedWhen(in.reading.Value, in.traits.WhenFalse)
	in.asserted = in.rising.lasted(in.abnormal, s.now, in.Delay) || was && in.abnormal
	edge := in.asserted && in.armed
	in.armed = !in.abnormal || in.armed && !edge
	down := in.asserted
	if in.needsBeat {
		down, edge = s.awaitBeat(in, edge)
	}

	switch in.traits.Role {
	case Alarms:
		if in.asserted && !in.alarm.active {
			s.raise(&in.alarm, in.figure(), Cause{Clause: in.traits.Clause})
			if in.traits.priority == PriorityEmergency {
				s.endTestOnEmergency(in.alarm.cause.Text)
			}
		}
		s.settleOn(&in.point, &in.alarm, !in.abnormal)
	case Shows:
		if in.known && in.asserted != was {
			s.record(Event{Kind: StatusChanged, Space: in.space.ID, Tag: in.Tag, Text: in.statusText()})
		}
	case Starts:
		// A button that is already down at the start counts: it may be an emergency stop.
		if edge || down && in.target.latches[in.start.trigger] == nil {
			s.startByHand(in.target, in.start, in.Tag, in.actor())
		}
	case Operates:
		if edge {
			s.pressed = append(s.pressed, in)
		}
	}
	in.known = true
}

// press carries out a button's command: on every space from a control station, else on its own.
func (s *State) press(button *input) {
	command := Command{Kind: button.traits.Command, Actor: button.actor()}
	if button.space.Kind != ControlStation {
		command.Space = button.space.ID
	}
	command.Alarms = s.seenIn(s.spaceByID[command.Space])
	s.execute(command)
}

func (in *input) actor() string { return "button " + in.Tag }

// figure is an analogue input's value, and empty for a contact.
func (in *input) figure() string {
	if in.Low == nil && in.High == nil {
		return ""
	}
	return strings.TrimSpace(words.Number(in.reading.Value) + " " + in.Unit)
}

func (in *input) statusText() string {
	if in.asserted {
		return in.alarm.about.label() + " is on"
	}
	return in.alarm.about.label() + " is off"
}
