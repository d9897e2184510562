package config

import "fmt"

// nodeRole says what else may use a node.
type nodeRole int

const (
	shared   nodeRole = iota // read: one contact may serve several inputs and feedbacks
	measured                 // a detector's: a second one on it would count one detector twice
	written                  // nothing else: two writers would fight, and a reader would see only our own demand
)

// cell is one variable, register or coil. It holds the endpoint, not the link, since two links may reach one server.
type cell struct {
	endpoint, id, table string
	device              uint8
	address             uint16
}

type nodeUse struct {
	role  nodeRole
	node  Node
	owner *section
	key   string
}

func (u nodeUse) clashesWith(other nodeUse) bool {
	meet := func(a, b int) bool { return a == b || a == Whole || b == Whole }
	return u.role == written || other.role == written ||
		u.role == measured && other.role == measured && meet(u.node.Element, other.node.Element) && meet(u.node.Bit, other.node.Bit)
}

// claim notes the use of a node, and refuses it if it shares anything with an earlier one that it must not.
func (s *section) claim(key string, link int, node Node, role nodeRole) {
	if s.protocolUnknown(link) {
		return
	}
	use := nodeUse{role, node, s, key}
	for offset := range node.cells() {
		place := cell{s.vessel.Links[link].Endpoint, node.ID, node.Table, node.Device, node.Address + offset}
		if offset == 0 {
			s.doubt(place, use)
		}
		uses := s.nodes[place]
		if role == shared { // only a writer can object, and a writer is always the only user
			uses = uses[:min(len(uses), 1)]
		}
		for _, earlier := range uses {
			if use.clashesWith(earlier) {
				relation := "overlaps"
				if earlier.node == node {
					relation = "is also"
				}
				s.clash(s.lineOf(key), earlier.owner.lineOf(earlier.key),
					fmt.Sprintf("%s %s %s the %s of %s", key, node, relation, earlier.key, earlier.owner.label), "give each its own node")
				return
			}
		}
		if role != shared || len(uses) == 0 {
			s.nodes[place] = append(s.nodes[place], use)
		}
	}
}
