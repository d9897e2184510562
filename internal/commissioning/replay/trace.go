package replay

import "time"

// trace sums up one detector's readings, in whichever order they come.
type trace struct {
	count         int
	first, latest time.Time
	longestGap    span
	peakPPM       float64
	peakAt        time.Time // zero if it never gave a value
}

type span struct{ from, to time.Time }

func between(a, b time.Time) span {
	if b.Before(a) {
		return span{b, a}
	}
	return span{a, b}
}

func (s span) length() time.Duration { return s.to.Sub(s.from) }

func (t *trace) add(at time.Time, s sample) {
	if t.count++; t.count == 1 {
		t.first = at
	} else {
		t.noteGap(between(t.latest, at))
	}
	t.latest = at
	higher := t.peakAt.IsZero() || s.PPM > t.peakPPM || s.PPM == t.peakPPM && at.Before(t.peakAt)
	if higher && (s.Fault == noFault || s.Fault == markedUncertain) {
		t.peakPPM, t.peakAt = s.PPM, at
	}
}

func (t *trace) noteGap(gap span) {
	if gap.length() > t.longestGap.length() {
		t.longestGap = gap
	}
}

// unusualGap returns the longest time without a reading, if that is far longer than the others.
func (t trace) unusualGap(log span) (gap span, found bool) {
	const shortest, times = time.Minute, 10
	own := between(t.first, t.latest)
	usual := (own.length() - t.longestGap.length()) / time.Duration(max(t.count-2, 1))
	t.noteGap(span{log.from, own.from})
	t.noteGap(span{own.to, log.to})
	return t.longestGap, t.count != 2 && t.longestGap.length() >= shortest && t.longestGap.length()/times > usual
}

// noteUnseen says what the log cannot show.
func (l *Log) noteUnseen() {
	var absent, interrupted []string
	var longest span
	for i, detector := range l.vessel.Plant.Detectors {
		if l.traces[i].count == 0 {
			absent = append(absent, detector.Tag)
		} else if gap, found := l.traces[i].unusualGap(span{l.start, l.end}); found {
			if interrupted = append(interrupted, detector.Tag); gap.length() > longest.length() {
				longest = gap
			}
		}
	}
	if len(interrupted) > 0 {
		l.note("The log has long gaps, in which a leak would not show, for %s. The longest is from %s to %s.",
			some(interrupted), l.spoken(longest.from), l.spoken(longest.to))
	}
	if len(l.rampLimits()) > 0 {
		l.note("For gas_rising, a reading is taken to rise evenly between rows that are at most %v minutes apart.", longestRamp.Minutes())
	}
	if len(absent) > 0 {
		l.note("Not in the log, so replayed as if not fitted: %s.", some(absent))
	}
}
