package simulator

import (
	"math"
	"slices"
	"strings"

	"nh3guard/controller/config"
)

const (
	zeroMA      = 4
	spanMA      = 16
	overRangeMA = 21
)

// transmitter turns a detector's concentration and condition into the values that the vessel file describes.
type transmitter struct {
	*config.Detector
	rangePPM float64
	rules    []config.Status
}

// value returns what the detector's own node holds.
func (t *transmitter) value(ppm float64, condition config.Meaning) (float64, error) {
	rule := t.ruleFor(condition)
	switch {
	case rule != nil && rule.Node == "":
		return t.status("", condition), nil
	case condition == config.MeansOffline, condition == config.MeansFault && rule != nil:
		ppm = 0
	case condition == config.MeansFault && t.Signal == config.SignalCurrent:
		return t.scale(-1.0 * zeroMA / spanMA), nil
	case condition == config.MeansFault:
		return 0, errFailed
	}
	value := t.measure(ppm)
	// A value held at a set point must reach it, and one held just under it must not.
	if whole := strings.Contains(config.ParseNode(t.Node).Type, "int"); whole && t.RawRange != nil {
		value = math.Ceil(value - 1e-9)
	} else if whole {
		value = math.Floor(value)
	}
	for slices.ContainsFunc(t.rules, func(r config.Status) bool { return r.Node == "" && slices.Contains(r.Values, value) }) {
		value++ // a real card never gives one of its codes for a measurement
	}
	return value, nil
}

func (t *transmitter) measure(ppm float64) float64 {
	loop := t.Signal == config.SignalCurrent
	if !loop && t.RawRange == nil {
		return min(ppm, t.rangePPM)
	}
	fraction := min(ppm/t.rangePPM, 1)
	if loop && ppm > t.rangePPM {
		current := float64(overRangeMA)
		if t.FaultAboveMA <= current { // this detector's own limit would call that a fault
			current = (zeroMA + spanMA + t.FaultAboveMA) / 2
		}
		fraction = (current - zeroMA) / spanMA
	}
	return t.scale(fraction)
}

// scale turns a fraction of full scale into counts or milliamperes.
func (t *transmitter) scale(fraction float64) float64 {
	if counts := t.RawRange; counts != nil {
		return counts[0] + fraction*(counts[1]-counts[0])
	}
	return zeroMA + fraction*spanMA
}

// ruleFor returns the status by which the detector tells a condition, or nil.
func (t *transmitter) ruleFor(condition config.Meaning) *config.Status {
	if i := slices.IndexFunc(t.rules, func(r config.Status) bool { return r.Means == condition }); i >= 0 {
		return &t.rules[i]
	}
	return nil
}

// status returns the value of a status node that tells the condition, and as little else as it can.
func (t *transmitter) status(node string, condition config.Meaning) float64 {
	telling := t.ruleFor(condition)
	candidates := []float64{0, 1}
	for _, rule := range t.rules {
		if rule.Node == node {
			candidates = slices.Concat(candidates, rule.Values, rule.Unless)
		}
	}
	candidates = append(candidates, slices.Max(candidates)+1)
	untruths := func(value float64) (count int) {
		for i := range t.rules {
			switch rule := &t.rules[i]; {
			case rule.Node != node:
			case rule == telling && !holds(rule, value):
				count += len(t.rules)
			case rule.Means != condition && holds(rule, value):
				count++
			}
		}
		return count
	}
	return slices.MinFunc(candidates, func(a, b float64) int { return untruths(a) - untruths(b) })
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
