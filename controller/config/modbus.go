package config

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"nh3guard/internal/plumbing/spelling"
)

const (
	serialScheme  = "modbus+serial://"
	onlyForModbus = "is only for a Modbus link"
)

var (
	// addressKeys are the ways to give a Modbus node's address.
	addressKeys = []string{"holding", "input", "coil", "discrete", "register"}
	// printedTables gives the table that a manual means by a register number's first digit.
	printedTables = map[byte]string{'0': "coil", '1': "discrete", '3': "input", '4': "holding"}
)

func (r *reader) onModbus(link int) bool { return link >= 0 && r.vessel.Links[link].Protocol != OPCUA }

// protocolUnknown reports whether a mistake, already reported, hides what a link speaks.
func (r *reader) protocolUnknown(link int) bool {
	return link < 0 || r.vessel.Links[link].Endpoint == ""
}

// readModbusLink reads what a Modbus link has and an OPC UA link does not.
func (r *reader) readModbusLink(s *section, link *Link) {
	const noLogin = "has no effect, since Modbus has no login and no encryption"
	if link.Security = SecurityNone; spelling.Fold(s.text("security")) != string(SecurityNone) {
		s.forbid(noLogin, "remove it", "security")
	}
	s.forbid(noLogin, "remove it", "server_fingerprint", "username", "password_file", "password_env")
	link.Poll = s.duration("poll", 0, 5*time.Millisecond, 5*time.Second)
	if link.Protocol == ModbusSerial {
		link.Serial = Serial{ // the defaults are those of the Modbus standard
			Baud:     s.integer("baud", 19200, 1200, 921600),
			Parity:   cmp.Or(oneOf(s, "parity", "none", "even", "odd"), "even"),
			StopBits: s.integer("stop_bits", 1, 1, 2),
		}
	}
	if r.plant.Pair && link.Protocol != ModbusTCP {
		s.warn("endpoint", "both sides of the pair use this RTU link, and on one serial line each could take the other's answers",
			"give each side its own line to the devices, or use a gateway that speaks Modbus TCP")
	}
	sameLine := func(other Link) bool { return other.Endpoint == link.Endpoint }
	if i := slices.IndexFunc(r.vessel.Links, sameLine); i >= 0 && link.Endpoint != "" && link.Protocol != ModbusTCP {
		s.fail("endpoint", fmt.Sprintf("link %s uses the same serial line, so one could take the other's answers", r.vessel.Links[i].Name),
			"put all of that line's points on one link")
	}
}

// serialEndpoint reads the name of a serial port.
func (s *section) serialEndpoint(port string) string {
	if port == "" || port == "/" || strings.ContainsAny(port, "?#@") || strings.HasPrefix(port, "dev/") {
		s.fail("endpoint", "endpoint does not name a serial port", "write it like "+serialScheme+"/dev/ttyUSB0, with three slashes, and give baud and parity as keys")
		return ""
	}
	return serialScheme + port
}

// namesAddress reports whether a key holds a mapping with a Modbus address.
func (s *section) namesAddress(key string) bool {
	if !s.holdsMapping(key) {
		return false
	}
	return slices.ContainsFunc(s.value(key).Content, func(n *yaml.Node) bool { return slices.Contains(addressKeys, spelling.Fold(n.Value)) })
}

// device reads a unit id. On a serial line 0 is a broadcast, which no device answers.
func (s *section) device(link int, fallback uint8) uint8 {
	if s.onModbus(link) && s.vessel.Links[link].Protocol != ModbusTCP {
		return uint8(s.integer("device", int(fallback), 1, 247))
	}
	return uint8(s.integer("device", int(fallback), 0, math.MaxUint8))
}

func (s *section) modbusNode(key string, link int) (Node, bool) {
	const fix = "write it like {device: 3, holding: 2} or {device: 3, register: 40003}"
	node := Node{Element: Whole, Bit: Whole}
	if !s.holdsMapping(key) {
		s.forbid("is not a Modbus address, and its link is Modbus", fix, key)
		return node, false
	}
	parts := s.childAs("node", key)
	parts.forbid("is only for an OPC UA link", fix, "id", "element")
	node.Device = parts.device(link, cmp.Or(s.within, s).device(link, 1))
	given := slices.DeleteFunc(slices.Clone(addressKeys), func(key string) bool { return !parts.has(key) })
	switch {
	case len(given) == 0:
		if !parts.has("id") {
			s.fail(key, key+" has no address", fix)
		}
		return node, false
	case len(given) > 1:
		parts.fail(given[1], given[0]+" and "+given[1]+" are both given", "keep one")
	case given[0] == "register":
		node.Table, node.Address = parts.printedRegister()
	default:
		node.Table, node.Address = given[0], uint16(parts.integer(given[0], 0, 0, math.MaxUint16))
		if table, _, ok := splitRegister(strconv.Itoa(int(node.Address))); ok && table == node.Table {
			parts.warn(table, fmt.Sprintf("%s %d is an address on the wire, but looks like a register number from a manual", table, node.Address),
				fmt.Sprintf(`if it is one, write "register: %d"`, node.Address))
		} else if text := parts.text(given[0]); node.Table == "coil" && len(text) >= 5 && strings.HasPrefix(text, "00") {
			parts.warn("coil", fmt.Sprintf("coil %s is an address on the wire, but looks like a register number from a manual", text),
				fmt.Sprintf(`if it is one, write "register: %s"`, text))
		}
	}
	parts.readLayout(&node)
	return node, true
}

// readLayout reads how a value lies in its registers.
func (s *section) readLayout(node *Node) {
	if node.isBit() {
		s.forbid("has no meaning for a coil or a discrete input", "remove it", "type", "order", "bit")
		return
	}
	node.Type = cmp.Or(oneOf(s, "type", "uint16", "int16", "uint32", "int32", "float32"), "uint16")
	if !s.valid("type") {
		return
	}
	if node.Order = s.order(*node); node.cells() == 2 && node.Address == math.MaxUint16 {
		s.fail("type", node.Type+" takes two registers, and this address is the last one", "correct the address")
	}
	if node.Type == "float32" {
		s.forbid("has no meaning in a float32", "correct type, or remove it", "bit")
	}
	node.Bit = s.integer("bit", Whole, 0, 16*int(node.cells())-1)
}

func (s *section) order(node Node) string {
	if node.cells() == 1 {
		s.forbid("is only for a 32-bit type", "add type, or remove it", "order")
		return ""
	}
	return cmp.Or(oneOf(s, "order", "abcd", "cdab", "badc", "dcba"), "abcd")
}

func (s *section) printedRegister() (table string, address uint16) {
	text, given := s.word("register")
	table, address, ok := splitRegister(text)
	if given && !ok {
		s.fail("register", fmt.Sprintf("register %.64q is not a register number", text),
			"write five or six digits, such as 40003 or 300001, or give the address from 0 as holding, input, coil or discrete")
	}
	return table, address
}

// splitRegister reads a number as manuals print it: a digit for the table, then four or five that count from 1.
func splitRegister(text string) (table string, address uint16, ok bool) {
	if len(text) != 5 && len(text) != 6 {
		return "", 0, false
	}
	number, err := strconv.ParseUint(text[1:], 10, 32)
	table = printedTables[text[0]]
	return table, uint16(number - 1), err == nil && table != "" && number >= 1 && number <= 1<<16
}
