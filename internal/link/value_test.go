package link

import (
	"strings"
	"testing"

	"nh3guard/controller/config"
	"nh3guard/logic"
)

func TestPartOfAValue(t *testing.T) {
	const whole = config.Whole
	for _, c := range []struct {
		data         any
		element, bit int
		want         any
		fault        string
	}{
		{[]float32{900, 900, 7}, 2, whole, float32(7), ""},
		{[]bool{true, false}, 0, whole, true, ""},
		{uint16(0b1000000), whole, 6, uint8(1), ""},
		{uint16(0b0111111), whole, 6, uint8(0), ""},
		{int16(-32768), whole, 15, uint8(1), ""},
		{float32(5), whole, 2, uint8(1), ""},
		{[]uint8{0, 4}, 1, 2, uint8(1), ""},
		{[]float32{1, 2}, 2, whole, nil, "no element 2"},
		{float32(0), 0, whole, nil, "not an array"},
		{nil, 0, whole, nil, "not an array"},
		{int16(-1), whole, 16, nil, "has 16 bits"},
		{1.5, whole, 0, nil, "not a whole number"},
		{true, whole, 0, nil, "not a whole number"},
		{nil, whole, 0, nil, "not a whole number"},
	} {
		got := Good(c.data).Part(config.Node{Element: c.element, Bit: c.bit})
		if got.Data != c.want || !strings.Contains(got.Fault, c.fault) || (got.Quality == logic.Good) != (c.fault == "") {
			t.Errorf("%+v gives %+v", c, got)
		}
	}
}

func TestAPartIsNoBetterThanItsWhole(t *testing.T) {
	node := config.Node{Element: 0, Bit: 0}
	if got := (Value{Data: []int16{1}, Quality: logic.Uncertain, Fault: "forced"}).Part(node); got != (Value{uint8(1), logic.Uncertain, "forced"}) {
		t.Errorf("got %+v", got)
	}
	if got := Fault("silent").Part(node); got != Fault("silent") {
		t.Errorf("got %+v", got)
	}
}
