package survey

import (
	"math"
	"slices"

	"nh3guard/controller"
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

// keepsOn reports whether an alarm that has been acknowledged may still keep an output of a kind on.
func (s scene) keepsOn(kind logic.OutputKind) bool {
	return slices.ContainsFunc(s.Alarms, func(alarm logic.Alarm) bool {
		return kind == logic.Beacon && alarm.Priority != logic.PriorityCaution || kind == logic.CommonFault && alarm.Kind.IsFault()
	})
}

func (s scene) linkUp(name string) bool {
	return slices.ContainsFunc(s.Links, func(link logic.LinkView) bool { return link.Name == name && link.Up })
}

// simulated reports whether any part of the plant is known to be simulated.
func simulated(snapshot *controller.Snapshot) bool {
	return snapshot.Simulated || slices.ContainsFunc(snapshot.Links, func(link logic.LinkView) bool { return link.Simulated })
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
		return !d.Offline, "fault: " + d.Fault
	case Cut:
		return !s.linkUp(stimulus.Tag), ""
	}
	return true, ""
}

// near allows for a PLC's single precision, and is still finer than any margin.
func near(a, b float64) bool { return math.Abs(a-b) <= 0.002+1e-6*math.Abs(b) }

func isButton(kind logic.AlarmKind) bool { return isManualStart(kind) || kind == engineersCalled }

func isManualStart(kind logic.AlarmKind) bool {
	return logic.InputKind(kind).Traits().Role == logic.Starts
}

// urgent reports whether an alarm can come with a latch or a person in danger. No test goes on beside one.
func urgent(alarm logic.Alarm) bool {
	return alarm.Priority == logic.PriorityEmergency || alarm.Kind.IsGas() || isManualStart(alarm.Kind) ||
		alarm.Kind == logic.Blind || alarm.Kind == logic.LinkLost || alarm.Kind == logic.OutputHeld
}
