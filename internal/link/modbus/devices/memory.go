// Package devices simulates the Modbus devices on one link, with the faults that real ones have.
// It serves the simulated plant, tests and benchmarks.
package devices

import (
	"sync"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/link/modbus/wire"
)

// Bus is any number of devices. A device exists once one of its nodes has been set.
// Set the fields before serving; the methods may be called at any time.
type Bus struct {
	// RTU chooses RTU frames, as through a serial gateway, in place of Modbus TCP.
	RTU bool
	// Baud, if set, makes each exchange take as long as on a serial line, one at a time.
	Baud int
	// Strict refuses a read that includes an address never set. Otherwise one between two that are set reads as 0.
	Strict bool
	// Asked, if set, sees every request before it is answered, even one to a silent device.
	// An error is the [wire.Exception] with which to refuse it.
	Asked func(wire.Request) error
	// Written, if set, sees every write once it has been applied, and before it is answered.
	Written func(wire.Request)

	mu     sync.Mutex
	cells  map[cell]uint16
	faults map[uint8]Fault // has an entry for every device

	line   sync.Mutex // held during a paced exchange
	freeAt time.Time  // when the paced line has been silent for long enough
}

type cell struct {
	device  uint8
	table   string
	address uint16
}

// Fault is how a device misbehaves. The zero Fault is health.
type Fault struct {
	Silent bool
	// LateOnce delays its next answer.
	LateOnce time.Duration
	// Garble changes each of its answers, framing included.
	Garble func(frame []byte) []byte
}

// SetFault makes a device misbehave, or recover.
func (b *Bus) SetFault(device uint8, fault Fault) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.prepare()
	b.faults[device] = fault
}

func (b *Bus) prepare() {
	if b.cells == nil {
		b.cells, b.faults = map[cell]uint16{}, map[uint8]Fault{}
	}
}

// Set gives a node a value. Setting a bit leaves the rest of its register as it is.
func (b *Bus) Set(node config.Node, value float64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.prepare()
	if _, exists := b.faults[node.Device]; !exists {
		b.faults[node.Device] = Fault{}
	}
	words := wire.Encode(node, value)
	if node.Bit != config.Whole {
		node.Type = [...]string{1: "uint16", 2: "uint32"}[wire.Width(node)]
		mask := wire.Encode(node, float64(uint32(1)<<node.Bit))
		words = b.words(wire.Read(node))
		for i := range words {
			if words[i] &^= mask[i]; value != 0 {
				words[i] |= mask[i]
			}
		}
	}
	b.store(wire.Read(node), words)
}

// Get returns a node's value, with 1 for a bit that is on.
func (b *Bus) Get(node config.Node) float64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	words := b.words(wire.Read(node))
	if wire.IsBits(node.Table) {
		return float64(words[0])
	}
	number, _ := link.Good(wire.Decode(node, words)).Part(node).Number()
	return number
}

func (b *Bus) words(r wire.Request) []uint16 {
	words := make([]uint16, r.Count)
	for i := range words {
		words[i] = b.cells[cell{r.Device, r.Table, r.Address + uint16(i)}]
	}
	return words
}

func (b *Bus) store(r wire.Request, words []uint16) {
	for i, w := range words {
		b.cells[cell{r.Device, r.Table, r.Address + uint16(i)}] = w
	}
}

// access carries out a request on the memory.
func (b *Bus) access(r wire.Request) ([]uint16, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for i := range r.Count {
		_, set := b.cells[cell{r.Device, r.Table, r.Address + uint16(i)}]
		if !set && (b.Strict || r.Values != nil || i == 0 || i == r.Count-1) {
			return nil, wire.IllegalAddress
		}
	}
	b.store(r, r.Values)
	return b.words(r), nil
}

// takeFault returns how a device behaves for one request.
func (b *Bus) takeFault(device uint8) Fault {
	b.mu.Lock()
	defer b.mu.Unlock()
	fault, exists := b.faults[device]
	if !exists {
		return Fault{Silent: true}
	}
	b.faults[device] = Fault{Silent: fault.Silent, Garble: fault.Garble}
	return fault
}
