package document

import (
	"bytes"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

var noon = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

func at(seconds int) time.Time { return noon.Add(time.Duration(seconds) * time.Second) }

// leak is an invented curve with a gap in it, and one reading that is far above its neighbours.
func leak() Chart {
	curve := Curve{Name: "AT-1 <b>"}
	for s := range 20_000 {
		value := 400 * math.Sin(float64(s)/20_000*math.Pi)
		switch {
		case s == 777:
			value = 1000
		case s > 9000 && s < 11_000:
			value = math.NaN()
		}
		curve.Points = append(curve.Points, Point{at(s), value})
	}
	return Chart{
		Title: "Readings", Unit: "ppm", Curves: []Curve{curve},
		Levels: []Level{{"Alarm", 25}, {"Shutdown", 300}, {"Power isolation", 10_000}},
		Marks:  []Mark{{at(19_000), "Reset"}, {at(777), "Shutdown"}, {at(779), "Deluge"}},
	}
}

func TestAChartKeepsItsPeaksAndGaps(t *testing.T) {
	d := leak().draw()
	parts := slices.DeleteFunc(d.Strokes, func(s stroke) bool { return s.Colour != curveColours[0] || len(s.Path) == 2 })
	if len(parts) != 2 {
		t.Fatalf("the curve is in %d parts, want one on each side of the gap", len(parts))
	}
	if !slices.ContainsFunc(parts[0].Path, func(s spot) bool { return s.Y == plotTop }) {
		t.Error("the peak of one reading is lost")
	}
	if n := len(parts[0].Path) + len(parts[1].Path); n > 3000 {
		t.Errorf("%d spots are drawn", n)
	}
	if want := "(1) 12:12:57 Shutdown; 12:12:59 Deluge. (2) 17:16:40 Reset."; d.Key != want {
		t.Errorf("the key is %q, want %q", d.Key, want)
	}
}

func TestOddChartsStayInsideTheirFrame(t *testing.T) {
	for name, points := range map[string][]Point{
		"empty": nil, "one": {{noon, 0}}, "gaps": {{noon, math.NaN()}, {at(5), math.Inf(1)}},
		"negative": {{noon, -5}, {at(1), 0.3}}, "years": {{noon, 1}, {noon.AddDate(5, 0, 0), 1e6}},
	} {
		for _, log := range []bool{false, true} {
			d := Chart{Log: log, Curves: []Curve{{Name: name, Points: points, Steps: log}}}.draw()
			for _, line := range d.Strokes {
				if slices.ContainsFunc(line.Path, func(s spot) bool { return !(s.X >= 0 && s.X <= d.Width && s.Y >= 0 && s.Y <= d.Height) }) {
					t.Errorf("%s: a line runs through %v", name, line.Path)
				}
			}
		}
	}
}

func TestAChartIsDrawnInBothFormats(t *testing.T) {
	d := &Document{Subject: "Hold", Compact: true, Sections: []Section{{Charts: []Chart{leak()}}}}
	var page, pdf bytes.Buffer
	if err := d.WriteHTML(&page); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"<svg", `stroke="#005aaa"`, ">AT-1 &lt;b&gt;</text>", "(2) 17:16:40 Reset."} {
		if !strings.Contains(page.String(), want) {
			t.Errorf("the HTML lacks %q", want)
		}
	}
	if _, err := d.WritePDF(&pdf); err != nil || bytes.Count(pdf.Bytes(), []byte("/Type /Page\n")) != 1 {
		t.Errorf("the PDF is not one page: %v", err)
	}
}

func warningFor(t *testing.T, name string) string {
	t.Helper()
	warning, err := (&Document{Subject: name}).WritePDF(io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	return warning
}

func TestALetterThatCannotBePrintedIsWarnedOfWithItsFix(t *testing.T) {
	damaged := filepath.Join(t.TempDir(), "damaged.ttf")
	if err := os.WriteFile(damaged, []byte{0, 1, 0, 0, 9}, 0o644); err != nil {
		t.Fatal(err)
	}
	t.Setenv(fontsVariable, damaged)
	if warning := warningFor(t, "Hải Phòng ỰỹđƠ Полярный Ωμέγα Blåvær m³ ●"); warning != "" {
		t.Errorf("built-in letters gave %q", warning)
	}
	for name, want := range map[string]string{
		"海豐號": "fonts-droid-fallback", "부산": "fonts-nanum", "เรือ": fontsVariable, "אניה": "right-to-left", "🐟": "[U+1F41F]", "号": "damaged.ttf is damaged",
	} {
		if warning := warningFor(t, name); !strings.Contains(warning, want) {
			t.Errorf("%s gave %q, want %q in it", name, warning, want)
		}
	}
}
