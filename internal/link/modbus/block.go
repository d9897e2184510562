package modbus

import (
	"cmp"
	"math"
	"slices"

	"nh3guard/internal/link"
	"nh3guard/internal/link/modbus/wire"
)

// The unused addresses that one request may span. On a serial line they take about as long as a second request would.
const (
	registerGap = 10
	bitGap      = 160
)

// block is the points that one request reads.
type block struct {
	request wire.Request
	indexes []int // of the points, in the order of their addresses
	last    bool  // it holds a point that is to be read last

	// parts are read in its place, once it has failed. After a refusal, which
	// may have passed, it is tried whole again when its suspension is due.
	parts []*block
	suspension
}

// plan groups points into as few requests as it can.
func plan(points []link.Point) []*block {
	indexes := make([]int, len(points))
	for i := range indexes {
		indexes[i] = i
	}
	slices.SortStableFunc(indexes, func(i, j int) int {
		a, b := &points[i], &points[j]
		return cmp.Or(cmp.Compare(a.Device, b.Device), cmp.Compare(a.Table, b.Table), cmp.Compare(a.Address, b.Address))
	})
	return group(points, indexes, true)
}

func group(points []link.Point, indexes []int, spanGaps bool) (blocks []*block) {
	var b *block
	for _, i := range indexes {
		next := wire.Read(points[i].Node)
		if b == nil || !b.extend(next, spanGaps) {
			b = &block{request: next}
			blocks = append(blocks, b)
		}
		b.indexes, b.last = append(b.indexes, i), b.last || points[i].Last
	}
	return blocks
}

func (b *block) extend(next wire.Request, spanGaps bool) bool {
	r, gap := &b.request, 0
	if spanGaps {
		if gap = registerGap; wire.IsBits(r.Table) {
			gap = bitGap
		}
	}
	offset := int(next.Address) - int(r.Address)
	if next.Device != r.Device || next.Table != r.Table || offset > r.Count+gap || offset+next.Count > wire.MaxCount(r.Table) {
		return false
	}
	r.Count = max(r.Count, offset+next.Count)
	return true
}

// split divides a block at its unused addresses, or else in half. One point is never divided, so it returns nil.
func (b *block) split(points []link.Point) []*block {
	if len(b.indexes) == 1 {
		return nil
	}
	if parts := group(points, b.indexes, false); len(parts) > 1 {
		return parts
	}
	half := len(b.indexes) / 2
	return append(group(points, b.indexes[:half], false), group(points, b.indexes[half:], false)...)
}

// value takes one point's value from the answer to the block.
func (b *block) value(p link.Point, words []uint16) link.Value {
	data := wire.Decode(p.Node, words[p.Address-b.request.Address:])
	if f, ok := data.(float32); ok && swapped(f) {
		return link.Fault("the value looks like a number whose words are swapped; check its order")
	}
	return link.Good(data)
}

// swapped reports whether a float is a round reading of 1 to a million with its words the wrong
// way round. That is a number under 1e-40, which no detector measures, and would pass for clean air.
func swapped(f float32) bool {
	bits := math.Float32bits(f)
	turned := math.Float32frombits(bits << 16)
	return bits>>16 == 0 && turned >= 1 && turned <= 1e6
}
