package config

import (
	"slices"

	"nh3guard/logic"
)

// Pair says where a pair's two controllers reach each other. A single controller's is empty.
type Pair struct {
	A, B       string // addresses
	SecretFile string
}

// AsSide returns the vessel as one side of a pair sees it: Node and Watchdog are
// that side's own variables, and NodeB and WatchdogB its partner's.
func (v *Vessel) AsSide(side logic.Side) *Vessel {
	if side != logic.SideB {
		return v
	}
	seen := *v
	seen.Links, seen.Outputs = slices.Clone(v.Links), slices.Clone(v.Outputs)
	for i := range seen.Links {
		l := &seen.Links[i]
		l.Watchdog, l.WatchdogB = l.WatchdogB, l.Watchdog
	}
	for i := range seen.Outputs {
		o := &seen.Outputs[i]
		o.Node, o.NodeB = o.NodeB, o.Node
	}
	return &seen
}
