package storage

import (
	"encoding/binary"
	"math"
	"slices"
	"sort"
	"strings"
	"time"
)

// chunkSlots is the seconds in a chunk of seconds, and the minutes in one of minutes.
const chunkSlots = 60

// reading is a concentration in tenths of a ppm.
type reading int32

const noReading reading = math.MinInt32

// toReading rounds down, so that history never shows a set point that was not reached.
func toReading(ppm float64) reading {
	if math.IsNaN(ppm) {
		return noReading
	}
	const pureGas = 1e6
	return reading(math.Floor(min(max(ppm, -pureGas), pureGas)*10 + 1e-6))
}

func (r reading) ppm() *float64 {
	if r == noReading {
		return nil
	}
	return new(float64(r) / 10)
}

func lower(a, b reading) reading {
	if a == noReading || b == noReading {
		return max(a, b)
	}
	return min(a, b)
}

// chunk is chunkSlots of every detector's readings, in memory.
type chunk struct {
	tier   *tier
	start  int64         // Unix seconds
	opened time.Duration // since Open; with start it makes the chunk's key
	tags   []string
	// columns holds a column for each tag: each slot's maximum, and then, in a
	// chunk of minutes, each slot's minimum.
	columns  []reading
	nearTrip bool
	// revision rises with each change, and written is the last that is on disk.
	revision, written int
}

func newChunk(t *tier, second int64, opened time.Duration, tags []string) *chunk {
	c := &chunk{tier: t, start: floorTo(second, t.span()), opened: opened, tags: tags}
	c.columns = slices.Repeat([]reading{noReading}, len(tags)*t.columnLength)
	return c
}

func floorTo(second, step int64) int64 { return second - (second%step+step)%step }

func (c *chunk) column(index int) []reading {
	return c.columns[index*c.tier.columnLength:][:c.tier.columnLength]
}

func (c *chunk) add(second int64, ppm []float64) {
	c.revision++
	slot := (second - c.start) / c.tier.step
	for i := range min(len(c.tags), len(ppm)) {
		column, value := c.column(i), toReading(ppm[i])
		column[slot] = max(column[slot], value)
		if len(column) > chunkSlots {
			column[chunkSlots+slot] = lower(column[chunkSlots+slot], value)
		}
	}
}

// encode lays the chunk out so that one detector is found without reading the
// rest: the count of columns, each one's offset, then the columns, sorted by tag.
func (c *chunk) encode() []byte {
	order := make([]int, len(c.tags))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return strings.Compare(c.tags[a], c.tags[b]) })

	data := make([]byte, 4*(1+len(order)))
	binary.BigEndian.PutUint32(data, uint32(len(order)))
	for place, index := range order {
		binary.BigEndian.PutUint32(data[4*(1+place):], uint32(len(data)))
		data = append(binary.AppendUvarint(data, uint64(len(c.tags[index]))), c.tags[index]...)
		data = appendRuns(data, c.column(index))
	}
	return data
}

// appendRuns writes each change as a varint of twice its size, plus one if a
// count of repeats follows. A steady minute takes two or three bytes.
func appendRuns(data []byte, column []reading) []byte {
	var previous int64
	for len(column) > 0 {
		count := 1
		for count < len(column) && column[count] == column[0] {
			count++
		}
		change := 2 * (int64(column[0]) - previous)
		if count == 1 {
			data = binary.AppendVarint(data, change)
		} else {
			data = append(binary.AppendVarint(data, change+1), byte(count))
		}
		previous, column = int64(column[0]), column[count:]
	}
	return data
}

// decodeColumn fills column with a tag's readings, and reports whether the
// chunk has that tag. On bytes that make no sense it panics, like a damaged page.
func decodeColumn(data []byte, tag string, column []reading) bool {
	data = slices.Clip(data)
	at := func(place int) (name, runs []byte) {
		entry := data[binary.BigEndian.Uint32(data[4*(1+place):]):]
		length, size := binary.Uvarint(entry)
		return entry[size:][:length], entry[size:][length:]
	}
	count := int(binary.BigEndian.Uint32(data))
	place := sort.Search(count, func(place int) bool { name, _ := at(place); return string(name) >= tag })
	if place == count {
		return false
	}
	name, runs := at(place)
	if string(name) != tag {
		return false
	}
	var value int64
	for len(column) > 0 {
		change, size := binary.Varint(runs)
		repeats := 1
		if change&1 == 1 {
			repeats, size = int(runs[size]), size+1
		}
		if size <= 0 || repeats == 0 {
			panic("a column of readings is cut short")
		}
		value += change >> 1
		for i := range repeats {
			column[i] = reading(value)
		}
		runs, column = runs[size:], column[repeats:]
	}
	return true
}
