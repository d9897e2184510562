package simulator

import (
	"time"

	"github.com/gopcua/opcua/ua"
)

// node is a variable, or a folder if it has no read function. Its functions run under the plant's lock.
type node struct {
	id       *ua.NodeID
	name     string
	children []*node

	dataType ua.TypeID
	isArray  bool
	read     func(now time.Time) (any, ua.StatusCode)
	write    func(value bool, now time.Time) ua.StatusCode // nil when read-only
	removed  *bool                                         // nil when it is always there
	signals  []*signal                                     // the detectors and inputs that share it
}

func (n *node) absent() bool { return n.removed != nil && *n.removed }

func (n *node) class() ua.NodeClass {
	if n.read == nil {
		return ua.NodeClassObject
	}
	return ua.NodeClassVariable
}

func (n *node) browseName() *ua.QualifiedName {
	return &ua.QualifiedName{NamespaceIndex: n.id.Namespace(), Name: n.name}
}

func (n *node) attribute(attribute ua.AttributeID, now time.Time) *ua.DataValue {
	switch attribute {
	case ua.AttributeIDNodeID:
		return good(n.id)
	case ua.AttributeIDNodeClass:
		return good(int32(n.class()))
	case ua.AttributeIDBrowseName:
		return good(n.browseName())
	case ua.AttributeIDDisplayName:
		return good(ua.NewLocalizedText(n.name))
	case ua.AttributeIDDescription:
		return good(ua.NewLocalizedText("Simulated"))
	}
	if n.class() == ua.NodeClassVariable {
		return n.variableAttribute(attribute, now)
	}
	return bad(ua.StatusBadAttributeIDInvalid)
}

func (n *node) variableAttribute(attribute ua.AttributeID, now time.Time) *ua.DataValue {
	switch attribute {
	case ua.AttributeIDValue:
		value, status := n.read(now)
		if status != ua.StatusOK {
			return bad(status)
		}
		result := good(value)
		result.SourceTimestamp, result.ServerTimestamp = now, now
		result.UpdateMask()
		return result
	case ua.AttributeIDDataType:
		return good(ua.NewNumericNodeID(0, uint32(n.dataType)))
	case ua.AttributeIDValueRank:
		if n.isArray {
			return good(int32(1))
		}
		return good(int32(-1))
	case ua.AttributeIDAccessLevel, ua.AttributeIDUserAccessLevel:
		if n.write != nil {
			return good(byte(ua.AccessLevelTypeCurrentRead | ua.AccessLevelTypeCurrentWrite))
		}
		return good(byte(ua.AccessLevelTypeCurrentRead))
	}
	return bad(ua.StatusBadAttributeIDInvalid)
}

// set is as strict as a PLC: it takes the node's exact type, and no timestamp.
func (n *node) set(asked *ua.WriteValue, now time.Time) ua.StatusCode {
	switch {
	case n == nil:
		return ua.StatusBadNodeIDUnknown
	case n.write == nil || asked.AttributeID != ua.AttributeIDValue:
		return ua.StatusBadNotWritable
	case asked.Value.Has(ua.DataValueSourceTimestamp) || asked.Value.Has(ua.DataValueServerTimestamp):
		return ua.StatusBadWriteNotSupported
	case asked.Value.Value == nil:
		return ua.StatusBadTypeMismatch
	}
	value, ok := asked.Value.Value.Value().(bool)
	if !ok {
		return ua.StatusBadTypeMismatch
	}
	return n.write(value, now)
}

func good(value any) *ua.DataValue {
	return &ua.DataValue{EncodingMask: ua.DataValueValue, Value: ua.MustVariant(value)}
}

func bad(status ua.StatusCode) *ua.DataValue {
	return &ua.DataValue{EncodingMask: ua.DataValueStatusCode, Status: status}
}
