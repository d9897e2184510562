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
	seen, plant := *v, *v.Plant
	seen.Plant, plant.Outputs = &plant, slices.Clone(plant.Outputs)
	seen.Links, seen.Outputs = slices.Clone(v.Links), slices.Clone(v.Outputs)
	for i := range seen.Links {
		l := &seen.Links[i]
		l.Watchdog, l.WatchdogB = l.WatchdogB, l.Watchdog
	}
	for i := range seen.Outputs {
		o := &seen.Outputs[i]
		o.Node, o.NodeB = o.NodeB, o.Node
		plant.Outputs[i].Node = o.Node
	}
	return &seen
}

func (r *reader) readPair(file *section) {
	s := file.child("pair")
	if r.plant.Pair = file.has("pair"); !r.plant.Pair {
		return
	}
	side := func(key string) string {
		s.require(key, "add the address at which the other side reaches it, such as 192.0.2.21:7400")
		return s.destination(key, "192.0.2.21:7400")
	}
	s.require("secret_file", "name the file that holds the secret of both sides")
	pair := Pair{A: side("a"), B: side("b"), SecretFile: s.path("secret_file")}
	if pair.A != "" && pair.A == pair.B {
		s.fail("b", "a and b have the same address", "give each side its own")
	}
	r.vessel.Pair = pair
}

// nodeB reads side b's variable. A pair needs one wherever side a writes one, and nowhere else.
func (s *section) nodeB(keyA string, link int) string {
	key := keyA + "_b"
	switch {
	case !s.plant.Pair:
		s.forbid("is only for a pair of controllers", "add pair, or remove it", key)
	case s.has(keyA):
		s.require(key, "in a pair each side writes its own variable, so add side b's")
	case s.has(key):
		s.require(keyA, "in a pair each side writes its own variable, so add side a's")
	}
	return s.node(key, link, written)
}
