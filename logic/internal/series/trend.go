// Package series keeps short histories of readings: a detector's trend and a space's exposure. It decides nothing.
package series

import "time"

const (
	slotTime = 2 * time.Second
	// A rise is judged over four stages of four slots. A spike or a step shows in two at most.
	stages, stageSlots = 4, 4
	slots              = stages * stageSlots
	// longestGap between readings is bridged. After a longer one the history starts again.
	longestGap = 10 * time.Second
)

// Trend is the last half minute of one detector. Its zero value knows nothing.
type Trend struct {
	means  [slots]float32 // the newest first
	filled int

	slotEnd    time.Duration
	sum, count float64

	sustained float64
}

// Add takes a reading. One that is not good ends the history.
func (t *Trend) Add(now time.Duration, ppm float64, good bool) {
	if !good {
		*t = Trend{}
		return
	}
	if t.count == 0 || now-t.slotEnd > longestGap {
		*t = Trend{slotEnd: now + slotTime}
	}
	if now >= t.slotEnd {
		for ; now >= t.slotEnd; t.slotEnd += slotTime {
			copy(t.means[1:], t.means[:])
			t.means[0], t.filled = float32(t.sum/t.count), min(t.filled+1, slots)
		}
		t.sum, t.count, t.sustained = 0, 0, t.steadyRise()
	}
	// A cell that recovers from under zero is no leak.
	t.sum, t.count = t.sum+min(max(ppm, 0), 1e6), t.count+1
}

func (t *Trend) mean(from, count int) float64 {
	var sum float64
	for _, mean := range t.means[from : from+count] {
		sum += float64(mean)
	}
	return sum / float64(count)
}

// steadyRise is the mean rate over the stages, but at most twice that of the slowest.
func (t *Trend) steadyRise() float64 {
	if t.filled < slots {
		return 0
	}
	const stageMinutes = float64(stageSlots*slotTime) / float64(time.Minute)
	rate := (t.mean(0, stageSlots) - t.mean(slots-stageSlots, stageSlots)) / (stages - 1)
	for from := 0; from < slots-stageSlots; from += stageSlots {
		rate = min(rate, 2*(t.mean(from, stageSlots)-t.mean(from+stageSlots, stageSlots)))
	}
	return rate / stageMinutes
}

// SustainedPerMin is the rate, in ppm a minute, at which the reading has risen throughout the history.
func (t *Trend) SustainedPerMin() float64 { return t.sustained }

// Direction is "rising" or "falling" if the last few seconds differ from those just before by
// more than noise would, and otherwise empty.
func (t *Trend) Direction(rangePPM float64) string {
	const recent = 2
	if t.filled < 2*recent {
		return ""
	}
	now, before := t.mean(0, recent), t.mean(min(t.filled, 3*recent)-recent, recent)
	switch noise := max(0.002*rangePPM, 0.03*now); {
	case now-before > noise:
		return "rising"
	case before-now > noise:
		return "falling"
	}
	return ""
}
