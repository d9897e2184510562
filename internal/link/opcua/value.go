package opcua

import (
	"reflect"

	"github.com/gopcua/opcua/ua"
)

// Value is what a server said of one attribute of a node.
type Value struct {
	Status Status
	Data   any // nil when there is none; a Bad value may still carry some
}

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

// Type is a Boolean or numeric OPC UA type, by its number. Zero stands for any other.
type Type uint8

// types holds the name of each Type and its values for off and on.
var types = [...]struct {
	name    string
	off, on any
}{
	0:                {"unknown", false, true},
	ua.TypeIDBoolean: {"Boolean", false, true},
	ua.TypeIDSByte:   {"SByte", int8(0), int8(1)},
	ua.TypeIDByte:    {"Byte", uint8(0), uint8(1)},
	ua.TypeIDInt16:   {"Int16", int16(0), int16(1)},
	ua.TypeIDUint16:  {"UInt16", uint16(0), uint16(1)},
	ua.TypeIDInt32:   {"Int32", int32(0), int32(1)},
	ua.TypeIDUint32:  {"UInt32", uint32(0), uint32(1)},
	ua.TypeIDInt64:   {"Int64", int64(0), int64(1)},
	ua.TypeIDUint64:  {"UInt64", uint64(0), uint64(1)},
	ua.TypeIDFloat:   {"Float", float32(0), float32(1)},
	ua.TypeIDDouble:  {"Double", float64(0), float64(1)},
}

func (t Type) String() string { return types[t].name }

// Type returns the type of the data, unless the status is Bad: a server may then send anything.
func (v Value) Type() Type {
	for t := Type(1); int(t) < len(types) && !v.Status.Bad(); t++ {
		if reflect.TypeOf(v.Data) == reflect.TypeOf(types[t].on) {
			return t
		}
	}
	return 0
}

// Declared returns the type that a value of the DataType attribute names.
func (v Value) Declared() Type {
	id, ok := v.Data.(*ua.NodeID)
	if expanded, isExpanded := v.Data.(*ua.ExpandedNodeID); isExpanded {
		id, ok = expanded.NodeID, true // as gopcua's own server gives it
	}
	if !ok || v.Status.Bad() || id.Namespace() != 0 || id.IntID() >= uint32(len(types)) {
		return 0
	}
	return Type(id.IntID())
}

// switched carries no status or timestamp, which many servers refuse.
func (t Type) switched(on bool) *ua.DataValue {
	data := types[t].off
	if on {
		data = types[t].on
	}
	return &ua.DataValue{EncodingMask: ua.DataValueValue, Value: ua.MustVariant(data)}
}
