package logic_test

import (
	"cmp"
	"math"
	"slices"

	"nh3guard/logic"
)

// This file states the rules' set points and effects a second time, for the simulation.
// It must not call the logic: a mistake there would then be made here too.

const never = math.MaxFloat64

var gasLevels = [...]logic.Level{logic.LevelAlarm, logic.LevelShutdown, logic.LevelDeEnergise}

func setPointPPM(plant *logic.Plant, space *logic.Space, level logic.Level) float64 {
	isolatesPower := slices.ContainsFunc(plant.Outputs, func(o logic.Output) bool {
		return o.Space == space.ID && o.Kind == logic.PowerIsolation
	})
	switch {
	case space.Kind == logic.ReliefLine && level != logic.LevelAlarm:
		return never
	case space.Kind == logic.ReliefLine && plant.Space(space.Serves).Kind == logic.Refrigerated:
		return cmp.Or(space.AlarmPPM, 500)
	case space.Kind == logic.ReliefLine:
		return cmp.Or(space.AlarmPPM, 50)
	case level == logic.LevelAlarm:
		return cmp.Or(space.AlarmPPM, 25)
	case level == logic.LevelShutdown:
		return cmp.Or(space.ShutdownPPM, 300)
	case isolatesPower:
		return cmp.Or(space.DeEnergisePPM, 10_000)
	}
	return never
}

// reason is why a space is latched.
type reason int

const (
	gasShutdown reason = iota
	gasDeEnergise
	blindShutdown
	delugeByHand
	screensByHand
	evacuationByHand
	stopByHand
	reasons
)

var byHand = map[string]reason{
	"deluge": delugeByHand, "deluge_button": delugeByHand,
	"water_screen": screensByHand, "water_screen_button": screensByHand,
	"evacuation": evacuationByHand, "evacuation_button": evacuationByHand,
	"emergency_stop": stopByHand, "emergency_stop_button": stopByHand,
}

// drives reports whether a latch in a space makes equipment act. A standby pump follows its duty pump instead.
func drives(space *logic.Space, why reason, o *logic.Output) bool {
	own, also := o.Space == space.ID, slices.Contains(o.AlsoFrom, space.ID)
	switch why {
	case gasShutdown:
		manual := o.Kind == logic.WaterScreen && space.Kind == logic.Refrigerated
		return also || own && !manual && o.Kind != logic.PowerIsolation
	case gasDeEnergise:
		return own && o.Kind == logic.PowerIsolation
	case blindShutdown, stopByHand:
		return (own || also) && (o.Kind == logic.IsolationValve || o.Kind == logic.ShutdownStep)
	case delugeByHand:
		return (own || also) && (o.Kind == logic.Deluge || o.Kind == logic.DelugePump)
	case screensByHand:
		return (own || also) && o.Kind == logic.WaterScreen
	}
	return (own || also) && o.Kind == logic.GasEvacuation
}

func isWater(kind logic.OutputKind) bool {
	return kind == logic.WaterScreen || kind == logic.Deluge || kind == logic.DelugePump
}

func isEquipment(kind logic.OutputKind) bool {
	return !slices.Contains([]logic.OutputKind{logic.Sounder, logic.Beacon, logic.EngineersAlarm, logic.CommonAlarm, logic.CommonFault}, kind)
}

func isStoppable(kind logic.OutputKind) bool {
	return isWater(kind) || kind == logic.GasEvacuation || kind == logic.Sounder
}

func serves(d *logic.Detector, level logic.Level) bool {
	return d.Levels == nil || slices.Contains(d.Levels, level)
}

func isAsserted(in *logic.Input, value float64) bool {
	asserted := value != 0
	switch {
	case in.Low != nil || in.High != nil:
		asserted = in.Low != nil && value <= *in.Low || in.High != nil && value >= *in.High
	case in.Kind == "ventilation_running":
		asserted = value == 0
	}
	return asserted != in.Invert
}
