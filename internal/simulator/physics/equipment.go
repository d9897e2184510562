package physics

import (
	"time"

	"nh3guard/logic"
)

// equipment is a valve, fan, pump or breaker. It reaches the state that drives it after its travel time.
type equipment struct {
	travel time.Duration
	driven bool
	jammed bool

	// Where it stood when it was last driven, jammed or freed; since when; and when that was.
	achieved      bool
	since, setOff time.Duration
}

func travelTime(output *logic.Output) time.Duration {
	if output.Feedback {
		return output.Within / 8
	}
	return 250 * time.Millisecond
}

func (e *equipment) at(now time.Duration) (achieved bool, since time.Duration) {
	if arrival := e.setOff + e.travel; !e.jammed && e.achieved != e.driven && now >= arrival {
		return e.driven, arrival
	}
	return e.achieved, e.since
}

func (e *equipment) change(now time.Duration, driven, jammed bool) {
	if driven != e.driven || jammed != e.jammed {
		e.achieved, e.since = e.at(now)
		e.driven, e.jammed, e.setOff = driven, jammed, now
	}
}

// share is the fraction of a group that has achieved its effect, and zero for an empty one.
func share(group []*equipment, now time.Duration) float64 {
	count := 0
	for _, e := range group {
		if achieved, _ := e.at(now); achieved {
			count++
		}
	}
	return float64(count) / float64(max(len(group), 1))
}

// Drive tells an output's equipment to act or to rest.
func (m *Model) Drive(output int, acting bool) {
	e := &m.equipment[output]
	e.change(m.now, acting, e.jammed)
}

// Jam sticks an output's equipment where it is, or frees it.
func (m *Model) Jam(output int, jammed bool) {
	e := &m.equipment[output]
	e.change(m.now, e.driven, jammed)
}

// Achieved reports whether an output's effect is there, and since when: zero if it has never moved.
func (m *Model) Achieved(output int) (achieved bool, since time.Duration) {
	return m.equipment[output].at(m.now)
}
