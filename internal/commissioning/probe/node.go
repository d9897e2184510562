package probe

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/gopcua/opcua/ua"

	"nh3guard/internal/link/opcua"
)

// valueWidth bounds a text value in a table.
const valueWidth = 40

// facts is what a server says about a variable.
type facts struct {
	value, dataType, access, userAccess opcua.Value
}

func inspect(s *opcua.Session, nodes []opcua.Node) ([]facts, error) {
	var columns [4][]opcua.Value
	for i, attribute := range []ua.AttributeID{ua.AttributeIDValue, ua.AttributeIDDataType, ua.AttributeIDAccessLevel, ua.AttributeIDUserAccessLevel} {
		var err error
		if columns[i], err = s.Read(nodes, attribute); err != nil {
			return nil, err
		}
	}
	all := make([]facts, len(nodes))
	for i := range all {
		all[i] = facts{columns[0][i], columns[1][i], columns[2][i], columns[3][i]}
	}
	return all, nil
}

// cells gives the type, the value, the status and whether it is writable.
func (f facts) cells() []string {
	return []string{f.typeName(), f.valueText(), f.value.Status.Error(), f.writable()}
}

func (f facts) typeName() string {
	switch {
	case f.value.Type() != 0:
		return f.value.Type().String()
	case f.value.Data != nil && !f.value.Status.Bad():
		variant, err := ua.NewVariant(f.value.Data)
		if err != nil {
			return "other"
		}
		name := strings.TrimPrefix(variant.Type().String(), "TypeID")
		if variant.Has(ua.VariantArrayValues) {
			name += "[]"
		}
		return name
	case f.dataType.Declared() != 0:
		return f.dataType.Declared().String()
	}
	return none
}

func (f facts) valueText() string {
	if f.value.Data == nil || f.value.Status.Bad() {
		return none
	}
	switch data := f.value.Data.(type) {
	case string:
		if runes := []rune(data); len(runes) > valueWidth {
			data = string(runes[:valueWidth]) + "…"
		}
		return strconv.Quote(data)
	case time.Time:
		return data.UTC().Format(time.RFC3339)
	}
	switch data := reflect.ValueOf(f.value.Data); data.Kind() {
	case reflect.Slice:
		return fmt.Sprintf("(%d values)", data.Len())
	case reflect.Pointer:
		return "(structure)"
	}
	return fmt.Sprint(f.value.Data)
}

// writable asks the access levels, since trying would move something. Both must allow it.
func (f facts) writable() string {
	answer := none
	for _, level := range []opcua.Value{f.access, f.userAccess} {
		if bits, ok := level.Plain().Number(); ok && level.Status.Good() {
			if ua.AccessLevelType(bits)&ua.AccessLevelTypeCurrentWrite == 0 {
				return no
			}
			answer = yes
		}
	}
	return answer
}
