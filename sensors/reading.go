// Package sensors polls a link's detectors and inputs, and scales and judges each raw
// value. A value that cannot be used is a fault, never a zero.
package sensors

import (
	"math"
	"strconv"
	"time"

	"nh3guard/internal/link"
	"nh3guard/logic"
)

func fault(text string) logic.Reading { return logic.Reading{Quality: logic.Bad, Fault: text} }

// number reads a finite value of any numeric type.
func number(v link.Value) logic.Reading {
	value, numeric := v.Number()
	switch {
	case v.Quality <= logic.Bad:
		return fault(v.Fault)
	case v.Data == nil:
		return fault("the PLC gives no value")
	case !numeric:
		return fault("the PLC gives " + describe(v.Data) + " where a number is needed")
	case math.IsNaN(value) || math.IsInf(value, 0):
		return fault("the PLC gives an invalid number")
	}
	return logic.Reading{Value: value, Quality: v.Quality, Fault: v.Fault}
}

func describe(data any) string {
	switch data.(type) {
	case bool:
		return "true or false"
	case string:
		return "text"
	case time.Time:
		return "a time"
	}
	return "an array or a structure"
}

// analogue reads a number as the PLC's programmer would write it. A Float holding 4.2 is
// really 4.1999998, which would fall short of a limit of 4.2.
func analogue(v link.Value) logic.Reading {
	reading := number(v)
	if _, single := v.Data.(float32); single && reading.Value != math.Trunc(reading.Value) {
		var digits [24]byte
		reading.Value, _ = strconv.ParseFloat(string(strconv.AppendFloat(digits[:0], reading.Value, 'e', -1, 32)), 64)
	}
	return reading
}

// Contact reads a Boolean or a number as 0 or 1.
func Contact(v link.Value) logic.Reading {
	reading := number(booleanAsNumber(v))
	if reading.Value != 0 {
		reading.Value = 1
	}
	return reading
}

func booleanAsNumber(v link.Value) link.Value {
	if on, ok := v.Data.(bool); ok {
		v.Data = uint8(0)
		if on {
			v.Data = uint8(1)
		}
	}
	return v
}

// Input reads a plant signal: a number if it has a limit, else a contact.
func Input(in *logic.Input, v link.Value) logic.Reading {
	switch {
	case in.Low != nil || in.High != nil:
		return analogue(v)
	case in.Unit != "": // a quantity that is only shown
		return analogue(booleanAsNumber(v))
	}
	return Contact(v)
}

// Heartbeat reads a Boolean, a number or a time as a number that changes when it does.
func Heartbeat(v link.Value) logic.Reading {
	if at, ok := v.Data.(time.Time); ok {
		v.Data = at.UnixMilli()
	}
	return number(booleanAsNumber(v))
}
