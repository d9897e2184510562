package config

import (
	"maps"
	"slices"
)

// model is where one make of detector keeps its reading and its status. Its nodes name no device.
type model struct {
	reading  Node
	statuses []modelStatus
}

type modelStatus struct {
	node Node
	Status
}

var models = map[string]model{
	"honeywell-xnx": {float(40003, "abcd"), []modelStatus{
		{flag(40006, 6), Status{Means: MeansFault, Why: "it reports a fault"}},
		{word(40007), Status{Unless: []float64{1}, Means: MeansOffline, Why: "it is not in normal monitoring"}},
		{word(40011), Status{Unless: []float64{4}, Means: MeansFault, Why: "its unit is not ppm"}},
	}},
	"honeywell-sensepoint-xcd": {float(40003, "abcd"), []modelStatus{
		{flag(40006, 5), Status{Means: MeansFault, Why: "it reports a fault"}},
		{word(40007), Status{Unless: []float64{1}, Means: MeansOffline, Why: "it is not in normal monitoring"}},
	}},
}

// word is a holding register, numbered as manuals print it.
func word(register int) Node {
	return Node{Element: Whole, Bit: Whole, Table: "holding", Address: uint16(register - 40001), Type: "uint16"}
}

func flag(register, bit int) Node {
	node := word(register)
	node.Bit = bit
	return node
}

func float(register int, order string) Node {
	node := word(register)
	node.Type, node.Order = "float32", order
	return node
}

func modelNames() []string { return slices.Sorted(maps.Keys(models)) }

// modelOf returns the node and the status rules of a model at a unit id.
func modelOf(name string, device uint8) (node string, statuses []Status, found bool) {
	m, found := models[name]
	at := func(node Node) string {
		node.Device = device
		return node.String()
	}
	for _, status := range m.statuses {
		status.Node = at(status.node)
		statuses = append(statuses, status.Status)
	}
	return at(m.reading), statuses, found
}
