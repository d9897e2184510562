package gastest

import (
	"cmp"
	"fmt"
	"math"

	"nh3guard/controller/config"
	"nh3guard/logic"
)

// zeroShare of the lowest reading that raises an alarm is the default limit on the zero.
const zeroShare = 0.4

// Limits are those within which one detector passes.
type Limits struct {
	TolerancePercent float64 `json:"tolerance_percent"`
	ZeroPPM          float64 `json:"zero_ppm"`
	T90Seconds       float64 `json:"t90_s"`
}

// LimitsOf returns the vessel's limits for a detector.
func LimitsOf(vessel *config.Vessel, d *logic.Detector) Limits {
	return Limits{
		TolerancePercent: vessel.GasTest.TolerancePercent,
		ZeroPPM:          cmp.Or(vessel.GasTest.ZeroPPM, *tenths(zeroShare * lowestAlarmPPM(vessel.Plant, d))),
		T90Seconds:       vessel.GasTest.T90.Seconds(),
	}
}

// lowestAlarmPPM is the lowest reading at which a detector raises an alarm while its neighbours work.
func lowestAlarmPPM(plant *logic.Plant, d *logic.Detector) float64 {
	space := plant.Space(d.Space)
	alarmPPM, _ := plant.SetPoint(space, logic.LevelAlarm)
	lowest := max(alarmPPM, d.RangePPM/10) // from which it serves every level
	for _, level := range []logic.Level{logic.LevelAlarm, logic.LevelShutdown, logic.LevelDeEnergise} {
		if ppm, applies := plant.SetPoint(space, level); applies && d.Serves(level) {
			lowest = min(lowest, ppm)
		}
	}
	return min(lowest, d.RangePPM)
}

// failures says, a sentence each, where a test's figures are outside the limits.
func (l Limits) failures(f Figures, appliedPPM float64) (reasons []string) {
	add := func(format string, args ...any) { reasons = append(reasons, fmt.Sprintf(format, args...)) }
	if f.ZeroPPM != nil && math.Abs(*f.ZeroPPM) > l.ZeroPPM {
		add("The zero is %s ppm. The limit is %s ppm.", number(*f.ZeroPPM), number(l.ZeroPPM))
	}
	reading := cmp.Or(f.AsLeftPPM, f.AsFoundPPM)
	if f.T90Seconds == nil || reading == nil {
		add("The detector did not respond to the gas.")
		return reasons
	}
	if math.Abs(errorPercent(*reading, appliedPPM)) > l.TolerancePercent {
		add("It reads %s ppm in %s ppm. The limit is ±%s %%.", number(*reading), number(appliedPPM), number(l.TolerancePercent))
	}
	if *f.T90Seconds > l.T90Seconds {
		add("T90 is %s s. The limit is %s s.", number(*f.T90Seconds), number(l.T90Seconds))
	}
	return reasons
}

func errorPercent(readingPPM, appliedPPM float64) float64 {
	return *tenths(100 * (readingPPM - appliedPPM) / appliedPPM)
}
