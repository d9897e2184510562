package spelling

import "testing"

func TestFold(t *testing.T) {
	for text, want := range map[string]string{
		" Range (ppm) ": "range_ppm", "RANGE-PPM": "range_ppm", "Range （ppm）": "range_ppm", "Engineers' alarm": "engineers_alarm", "Ha\u030avbris": "håvbris",
	} {
		if got := Fold(text); got != want {
			t.Errorf("%q gave %q", text, got)
		}
	}
}

func TestSuggest(t *testing.T) {
	choices := []string{"tag", "range_ppm", "invert"}
	for word, want := range map[string]string{
		"Invret": `did you mean "invert"?`, "range": `did you mean "range_ppm"?`, "colour": "use tag, range_ppm or invert", "": "use tag, range_ppm or invert",
	} {
		if got := Suggest(word, choices); got != want {
			t.Errorf("%q gave %q", word, got)
		}
	}
}
