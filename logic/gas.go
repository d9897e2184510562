package logic

import (
	"math"
	"strconv"
	"strings"
)

// clearFraction of a set point is what a reading must stay under to clear,
// so that one which hovers at the set point does not chatter.
const clearFraction = 0.8

// purePPM bounds an absurd reading wherever it is summed or worded.
const purePPM = 1e6

// assessGas applies the set points to a space's detectors, and trips it.
func (s *State) assessGas(sp *space) {
	sp.live, sp.gas = LevelNormal, nil
	sp.exposure.ppm = math.NaN()
	fresh := LevelNormal
	for _, d := range sp.detectors {
		fresh = max(fresh, s.assessDetector(d))
		if level := d.level(); level > sp.live {
			sp.live, sp.gas = level, &d.gas[level].cause
			s.tripOnGas(d, level)
		}
		if d.health != healthy {
			continue
		}
		d.peakPPM = higher(d.peakPPM, d.reading.Value)
		if d.inhibit == nil && d.raises(LevelAlarm) {
			sp.exposure.ppm = higher(sp.exposure.ppm, min(d.reading.Value, purePPM))
		}
	}
	if fresh > LevelNormal {
		s.restartOnGas(sp, fresh)
	}
}

// assessDetector raises a detector's gas alarms on one reading, and clears them slowly.
// It returns the highest level that it raised.
func (s *State) assessDetector(d *detector) (raised Level) {
	if d.inhibit != nil {
		d.own = LevelNormal
		for level := d.level(); level > LevelNormal; level-- {
			s.clear(&d.gas[level])
		}
		return LevelNormal
	}
	ppm := 0.0
	if d.reading.Quality >= Uncertain {
		ppm = d.reading.Value
	}
	d.own = d.reaches(ppm, 1)
	for level := LevelAlarm; level <= d.own; level++ {
		// An alarm that a test raised must not stand for real gas.
		if a := &d.gas[level]; !a.active || strings.HasSuffix(a.detail, injectedNote) {
			raised = s.raiseGas(d, level, ppm, "")
		}
	}
	if injected := s.injectedPPM(d); injected > ppm {
		ppm = injected
		for level := d.level() + 1; level <= d.reaches(ppm, 1); level++ {
			raised = s.raiseGas(d, level, ppm, injectedNote)
		}
	}

	// Only a healthy reading clears: a large leak often ruins the cell.
	if active := d.level(); active > LevelNormal {
		lingering := d.reaches(ppm, clearFraction)
		for level := active; level > LevelNormal; level-- {
			s.settle(&d.gas[level], d.health == healthy && level > lingering)
		}
	}
	return raised
}

// reaches returns the highest level at which ppm is at or above that fraction of the set point.
func (d *detector) reaches(ppm, fraction float64) Level {
	sp := d.space
	// Where there is no power to cut, a high-range head's level still includes those below it.
	if ppm >= fraction*sp.setPoints[LevelDeEnergise] && d.serves.has(LevelDeEnergise) {
		return sp.top
	}
	for level := sp.top; level > LevelNormal; level-- {
		// Over-range could be any figure, unless another detector can tell.
		unmeasurable := ppm >= d.RangePPM && !d.covered().has(level)
		if unmeasurable || ppm >= fraction*sp.setPoints[level] && d.raises(level) {
			return level
		}
	}
	return LevelNormal
}

// raises reports whether the detector serves a level now: every one does when no working one is meant to.
func (d *detector) raises(level Level) bool { return d.serves.has(level) || !d.covered().has(level) }

// covered returns the levels that the detector can leave to those meant for them. Behind a dead
// heartbeat its neighbours are as believable as it is, or that fault alone would start water.
func (d *detector) covered() levelSet {
	if d.health == cutOff {
		return d.space.answered
	}
	return d.space.measured
}

// level is that of the detector's highest active gas alarm. Those below it are active too.
func (d *detector) level() Level {
	level := LevelNormal
	for level < d.space.top && d.gas[level+1].active {
		level++
	}
	return level
}

func (s *State) raiseGas(d *detector, level Level, ppm float64, note string) Level {
	s.raise(&d.gas[level], d.describe(ppm)+note, Cause{PPM: &ppm, Clause: d.space.clauses.cite(d.space.Space, level)})
	return level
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

// describe words a reading, which at the top of the detector's range is only a floor.
func (d *detector) describe(ppm float64) string {
	if ppm >= d.RangePPM {
		return formatPPM(ppm) + " or more"
	}
	return formatPPM(ppm)
}

// formatPPM keeps a tenth only under 100 ppm. From there it writes as the panel does: rounded down, in thousands.
func formatPPM(ppm float64) string {
	if !(ppm >= 100) {
		return formatNumber(ppm) + " ppm"
	}
	digits := strconv.Itoa(int(min(ppm, purePPM)))
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits + " ppm"
}

func formatNumber(value float64) string {
	return strconv.FormatFloat(math.Round(value*10)/10, 'g', 8, 64)
}
