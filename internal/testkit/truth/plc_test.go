package truth

import (
	"reflect"
	"strings"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/simulator/plc"
)

const slowBeatPeriod = 7 * tick

// cabinet is a PLC, which runs the program of docs/plc.md.
type cabinet struct {
	program   *plc.Program
	watchdogs [2]bool
	beat      uint32
	// While it is stopped it serves zeros with a Good status, takes writes, and drives nothing.
	stopped          bool
	stoppedAt, ranAt time.Duration // when it last went into STOP, and came out
}

func (w *world) fitCabinets() {
	for i := range w.cabinets {
		w.cabinets[i] = &cabinet{program: plc.New(plc.DefaultWatchdogTime)}
	}
	for _, e := range w.equipment {
		e.output, e.variable = w.cabinets[e.link].program.Add(e.kind), [2]bool{e.invert, e.invert}
	}
}

// scan runs the PLCs' programs, and moves the equipment.
func (w *world) scan() {
	for _, e := range w.equipment {
		e.output.Demanded = [2]bool{e.variable[plc.A] != e.invert, w.Pair && e.variable[plc.B] != e.invert}
	}
	for _, c := range w.cabinets {
		if !c.stopped {
			c.beat += pick[uint32](!w.SlowBeat || w.now%slowBeatPeriod == 0, 1, 0)
			c.program.Scan(w.now)
		}
	}
	for _, e := range w.equipment {
		driven := e.output.Driven()
		if w.cabinets[e.link].stopped { // valves close and motors stop without power, and breakers stay as they are
			driven = plc.StopsPlant(e.kind) || e.isolates() && e.driven
		}
		if driven != e.driven || e.jammed {
			e.driven, e.drivenAt = driven, w.now
		}
		if w.now-e.drivenAt >= travelTime {
			e.moved = e.driven
		}
	}
}

// stopPLC puts a PLC in STOP. Its heartbeat has moved since the last poll, and may be zeroed with the rest.
func (w *world) stopPLC(index int, zeroBeat bool) {
	c := w.cabinets[index]
	c.stoppedAt = w.now
	c.stopped, c.watchdogs, c.beat = true, [2]bool{}, pick(zeroBeat, 0, c.beat+1)
	for _, e := range w.equipment {
		if e.link == index {
			e.variable = [2]bool{}
		}
	}
}

// runPLC starts a stopped PLC, with its variables as they are or at their resting values.
func (w *world) runPLC(index int, initialise bool) {
	c := w.cabinets[index]
	c.stopped, c.watchdogs, c.ranAt = false, [2]bool{}, w.now
	c.program.PowerUp()
	for _, e := range w.equipment {
		if e.link == index && initialise {
			e.variable = [2]bool{e.invert, e.invert}
		}
	}
}

// failedSafe reports whether a link's PLC has stopped the plant by itself.
func (w *world) failedSafe(index int) bool {
	return index != bus && (w.cabinets[index].stopped || w.cabinets[index].program.FailSafe())
}

// parts takes a node's id apart, into a tag and an ending such as ".FB".
func parts(node config.Node) (tag, suffix string, side plc.Side) {
	name := strings.TrimPrefix(node.ID, "ns=1;s=")
	tag, _, _ = strings.Cut(name, ".")
	suffix = name[len(tag):]
	return tag, suffix, pick(suffix == ".B", plc.B, plc.A)
}

// source returns what gives the value of a node.
func (w *world) source(index int, node config.Node) func() link.Value {
	if index == bus {
		d := w.detectors[node.Device-1]
		return func() link.Value { return d.value("", 40001+int(node.Address)) }
	}
	c := w.cabinets[index]
	tag, suffix, side := parts(node)
	d, e, b := w.detector(tag), w.output(tag), w.button(tag)
	switch {
	case tag == "Beat":
		return func() link.Value { return link.Good(c.beat) }
	case tag == "Dog":
		return func() link.Value { return link.Good(c.watchdogs[side]) }
	case b != nil:
		return func() link.Value { return link.Good(!c.stopped && b.pressed != b.invert) }
	case e != nil && suffix == ".FB":
		return func() link.Value { return link.Good(!c.stopped && (e.moved || e.welded)) }
	case e != nil:
		return func() link.Value { return link.Good(e.variable[side]) }
	}
	return func() link.Value {
		if c.stopped {
			return link.Good(zeroed((&detector{card: d.card, room: d.room, rangePPM: d.rangePPM}).value(suffix, 0).Data))
		}
		return d.value(suffix, 0)
	}
}

func zeroed(data any) any {
	if array, ok := data.([]int16); ok {
		return make([]int16, len(array))
	}
	return reflect.Zero(reflect.TypeOf(data)).Interface()
}

// write sets a variable, or says why not.
func (w *world) write(index int, write link.Write) (refused string) {
	c := w.cabinets[index]
	tag, _, side := parts(write.Node)
	switch e := w.output(tag); {
	case e == nil:
		if c.watchdogs[side] = write.On; !c.stopped {
			c.program.Feed(side, write.On, w.now)
		}
	case e.refusing:
		return "the PLC refuses the write"
	default:
		e.variable[side] = write.On
	}
	return ""
}
