package config

import (
	"maps"
	"slices"
)

// model is a gas detector whose Modbus registers are known from its maker's manual.
// None has been tried on hardware. Registers are numbered as the manuals print them.
type model struct {
	reading  int // a float32, high word first
	statuses []modelStatus
}

// modelStatus is a [Status] on a register of the detector itself. The first that holds gives the crew its words.
type modelStatus struct {
	register, bit  int
	values, unless []float64
	means          Meaning
	why            string
}

const (
	whyFault    = "it reports a fault"
	whyWarning  = "it reports a warning; read its display"
	whyNotPPM   = "it is not set to measure in ppm"
	whyUnknown  = "it reports a state that its manual does not list"
	whyWarming  = "it is warming up"
	whyInhibit  = "it is inhibited at the detector"
	whyAdjusted = "it is being calibrated"
)

var models = map[string]model{
	// XNX Universal Transmitter Technical Manual, appendix B.2, "Modbus Registers".
	"honeywell-xnx": {40003, []modelStatus{
		{register: 40006, bit: 6, means: MeansFault, why: whyFault},
		{register: 40006, bit: 4, means: MeansUncertain, why: whyWarning},
		{40007, Whole, []float64{8, 9}, nil, MeansFault, whyFault},
		{40007, Whole, nil, []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20}, MeansFault, whyUnknown},
		{40007, Whole, []float64{7}, nil, MeansUncertain, whyWarning},
		{40007, Whole, []float64{2}, nil, MeansOffline, whyWarming},
		{40007, Whole, []float64{3, 11}, nil, MeansOffline, whyInhibit},
		{40007, Whole, []float64{4, 5, 6, 10}, nil, MeansOffline, "it is being tested at the detector"},
		{40007, Whole, []float64{12, 13, 14, 15, 16, 17, 18, 19, 20}, nil, MeansOffline, whyAdjusted},
		{40011, Whole, nil, []float64{4}, MeansFault, whyNotPPM},
	}},
	// Sensepoint XCD Technical Manual, and Sensepoint XCD RFD Technical Manual, appendix A.2, "Modbus Registers".
	"honeywell-sensepoint-xcd": {40003, sensepoint(40000, 4, 5)},
	// Sensepoint XRL Instruction Manual 3017M5023_1, appendix G, "Modbus Registers".
	// It names both bit 5 and bit 6 as the fault bit, so either counts.
	"honeywell-sensepoint-xrl": {40103, sensepoint(40100, 6, 5, 6)},
}

// sensepoint gives the statuses that the Sensepoint detectors have in common, in the registers after base.
func sensepoint(base int, unitPPM float64, faultBits ...int) (statuses []modelStatus) {
	flags, state, unit := base+6, base+7, base+11
	for _, bit := range faultBits {
		statuses = append(statuses, modelStatus{register: flags, bit: bit, means: MeansFault, why: whyFault})
	}
	return append(statuses, []modelStatus{
		{register: flags, bit: 4, means: MeansUncertain, why: whyWarning},
		{state, Whole, nil, []float64{1, 2, 3, 12}, MeansFault, whyUnknown},
		{state, Whole, []float64{2}, nil, MeansOffline, whyWarming},
		{state, Whole, []float64{3}, nil, MeansOffline, whyInhibit},
		{state, Whole, []float64{12}, nil, MeansOffline, whyAdjusted},
		{unit, Whole, nil, []float64{unitPPM}, MeansFault, whyNotPPM},
	}...)
}

func modelNames() []string { return slices.Sorted(maps.Keys(models)) }

// modelOf returns the node and the status rules of a detector of that model, at that unit id.
func modelOf(name string, device uint8) (node string, statuses []Status, found bool) {
	m, found := models[name]
	if !found {
		return "", nil, false
	}
	at := func(register, bit int) Node {
		return Node{Element: Whole, Bit: bit, Device: device, Table: "holding", Address: uint16(register - 40001), Type: "uint16"}
	}
	for _, s := range m.statuses {
		statuses = append(statuses, Status{
			Node: at(s.register, s.bit).String(), Values: slices.Clone(s.values), Unless: slices.Clone(s.unless), Means: s.means, Why: s.why,
		})
	}
	reading := at(m.reading, Whole)
	reading.Type, reading.Order = "float32", "abcd"
	return reading.String(), statuses, true
}
