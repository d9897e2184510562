package modbus

import (
	"math"
	"slices"

	"nh3guard/controller"
	"nh3guard/logic"
)

// register is one value of a T. Its name goes into the map's checksum, so rename it if its meaning changes.
type register[T any] struct {
	value, meaning string
	read           func(*T) uint16 // nil if it is not part of a snapshot
}

const (
	levels = "0 normal, 1 alarm, 2 shutdown, 3 de-energise"
	unseen = "; 65535 in place of 0 if there is no reading"
)

var vesselRegisters = []register[controller.Snapshot]{
	counterAddress: {"counter", "Changes at least once a second while the controller works. Raise an alarm if it stops.", nil},
	{"level", levels, func(s *controller.Snapshot) uint16 { return uint16(s.Level) }},
	faultAddress: {"fault", "1 while any fault alarm is active", func(s *controller.Snapshot) uint16 {
		return flag(slices.ContainsFunc(s.Alarms, func(a logic.Alarm) bool { return a.Active && a.Kind.IsFault() }))
	}},
	{"unacknowledged", "How many alarms are not acknowledged", func(s *controller.Snapshot) (count uint16) {
		for _, a := range s.Alarms {
			count = min(count+flag(!a.Acknowledged), unknown-1)
		}
		return count
	}},
	checksumAddress: {"checksum", "Raise an alarm if it differs: the addresses have changed their meaning.", nil},
	{"simulated", "1 if the plant is simulated", func(s *controller.Snapshot) uint16 {
		return flag(s.Simulated || slices.ContainsFunc(s.Links, func(l logic.LinkView) bool { return l.Simulated }))
	}},
}

var spaceRegisters = []register[logic.SpaceView]{
	{"level", levels + unseen, func(s *logic.SpaceView) uint16 {
		return level(s.Level, len(s.Detectors) > 0 && (s.Blind || s.PPM == nil))
	}},
	{"ppm", "The highest healthy reading, or 65535 if there is none", func(s *logic.SpaceView) uint16 { return ppm(s.PPM) }},
	{"latched", "1 from a trip or a manual start until the reset", func(s *logic.SpaceView) uint16 { return flag(s.Latched) }},
	{"blind", "1 if it has detectors and none is healthy", func(s *logic.SpaceView) uint16 { return flag(s.Blind) }},
}

var detectorRegisters = []register[logic.DetectorView]{
	{"ppm", "The reading, or 65535 if it is not known", func(d *logic.DetectorView) uint16 { return ppm(d.PPM) }},
	{"level", levels + unseen, func(d *logic.DetectorView) uint16 { return level(d.Level, d.PPM == nil) }},
	{"state", "0 healthy, 1 fault, 2 offline, 3 inhibited, 4 test value, 5 over range", detectorState},
}

var outputRegisters = []register[logic.OutputView]{
	{"state", "0 at rest, 1 waiting, 2 demanded, 3 confirmed, 4 failed, 5 stopped", func(o *logic.OutputView) uint16 {
		if code := slices.Index(outputStates, o.State); code >= 0 {
			return uint16(code)
		}
		return unknown
	}},
}

var outputStates = []logic.OutputState{
	logic.StateResting, logic.StateWaiting, logic.StateDemanded, logic.StateConfirmed, logic.StateFailed, logic.StateStopped,
}

func detectorState(d *logic.DetectorView) uint16 {
	switch {
	case d.Inhibit != nil:
		return 3
	case d.Offline:
		return 2
	case d.Fault != "":
		return 1
	case d.Injected:
		return 4
	case d.PPM == nil:
		return unknown
	case d.OverRange:
		return 5
	}
	return 0
}

// level never calls normal what it cannot see. A level that stands is still known.
func level(l logic.Level, blind bool) uint16 {
	if blind && l < logic.LevelAlarm {
		return unknown
	}
	return uint16(l)
}

func ppm(reading *float64) uint16 {
	if reading == nil || math.IsNaN(*reading) {
		return unknown
	}
	return uint16(math.Round(min(max(*reading, 0), unknown-1)))
}

func flag(on bool) uint16 {
	if on {
		return 1
	}
	return 0
}
