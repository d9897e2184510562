package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"nh3guard/internal/accounts/api"
	"nh3guard/internal/formats/document"
	"nh3guard/internal/upkeep"
	"nh3guard/logic"
	"nh3guard/storage"
)

// What the first page has room for. Any more goes on the pages after it.
const (
	pageCurves     = 8
	pageOutputs    = 14
	pageFailures   = 4
	pagePeople     = 6
	lineCharacters = 115
)

// WriteIncident writes an incident's report as PDF or HTML.
func WriteIncident(w io.Writer, a *upkeep.Account, format Format) (warning string, err error) {
	return write(w, incidentDocument(a), format)
}

type incident struct {
	*upkeep.Account
	*story
}

func incidentDocument(a *upkeep.Account) *document.Document {
	r := incident{a, tell(a)}
	d := newDocument("Ammonia incident "+a.ID, a.Vessel, a.Made, a.Simulated)
	r.summarise(d)

	// Those that went wrong come first, so that they are always on the first page.
	outputs := slices.Clone(r.outputs)
	slices.SortStableFunc(outputs, func(a, b *action) int { return cmp.Compare(a.rank(), b.rank()) })
	failures, moreFailures := fit(r.failures, pageFailures)
	people, morePeople := fit(r.people, pagePeople)
	shown := min(len(outputs), pageOutputs)

	page := document.Section{Notes: a.Gaps, Tables: []document.Table{
		r.outputTable(outputs[:shown], len(outputs)-shown),
		r.lineTable("What failed", "The log shows no failure.", failures, lineCharacters, moreFailures),
		r.lineTable("What the crew did", "The log shows no action.", people, lineCharacters, morePeople),
		r.logTable(),
	}}
	details := document.Section{Title: "Details", NewPage: true}
	for curves := range slices.Chunk(a.Curves, pageCurves) {
		if page.Charts == nil {
			page.Charts = append(page.Charts, r.chart(curves))
		} else {
			details.Charts = append(details.Charts, r.chart(curves))
		}
	}
	if shown < len(outputs) {
		details.Tables = append(details.Tables, r.outputTable(outputs[shown:], 0))
	}
	if moreFailures {
		details.Tables = append(details.Tables, r.lineTable("All that failed", "", r.failures, math.MaxInt, false))
	}
	if morePeople {
		details.Tables = append(details.Tables, r.lineTable("All that the crew did", "", r.people, math.MaxInt, false))
	}
	if d.Sections = append(d.Sections, page); details.Charts != nil || details.Tables != nil {
		d.Sections = append(d.Sections, details)
	}
	return d
}

func (r incident) summarise(d *document.Document) {
	peak := ppm(r.PeakPPM)
	if r.OverRange || r.Curves == nil {
		peak += " or more"
	}
	d.Tone, d.Headline = document.Bad, fmt.Sprintf("%s: %s level, peak %s", r.SpaceName, strings.ToLower(levelNames[r.Level]), peak)
	if r.Level == logic.LevelAlarm {
		d.Tone = document.Doubtful
	}
	when := fmt.Sprintf("First alarm %s. It had not ended when this report was made.", r.Began.Format(dateAndTime))
	if r.Ended != nil {
		when = fmt.Sprintf("First alarm %s. Ended %s, after %s.", r.Began.Format(dateAndTime), r.Ended.Format(dateAndTime), span(r.Ended.Sub(r.Began)))
	}
	where := fmt.Sprintf("The peak was at %s, on %s.", r.clock(r.PeakAt), r.PeakTag)
	if !r.tripped.IsZero() {
		where = fmt.Sprintf("The trip was at %s. %s", r.clock(r.tripped), where)
	}
	for _, id := range r.Spaces[1:] {
		if space := r.Vessel.Plant.Space(id); space != nil {
			id = space.Name
		}
		where += " It also shut down " + id + "."
	}
	d.Summary = []string{when, where}
	if r.Test {
		d.Tone, d.Headline = document.Plain, "TEST. "+d.Headline
		d.Summary = append(d.Summary, "A survey test raised these alarms. The curves show real readings, and no injected value.")
	}
}

// clock leaves out the date on the incident's first day.
func (r incident) clock(at time.Time) string {
	if at.Format(time.DateOnly) == r.Began.Format(time.DateOnly) {
		return at.Format(time.TimeOnly)
	}
	return at.Format("01-02 15:04:05")
}

func (r incident) chart(trends []storage.Trend) document.Chart {
	chart := document.Chart{Title: "Readings", Unit: "ppm", From: r.From, To: r.To, Log: r.PeakPPM > 1000, Height: 42, Marks: r.marks}
	for _, trend := range trends {
		curve := document.Curve{Name: trend.Tag}
		if slices.Contains(r.Inhibited, trend.Tag) {
			curve.Name += " (inhibited)"
		}
		for _, point := range trend.Points {
			curve.Points = append(curve.Points, document.Point{Time: point.Time, Value: *cmp.Or(point.MaxPPM, new(math.NaN()))})
		}
		chart.Curves = append(chart.Curves, curve)
	}
	if space := r.Vessel.Plant.Space(r.Space); space != nil {
		for level := logic.LevelAlarm; level <= logic.LevelDeEnergise; level++ {
			if setPoint, applies := r.Vessel.Plant.SetPoint(space, level); applies {
				chart.Levels = append(chart.Levels, document.Level{Label: levelNames[level] + " " + ppm(setPoint), Value: setPoint})
			}
		}
	}
	return chart
}

func (o *action) rank() int {
	if o.failed || o.confirmed.IsZero() && !o.withheld {
		return 0
	}
	return 1
}

// outputTable sets the outputs in two columns.
func (r incident) outputTable(outputs []*action, more int) document.Table {
	t := document.Table{Widths: []float64{23, 10, 17, 23, 10, 17}}
	if len(outputs) == 0 {
		t.Add(document.Heading, document.Cell{Text: "What acted", Span: 6})
		t.Add(document.Body, document.Cell{Text: "The log shows no output. It does not record sounders and beacons.", Span: 6})
		return t
	}
	heading := document.Texts("What acted", "Demanded", "Result")
	t.Add(document.Heading, slices.Concat(heading, heading)...)
	for pair := range slices.Chunk(outputs, 2) {
		cells := r.outputCells(pair[0])
		if len(pair) == 2 {
			cells = append(cells, r.outputCells(pair[1])...)
		}
		t.Add(document.Body, append(cells, make([]document.Cell, 6-len(cells))...)...)
	}
	if more > 0 {
		t.Add(document.Quiet, document.Cell{Text: fmt.Sprintf("The next page has %d more.", more), Span: 6})
	}
	return t
}

func (r incident) outputCells(o *action) []document.Cell {
	name, outputs := o.tag, r.Vessel.Plant.Outputs
	i := slices.IndexFunc(outputs, func(known logic.Output) bool { return known.Tag == o.tag })
	if i >= 0 {
		name += " " + strings.ReplaceAll(string(outputs[i].Kind), "_", " ")
	}
	result := document.Cell{Text: "Confirmed in " + span(o.confirmed.Sub(o.demanded))}
	switch {
	case o.withheld:
		result.Text = "Withheld by the test"
	case o.failed && o.confirmed.IsZero():
		result = document.Cell{Text: "FAILED", Tone: document.Bad}
	case o.confirmed.IsZero():
		result = document.Cell{Text: "Not confirmed", Tone: document.Doubtful}
	case o.failed:
		result = document.Cell{Text: "Fault; acted in " + span(o.confirmed.Sub(o.demanded)), Tone: document.Bad}
	case i < 0 || !outputs[i].Feedback:
		result.Text = "Set in PLC in " + span(o.confirmed.Sub(o.demanded)) // nothing shows that the equipment moved
	}
	return append(document.Texts(name, r.clock(o.demanded)), result)
}

// fit chooses the lines for the first page: the first ones, and the last, which is usually the reset.
func fit(lines []line, room int) (chosen []line, more bool) {
	chosen = slices.Clone(lines)
	if len(chosen) > room {
		chosen = slices.DeleteFunc(chosen, func(l line) bool { return l.minor })
	}
	if len(chosen) > room {
		chosen = slices.Delete(chosen, room-1, len(chosen)-1)
	}
	return chosen, len(chosen) < len(lines) || slices.ContainsFunc(chosen, func(l line) bool { return len([]rune(l.text)) > lineCharacters })
}

func (r incident) lineTable(title, empty string, lines []line, characters int, more bool) document.Table {
	t := document.Table{Widths: []float64{14, 86}}
	if more {
		title += " (in full on the next page)"
	}
	t.Add(document.Heading, document.Cell{Text: title, Span: 2})
	if len(lines) == 0 {
		t.Add(document.Body, document.Cell{Text: empty, Span: 2})
	}
	for _, l := range lines {
		text := api.Clip(l.text, characters)
		if l.repeats > 0 {
			text += fmt.Sprintf(" (×%d)", l.repeats+1)
		}
		t.Add(document.Body, document.Texts(r.clock(l.at), text)...)
	}
	return t
}

func (r incident) logTable() document.Table {
	t := document.Table{Widths: []float64{100}}
	t.Add(document.Heading, document.Cell{Text: fmt.Sprintf("Log: events %d to %d. To check them, give this hash to nh3guard log verify --head", r.First, r.Last.Seq)})
	t.Add(document.Body, document.Cell{Text: headText(r.Last), Code: true})
	return t
}
