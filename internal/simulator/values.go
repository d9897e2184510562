package simulator

import (
	"nh3guard/controller/config"
	"nh3guard/logic"
)

const (
	zeroMA      = 4
	spanMA      = 16
	overRangeMA = 21
)

// transmit returns what a detector's node holds at a concentration.
func transmit(wiring *config.Detector, rangePPM, ppm float64) float64 {
	loop := wiring.Signal == config.SignalCurrent
	if !loop && wiring.RawRange == nil {
		return min(ppm, rangePPM)
	}
	fraction := min(ppm/rangePPM, 1)
	if loop && ppm > rangePPM {
		current := float64(overRangeMA)
		if wiring.FaultAboveMA <= current { // this detector's own limit would call that a fault
			current = (zeroMA + spanMA + wiring.FaultAboveMA) / 2
		}
		fraction = (current - zeroMA) / spanMA
	}
	return scale(wiring, fraction)
}

// scale turns a fraction of full scale into counts or milliamperes.
func scale(wiring *config.Detector, fraction float64) float64 {
	if counts := wiring.RawRange; counts != nil {
		return counts[0] + fraction*(counts[1]-counts[0])
	}
	return zeroMA + fraction*spanMA
}

// brokenLoop returns the value of 0 mA, or nil for a detector that is not a current loop.
func brokenLoop(wiring *config.Detector) any {
	if wiring.Signal != config.SignalCurrent {
		return nil
	}
	return scale(wiring, -1.0*zeroMA/spanMA)
}

func isContact(input *logic.Input) bool { return input.Low == nil && input.High == nil }
