package truth

import (
	"math"

	"nh3guard/internal/link"
	"nh3guard/internal/link/opcua"
)

// lie is a way in which a detector's value is not the gas in its room.
type lie string

const (
	honest lie = ""
	// The controller is told of these, by a code, a status or silence.
	broken   lie = "broken loop"
	keypad   lie = "keypad inhibit"
	testGas  lie = "test gas at the keypad"
	forced   lie = "forced zero"
	negative lie = "negative reading"
	silent   lie = "silent device"
	// Nothing tells it of these.
	deadCell lie = "dead cell"
	ruined   lie = "ruined cell"
)

func (l lie) hidden() bool { return l == deadCell || l == ruined }

// detector is a gas detector and its input card.
type detector struct {
	tag, in  string
	room     *room
	link     int
	device   int
	rangePPM float64
	duct     bool
	card     *card

	lie       lie
	frozenPPM float64 // what it sensed when the lie began
	testimony
}

// wide reports whether the detector is meant for the highest level alone.
func (d *detector) wide() bool { return d.rangePPM >= deEnergisePPM }

// sensed is what the detector's electronics take the concentration to be.
func (d *detector) sensed() float64 {
	switch d.lie {
	case honest:
		return d.room.ppm
	case ruined, testGas:
		return d.rangePPM * 0.6
	case keypad:
		if d.card.freezes {
			return d.frozenPPM
		}
	case negative:
		if d.wide() {
			return -d.rangePPM / 10
		}
		return -40
	}
	return 0
}

func (d *detector) offline() bool { return d.lie == keypad || d.lie == testGas }

// fraction is the part of the range that the loop carries. Over its range a detector sends 21 mA.
func (d *detector) fraction() float64 {
	if d.sensed() > d.rangePPM {
		return 17.0 / 16
	}
	return d.sensed() / d.rangePPM
}

// counts is what a card makes of the loop, if it cannot count under 4 mA or over 20.
func (d *detector) counts(full float64) int16 {
	return int16(math.Ceil(min(max(d.fraction(), 0), 1) * full))
}

// OPC UA status codes.
const (
	goodLocalOverride opcua.Status = 0x00960000
	badSensorFailure  opcua.Status = 0x808C0000
	badNoResponse     opcua.Status = 0x80310000
)

// card is how a make of input card or detector sends its value, from the maker's manual.
type card struct {
	keys    string // of the vessel file, with NODE for the detector's own id
	modbus  bool
	signed  bool // it can send a value under zero
	freezes bool // while inhibited it repeats its last reading
	// send returns the data of one of its nodes: by the end of its id, or by its register.
	send func(d *detector, suffix string, register int) any
}

const inhibitContact = "{node: NODE.Inhibited, means: offline}"

var cards = map[string]*card{
	"ppm": {keys: "node: NODE, status: [" + inhibitContact + "]", signed: true, send: func(d *detector, _ string, _ int) any {
		return pick[any](d.lie == broken, badSensorFailure, float32(min(d.sensed(), d.rangePPM)))
	}},
	"milliamperes": {keys: "node: NODE, signal: 4-20mA, status: [" + inhibitContact + "]", signed: true, send: func(d *detector, _ string, _ int) any {
		return pick(d.lie == broken, 0, float32(4+16*d.fraction()))
	}},
	"Siemens S7": {keys: "node: NODE, signal: 4-20mA, raw_range: [0, 27648], status: [" + inhibitContact + "]", signed: true, send: func(d *detector, _ string, _ int) any {
		return pick(d.lie == broken, pick[int16](d.device%2 == 0, math.MaxInt16, math.MinInt16), int16(math.Ceil(d.fraction()*27648)))
	}},
	"WAGO 750-455": {keys: "node: NODE, signal: 4-20mA, raw_range: [0, 32760], status: [{values: [3], means: fault}, " + inhibitContact + "]", send: func(d *detector, _ string, _ int) any {
		return pick(d.lie == broken, 3, pick(d.fraction() > 1, math.MaxInt16, 8*d.counts(32760/8)))
	}},
	"WAGO 750-471": {keys: "node: NODE, signal: 4-20mA, raw_range: [0, 32767], status: [{node: NODE.Status, means: uncertain}, " + inhibitContact + "]", send: func(d *detector, suffix string, _ int) any {
		return pick[any](suffix == ".Status", pick[uint8](d.lie == broken || d.fraction() > 1, 0x41, 0), d.counts(32767))
	}},
	"Beckhoff EL305x": {keys: "node: NODE, signal: 4-20mA, raw_range: [0, 32767], status: [{node: {id: NODE.Status, bit: 0}, means: fault}, " + inhibitContact + "]", send: func(d *detector, suffix string, _ int) any {
		const toggle = 1 << 15 // set in a healthy word too
		return pick[any](suffix == ".Status", pick(d.lie == broken, toggle|0x41, pick[uint16](d.fraction() > 1, toggle|0x42, toggle)), d.counts(32767))
	}},
	"Moxa E1200": {keys: "node: {id: NODE, element: 2}, signal: 4-20mA, raw_range: [0, 32767], status: [{node: {id: NODE.Status, element: 2}, values: [1], means: fault}, " +
		"{node: {id: NODE.Status, element: 2}, values: [2], means: over_range}, " + inhibitContact + "]", send: func(d *detector, suffix string, _ int) any {
		return pick(suffix == ".Status", []int16{1, 1, pick(d.lie == broken, 1, pick[int16](d.fraction() > 1, 2, 0)), 1}, []int16{32767, 32767, d.counts(32767), 32767})
	}},
	"Honeywell XNX": {keys: "model: honeywell-xnx", modbus: true, signed: true, send: honeywell(40000, 6, 4)},
	"Honeywell XCD": {keys: "model: honeywell-sensepoint-xcd", modbus: true, signed: true, send: honeywell(40000, 5, 4)},
	"Honeywell XRL": {keys: "model: honeywell-sensepoint-xrl", modbus: true, signed: true, freezes: true, send: honeywell(40100, 6, 6)},
	"Danfoss": {keys: "node: {register: 40001, type: int16}, raw_range: [0, 10000], status: [{node: {register: 40002}, means: offline}]", modbus: true, signed: true, send: func(d *detector, _ string, register int) any {
		return pick[any](register == 40002, pick[uint16](d.offline(), 1, 0), pick(d.lie == broken, -16400, int16(10*min(d.sensed(), d.rangePPM))))
	}},
}

func honeywell(base, faultBit int, unitPPM uint16) func(*detector, string, int) any {
	return func(d *detector, _ string, register int) any {
		switch register - base {
		case 3:
			return float32(min(d.sensed(), d.rangePPM))
		case 6:
			return pick[uint16](d.lie == broken, 1<<faultBit, 0)
		case 7:
			return pick(d.lie == testGas, 12, pick[uint16](d.lie == keypad, 3, 1))
		}
		return unitPPM
	}
}

// value is what the controller's protocol would pass on for one of the detector's nodes.
func (d *detector) value(suffix string, register int) link.Value {
	if d.card.modbus {
		return pick(d.lie == silent, link.Fault("the device does not answer"), link.Good(d.card.send(d, suffix, register)))
	}
	value := opcua.Value{Data: d.offline()}
	if suffix != ".Inhibited" {
		value.Data = d.card.send(d, suffix, register)
	}
	switch status, failed := value.Data.(opcua.Status); {
	case failed:
		value = opcua.Value{Status: status, Data: float32(0)}
	case d.lie == silent:
		value.Status = badNoResponse
	case d.lie == forced && suffix == "":
		value.Status = goodLocalOverride
	}
	return value.Plain()
}

func pick[T any](first bool, a, b T) T {
	if first {
		return a
	}
	return b
}
