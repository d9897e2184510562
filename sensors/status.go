package sensors

import (
	"cmp"
	"slices"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/logic"
)

// withStatus reads a detector's raw value in the light of its status rules.
// The values of the rules that have a node of their own are in statuses, in order.
func (d *Detector) withStatus(raw link.Value, rules []config.Status, statuses []link.Value) logic.Reading {
	var failed, offline, doubt string
	var overRange bool
	for i := range rules {
		rule, value := &rules[i], raw
		if rule.Node != "" {
			value, statuses = statuses[0], statuses[1:]
		}
		state := analogue(booleanAsNumber(value))
		if state.Quality != logic.Good && rule.Node != "" {
			doubt = cmp.Or(doubt, "its status cannot be read: "+state.Fault)
		}
		if state.Quality == logic.Bad || !holds(rule, state.Value) {
			continue
		}
		switch rule.Means {
		case config.MeansOverRange:
			overRange = true
		case config.MeansUncertain:
			doubt = cmp.Or(doubt, rule.Why, "its status says that the reading is uncertain")
		case config.MeansOffline:
			// Offline is only a warning, so it takes a status that is itself sound.
			if state.Quality == logic.Good {
				offline = cmp.Or(offline, rule.Why, "its status says that it is inhibited, warming up or being calibrated")
			}
		default:
			failed = cmp.Or(failed, rule.Why, "its status reports a fault")
		}
	}

	reading := d.Read(raw)
	switch {
	case failed != "":
		return fault(failed)
	case offline != "":
		return logic.Reading{Quality: logic.Bad, Fault: offline, Offline: true}
	case overRange:
		// The raw value may be a code outside the scale. If there is none at all, the gas still counts.
		sent := number(raw)
		reading = logic.Reading{Value: max(reading.Value, d.rangePPM), Quality: max(sent.Quality, logic.Uncertain), Fault: sent.Fault}
	}
	if doubt != "" && reading.Quality == logic.Good {
		reading.Quality, reading.Fault = logic.Uncertain, doubt
	}
	return reading
}

func holds(rule *config.Status, value float64) bool {
	switch {
	case len(rule.Values) > 0:
		return slices.Contains(rule.Values, value)
	case len(rule.Unless) > 0:
		return !slices.Contains(rule.Unless, value)
	}
	return value != 0
}
