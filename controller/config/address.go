package config

import (
	"fmt"
	"strconv"
	"strings"
)

// Whole is the value of [Node.Element] and [Node.Bit] that picks no part.
const Whole = -1

// Node is a node taken apart. An OPC UA node has an ID, and a Modbus node a Table.
type Node struct {
	ID      string // with ns= or nsu=
	Element int    // of an array, from 0; or Whole
	Bit     int    // of a number, from 0; or Whole

	Device  uint8
	Table   string // "holding", "input", "coil" or "discrete"
	Address uint16 // as on the wire, from 0
	Type    string // of a register: "uint16", "int16", "uint32", "int32" or "float32"
	Order   string // of a 32-bit type: "abcd", "cdab", "badc" or "dcba"
}

// String gives the node's one spelling, which is how a [Vessel] holds it.
func (n Node) String() string {
	if n.ID != "" && n.Element == Whole && n.Bit == Whole {
		return n.ID
	}
	var parts []string
	add := func(given bool, key string, value any) {
		if given {
			parts = append(parts, fmt.Sprint(key, ": ", value))
		}
	}
	add(n.Table != "", "device", n.Device)
	add(n.Table != "", n.Table, n.Address)
	add(n.Type != "", "type", n.Type)
	add(n.Order != "", "order", n.Order)
	add(n.Element != Whole, "element", n.Element)
	add(n.Bit != Whole, "bit", n.Bit)
	add(n.ID != "", "id", n.ID) // last, since it may hold any text
	return "{" + strings.Join(parts, ", ") + "}"
}

// ParseNode takes apart a node as a [Vessel] holds it. It is the reverse of [Node.String].
func ParseNode(text string) Node {
	n := Node{Element: Whole, Bit: Whole}
	rest, mapping := strings.CutPrefix(text, "{")
	if !mapping {
		n.ID = text
		return n
	}
	rest, n.ID, _ = strings.Cut(strings.TrimSuffix(rest, "}"), "id: ")
	for part := range strings.SplitSeq(rest, ", ") {
		key, value, _ := strings.Cut(part, ": ")
		number, _ := strconv.Atoi(value)
		switch key {
		case "device":
			n.Device = uint8(number)
		case "holding", "input", "coil", "discrete":
			n.Table, n.Address = key, uint16(number)
		case "type":
			n.Type = value
		case "order":
			n.Order = value
		case "element":
			n.Element = number
		case "bit":
			n.Bit = number
		}
	}
	return n
}

func (n Node) isBit() bool { return n.Bit != Whole || n.Table == "coil" || n.Table == "discrete" }

// cells counts the variables, registers or coils that the node takes up.
func (n Node) cells() uint16 {
	if strings.HasSuffix(n.Type, "32") {
		return 2
	}
	return 1
}
