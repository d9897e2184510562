package config

import (
	"encoding/base64"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

var (
	nodePattern = regexp.MustCompile(`^(?:([nN][sS][uU]?) *= *([^;]+?) *; *)?([isgbISGB]) *=(.+)$`)
	guidPattern = regexp.MustCompile(`(?i)^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)
)

// canonicalNode checks a node id and returns its one spelling. The OPC UA library's
// own parser makes a node of almost any text, and the slip would show only at sea.
func canonicalNode(text string) (string, bool) {
	parts := nodePattern.FindStringSubmatch(text)
	if parts == nil {
		return "", false
	}
	scheme, namespace, kind, id := strings.ToLower(parts[1]), parts[2], strings.ToLower(parts[3]), parts[4]
	ok := true
	switch scheme {
	case "": // the standard's own nodes, all numeric
		scheme, namespace, ok = "ns", "0", kind == "i"
	case "ns":
		index, err := strconv.ParseUint(namespace, 10, 16)
		namespace, ok = strconv.FormatUint(index, 10), err == nil
	}
	switch kind {
	case "i":
		number, err := strconv.ParseUint(strings.TrimSpace(id), 10, 32)
		id, ok = strconv.FormatUint(number, 10), ok && err == nil && (number > 0 || namespace != "0")
	case "g":
		id, ok = strings.ToUpper(id), ok && guidPattern.MatchString(id)
	case "b":
		bytes, err := base64.StdEncoding.DecodeString(id)
		id, ok = base64.StdEncoding.EncodeToString(bytes), ok && err == nil
	}
	return scheme + "=" + namespace + ";" + kind + "=" + id, ok
}

// node reads a node on a link, and refuses one that is already in use.
func (s *section) node(key string, link int, role nodeRole) string {
	read := s.opcNode
	if s.onModbus(link) || s.protocolUnknown(link) && s.namesAddress(key) {
		read = s.modbusNode
	}
	before := len(s.problems) + s.unlisted
	node, given := read(key, link)
	switch {
	case !given || len(s.problems)+s.unlisted > before:
		return ""
	case role == written && (node.Element != Whole || node.Bit != Whole):
		s.fail(key, key+" is written, so it cannot be a bit or an element: writing one could undo a change to its neighbours",
			"give it a whole variable, coil or register")
	case role == written && (node.Table == "input" || node.Table == "discrete"):
		s.fail(key, key+" is written, and Modbus can only read an input register or a discrete input", "use a coil or a holding register")
	case role == measured && node.isBit() && !s.has("raw_range"):
		s.fail(key, key+" is one bit, which cannot hold a gas reading", "name the reading here, and put a fault bit under status")
	default:
		s.claim(key, link, node, role)
	}
	return node.String()
}

// opcNode reads a node id, alone or in a mapping that picks a part of its value.
func (s *section) opcNode(key string, _ int) (Node, bool) {
	node := Node{Element: Whole, Bit: Whole}
	if !s.holdsMapping(key) {
		node.ID = s.nodeID(key)
		return node, node.ID != ""
	}
	parts := s.childAs("node", key)
	if s.namesAddress(key) {
		s.fail(key, key+" is a Modbus address, but its link is OPC UA", "name the Modbus link in link, or write a node id")
		return node, false
	}
	parts.require("id", "add the node id, as in {id: ns=2;s=Flags, bit: 6}")
	parts.forbid(onlyForModbus, "remove it", "device", "type", "order")
	node.ID = parts.nodeID("id")
	node.Element = parts.integer("element", Whole, 0, maxElement)
	node.Bit = parts.integer("bit", Whole, 0, 63)
	return node, true
}

func (s *section) nodeID(key string) string {
	text, ok := s.word(key)
	if !ok {
		return ""
	}
	id, ok := canonicalNode(text)
	if !ok {
		s.fail(key, fmt.Sprintf("%s %.80q is not a node id", key, text), "write it like ns=2;s=Name, ns=2;i=1001 or nsu=urn:maker:plc;s=Name")
		return ""
	}
	return id
}
