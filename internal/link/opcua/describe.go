package opcua

import (
	"strings"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

// Description is what a server says about a variable. What it does not say is empty.
type Description struct {
	Value
	Name     string // its browse name
	TypeName string // such as "Int16" or "Float[]"
	// Writable is what its access levels say, since trying would move something. Both must allow it.
	Writable *bool
}

// Describe reads the value and the attributes of each node, once.
func (s *Session) Describe(nodes []Node) ([]Description, error) {
	attributes := [...]ua.AttributeID{ua.AttributeIDValue, ua.AttributeIDBrowseName, ua.AttributeIDDataType, ua.AttributeIDAccessLevel, ua.AttributeIDUserAccessLevel}
	var columns [len(attributes)][]Value
	for i, attribute := range attributes {
		var err error
		if columns[i], err = s.readOnce(nodes, attribute); err != nil {
			return nil, err
		}
	}
	all := make([]Description, len(nodes))
	for i := range all {
		value := columns[0][i]
		all[i] = Description{value, columns[1][i].asName(), typeName(value, columns[2][i]), writable(columns[3][i], columns[4][i])}
	}
	return all, nil
}

func typeName(value, dataType Value) string {
	switch {
	case value.dataType() != 0:
		return value.dataType().String()
	case value.Data != nil && !value.Status.Bad():
		variant, err := ua.NewVariant(value.Data)
		if err != nil {
			return "other"
		}
		name := strings.TrimPrefix(variant.Type().String(), "TypeID")
		if variant.Has(ua.VariantArrayValues) {
			name += "[]"
		}
		return name
	case dataType.asType() != 0:
		return dataType.asType().String()
	}
	return ""
}

func writable(levels ...Value) (answer *bool) {
	for _, level := range levels {
		if bits, ok := level.Plain().Number(); ok && level.Status.Good() {
			if answer = new(ua.AccessLevelType(bits)&ua.AccessLevelTypeCurrentWrite != 0); !*answer {
				break
			}
		}
	}
	return answer
}

// Clock returns the server's time, or the zero time if it does not tell.
func (s *Session) Clock() (time.Time, error) {
	values, err := s.readOnce([]Node{standardNode(id.Server_ServerStatus_CurrentTime)}, ua.AttributeIDValue)
	if err != nil {
		return time.Time{}, err
	}
	now, _ := values[0].Data.(time.Time)
	return now, nil
}
