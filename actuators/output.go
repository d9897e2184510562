package actuators

import (
	"sync/atomic"
	"time"

	"nh3guard/logic"
)

// retryPause spaces the writes to an output that refuses them, cannot be read back, or reads back late.
const retryPause = 500 * time.Millisecond

// output decides when one output is written. A changed demand is always written;
// a read-back can only add writes, and never a release of equipment.
type output struct {
	index       int // in the plant
	invert      bool
	annunciates bool // it is put back when found active
	paired      bool // the variable is one side's of a pair
	active      bool // at the latest read-back

	demand   logic.Demand
	changed  bool // this demand is still to be written
	differs  bool // the latest read-back calls for another write
	writing  bool
	changing bool // the write in flight is of a changed demand
	// releasing lasts from a change from Act to Rest until the PLC has taken that write.
	releasing bool
	// withdrawn tells a release in flight that a trip has overtaken it.
	withdrawn *atomic.Bool
	// disturbed is set by anything that makes the read-back in flight out of date.
	disturbed bool

	refused   string
	writtenAt time.Time
	// unreachedAt is when a release first failed, since the output was last seen. It is zero if none has.
	unreachedAt time.Time
}

// set takes a demand, and reports whether it is a new one to write.
func (o *output) set(demand logic.Demand) bool {
	if demand == o.demand {
		return false
	}
	if o.withdrawn != nil {
		o.withdrawn.Store(true)
	}
	// From Leave to Rest there is no demand to take away, and a write could only undo what the PLC did.
	// The exception is a side that rejoins its pair, and finds its own old demand in its variable.
	o.releasing = demand == logic.Rest && (o.demand == logic.Act || o.paired && o.active)
	o.changed = demand == logic.Act || o.releasing
	o.demand, o.differs, o.disturbed, o.unreachedAt = demand, false, true, time.Time{}
	return o.changed
}

// beginSession starts afresh, since the PLC may have a new program. A release from before
// waits like a refused one, so that the session's first poll can overrule it.
func (o *output) beginSession(now time.Time) {
	o.changed, o.differs, o.writing, o.changing, o.refused = false, false, false, false, ""
	if o.releasing {
		o.writtenAt = now
	}
}

// forgetRelease gives up a release that has not been written. The logic then holds the output if it is active.
func (o *output) forgetRelease() {
	if o.releasing {
		o.releasing, o.changed, o.differs = false, false, false
	}
}

// forgetUnreached does the same when only this output has been out of reach for a span, as a silent device on a bus is.
func (o *output) forgetUnreached(now time.Time, span time.Duration) {
	if !o.unreachedAt.IsZero() && now.Sub(o.unreachedAt) > span {
		o.forgetRelease()
	}
}

// connected decides the first write of a session, from the read-back that began it.
func (o *output) connected(acting logic.Reading) {
	if o.demand == logic.Act {
		o.changed, o.differs = !o.agrees(acting), false
	}
}

func (o *output) agrees(acting logic.Reading) bool {
	return acting.Quality == logic.Good && (acting.Value != 0) == (o.demand == logic.Act)
}

// changeDue and rewriteDue are false during a write, so that one output's writes keep their order.
func (o *output) changeDue() bool  { return o.changed && !o.writing }
func (o *output) rewriteDue() bool { return o.differs && !o.writing }

// beginWrite returns the value to write.
func (o *output) beginWrite() (on bool) {
	if o.changing, o.withdrawn = o.changed, nil; o.demand == logic.Rest {
		o.withdrawn = new(atomic.Bool)
	}
	o.changed, o.differs, o.writing, o.disturbed = false, false, true, true
	return (o.demand == logic.Act) != o.invert
}

func (o *output) endWrite(refused string, began, now time.Time) {
	o.writing, o.changing, o.writtenAt, o.refused = false, false, now, refused
	if refused == "" && !o.changed {
		o.releasing = false
	}
	if o.releasing && !o.changed && o.unreachedAt.IsZero() {
		o.unreachedAt = began
	}
}

func (o *output) beginRead() { o.disturbed = o.changed || o.writing }

// endRead compares a read-back with the demand, and reports whether it was recent enough to.
func (o *output) endRead(acting logic.Reading, now time.Time) bool {
	o.active = acting.Quality == logic.Good && acting.Value != 0
	if acting.Quality == logic.Good {
		o.unreachedAt = time.Time{}
	}
	switch {
	case o.disturbed:
		return false
	case o.demand == logic.Leave || o.agrees(acting):
		o.differs, o.releasing, o.refused = false, false, ""
	case o.demand == logic.Act && acting.Quality == logic.Good && o.refused == "":
		o.differs = true
	case o.demand == logic.Act || o.releasing || o.annunciates && acting.Quality == logic.Good:
		o.differs = now.Sub(o.writtenAt) >= retryPause
	case acting.Quality == logic.Good:
		o.differs, o.refused = false, "" // no write is owed, so the logic must hold it
	default:
		o.differs = false
	}
	return true
}
