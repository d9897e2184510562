package logic

import (
	"math"
	"strconv"
)

// clearFraction of a set point is what a reading must stay under to clear,
// so that one which hovers at the set point does not chatter.
const clearFraction = 0.8

// assessGas applies the set points to a space's detectors, and trips it.
func (s *State) assessGas(sp *space) {
	sp.live, sp.gas = LevelNormal, nil
	sp.exposure.ppm = math.NaN()
	for _, d := range sp.detectors {
		s.assessDetector(d)
		if level := d.level(); level > sp.live {
			sp.live, sp.gas = level, &d.gas[level].cause
			s.tripOnGas(d, level)
		}
		if d.health != healthy {
			continue
		}
		d.peakPPM = higher(d.peakPPM, d.reading.Value)
		if d.inhibit == nil && d.raises(LevelAlarm) {
			sp.exposure.ppm = higher(sp.exposure.ppm, d.reading.Value)
		}
	}
}

// assessDetector raises a detector's gas alarms on one reading, and clears them slowly.
func (s *State) assessDetector(d *detector) {
	if d.inhibit != nil {
		d.own = LevelNormal
		for level := d.level(); level > LevelNormal; level-- {
			s.clear(&d.gas[level])
		}
		return
	}
	ppm := 0.0
	if d.reading.Quality >= Uncertain {
		ppm = d.reading.Value
	}
	d.own = d.reaches(ppm, 1)
	reached, injected := d.own, s.injectedPPM(d) > ppm
	if injected {
		ppm = s.injectedPPM(d)
		reached = d.reaches(ppm, 1)
	}

	active := d.level()
	for level := active + 1; level <= reached; level++ {
		s.raiseGas(d, level, ppm, injected)
	}
	if active == LevelNormal {
		return
	}
	// Only a healthy reading clears: a large leak often ruins the cell.
	lingering := d.reaches(ppm, clearFraction)
	for level := active; level > LevelNormal; level-- {
		s.settle(&d.gas[level], d.health == healthy && level > lingering)
	}
}

// reaches returns the highest level at which ppm is at or above that fraction of the set point.
func (d *detector) reaches(ppm, fraction float64) Level {
	sp := d.space
	for level := sp.top; level > LevelNormal; level-- {
		// Over-range could be any figure, unless another detector can tell.
		unmeasurable := ppm >= d.RangePPM && !sp.measured[level]
		if unmeasurable || ppm >= fraction*sp.setPoints[level] && d.raises(level) {
			return level
		}
	}
	return LevelNormal
}

// raises reports whether the detector serves a level now: every one does when no working one is meant to.
func (d *detector) raises(level Level) bool { return d.serves[level] || !d.space.measured[level] }

// level is that of the detector's highest active gas alarm. Those below it are active too.
func (d *detector) level() Level {
	level := LevelNormal
	for level < d.space.top && d.gas[level+1].active {
		level++
	}
	return level
}

func (s *State) raiseGas(d *detector, level Level, ppm float64, injected bool) {
	detail := formatNumber(ppm) + " ppm"
	if ppm >= d.RangePPM {
		detail += " or more"
	}
	if injected {
		detail += ", injected for a test"
	}
	s.raise(&d.gas[level], detail, Cause{PPM: &ppm, Clause: s.plant.Clause(d.space.Space, level)})

	// Fresh gas must be heard, even where an engineer has stopped the noise.
	s.restartSounders(d.space)
	if level == LevelShutdown && d.space.served != nil {
		s.restartSounders(d.space.served)
	}
}

// tripOnGas latches whatever the level requires and is not yet latched.
func (s *State) tripOnGas(d *detector, level Level) {
	if level >= LevelShutdown && !d.space.latchedThroughout(byShutdown) {
		s.trip(d.space, byShutdown, d.gas[LevelShutdown].cause)
	}
	if level == LevelDeEnergise && !d.space.latchedThroughout(byDeEnergise) {
		s.trip(d.space, byDeEnergise, d.gas[LevelDeEnergise].cause)
	}
}

// TakePeaks returns each detector's highest healthy reading since the last call, or NaN for none.
func (s *State) TakePeaks() []float64 {
	peaks := make([]float64, len(s.detectors))
	for i, d := range s.detectors {
		peaks[i], d.peakPPM = d.peakPPM, math.NaN()
	}
	return peaks
}

// higher returns the larger of two readings, where the first may be NaN for none.
func higher(highest, ppm float64) float64 {
	if highest >= ppm {
		return highest
	}
	return ppm
}

func formatNumber(value float64) string {
	return strconv.FormatFloat(math.Round(value*10)/10, 'g', 8, 64)
}
