package survey

import (
	"fmt"
	"math"
	"slices"

	"nh3guard/logic"
)

// scene is the plant at one look: what the displays show, and what the bench sees.
type scene struct {
	*logic.View
	outputs map[string]Output
}

func (s scene) detector(tag string) (found logic.DetectorView) {
	for _, space := range s.Spaces {
		if i := slices.IndexFunc(space.Detectors, func(d logic.DetectorView) bool { return d.Tag == tag }); i >= 0 {
			return space.Detectors[i]
		}
	}
	return found
}

func (s scene) input(tag string) (found logic.InputView) {
	for _, space := range s.Spaces {
		if i := slices.IndexFunc(space.Inputs, func(in logic.InputView) bool { return in.Tag == tag }); i >= 0 {
			return space.Inputs[i]
		}
	}
	return found
}

func (s scene) output(tag string) (found logic.OutputView) {
	for _, space := range s.Spaces {
		if i := slices.IndexFunc(space.Outputs, func(out logic.OutputView) bool { return out.Tag == tag }); i >= 0 {
			return space.Outputs[i]
		}
	}
	return found
}

func (s scene) listed(key alarmKey) bool {
	return slices.ContainsFunc(s.Alarms, func(alarm logic.Alarm) bool { return keyOf(alarm) == key })
}

func (s scene) linkUp(name string) bool {
	return slices.ContainsFunc(s.Links, func(link logic.LinkView) bool { return link.Name == name && link.Up })
}

// shows reports whether the displays show a stimulus, and in what words.
func (s scene) shows(stimulus Stimulus) (shown bool, reading string) {
	switch stimulus.Kind {
	case Gas:
		d := s.detector(stimulus.Tag)
		if d.PPM == nil {
			return false, "no reading: " + d.Fault
		}
		return near(*d.PPM, stimulus.Value), formatPPM(*d.PPM)
	case Signal:
		in := s.input(stimulus.Tag)
		if in.Value == nil {
			return false, "no reading: " + in.Fault
		}
		if in.Low != nil || in.High != nil {
			reading = formatValue(*in.Value, in.Unit)
		}
		return near(*in.Value, stimulus.Value), reading
	case Fault:
		d := s.detector(stimulus.Tag)
		if d.PPM != nil {
			return false, formatPPM(*d.PPM)
		}
		return true, "fault: " + d.Fault
	case Cut:
		return !s.linkUp(stimulus.Tag), ""
	}
	return true, ""
}

// near allows for a PLC's single precision, and is still finer than any margin.
func near(a, b float64) bool { return math.Abs(a-b) <= 0.002+1e-6*math.Abs(b) }

// obstacles lists why a step cannot start now. A survey starts only from rest, so that
// every alarm and latch that follows is its own, or is seen not to be.
func (t table) obstacles(step *Step, now scene, proven func(tag string) bool) (reasons []string) {
	say := func(format string, args ...any) { reasons = append(reasons, fmt.Sprintf(format, args...)) }
	if now.Test != nil {
		say("%s is testing %s.", now.Test.Actor, now.Test.Tag)
	}
	for _, link := range now.Links {
		if !link.Up {
			say("Link %s is not up.", link.Name)
		}
	}
	want := step.trials[len(step.trials)-1].want
	for _, alarm := range now.Alarms {
		if !alarm.Acknowledged || urgent(alarm) || slices.Contains(want.alarms, keyOf(alarm)) {
			say("An alarm stands: %s.", alarm.Text)
		}
	}
	for _, space := range now.Spaces {
		if space.Latched {
			say("%s is latched, and needs a reset.", space.Name)
		}
		if !slices.Contains(want.latches, space.ID) && space.ID != step.Space && !watches(space, step) {
			continue
		}
		for _, d := range space.Detectors {
			if d.PPM == nil || d.Inhibit != nil {
				say("%s is faulty, unread or inhibited.", d.Tag)
			}
		}
	}
	for i, out := range t.Outputs {
		seen, known := now.outputs[out.Tag]
		_, wanted := want.outputs[i]
		switch {
		case seen.Acting && (out.Kind != logic.Beacon || len(now.Alarms) == 0): // a standing warning keeps beacons lit
			say("%s is acting.", out.Tag)
		case !wanted:
		case !known:
			say("%s cannot be read back.", out.Tag)
		case now.output(out.Tag).Stop != nil:
			say("%s has been stopped by an engineer.", out.Tag)
		case out.Feedback && seen.Feedback && !proven(out.Tag):
			say("The feedback of %s already shows its effect. Put the equipment back to normal, so that it can be seen to move.", out.Tag)
		}
	}
	return reasons
}

// watches reports whether a step's stimulus is on one of a space's detectors.
func watches(space logic.SpaceView, step *Step) bool {
	return slices.ContainsFunc(space.Detectors, func(d logic.DetectorView) bool {
		return slices.ContainsFunc(step.trials[0].stimuli, func(s Stimulus) bool { return s.Tag == d.Tag })
	})
}

func isGas(kind logic.AlarmKind) bool {
	return kind == logic.GasAlarm || kind == logic.GasShutdown || kind == logic.GasDeEnergise
}

func isManualStart(kind logic.AlarmKind) bool {
	return logic.InputKind(kind).Traits().Role == logic.Starts
}

// urgent reports whether an alarm can come with a latch or a person in danger. No test goes on beside one.
func urgent(alarm logic.Alarm) bool {
	return alarm.Priority == logic.PriorityEmergency || isGas(alarm.Kind) || isManualStart(alarm.Kind) ||
		alarm.Kind == logic.Blind || alarm.Kind == logic.LinkLost || alarm.Kind == logic.OutputHeld
}
