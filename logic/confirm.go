package logic

import "time"

// wait is one detector's reading at a trip level, which has yet to be confirmed.
// It runs on through a dip, until the alarm about it has cleared.
type wait struct {
	running  bool
	since    time.Duration
	ppm      float64
	injected bool
	standing bool // the last reading that could be believed was still near the set point
}

// confirm applies confirm_within, and returns what the detector's reading does now.
// It can delay a trip by that time, and never prevent one whose reading stands.
func (s *State) confirm(d *detector) finding {
	if d.space.ConfirmWithin == 0 {
		s.clear(&d.unconfirmed) // from under an earlier vessel file
		return finding{d.reached, d.ppm, d.own}
	}
	found := finding{min(d.reached, LevelAlarm), d.ppm, d.own}
	var began *wait
	for level := LevelShutdown; level <= d.space.top; level++ {
		w := &d.waits[level]
		if d.reached >= level {
			if !w.running {
				w.running, w.since, began = true, s.now, w
			}
			w.ppm, w.injected, w.standing = d.ppm, level > d.own, true
		} else if d.health == healthy {
			w.standing = w.running && d.reaches(d.ppm, clearFraction) >= level
		}
		if w.running && s.isConfirmed(d, level, w) {
			found.level, found.ppm = level, w.ppm
			if !w.injected {
				found.real = max(found.real, level)
			}
			clear(d.waits[:level+1])
		}
	}

	if began != nil && began.running {
		s.raise(&d.unconfirmed, d.describe(began.ppm, began.injected), Cause{PPM: new(began.ppm)})
	}
	shutdown, deEnergise := &d.waits[LevelShutdown], &d.waits[LevelDeEnergise]
	s.settleOn(&d.point, &d.unconfirmed, d.health == healthy && !shutdown.standing && !deEnergise.standing)
	if !d.unconfirmed.active || !shutdown.running && !deEnergise.running {
		s.endWaits(d)
	}
	return found
}

func (s *State) isConfirmed(d *detector, level Level, w *wait) bool {
	if d.gas[level].active || d.space.latchedThroughout(gasTriggers[level]) {
		return true // there is nothing left to delay
	}
	seconders := 0
	for _, other := range d.space.detectors {
		if other == d || other.inhibit != nil {
			continue
		}
		if !w.injected && (other.own >= level-1 || other.level() >= level-1 && s.injectedPPM(other) == 0) {
			return true
		}
		if (other.health == healthy || other.health == pending) && other.measures.has(level-1) {
			seconders++
		}
	}
	failed := d.health == faulty || d.health == cutOff
	return w.standing && (seconders == 0 || failed || s.now-w.since >= d.space.ConfirmWithin)
}

func (s *State) endWaits(d *detector) {
	d.waits = [levelCount]wait{}
	s.clear(&d.unconfirmed)
}

// resumeWaits follows a restart, which skips the time that was left.
func (d *detector) resumeWaits() {
	if a := &d.unconfirmed; a.active && a.cause.PPM != nil && !a.injected() {
		for level := LevelShutdown; level <= d.space.top; level++ {
			if level == LevelShutdown || *a.cause.PPM >= d.space.setPoints[level] {
				d.waits[level] = wait{running: true, since: longAgo, ppm: *a.cause.PPM}
			}
		}
	}
}

// untilTrip returns the time that the first of a detector's waits has left, or false if none stands.
func (d *detector) untilTrip(now time.Duration) (time.Duration, bool) {
	for _, w := range &d.waits {
		if w.standing {
			return max(0, w.since+d.space.ConfirmWithin-now), true
		}
	}
	return 0, false
}
