package gastest

import (
	"slices"
	"sort"
)

const (
	// A reading has responded when it is this far above the zero: a share of the gas, and no less than noise.
	responseShare, responsePPM = 0.03, 2.0
	// steadyShare of the gas is the width of the band in which a reading counts as steady.
	steadyShare   = 0.04
	steadySeconds = 3.0
	zeroSeconds   = 5.0 // the zero is taken over this long, or until the first response
)

// point is a reading, and the seconds since the test began.
type point struct{ seconds, ppm float64 }

// curve is a detector's readings in order of time.
type curve []point

// measure reads the figures from a curve. If the detector was adjusted, adjustedAt
// is the first point after the adjustment began; otherwise it is negative.
func (c curve) measure(appliedPPM float64, adjustedAt int) (f Figures) {
	if len(c) == 0 {
		return f
	}
	rise := max(responseShare*appliedPPM, responsePPM)
	zero := c.zero(rise)
	f.ZeroPPM = tenths(zero)
	band := steadyShare * appliedPPM

	before := c
	if adjustedAt >= 0 {
		before = c[:adjustedAt]
	}
	found, exposures := zero, before.exposures(zero, rise)
	if len(exposures) > 0 {
		found = exposures[0].level(zero, band)
		f.T90Seconds = exposures[0].t90(zero, found)
	}
	f.AsFoundPPM = tenths(found)
	f.ErrorPercent = new(errorPercent(*f.AsFoundPPM, appliedPPM))

	all := c.exposures(zero, rise)
	if len(all) == 0 {
		return f
	}
	last, left := all[len(all)-1], found
	switch {
	case adjustedAt < 0 && len(all) == 1:
	case adjustedAt < 0 || adjustedAt < len(c) && last[0].seconds >= c[max(adjustedAt-1, 0)].seconds:
		// The gas was applied again, so the response as left can be timed too.
		left = last.lastLevel(zero, band)
		f.AsLeftPPM, f.T90Seconds = tenths(left), last.t90(zero, left)
	case adjustedAt < len(c) && last[len(last)-1].seconds > c[adjustedAt].seconds:
		left = last.from(c[adjustedAt].seconds).lastLevel(zero, band)
		f.AsLeftPPM = tenths(left)
	}
	f.RecoverySeconds = c.from(last[0].seconds).recovery(zero, left)
	return f
}

func (c curve) from(seconds float64) curve {
	return c[sort.Search(len(c), func(i int) bool { return c[i].seconds >= seconds }):]
}

func (c curve) sorted() []float64 {
	values := make([]float64, len(c))
	for i, p := range c {
		values[i] = p.ppm
	}
	slices.Sort(values)
	return values
}

func (c curve) median() float64 { return c.sorted()[(len(c)-1)/2] }

// peak is the highest reading that is not a lone spike.
func (c curve) peak() float64 { return c.sorted()[max(len(c)-3, (len(c)-1)/2)] }

func (c curve) zero(rise float64) float64 {
	end := 1
	for end < len(c) && c[end].seconds <= zeroSeconds && c[end].ppm <= c[0].ppm+rise {
		end++
	}
	return c[:end].median()
}

// exposures returns each stretch in which the detector responded, with the point before it.
// Those that are small beside the largest are noise, or the tail of an earlier one.
func (c curve) exposures(zero, rise float64) (all []curve) {
	largest := 0.0
	for i := 1; i < len(c); i++ {
		first := i
		for i < len(c) && c[i].ppm > zero+rise {
			i++
		}
		if i-first >= 3 {
			all = append(all, c[first-1:i])
			largest = max(largest, c[first:i].peak()-zero)
		}
	}
	return slices.DeleteFunc(all, func(e curve) bool { return e.peak()-zero < largest/5 })
}

// level is where the upper half of an exposure spent most of its time. Neither an overshoot
// nor the rise and fall move it. But a short peak is no level, beside a long stay lower down.
func (c curve) level(zero, band float64) float64 {
	values := c.sorted()
	best := densest(values[sort.SearchFloat64s(values, min((zero+c.peak())/2, c.peak())):], band)
	stayed := c.seconds() * float64(len(best)) / float64(len(c))
	if anywhere := densest(values, band); stayed < steadySeconds && len(anywhere) > 3*len(best) {
		best = anywhere
	}
	return best[len(best)/2]
}

// densest returns the most sorted values that fit in a band.
func densest(values []float64, band float64) (best []float64) {
	for low, high := 0, 0; high < len(values); high++ {
		for values[high]-values[low] > band {
			low++
		}
		if high+1-low >= len(best) {
			best = values[low : high+1]
		}
	}
	return best
}

// lastLevel is the last at which the reading was steady, however long it stood at another before.
func (c curve) lastLevel(zero, band float64) float64 {
	var runs []curve
	longest, floor := 0.0, (zero+c.peak())/3
	for first, end := 0, 0; first < len(c); first = end {
		low, high := c[first].ppm, c[first].ppm
		for ; end < len(c) && max(high, c[end].ppm)-min(low, c[end].ppm) <= band; end++ {
			low, high = min(low, c[end].ppm), max(high, c[end].ppm)
		}
		if low >= floor {
			runs = append(runs, c[first:end])
			longest = max(longest, c[first:end].seconds())
		}
	}
	for _, run := range slices.Backward(runs) {
		// A slow fall passes through each band too, but in a small part of the time.
		if run.seconds() >= max(steadySeconds, min(longest/4, 10)) {
			return run.median()
		}
	}
	return c.level(zero, band)
}

func (c curve) seconds() float64 { return c[len(c)-1].seconds - c[0].seconds }

// t90 is the time from the last reading before the response to nine tenths of the rise.
func (c curve) t90(zero, level float64) *float64 {
	goal := zero + 0.9*(level-zero)
	for i := 1; i < len(c); i++ {
		if before, after := c[i-1], c[i]; after.ppm >= goal {
			share := 1.0
			if after.ppm > before.ppm {
				share = max(0, (goal-before.ppm)/(after.ppm-before.ppm))
			}
			return tenths(before.seconds + share*(after.seconds-before.seconds) - c[0].seconds)
		}
	}
	return nil
}

// recovery is the time of the last fall from nine tenths of the rise to one tenth.
func (c curve) recovery(zero, level float64) *float64 {
	for i, high := range slices.Backward(c) {
		if high.ppm < zero+0.9*(level-zero) {
			continue
		}
		if low := slices.IndexFunc(c[i:], func(p point) bool { return p.ppm <= zero+0.1*(level-zero) }); low >= 0 {
			return tenths(c[i+low].seconds - high.seconds)
		}
		break
	}
	return nil
}
