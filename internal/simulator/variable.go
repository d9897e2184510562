package simulator

import (
	"errors"
	"reflect"
	"slices"

	"nh3guard/controller/config"
)

// Why a point cannot be read or written.
var (
	errFailed  = errors.New("the point has failed")
	errRefused = errors.New("the PLC refuses the write")
)

// form is the kind of value that a point holds. A variable that several points share takes the highest.
type form uint8

const (
	formContact form = iota
	formWord
	formMeasurement
)

// wire connects one point to the node that the vessel file names. Its functions run under the plant's lock.
type wire struct {
	node         config.Node
	name, folder string
	form         form
	read         func() (float64, error)
	write        func(on bool) error // nil when it is read-only
	// disturbed reports whether somebody interferes with the point. It may be nil.
	disturbed func() bool
	removed   *bool // nil when it is always there
}

// variable is one whole value of a link, and the points that are all or part of it.
type variable struct {
	node  config.Node
	wires []wire
}

// variables returns all that a link serves, in no protocol's words.
func (p *Plant) variables(link int) []*variable {
	var all []*variable
	known := map[config.Node]*variable{}
	// Where two points share a node the first is served, so what can be written comes first.
	for _, w := range slices.Concat(p.outputWires(link), p.linkWires(link), p.signalWires(link), p.feedbackWires(link)) {
		whole := w.node
		whole.Element, whole.Bit = config.Whole, config.Whole
		if known[whole] == nil {
			known[whole] = &variable{node: whole}
			all = append(all, known[whole])
		}
		known[whole].wires = append(known[whole].wires, w)
	}
	return all
}

func (v *variable) absent() bool {
	return !slices.ContainsFunc(v.wires, func(w wire) bool { return w.removed == nil || !*w.removed })
}

// writer returns nil for a variable that is read-only, as one of several parts is.
func (v *variable) writer() func(on bool) error {
	if first := &v.wires[0]; first.node == v.node {
		return first.write
	}
	return nil
}

// shape returns the form of the variable's elements, and how many it has: zero if it is no array.
func (v *variable) shape() (f form, length int) {
	for _, w := range v.wires {
		f, length = max(f, w.form), max(length, w.node.Element+1)
		if w.node.Bit != config.Whole {
			f = max(f, formWord)
		}
	}
	return f, length
}

// numbers returns the variable's elements, or its one value. Of the points that share
// a part, it serves the first that is being interfered with, or else the first.
func (v *variable) numbers() ([]float64, error) {
	served := make(map[config.Node]*wire, len(v.wires))
	for i := range v.wires {
		if w, first := &v.wires[i], served[v.wires[i].node]; first == nil || w.isDisturbed() && !first.isDisturbed() {
			served[w.node] = w
		}
	}
	_, length := v.shape()
	numbers, bits := make([]float64, max(length, 1)), make([]uint64, max(length, 1))
	for node, w := range served {
		value, err := w.read()
		switch at := max(node.Element, 0); {
		case err != nil:
			return nil, err
		case node.Bit == config.Whole:
			numbers[at] = value
		case value != 0:
			bits[at] |= 1 << node.Bit
		}
	}
	for at := range bits {
		if bits[at] != 0 {
			numbers[at] = float64(int64(numbers[at]) | int64(bits[at]))
		}
	}
	return numbers, nil
}

func (w *wire) isDisturbed() bool { return w.disturbed != nil && w.disturbed() }

// typed gives numbers the type that the variable has in a PLC.
func (v *variable) typed(numbers []float64) any {
	f, length := v.shape()
	convert := func(number float64) any {
		switch f {
		case formContact:
			return number != 0
		case formWord:
			return int64(number)
		}
		return number
	}
	if length == 0 {
		return convert(numbers[0])
	}
	array := reflect.MakeSlice(reflect.SliceOf(reflect.TypeOf(convert(0))), length, length)
	for i, number := range numbers {
		array.Index(i).Set(reflect.ValueOf(convert(number)))
	}
	return array.Interface()
}

func number(on bool) float64 {
	if on {
		return 1
	}
	return 0
}
