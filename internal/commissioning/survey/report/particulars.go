package report

import (
	"cmp"
	"fmt"
	"strings"

	"nh3guard/internal/commissioning/survey"
	"nh3guard/internal/formats/document"
)

const notStated = "Not stated"

func particulars(r *survey.Report) document.Section {
	v, t := r.Vessel, document.Table{Widths: []float64{24, 32, 16, 28}}
	two := func(label, text, nextLabel, next string) {
		t.Add(document.Body, document.Cell{Text: label, Label: true}, document.Cell{Text: cmp.Or(text, notStated)},
			document.Cell{Text: nextLabel, Label: true}, document.Cell{Text: cmp.Or(next, notStated)})
	}
	two("Vessel", v.Name+" ("+v.ID+")", "Flag", v.Flag)
	two("IMO number", v.IMO, "Class number", v.ClassNumber)
	two("Owner", v.Owner, "Yard", v.Yard)
	two("Vessel file, revision", v.Revision, "Date", v.Date)
	two("Rule set", v.Rules, "Controllers", choose(v.Pair, "A pair", "One"))
	t.Fact(document.Body, "Survey", r.ID+", from "+moment(r.Begun)+" to "+moment(r.Updated))
	t.Fact(document.Body, "Done by", strings.Join(r.Actors, ", "))
	t.Fact(document.Body, "Software", r.Software+". It is not type-approved.")
	addHashes(&t, r)
	for _, hash := range v.EarlierFiles {
		addHash(&t, "Earlier file, same protection", hash)
	}
	return document.Section{Title: "Particulars", Tables: []document.Table{t}}
}

func addHashes(t *document.Table, r *survey.Report) {
	addHash(t, "Vessel file, SHA-256", r.Vessel.FileHash)
	addHash(t, fmt.Sprint("Log hash, event ", r.Log.Seq), r.Log.Hash)
}

func addHash(t *document.Table, label, hash string) {
	t.Add(document.Body, document.Cell{Text: label, Label: true}, document.Cell{Text: hash, Code: true, Span: len(t.Widths) - 1})
}

// equipment says what the controller was connected to, and what is known of each detector.
func equipment(r *survey.Report) document.Section {
	s := document.Section{Title: "Links and detectors"}
	if len(r.Vessel.Links) == 0 {
		s.Notes = []string{"The release that made this survey did not record them."}
		return s
	}
	links := document.Table{Widths: []float64{14, 42, 44}}
	links.Add(document.Heading, document.Texts("Link", "Endpoint", "Server, as it names itself")...)
	for _, link := range r.Vessel.Links {
		server := document.Cell{Text: cmp.Or(strings.Join(link.Servers, ", then "), "It gave no name")}
		if link.Simulated {
			server.Text, server.Tone = "SIMULATED: "+server.Text, document.Doubtful
		}
		links.Add(document.Body, append(document.Texts(link.Name, link.Endpoint), server)...)
	}

	results := map[string]survey.Result{}
	for _, step := range r.Steps {
		results[step.ID] = step.Result
	}
	result := func(id string) document.Cell {
		if found, planned := results[id]; planned {
			return verdict(found)
		}
		return document.Cell{Text: "No step"}
	}
	detectors := document.Table{Widths: []float64{11, 29, 17, 14, 12, 9, 8}}
	detectors.Add(document.Heading, document.Texts("Detector", "Location", "Make", "Serial number", "Range, ppm", "Test gas", "Fault")...)
	for _, d := range r.Vessel.Detectors {
		place := strings.TrimSuffix(r.Place(d.Space)+": "+d.Position, ": ")
		cells := document.Texts(d.Tag, place, cmp.Or(d.Make, notStated), cmp.Or(d.SerialNumber, notStated), fmt.Sprintf("0 to %.0f", d.RangePPM))
		detectors.Add(document.Body, append(cells, result("sensor/"+d.Tag), result("fault/"+d.Tag))...)
	}
	s.Tables = []document.Table{links, detectors}
	return s
}
