package actuators

import (
	"time"

	"nh3guard/internal/link/opcua"
	"nh3guard/logic"
)

// retryPause spaces the writes to an output that refuses them or cannot be read back.
const retryPause = 500 * time.Millisecond

// output decides when one output is written. A changed demand is always written;
// a read-back can only add writes.
type output struct {
	index  int // in the plant
	invert bool
	typ    opcua.Type

	demand  logic.Demand
	changed bool // this demand is still to be written
	differs bool // the latest read-back calls for another write
	writing bool
	// disturbed is set by anything that makes the read-back in flight out of date.
	disturbed bool

	refused   string
	writtenAt time.Time
}

// set takes a demand, and reports whether it is a new one to write.
func (o *output) set(demand logic.Demand) bool {
	if demand == o.demand {
		return false
	}
	// From Leave to Rest there is no demand to take away, and a write could only undo what the PLC did.
	o.changed = demand == logic.Act || demand == logic.Rest && o.demand == logic.Act
	o.demand, o.differs, o.disturbed = demand, false, true
	return o.changed
}

// connected decides the first write of a session, from the read-back that began it.
func (o *output) connected(acting logic.Reading) {
	switch {
	case o.demand == logic.Leave:
	case acting.Quality == logic.Good:
		o.changed = !o.agrees(acting)
	case o.demand == logic.Act:
		o.changed = true
	}
	o.differs = false
}

func (o *output) agrees(acting logic.Reading) bool {
	return acting.Quality == logic.Good && (acting.Value != 0) == (o.demand == logic.Act)
}

// changeDue and rewriteDue are false during a write, so that one output's writes keep their order.
func (o *output) changeDue() bool  { return o.changed && !o.writing }
func (o *output) rewriteDue() bool { return o.differs && !o.writing }

// beginWrite returns the value to write.
func (o *output) beginWrite() (on bool) {
	o.changed, o.differs, o.writing, o.disturbed = false, false, true, true
	return (o.demand == logic.Act) != o.invert
}

func (o *output) endWrite(result opcua.Status, now time.Time) {
	o.writing, o.writtenAt, o.refused = false, now, ""
	if !result.Good() {
		o.refused = result.Explain()
	}
}

// forgetSession starts afresh, since the PLC may have a new program. A write that got no answer is due again.
func (o *output) forgetSession() {
	o.changed = o.changed || o.writing && o.demand != logic.Leave
	o.writing, o.typ, o.refused = false, 0, ""
}

func (o *output) beginRead() { o.disturbed = o.changed || o.writing }

// endRead compares a read-back with the demand, and reports whether it was recent enough to.
func (o *output) endRead(acting logic.Reading, now time.Time) bool {
	switch {
	case o.disturbed:
		return false
	case o.demand == logic.Leave || o.agrees(acting):
		o.differs, o.refused = false, ""
	case acting.Quality == logic.Good && o.refused == "":
		o.differs = true
	case o.demand == logic.Act || o.refused != "":
		o.differs = now.Sub(o.writtenAt) >= retryPause
	}
	return true
}
