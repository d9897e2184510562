package probe

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/link/modbus"
	"nh3guard/internal/link/modbus/wire"
	"nh3guard/logic"
)

// examineModbus reads the points as the controller would. Then it looks for the usual mistakes
// with a line of its own, since a serial port can be open only once.
func (p Probe) examineModbus(ctx context.Context, c *check) error {
	if c.settings.Protocol == config.ModbusSerial {
		p.field("Serial line", serialText(c.settings.Serial))
	}
	connected := false
	err := link.Visit(ctx, modbus.NewDialer(p.Vessel, c.index), func(s link.Session) error {
		connected = true
		return c.run(ctx, s)
	})
	if !connected {
		return err
	}
	search := lineSearch{c, func(settings config.Link) (asker, error) { return modbus.Open(ctx, settings) }}
	if err != nil {
		search.explainSilence(ctx, c.devices(func(*point) bool { return true }), true)
		return err
	}
	line, err := search.open(c.settings)
	if err != nil {
		return err
	}
	failures := c.examinePoints(line)
	line.Close()
	if silent := c.devices(func(p *point) bool { return failures[p.node.Device] != nil }); len(silent) > 0 {
		search.explainSilence(ctx, silent, len(silent) == len(c.devices(func(*point) bool { return true })))
	}
	if slices.ContainsFunc(c.points, func(p *point) bool { return p.Role.Written() }) {
		c.notes = append(c.notes, "a Modbus device does not say whether an address may be written; the survey tests that")
	}
	return ctx.Err()
}

// asker is a [modbus.Line].
type asker interface {
	Ask(wire.Request) ([]uint16, error)
	Close()
}

// devices returns one node of each device that has a chosen point.
func (c *check) devices(chosen func(*point) bool) (nodes []config.Node) {
	for _, p := range c.points {
		if chosen(p) && !slices.ContainsFunc(nodes, func(n config.Node) bool { return n.Device == p.node.Device }) {
			nodes = append(nodes, p.node)
		}
	}
	return nodes
}

func refusal(err error) bool {
	_, is := err.(wire.Exception)
	return is
}

// examinePoints looks at each address that is refused or holds an unlikely value.
// It returns the devices that gave nothing usable.
func (c *check) examinePoints(line asker) (failures map[uint8]error) {
	failures = map[uint8]error{}
	seen := map[config.Node]bool{}
	var zeros []string
	for _, p := range c.points {
		node, wide := whole(p.node), p.Role == link.Detector && wire.Width(p.node) == 2
		if seen[node] || failures[node.Device] != nil || p.value.Quality == logic.Good && !wide {
			continue
		}
		seen[node] = true
		words, err := line.Ask(wire.Read(node))
		switch {
		case refusal(err):
			c.explainRefusal(line, p)
		case err != nil:
			failures[node.Device] = err
		case wide && c.examineReading(line, p, words):
			zeros = append(zeros, p.Tag)
		}
	}
	if len(zeros) > 0 {
		c.notes = append(c.notes, fmt.Sprintf("a reading of exactly 0 does not show whether its word order is right; probe again with test gas on %s", strings.Join(zeros, ", ")))
	}
	return failures
}

// neighbours are the nodes one address below and above.
func neighbours(node config.Node) (nodes []config.Node) {
	for _, step := range []int{-1, 1} {
		if address := int(node.Address) + step; address >= 0 && address+wire.Width(node) <= 1<<16 {
			moved := node
			moved.Address = uint16(address)
			nodes = append(nodes, moved)
		}
	}
	return nodes
}

const countingAdvice = "manuals count registers from 1 and the wire counts from 0, so register 40003 is holding 2"

var siblingTables = map[string]string{wire.Holding: wire.Input, wire.Input: wire.Holding, wire.Coil: wire.Discrete, wire.Discrete: wire.Coil}

func (c *check) explainRefusal(line asker, p *point) {
	try := func(node config.Node, advice string) {
		if words, err := line.Ask(wire.Read(node)); err == nil {
			c.note(p, fmt.Sprintf("%s %d exists, and holds %v. %s", node.Table, node.Address, wire.Decode(node, words), advice))
		}
	}
	if p.Role != link.Detector && p.Role != link.Status || c.vessel.Detectors[p.Index].Model == "" {
		for _, node := range neighbours(p.node) {
			try(node, "The address may be off by one: "+countingAdvice)
		}
	} else {
		c.note(p, "the device lacks a register that this model has; check model and device")
	}
	other := p.node
	other.Table = siblingTables[other.Table]
	try(other, "The file may name the wrong table")
	if first, ok := map[string]uint16{wire.Discrete: 10001, wire.Input: 30001, wire.Holding: 40001}[p.node.Table]; ok && p.node.Address >= first {
		other = p.node
		other.Address -= first
		try(other, fmt.Sprintf(`If %d is the number in the manual, write "register: %[1]d"`, p.node.Address))
	}
}

// examineReading tries other word orders and addresses for a 32-bit reading that
// no detector would give. It reports whether the reading is exactly zero.
func (c *check) examineReading(line asker, p *point, words []uint16) (zero bool) {
	wiring := &c.vessel.Detectors[p.Index]
	scale := c.vessel.Plant.Detectors[p.Index].RangePPM
	if wiring.RawRange != nil {
		scale = max(math.Abs(wiring.RawRange[0]), math.Abs(wiring.RawRange[1]))
	}
	likely := func(node config.Node, words []uint16) bool {
		value, _ := link.Good(wire.Decode(node, words)).Number()
		return math.Abs(value) >= 1e-4 && value >= -scale/10 && value <= 2*scale
	}
	if likely(p.node, words) {
		return false
	}
	zero = words[0] == 0 && words[1] == 0
	var guesses []string
	for _, order := range []string{"abcd", "cdab", "badc", "dcba"} {
		other := p.node
		if other.Order = order; likely(other, words) {
			guesses = append(guesses, fmt.Sprintf(`its words or bytes may be swapped: with "order: %s" it reads %v`, order, wire.Decode(other, words)))
		}
	}
	for _, node := range neighbours(p.node) {
		if words, err := line.Ask(wire.Read(node)); err == nil && likely(node, words) {
			guesses = append(guesses, fmt.Sprintf("its address may be off by one: %s %d reads %v", node.Table, node.Address, wire.Decode(node, words)))
		}
	}
	if !zero && p.reading.Quality == logic.Good {
		c.mismatch(p, fmt.Sprintf("%v is not a likely reading; check its address, type and order", wire.Decode(p.node, words)))
	}
	for _, guess := range guesses {
		c.note(p, guess)
	}
	return zero
}
