package logic

import (
	"math"

	"nh3guard/logic/internal/words"
)

const (
	// clearFraction of a set point is what a reading must stay under to clear,
	// so that one which hovers at the set point does not chatter.
	clearFraction = 0.8
	// No detector drifts by one part in driftParts of its range.
	driftParts = 10
)

// assessGas applies the set points to a space's detectors, and trips it.
func (s *State) assessGas(sp *space) {
	sp.live, sp.gas = LevelNormal, nil
	sp.exposure.Begin()
	for _, d := range sp.detectors {
		s.measure(d)
	}
	for _, d := range sp.detectors {
		s.assessDetector(d)
		if level := d.level(); level > sp.live {
			sp.live, sp.gas = level, &d.gas[level].cause
		}
		if d.health != healthy || d.link.interrupted != "" {
			continue
		}
		ppm := d.reading.Value
		if !(d.peakPPM >= ppm) {
			d.peakPPM = ppm
		}
		if d.inhibit == nil && d.raises(LevelAlarm, ppm, 1) {
			sp.exposure.Note(min(ppm, words.PurePPM), ppm >= d.RangePPM)
		}
	}
}

// measure finds the levels that a detector's present reading reaches.
func (s *State) measure(d *detector) {
	d.ppm, d.own, d.reached = 0, LevelNormal, LevelNormal
	if d.inhibit != nil || s.awaitsPartner(d.link) {
		return
	}
	d.ppm = d.believedPPM()
	d.own = d.reaches(d.ppm, 1)
	d.reached = d.own
	if injected := s.injectedPPM(d); injected > d.ppm {
		d.ppm, d.reached = injected, d.reaches(injected, 1)
	}
}

// believedPPM is the reading if it may raise a level, and otherwise zero, which raises and clears nothing.
func (d *detector) believedPPM() float64 {
	if d.reading.Quality >= Uncertain {
		return d.reading.Value
	}
	return 0
}

// assessDetector raises a detector's gas alarms on one reading, and clears them slowly.
func (s *State) assessDetector(d *detector) {
	s.assessInhibitEnding(d)
	s.assessRise(d)
	if d.inhibit != nil {
		s.forgetGas(d)
		return
	}
	acting := s.confirm(d)
	for level := LevelAlarm; level <= acting.level; level++ {
		s.actOnGas(d, level, acting)
	}

	// Only a healthy reading clears: a large leak often ruins the cell.
	if active := d.level(); active > LevelNormal {
		lingering := d.reaches(d.ppm, clearFraction)
		for level := active; level > LevelNormal; level-- {
			s.settleOn(&d.point, &d.gas[level], d.health == healthy && level > lingering && !s.awaitsPartner(d.link))
		}
	}
}

// finding is a reading that has a level's effects.
type finding struct {
	level Level
	ppm   float64
	real  Level // the part of level that is not injected
}

// actOnGas raises one level's alarm, and latches whatever the level requires and is not yet latched.
func (s *State) actOnGas(d *detector, level Level, found finding) {
	a, injected := &d.gas[level], level > found.real
	withheld := s.withholds(d, injected)
	// An alarm that a test raised must not stand for real gas.
	if !a.active || !injected && a.injected() {
		ppm := found.ppm
		if !injected && level <= d.own {
			ppm = d.believedPPM()
		}
		s.raise(a, d.describe(ppm, injected), Cause{PPM: &ppm, Clause: d.space.clauses.cite(d.space.Space, level)})
		if !s.knownToPartner(a) {
			s.renewLatches(d.space, level)
			s.restartOnGas(d.space, level, withheld)
		}
	}
	if t := gasTriggers[level]; level >= LevelShutdown && !d.space.latchedThroughout(t) {
		s.trip(d.space, t, a.cause, withheld)
	}
}

var gasTriggers = [levelCount]trigger{LevelShutdown: byShutdown, LevelDeEnergise: byDeEnergise}

// forgetGas returns a detector's gas alarms at once.
func (s *State) forgetGas(d *detector) {
	for level := d.level(); level > LevelNormal; level-- {
		s.clear(&d.gas[level])
	}
	s.endWaits(d)
}

// reaches returns the highest level at which ppm is at or above that fraction of the set point.
func (d *detector) reaches(ppm, fraction float64) Level {
	sp := d.space
	// Where there is no power to cut, a high-range detector's level still includes those below it.
	if ppm >= fraction*sp.setPoints[LevelDeEnergise] && d.serves.has(LevelDeEnergise) {
		return sp.top
	}
	for level := sp.top; level > LevelNormal; level-- {
		// Over-range could be any figure, unless another detector can tell.
		unmeasurable := ppm >= d.RangePPM && !d.covered().has(level)
		if unmeasurable || ppm >= fraction*sp.setPoints[level] && d.raises(level, ppm, fraction) {
			return level
		}
	}
	return LevelNormal
}

// raises reports whether the detector serves a level now. Every one does when no working
// one is meant to, or when it reads too much for drift: its neighbour's cell may be dead.
func (d *detector) raises(level Level, ppm, fraction float64) bool {
	return d.serves.has(level) || !d.covered().has(level) || ppm >= fraction*d.RangePPM/driftParts
}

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

// assessRise warns of a leak that has not yet reached the alarm set point.
func (s *State) assessRise(d *detector) {
	if d.inhibit != nil || d.gas[LevelAlarm].active {
		s.clear(&d.rising)
		return
	}
	rate := d.space.RisePPMPerMin
	rising := rate > 0 && d.health == healthy && d.serves.has(LevelAlarm) && d.trend.SustainedPerMin() >= rate
	if rising && !d.rising.active {
		s.raise(&d.rising, "by "+words.PPM(d.trend.SustainedPerMin())+" a minute", Cause{PPM: new(d.reading.Value)})
	}
	s.settleOn(&d.point, &d.rising, !rising && d.health == healthy)
}

// TakePeaks returns each detector's highest healthy reading since the last call, or NaN for none.
func (s *State) TakePeaks() []float64 {
	peaks := make([]float64, len(s.detectors))
	for i, d := range s.detectors {
		peaks[i], d.peakPPM = d.peakPPM, math.NaN()
	}
	return peaks
}

// describe words a reading, which at the top of the detector's range is only a floor.
func (d *detector) describe(ppm float64, injected bool) string {
	text := words.PPM(ppm)
	if ppm >= d.RangePPM {
		text += " or more"
	}
	if injected {
		text += injectedNote
	}
	return text
}
