package opcua

import (
	"reflect"

	"github.com/gopcua/opcua/ua"

	"nh3guard/internal/link"
	"nh3guard/logic"
)

// Value is what a server said of one attribute of a node.
type Value struct {
	Status Status
	Data   any // nil when there is none; a Bad value may still carry some
	// name is the node's BrowseName attribute, if the same request asked for it.
	name *Value
}

// Plain gives the value in no protocol's words. A forced value has a Good status, but says nothing about the plant.
func (v Value) Plain() link.Value {
	switch {
	case v.Status.Bad():
		return link.Fault(v.Status.Explain())
	case !v.Status.Good() || v.Status.code() == ua.StatusGoodLocalOverride:
		return link.Value{Data: v.Data, Quality: logic.Uncertain, Fault: v.Status.Explain()}
	}
	return link.Good(v.Data)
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

// dataType returns the type of the data, unless the status is Bad: a server may then send anything.
func (v Value) dataType() Type {
	for t := Type(1); int(t) < len(types) && !v.Status.Bad(); t++ {
		if reflect.TypeOf(v.Data) == reflect.TypeOf(types[t].on) {
			return t
		}
	}
	return 0
}

// asType returns the type that a value of the DataType attribute names.
func (v Value) asType() Type {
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
