package config

import (
	"fmt"
	"strings"
)

// signal is one value: a cell, or a part of one.
type signal struct {
	cell
	element, bit int
}

// doubt notes a use of a node that is allowed, but is more often a slip. The design checks report it.
func (s *section) doubt(place cell, use nodeUse) {
	plant, key := s.vessel.Plant, signal{place, use.node.Element, use.node.Bit}
	if use.key == "heartbeat" && (strings.HasPrefix(place.id, "ns=0;") || strings.HasPrefix(place.id, "i=")) {
		plant.Doubts = append(plant.Doubts, fmt.Sprintf("the heartbeat of %s is the server's own, and goes on when the program stops", s.label))
	}
	first, used := s.signals[key]
	switch {
	case !used:
		s.signals[key] = use
	case first.key == "feedback" && use.key == "feedback", first.button() != use.button(), first.judges(use), use.judges(first):
		plant.Doubts = append(plant.Doubts, fmt.Sprintf("the %s of %s is also the %s of %s", use.key, s.label, first.key, first.owner.label))
	}
}

// button returns the kind of button that uses the node, or nothing.
func (u nodeUse) button() string {
	if kind := u.owner.value("kind"); kind != nil && u.key == "node" && strings.HasSuffix(kind.Value, "button") {
		return kind.Value
	}
	return ""
}

// judges reports whether this is the status of one detector, and the other is the reading of another.
func (u nodeUse) judges(other nodeUse) bool {
	return u.owner.within != nil && other.role == measured && other.owner != u.owner.within
}
