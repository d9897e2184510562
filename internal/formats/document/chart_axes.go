package document

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"time"
)

const (
	day       = 24 * time.Hour
	mostTicks = 8
)

var timeSteps = []time.Duration{
	time.Second, 2 * time.Second, 5 * time.Second, 10 * time.Second, 15 * time.Second, 30 * time.Second,
	time.Minute, 2 * time.Minute, 5 * time.Minute, 10 * time.Minute, 15 * time.Minute, 30 * time.Minute,
	time.Hour, 2 * time.Hour, 3 * time.Hour, 6 * time.Hour, 12 * time.Hour, day,
}

func (p *plot) fitTimes() {
	var times []time.Time
	for _, curve := range p.Curves {
		if n := len(curve.Points); n > 0 {
			times = append(times, curve.Points[0].Time, curve.Points[n-1].Time)
		}
	}
	for _, mark := range p.Marks {
		times = append(times, mark.Time)
	}
	if len(times) > 0 {
		p.From = cmp.Or(p.From, slices.MinFunc(times, time.Time.Compare))
		p.To = cmp.Or(p.To, slices.MaxFunc(times, time.Time.Compare))
	}
	if p.To.Sub(p.From) < time.Second {
		p.To = p.From.Add(time.Second)
	}
}

// fitValues chooses the top of the plot, and returns the values to mark on its side.
func (p *plot) fitValues() (ticks []float64) {
	highest, next := 0.0, math.Inf(1)
	for _, curve := range p.Curves {
		for _, point := range curve.Points {
			if p.within(point.Time) && !isGap(point.Value) {
				highest = max(highest, point.Value)
			}
		}
	}
	for _, level := range p.Levels {
		if level.Value >= highest {
			next = min(next, level.Value)
		}
	}
	if !isGap(next) && (p.Log || next <= 4*highest || highest == 0) { // a far level would flatten the curves
		highest = next
	}
	highest = min(max(highest, 1), 1e12)

	if ticks = []float64{0}; p.Log {
		for p.top = 1; p.top < highest; p.top *= 10 {
			ticks = append(ticks, p.top)
		}
		return append(ticks, p.top)
	}
	step := math.Pow(10, math.Floor(math.Log10(highest))-1)
	for _, factor := range []float64{2, 2.5, 2, 2} {
		if highest/step > 6 {
			step *= factor
		}
	}
	for p.top < highest {
		p.top = step * float64(len(ticks))
		ticks = append(ticks, p.top)
	}
	return ticks
}

func (p *plot) valueAxis(ticks []float64) {
	for _, value := range ticks {
		p.line(rule, nil, plotLeft, p.y(value), plotRight, p.y(value))
		p.text(grey, "end", plotLeft-1.2, p.y(value)+0.8, strconv.FormatFloat(value, 'f', -1, 32))
	}
	p.text(grey, "start", 0, plotTop-2.5, p.Unit)
	p.line(ink, nil, plotLeft, p.bottom, plotRight, p.bottom)
}

func (p *plot) timeAxis() {
	least := p.To.Sub(p.From) / mostTicks
	step := (least/day + 1) * day
	if i := slices.IndexFunc(timeSteps, func(step time.Duration) bool { return step >= least }); i >= 0 {
		step = timeSteps[i]
	}
	layout := time.TimeOnly
	switch {
	case step >= day:
		layout = time.DateOnly
	case p.To.Sub(p.From) > day:
		layout = "2 Jan 15:04"
	case step >= time.Minute:
		layout = "15:04"
	}
	for t := p.From.Truncate(step); !t.After(p.To); t = t.Add(step) {
		if x := p.x(t); p.within(t) {
			p.line(ink, nil, x, p.bottom, x, p.bottom+1)
			p.text(grey, "middle", min(x, chartWidth-7), p.bottom+4, t.UTC().Format(layout))
		}
	}
	p.text(grey, "start", 0, p.bottom+4, "UTC")
}

// moment gives a mark's time, with its date where the chart is longer than a day.
func (p *plot) moment(t time.Time) string {
	if p.To.Sub(p.From) > day {
		return t.UTC().Format("2006-01-02 15:04")
	}
	return t.UTC().Format(time.TimeOnly)
}
