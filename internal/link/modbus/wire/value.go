package wire

import (
	"math"
	"math/bits"

	"nh3guard/controller/config"
)

// Width is how many addresses a node takes.
func Width(node config.Node) int {
	switch node.Type {
	case "uint32", "int32", "float32":
		return 2
	}
	return 1
}

// Read is the request for one node alone.
func Read(node config.Node) Request {
	return Request{Device: node.Device, Table: node.Table, Address: node.Address, Count: Width(node)}
}

// Decode returns the whole value that begins at words[0]: a bool, or a number of the node's type.
func Decode(node config.Node, words []uint16) any {
	switch {
	case IsBits(node.Table):
		return words[0] != 0
	case node.Type == "int16":
		return int16(words[0])
	case Width(node) == 1:
		return words[0]
	}
	high, low := reorder(node.Order, words[0], words[1])
	whole := uint32(high)<<16 | uint32(low)
	switch node.Type {
	case "int32":
		return int32(whole)
	case "float32":
		return math.Float32frombits(whole)
	}
	return whole
}

// Encode is the reverse of [Decode]. An integer is rounded, and kept within its type's range.
func Encode(node config.Node, value float64) []uint16 {
	within := func(least, most float64) int64 { return int64(math.Round(min(max(value, least), most))) }
	var whole uint32
	switch {
	case IsBits(node.Table):
		return []uint16{uint16(within(0, 1))}
	case node.Type == "int16":
		return []uint16{uint16(within(math.MinInt16, math.MaxInt16))}
	case Width(node) == 1:
		return []uint16{uint16(within(0, math.MaxUint16))}
	case node.Type == "int32":
		whole = uint32(within(math.MinInt32, math.MaxInt32))
	case node.Type == "float32":
		whole = math.Float32bits(float32(value))
	default:
		whole = uint32(within(0, math.MaxUint32))
	}
	first, second := reorder(node.Order, uint16(whole>>16), uint16(whole))
	return []uint16{first, second}
}

// reorder converts between an order and "abcd". Each such conversion is its own reverse.
func reorder(order string, first, second uint16) (uint16, uint16) {
	if order == "cdab" || order == "dcba" {
		first, second = second, first
	}
	if order == "badc" || order == "dcba" {
		first, second = bits.ReverseBytes16(first), bits.ReverseBytes16(second)
	}
	return first, second
}
