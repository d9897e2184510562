package replay

import (
	"iter"
	"slices"
	"sort"
	"time"

	"nh3guard/logic"
)

const (
	rampStep    = 2 * time.Second
	longestRamp = 2 * time.Minute
	// maxWaiting bounds the rows that are held while a ramp may still be drawn between them.
	maxWaiting = 50_000
)

// rampLimits returns the detectors whose rise is watched, and for each the highest value that a ramp may give it.
// That is under the value at which its alarm clears, so that a ramp can cause nothing but the warning.
func (l *Log) rampLimits() map[int32]float64 {
	limits, plant := map[int32]float64{}, l.vessel.Plant
	for i, detector := range plant.Detectors {
		if space := plant.Space(detector.Space); space.RisePPMPerMin > 0 && l.traces[i].count > 0 {
			alarmPPM, _ := plant.SetPoint(space, logic.LevelAlarm)
			limits[int32(i)] = 0.79 * alarmPPM
		}
	}
	return limits
}

// withRamps adds readings along a straight line wherever one rises between two rows.
// The logic judges a rise over half a minute, and would take a slow logger's rows for single steps.
func withRamps(moments iter.Seq2[moment, error], limits map[int32]float64) iter.Seq2[moment, error] {
	if len(limits) == 0 {
		return moments
	}
	type reading struct {
		at  time.Time
		ppm float64
	}
	return func(yield func(moment, error) bool) {
		var waiting []moment
		var played time.Time
		latest := map[int32]reading{}
		draw := func(detector int32, from, to reading) {
			length := to.at.Sub(from.at)
			for passed := rampStep; passed < length && length <= longestRamp && from.ppm < min(to.ppm, limits[detector]); passed += rampStep {
				at, ppm := from.at.Add(passed), from.ppm+(to.ppm-from.ppm)*float64(passed)/float64(length)
				if place := sort.Search(len(waiting), func(i int) bool { return waiting[i].At.After(at) }); !at.Before(played) {
					waiting = slices.Insert(waiting, place, moment{At: at, Samples: []sample{{Detector: detector, PPM: min(ppm, limits[detector])}}})
				}
			}
		}
		for m, err := range moments {
			if err != nil {
				yield(m, err)
				return
			}
			for _, s := range m.Samples {
				before, found := latest[s.Detector]
				if delete(latest, s.Detector); s.Fault == noFault && limits[s.Detector] > 0 {
					if latest[s.Detector] = (reading{m.At, s.PPM}); found {
						draw(s.Detector, before, latest[s.Detector])
					}
				}
			}
			for waiting = append(waiting, m); m.At.Sub(waiting[0].At) > longestRamp || len(waiting) > maxWaiting; waiting = waiting[1:] {
				if played = waiting[0].At; !yield(waiting[0], nil) {
					return
				}
			}
		}
		for _, m := range waiting {
			if !yield(m, nil) {
				return
			}
		}
	}
}
