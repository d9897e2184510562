package logic

import (
	"math"
	"time"

	"nh3guard/logic/internal/series"
)

// The occupational limits that the means are shown beside. The means trip nothing.
var exposureLimits = [...]struct {
	minutes int
	ppm     float64
}{{15, 35}, {series.ExposureMinutes, 25}}

func (sp *space) means(now time.Duration) []Mean {
	means := make([]Mean, len(exposureLimits))
	for i, limit := range exposureLimits {
		sum := sp.exposure.Total(now, limit.minutes)
		means[i] = Mean{WindowSeconds: float64(limit.minutes * 60), MeasuredSeconds: math.Round(sum.Seconds), LimitPPM: limit.ppm, AtLeast: sum.AtLeast}
		if sum.Seconds > 0 {
			means[i].PPM = new(math.Round(sum.PPMSeconds/sum.Seconds*10) / 10)
		}
	}
	return means
}

// occupied reports whether people can be exposed in the space, and it is measured.
func (sp *space) occupied() bool { return len(sp.detectors) > 0 && sp.Kind != ReliefLine }

// Exposures is the record behind the means, in a form to store.
type Exposures struct {
	Version int                      `json:"version"`
	SavedAt time.Time                `json:"saved_at"`
	Spaces  map[string][]series.Dose `json:"spaces"` // the newest minute first
}

const exposuresVersion = 1

// Exposures returns a copy of the record behind the means.
func (s *State) Exposures() Exposures {
	saved := Exposures{Version: exposuresVersion, SavedAt: s.wall, Spaces: map[string][]series.Dose{}}
	for _, sp := range s.spaces {
		if !sp.occupied() {
			continue
		}
		minutes := make([]series.Dose, series.ExposureMinutes)
		for ago := range minutes {
			minutes[ago] = sp.exposure.Minute(s.now, ago).Rounded()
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
			if ago+gap < series.ExposureMinutes {
				*sp.exposure.Minute(0, ago+gap) = minute
			}
		}
	}
}
