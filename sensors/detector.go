package sensors

import (
	"fmt"
	"math"
	"slices"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/logic"
)

const (
	zeroMA, spanMA = 4, 16
	// driftPercent of the range is how far under zero a healthy detector may read.
	driftPercent = 5

	// Scaling magnifies a Float's rounding error, so that 4.4 mA would miss 25 ppm. Results are
	// rounded to a decimal step that is coarser than that error and far finer than any detector.
	finestStepOfRange = 2e-7
	stepsPerMA        = 1e5
)

// Detector turns one detector's raw values into ppm.
type Detector struct {
	rangePPM    float64
	lowestPPM   float64 // below zero; a reading under it is a fault
	scaled      bool
	zero, span  float64 // in raw units
	stepsPerPPM float64

	current               bool
	lowestMA, highestMA   float64
	underFault, overFault string
}

// NewDetector returns the scale of a detector that is wired so.
func NewDetector(wiring config.Detector, rangePPM float64) Detector {
	d := Detector{rangePPM: rangePPM, lowestPPM: -rangePPM * driftPercent / 100, stepsPerPPM: math.Pow(10, -math.Ceil(math.Log10(rangePPM*finestStepOfRange)))}
	if wiring.Signal == config.SignalCurrent {
		d.current, d.scaled, d.zero, d.span = true, true, zeroMA, spanMA
		d.lowestMA, d.highestMA = wiring.FaultBelowMA, wiring.FaultAboveMA
		d.underFault = fmt.Sprintf("loop current under %g mA", d.lowestMA)
		d.overFault = fmt.Sprintf("loop current over %g mA", d.highestMA)
	}
	if raw := wiring.RawRange; raw != nil {
		d.scaled, d.zero, d.span = true, raw[0], raw[1]-raw[0]
	}
	return d
}

// Serving returns the scale as the plant's detector at that index must use it. A detector whose
// zero has sunk by more than its lowest set point would still read clean air at that set point.
func (d Detector) Serving(plant *logic.Plant, index int) Detector {
	about := &plant.Detectors[index]
	space := plant.Space(about.Space)
	if space == nil {
		return d
	}
	for level := logic.LevelAlarm; level <= logic.LevelDeEnergise; level++ {
		if ppm, applies := plant.SetPoint(space, level); applies && (len(about.Levels) == 0 || slices.Contains(about.Levels, level)) {
			d.lowestPPM = max(d.lowestPPM, -ppm)
			break
		}
	}
	return d
}

// Read gives the concentration. One at or over the range is gas, not a fault.
func (d *Detector) Read(v link.Value) logic.Reading {
	if !d.scaled {
		return d.aboveZero(analogue(v))
	}
	reading := number(v)
	if reading.Quality == logic.Bad {
		return reading
	}
	fraction := (reading.Value - d.zero) / d.span
	if d.current {
		switch currentMA := round(zeroMA+spanMA*fraction, stepsPerMA); {
		case currentMA < d.lowestMA:
			return fault(d.underFault)
		case currentMA > d.highestMA:
			return fault(d.overFault)
		}
	}
	// Capped because an absurd count must not scale to infinity.
	reading.Value = min(round(fraction*d.rangePPM, d.stepsPerPPM), math.MaxFloat32)
	return d.aboveZero(reading)
}

func (d *Detector) aboveZero(reading logic.Reading) logic.Reading {
	if reading.Value < d.lowestPPM {
		return fault("reading far below zero")
	}
	reading.Value = max(reading.Value, 0)
	return reading
}

func round(value, stepsPerUnit float64) float64 { return math.Round(value*stepsPerUnit) / stepsPerUnit }
