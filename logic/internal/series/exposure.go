package series

import (
	"math"
	"time"
)

// ExposureMinutes is how far back an [Exposure] goes.
const ExposureMinutes = 8 * 60

// Dose is what was measured in one minute. Time without a reading counts for nothing, never as clean air.
type Dose struct {
	PPMSeconds float64 `json:"ppm_s,omitempty"`
	Seconds    float64 `json:"s,omitempty"`
	AtLeast    bool    `json:"at_least,omitempty"` // a reading was over-range
}

// Exposure keeps a space's last eight hours, a minute at a time. Its zero value has no reading.
type Exposure struct {
	ppm                 float64 // the highest present reading
	measured, overRange bool
	minutes             [ExposureMinutes]Dose
}

// Begin forgets the present readings.
func (e *Exposure) Begin() { e.measured, e.overRange = false, false }

// Note adds a present reading.
func (e *Exposure) Note(ppm float64, overRange bool) {
	if !e.measured || ppm > e.ppm {
		e.ppm, e.measured, e.overRange = ppm, true, overRange
	}
}

// Minute returns the dose for the minute that came ago minutes before the one holding now.
func (e *Exposure) Minute(now time.Duration, ago int) *Dose {
	return &e.minutes[(int(now/time.Minute)+ExposureMinutes-ago)%ExposureMinutes]
}

// Advance counts the present readings for a span of time.
func (e *Exposure) Advance(from, to time.Duration) {
	from = max(from, to-ExposureMinutes*time.Minute-time.Minute)
	for from < to {
		next := from.Truncate(time.Minute) + time.Minute
		if e.measured {
			seconds := (min(next, to) - from).Seconds()
			e.Minute(from, 0).add(Dose{e.ppm * seconds, seconds, e.overRange})
		}
		if next <= to {
			*e.Minute(next, 0) = Dose{}
		}
		from = next
	}
}

// Total sums a window that ends with the present minute.
func (e *Exposure) Total(now time.Duration, minutes int) (sum Dose) {
	// The window may begin at the far end of the ring.
	end := int(now/time.Minute)%ExposureMinutes + 1
	start := end - minutes
	for _, part := range [...][]Dose{e.minutes[max(start, 0):end], e.minutes[ExposureMinutes+min(start, 0):]} {
		for _, minute := range part {
			sum.add(minute)
		}
	}
	return sum
}

func (d *Dose) add(more Dose) {
	d.PPMSeconds += more.PPMSeconds
	d.Seconds += more.Seconds
	d.AtLeast = d.AtLeast || more.AtLeast
}

// Rounded keeps hundredths, to be stored briefly.
func (d Dose) Rounded() Dose {
	return Dose{math.Round(d.PPMSeconds*100) / 100, math.Round(d.Seconds*100) / 100, d.AtLeast}
}
