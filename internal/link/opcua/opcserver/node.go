package opcserver

import (
	"time"

	"github.com/gopcua/opcua/ua"
)

// node is a variable, or a folder if it has no Read function.
type node struct {
	Variable
	id       *ua.NodeID
	children []*node
}

func (n *node) absent() bool { return n.Absent != nil && n.Absent() }

func (n *node) class() ua.NodeClass {
	if n.Read == nil {
		return ua.NodeClassObject
	}
	return ua.NodeClassVariable
}

func (n *node) browseName() *ua.QualifiedName {
	return &ua.QualifiedName{NamespaceIndex: n.id.Namespace(), Name: n.Name}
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
		return good(ua.NewLocalizedText(n.Name))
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
		value, err := n.Read()
		if err != nil {
			return bad(ua.StatusBadSensorFailure)
		}
		result := good(value)
		result.SourceTimestamp, result.ServerTimestamp = now, now
		result.UpdateMask()
		return result
	case ua.AttributeIDDataType:
		return good(ua.NewNumericNodeID(0, uint32(ua.MustVariant(n.Sample).Type())))
	case ua.AttributeIDValueRank:
		if ua.MustVariant(n.Sample).Has(ua.VariantArrayValues) {
			return good(int32(1))
		}
		return good(int32(-1))
	case ua.AttributeIDAccessLevel, ua.AttributeIDUserAccessLevel:
		if n.Write != nil {
			return good(byte(ua.AccessLevelTypeCurrentRead | ua.AccessLevelTypeCurrentWrite))
		}
		return good(byte(ua.AccessLevelTypeCurrentRead))
	}
	return bad(ua.StatusBadAttributeIDInvalid)
}

// set is as strict as a PLC: it takes the node's exact type, and no timestamp.
func (n *node) set(asked *ua.WriteValue) ua.StatusCode {
	switch {
	case n == nil:
		return ua.StatusBadNodeIDUnknown
	case n.Write == nil || asked.AttributeID != ua.AttributeIDValue:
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
	if n.Write(value) != nil {
		return ua.StatusBadNotWritable
	}
	return ua.StatusOK
}

func good(value any) *ua.DataValue {
	return &ua.DataValue{EncodingMask: ua.DataValueValue, Value: ua.MustVariant(value)}
}

func bad(status ua.StatusCode) *ua.DataValue {
	return &ua.DataValue{EncodingMask: ua.DataValueStatusCode, Status: status}
}
