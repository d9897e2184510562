package document

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/width"
)

// Chart is curves over time, in UTC.
type Chart struct {
	Title    string    // also what a screen reader says
	Unit     string    // of the values
	From, To time.Time // zero takes the first or last of the points and marks
	// Log gives each power of ten the same height, above a straight part from 0 to 1.
	Log    bool
	Height float64 // of the plot, in millimetres; zero is 55
	Curves []Curve
	Levels []Level
	Marks  []Mark
}

// Curve is one line. Its points are in order of time. However many there are, no peak is lost.
type Curve struct {
	Name   string
	Points []Point
	Steps  bool // each value holds until the next point, where otherwise a straight line joins them
}

// Point is one value. NaN is a gap: no line is drawn across it.
type Point struct {
	Time  time.Time
	Value float64
}

// Level is a line across the chart, such as a set point. One that is far above every value is left out.
type Level struct {
	Label string
	Value float64
}

// Mark is something that happened. Marks are numbered on the chart, and listed under it.
type Mark struct {
	Time  time.Time
	Label string
}

// A chart's measures, in millimetres.
const (
	chartWidth = 178.0
	plotLeft   = 12.0
	plotRight  = chartWidth - 6
	plotTop    = 7.0
	labelSize  = 2.4 // the height of its letters
	markRoom   = 6.0 // marks that are closer share a number
	grain      = 0.2 // points that are closer are thinned
)

// drawing is a chart as plain shapes, which PDF and SVG both draw.
type drawing struct {
	Width, Height float64
	Strokes       []stroke
	Labels        []label
	Key           string // says what the marks' numbers mean
}

type spot struct{ X, Y float64 }

type stroke struct {
	Path   []spot
	Colour colour
	Width  float64
	Dashes []float64
}

type label struct {
	spot   // on its baseline
	Text   string
	Anchor string // "start", "middle" or "end"
	Colour colour
}

// Curves differ in their dashes too, for a black and white printer.
var (
	curveColours = []colour{{0, 90, 170}, {200, 85, 0}, {0, 130, 95}, {150, 60, 150}, {60, 60, 60}, {140, 110, 0}, {0, 150, 200}}
	curveDashes  = [][]float64{nil, {2.2, 0.9}, {0.5, 0.8}, {2.2, 0.8, 0.4, 0.8}}
)

// plot is a chart being drawn.
type plot struct {
	Chart
	drawing
	top    float64 // the value at the top
	bottom float64 // where zero is
}

func (c Chart) draw() drawing {
	p := &plot{Chart: c, bottom: plotTop + cmp.Or(c.Height, 55)}
	p.fitTimes()
	p.valueAxis(p.fitValues())
	p.timeAxis()
	p.levels()
	p.marks()
	for i, curve := range c.Curves {
		for _, path := range p.paths(curve) {
			p.curve(i, path...)
		}
	}
	p.Width, p.drawing.Height = chartWidth, p.legend()
	return p.drawing
}

func (p *plot) x(t time.Time) float64 {
	return plotLeft + (plotRight-plotLeft)*min(max(t.Sub(p.From).Seconds()/p.To.Sub(p.From).Seconds(), 0), 1)
}

func (p *plot) y(value float64) float64 {
	return p.bottom - (p.bottom-plotTop)*p.scale(max(value, 0))/p.scale(p.top)
}

func (p *plot) scale(value float64) float64 {
	switch {
	case !p.Log:
		return value
	case value < 1:
		return value / 3
	}
	return math.Log10(value) + 1.0/3
}

func (p *plot) within(t time.Time) bool { return !t.Before(p.From) && !t.After(p.To) }

func (p *plot) line(c colour, dashes []float64, x1, y1, x2, y2 float64) {
	p.Strokes = append(p.Strokes, stroke{[]spot{{x1, y1}, {x2, y2}}, c, 0.15, dashes})
}

func (p *plot) curve(i int, path ...spot) {
	p.Strokes = append(p.Strokes, stroke{path, curveColours[i%len(curveColours)], 0.4, curveDashes[i%len(curveDashes)]})
}

func (p *plot) text(c colour, anchor string, x, y float64, text string) {
	p.Labels = append(p.Labels, label{spot{x, y}, text, anchor, c})
}

func (p *plot) levels() {
	last := plotTop
	for _, level := range slices.SortedFunc(slices.Values(p.Levels), func(a, b Level) int { return cmp.Compare(b.Value, a.Value) }) {
		if level.Value > p.top {
			continue
		}
		y := p.y(level.Value)
		p.line(tones[Bad], []float64{1.2, 0.8}, plotLeft, y, plotRight, y)
		last = max(y-0.7, last+labelSize+0.2) // labels keep clear of each other, and of the marks' numbers
		p.text(tones[Bad], "end", plotRight-0.5, last, level.Label)
	}
}

func (p *plot) marks() {
	var key []string
	last := math.Inf(-1)
	for _, mark := range slices.SortedStableFunc(slices.Values(p.Marks), func(a, b Mark) int { return a.Time.Compare(b.Time) }) {
		if !p.within(mark.Time) {
			continue
		}
		x, entry := p.x(mark.Time), p.moment(mark.Time)+" "+mark.Label
		p.line(grey, []float64{0.3, 0.6}, x, plotTop-1.5, x, p.bottom)
		if x-last < markRoom {
			key[len(key)-1] += "; " + entry
			continue
		}
		last, key = x, append(key, fmt.Sprintf("(%d) %s", len(key)+1, entry))
		p.text(ink, "middle", x, plotTop-2.5, "("+strconv.Itoa(len(key))+")")
	}
	if len(key) > 0 {
		p.Key = strings.Join(key, ". ") + "."
	}
}

// paths returns a curve's unbroken parts.
func (p *plot) paths(curve Curve) (paths [][]spot) {
	var path []spot
	end := func() {
		if len(path) == 1 { // a value between two gaps must still show
			path = []spot{{path[0].X - 0.2, path[0].Y}, {path[0].X + 0.2, path[0].Y}}
		}
		if len(path) > 0 {
			paths, path = append(paths, thin(path)), nil
		}
	}
	for _, point := range curve.Points {
		if !p.within(point.Time) {
			continue
		}
		x := p.x(point.Time)
		if curve.Steps && len(path) > 0 {
			path = append(path, spot{x, path[len(path)-1].Y})
		}
		if isGap(point.Value) {
			end()
		} else {
			path = append(path, spot{x, p.y(point.Value)})
		}
	}
	end()
	return paths
}

func isGap(value float64) bool { return math.IsNaN(value) || math.IsInf(value, 0) }

// thin keeps the first, lowest, highest and last of the spots in each grain.
func thin(path []spot) (kept []spot) {
	for from := 0; from < len(path); {
		to, low, high := from, from, from
		for ; to < len(path) && path[to].X-path[from].X < grain; to++ {
			if path[to].Y < path[low].Y {
				low = to
			}
			if path[to].Y > path[high].Y {
				high = to
			}
		}
		for _, i := range slices.Compact([]int{from, min(low, high), max(low, high), to - 1}) {
			kept = append(kept, path[i])
		}
		from = to
	}
	return kept
}

// legend names the curves under the plot, and returns where it ends.
func (p *plot) legend() float64 {
	const sample = 7
	x, y := plotLeft, p.bottom+8.5
	for i, curve := range p.Curves {
		room := sample + 5 + roughWidth(curve.Name)
		if x > plotLeft && x+room > chartWidth {
			x, y = plotLeft, y+labelSize*1.5
		}
		p.curve(i, spot{x, y - 0.8}, spot{x + sample, y - 0.8})
		p.text(ink, "start", x+sample+1, y, curve.Name)
		x += room
	}
	return y + 2
}

// roughWidth is generous, since a browser chooses its own font.
func roughWidth(text string) (mm float64) {
	for _, r := range text {
		if mm += 0.6 * labelSize; width.LookupRune(r).Kind() == width.EastAsianWide {
			mm += 0.4 * labelSize
		}
	}
	return mm
}
