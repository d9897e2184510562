package logic

import (
	"math"
	"time"
)

// The occupational limits that the means are shown beside. The means trip nothing.
var exposureLimits = [...]struct {
	minutes int
	ppm     float64
}{{15, 35}, {exposureMinutes, 25}}

const exposureMinutes = 8 * 60

// dose is what was measured in one minute. Time without a reading counts for nothing, never as clean air.
type dose struct {
	PPMSeconds float64 `json:"ppm_s,omitempty"`
	Seconds    float64 `json:"s,omitempty"`
}

// exposure keeps a space's last eight hours, a minute at a time.
type exposure struct {
	ppm     float64 // the highest reading of a detector that serves the alarm level, or NaN
	minutes [exposureMinutes]dose
}

// minute returns the dose for the minute that came ago minutes before the one holding now.
func (e *exposure) minute(now time.Duration, ago int) *dose {
	return &e.minutes[(int(now/time.Minute)+exposureMinutes-ago)%exposureMinutes]
}

func (e *exposure) advance(from, to time.Duration) {
	from = max(from, to-exposureMinutes*time.Minute-time.Minute)
	for from < to {
		next := from.Truncate(time.Minute) + time.Minute
		if !math.IsNaN(e.ppm) {
			seconds := (min(next, to) - from).Seconds()
			current := e.minute(from, 0)
			current.PPMSeconds += e.ppm * seconds
			current.Seconds += seconds
		}
		if next <= to {
			*e.minute(next, 0) = dose{}
		}
		from = next
	}
}

func (e *exposure) means(now time.Duration) []Mean {
	means := make([]Mean, len(exposureLimits))
	for i, limit := range exposureLimits {
		// The window ends with the present minute, and may begin at the far end of the ring.
		end := int(now/time.Minute)%exposureMinutes + 1
		start := end - limit.minutes
		sum := total(e.minutes[max(start, 0):end], e.minutes[exposureMinutes+min(start, 0):])
		means[i] = Mean{WindowSeconds: float64(limit.minutes * 60), MeasuredSeconds: math.Round(sum.Seconds), LimitPPM: limit.ppm}
		if sum.Seconds > 0 {
			means[i].PPM = new(math.Round(sum.PPMSeconds/sum.Seconds*10) / 10)
		}
	}
	return means
}

func total(parts ...[]dose) (sum dose) {
	for _, minutes := range parts {
		for _, minute := range minutes {
			sum.PPMSeconds += minute.PPMSeconds
			sum.Seconds += minute.Seconds
		}
	}
	return sum
}

// occupied reports whether people can be exposed in the space, and it is measured.
func (sp *space) occupied() bool { return len(sp.detectors) > 0 && sp.Kind != ReliefLine }

// Exposures is the record behind the means, in a form to store.
type Exposures struct {
	Version int               `json:"version"`
	SavedAt time.Time         `json:"saved_at"`
	Spaces  map[string][]dose `json:"spaces"` // the newest minute first
}

const exposuresVersion = 1

// Exposures returns a copy of the record behind the means.
func (s *State) Exposures() Exposures {
	saved := Exposures{Version: exposuresVersion, SavedAt: s.wall, Spaces: map[string][]dose{}}
	for _, sp := range s.spaces {
		if !sp.occupied() {
			continue
		}
		minutes := make([]dose, exposureMinutes)
		for ago := range minutes {
			minute := sp.exposure.minute(s.now, ago)
			minutes[ago] = dose{math.Round(minute.PPMSeconds*100) / 100, math.Round(minute.Seconds*100) / 100}
		}
		saved.Spaces[sp.ID] = minutes
	}
	return saved
}

// RestoreExposures takes up the means where an earlier run left them. Call it before the first step.
func (s *State) RestoreExposures(saved Exposures, wall time.Time) {
	if saved.Version != exposuresVersion {
		return
	}
	// The saved minutes are over, so the newest is at least one minute back.
	gap := 1 + int(downtime(saved.SavedAt, wall)/time.Minute)
	for _, sp := range s.spaces {
		for ago, minute := range saved.Spaces[sp.ID] {
			if ago+gap < exposureMinutes {
				*sp.exposure.minute(0, ago+gap) = minute
			}
		}
	}
}
