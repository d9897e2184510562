package modbus

import (
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"strconv"
	"text/tabwriter"

	"nh3guard/controller"
	"nh3guard/internal/formats/textfile"
	"nh3guard/logic"
)

const (
	counterAddress  = 0
	faultAddress    = 2
	checksumAddress = 4
	firstOfPlant    = 100

	unknown = math.MaxUint16
)

// Map says what each address holds, for one plant.
type Map struct {
	rows     []row
	size     int
	checksum uint16
	// Where the registers of each space, detector and output begin.
	spaces, detectors, outputs map[string]int
}

type row struct {
	address                         int
	kind, tag, name, value, meaning string
}

// NewMap lays out a plant's registers, in the order of the vessel file. It fails if they do not fit.
func NewMap(plant *logic.Plant) (*Map, error) {
	m := &Map{spaces: map[string]int{}, detectors: map[string]int{}, outputs: map[string]int{}}
	place(m, "vessel", "", "", vesselRegisters)
	m.size = firstOfPlant
	for _, s := range plant.Spaces {
		m.spaces[s.ID] = place(m, "space", s.ID, s.Name, spaceRegisters)
	}
	for _, d := range plant.Detectors {
		m.detectors[d.Tag] = place(m, "detector", d.Tag, d.Name, detectorRegisters)
	}
	for _, o := range plant.Outputs {
		m.outputs[o.Tag] = place(m, "output", o.Tag, o.Name, outputRegisters)
	}
	if m.size > 1<<16 {
		return nil, fmt.Errorf("this vessel needs %d registers, and Modbus has %d; use MQTT or the HTTP API instead", m.size, 1<<16)
	}
	sum := crc32.NewIEEE()
	for _, r := range m.rows {
		fmt.Fprintf(sum, "%d %s %q %s\n", r.address, r.kind, r.tag, r.value)
	}
	m.checksum = uint16(1 + sum.Sum32()%(unknown-1)) // neither 0 nor unknown, which a dead connection may show
	return m, nil
}

// place gives addresses to the registers of one thing, and returns the first.
func place[T any](m *Map, kind, tag, name string, registers []register[T]) int {
	first := m.size
	for _, r := range registers {
		m.rows = append(m.rows, row{m.size, kind, tag, name, r.value, r.meaning})
		m.size++
	}
	return first
}

// image returns every register but the counter. With no snapshot, nothing is known and that is a fault.
func (m *Map) image(s *controller.Snapshot) []uint16 {
	words := make([]uint16, m.size)
	for i := range words {
		words[i] = unknown
	}
	words[faultAddress], words[checksumAddress] = 1, m.checksum
	if s == nil {
		return words
	}
	fill(words, 0, vesselRegisters, s)
	for i := range s.Spaces {
		space := &s.Spaces[i]
		fill(words, m.spaces[space.ID], spaceRegisters, space)
		for i := range space.Detectors {
			fill(words, m.detectors[space.Detectors[i].Tag], detectorRegisters, &space.Detectors[i])
		}
		for i := range space.Outputs {
			fill(words, m.outputs[space.Outputs[i].Tag], outputRegisters, &space.Outputs[i])
		}
	}
	return words
}

func fill[T any](words []uint16, first int, registers []register[T], from *T) {
	for i, r := range registers {
		if r.read != nil {
			words[first+i] = r.read(from)
		}
	}
}

func (m *Map) table() [][]string {
	table := [][]string{{"address", "register", "kind", "tag", "name", "value", "meaning"}}
	for _, r := range m.rows {
		printed := 40001 + r.address
		if m.size > 9999 {
			printed = 400001 + r.address
		}
		if r.address == checksumAddress {
			r.meaning = fmt.Sprintf("%d for this map. %s", m.checksum, r.meaning)
		}
		table = append(table, []string{strconv.Itoa(r.address), strconv.Itoa(printed), r.kind, r.tag, r.name, r.value, r.meaning})
	}
	return table
}

// WriteCSV writes a row for each address.
func (m *Map) WriteCSV(w io.Writer) error {
	out := textfile.NewCSVWriter(w)
	for _, cells := range m.table() {
		if err := out.Write(cells); err != nil {
			return err
		}
	}
	return out.Flush()
}

// WriteText writes a line for each address, and then what each kind of value means.
func (m *Map) WriteText(w io.Writer) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(out, "Read these as holding registers or as input registers, with any unit id. %d means not known.\n\n", unknown)
	var legend string
	explained := map[string]bool{}
	for i, c := range m.table() {
		fmt.Fprintf(out, "%s\t%s\t%s\t%s\t%s\t%s\n", c[0], c[1], c[2], c[3], c[5], c[4])
		if value := c[2] + " " + c[5]; i > 0 && !explained[value] {
			legend, explained[value] = legend+value+"\t"+c[6]+"\n", true
		}
	}
	fmt.Fprint(out, "\n", legend)
	return out.Flush()
}
