package link

import (
	"fmt"
	"math"
	"reflect"

	"nh3guard/controller/config"
	"nh3guard/logic"
)

// Value is what a point holds, and how far the far end vouches for it. The zero Value is a fault.
type Value struct {
	// Data is a bool, a number of any of Go's sized types, a time, or a slice of those.
	// Anything else, or nil, is not a reading.
	Data    any
	Quality logic.Quality
	Fault   string // for the crew; empty when Good
}

// Good returns a value that the far end vouches for.
func Good(data any) Value { return Value{Data: data, Quality: logic.Good} }

// Fault returns the value of a point that cannot be read.
func Fault(why string) Value { return Value{Quality: logic.Bad, Fault: why} }

// Number returns the data if it is of a numeric type. It may be NaN.
func (v Value) Number() (float64, bool) {
	switch n := v.Data.(type) {
	case float32:
		return float64(n), true
	case float64:
		return n, true
	case int8, int16, int32, int64:
		return float64(reflect.ValueOf(n).Int()), true
	case uint8, uint16, uint32, uint64:
		return float64(reflect.ValueOf(n).Uint()), true
	}
	return 0, false
}

// Part returns the element, and then the bit, that a node names. A part that does not exist is a fault.
func (v Value) Part(node config.Node) Value {
	if node.Element != config.Whole && v.Quality > logic.Bad {
		v = v.element(node.Element)
	}
	if node.Bit != config.Whole && v.Quality > logic.Bad {
		v = v.bit(node.Bit)
	}
	return v
}

func (v Value) element(index int) Value {
	array := reflect.ValueOf(v.Data)
	switch {
	case array.Kind() != reflect.Slice:
		return Fault(fmt.Sprintf("the value is not an array, so it has no element %d", index))
	case index >= array.Len():
		return Fault(fmt.Sprintf("the array has %d elements, counted from 0, so it has no element %d", array.Len(), index))
	}
	v.Data = array.Index(index).Interface()
	return v
}

func (v Value) bit(index int) Value {
	var bits uint64
	number := reflect.ValueOf(v.Data)
	switch {
	case number.CanInt():
		bits = uint64(number.Int())
	case number.CanUint():
		bits = number.Uint()
	case number.CanFloat() && isWord(number.Float()): // some gateways serve every register as a float
		bits = uint64(number.Float())
	default:
		return Fault(fmt.Sprintf("the value is not a whole number, so it has no bit %d", index))
	}
	if size := number.Type().Bits(); index >= size {
		return Fault(fmt.Sprintf("the number has %d bits, counted from 0, so it has no bit %d", size, index))
	}
	v.Data = uint8(bits >> index & 1)
	return v
}

// isWord reports whether a float holds a whole number, small enough that none of its bits can have been rounded away.
func isWord(f float64) bool { return f >= 0 && f <= 1<<24 && f == math.Trunc(f) }
