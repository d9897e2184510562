package probe

import (
	"fmt"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/logic"
)

// A reading between these, said to be in ppm, looks like a current loop in clean air.
const idleLoopFromMA, idleLoopToMA = 3.8, 4.3

// interpret says what a point's Good reading means, and notes a likely mistake.
func (c *check) interpret(p *point) (meaning, note string) {
	v, value := c.vessel, p.reading.Value
	switch p.Role {
	case link.Detector:
		return gas(v, p.Index, value)
	case link.Input:
		return signal(&v.Plant.Inputs[p.Index], value)
	case link.Output, link.OutputB:
		return position(v.Plant.Outputs[p.Index].Kind, (value != 0) != v.Outputs[p.Index].Invert)
	case link.Feedback:
		if value == 0 {
			return "not achieved", ""
		}
		return "achieved", ""
	}
	return none, ""
}

func gas(v *config.Vessel, index int, ppm float64) (meaning, note string) {
	wiring := &v.Detectors[index]
	alarmPPM, _ := v.Plant.SetPoint(v.Plant.Space(v.Plant.Detectors[index].Space), logic.LevelAlarm)
	switch unscaled := wiring.Signal != config.SignalCurrent && wiring.RawRange == nil; {
	case unscaled && wiring.Model == "" && ppm >= idleLoopFromMA && ppm <= idleLoopToMA:
		note = `if this is 4 mA and not 4 ppm, add "signal: 4-20mA", or no leak will ever trip it`
	case ppm >= alarmPPM:
		note = "it reads gas now; if the air is clean, check signal and raw_range before the controller acts on it"
	case ppm == 0 && wiring.RawRange != nil && len(v.Statuses[v.Plant.Detectors[index].Tag]) == 0:
		note = "it reads exactly 0 and has no status; many cards read a broken loop so. Disconnect the loop, and probe again: it must read as FAULT"
	}
	return fmt.Sprintf("%g ppm", ppm), note
}

func signal(in *logic.Input, value float64) (meaning, note string) {
	if !in.Asserted(value) {
		return "normal", ""
	}
	if in.Kind.Traits().Role != logic.Shows {
		note = "it is asserted now; if it should not be, check invert and its limits"
	}
	return "asserted", note
}

func position(kind logic.OutputKind, active bool) (meaning, note string) {
	switch {
	case !active:
		return "resting", ""
	case kind.Annunciates():
		return "active", "it is active now; if it should not be, check invert"
	}
	return "active", "it is active now, and the controller will hold it until a reset; if it should not be, check invert"
}
