package survey

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"nh3guard/controller/config"
	"nh3guard/logic"
	"nh3guard/logic/rules"
)

// Vessel says what was surveyed.
type Vessel struct {
	ID       string            `json:"id"`
	Name     string            `json:"name"`
	Rules    string            `json:"rules"`
	FileHash string            `json:"file_sha256"`
	Spaces   map[string]string `json:"spaces"` // names, by id
	// EarlierFiles holds the hashes of other files that the survey ran on, all with the same protection.
	EarlierFiles []string `json:"earlier_files_sha256,omitempty"`

	IMO         string `json:"imo,omitempty"`
	ClassNumber string `json:"class_number,omitempty"`
	Flag        string `json:"flag,omitempty"`
	Owner       string `json:"owner,omitempty"`
	Yard        string `json:"yard,omitempty"`
	Revision    string `json:"revision,omitempty"` // of the vessel file, as is Date
	Date        string `json:"date,omitempty"`

	Pair      bool       `json:"pair,omitempty"`
	Links     []Link     `json:"links,omitempty"`
	Detectors []Detector `json:"detectors,omitempty"`
}

// Link says what the controller was connected to.
type Link struct {
	Name     string `json:"name"`
	Endpoint string `json:"endpoint"`
	// Servers holds each name that the far end gave itself during the survey.
	Servers   []string `json:"servers"`
	Simulated bool     `json:"simulated"`
}

// Detector identifies a detector.
type Detector struct {
	Tag          string  `json:"tag"`
	Space        string  `json:"space"`
	Position     string  `json:"position,omitempty"`
	RangePPM     float64 `json:"range_ppm"`
	Make         string  `json:"make,omitempty"`
	SerialNumber string  `json:"serial_number,omitempty"`
}

// describe fills in all that follows from the vessel file alone. The checks are made
// again, since a later release may find what an earlier one did not.
func (r *Report) describe(vessel *config.Vessel, names renaming) {
	plant, given, was := vessel.Plant, vessel.Particulars, r.Vessel
	v := Vessel{
		ID: vessel.ID, Name: vessel.Name, Rules: plant.Rules.Name, FileHash: vessel.Hash, Spaces: map[string]string{}, EarlierFiles: was.EarlierFiles,
		IMO: given.IMO, ClassNumber: given.ClassNumber, Flag: given.Flag, Owner: given.Owner, Yard: given.Yard, Revision: given.Revision,
		Pair: plant.Pair,
	}
	if was.FileHash != "" && was.FileHash != v.FileHash {
		v.EarlierFiles = append(v.EarlierFiles, was.FileHash)
	}
	if !given.Date.IsZero() {
		v.Date = given.Date.Format(time.DateOnly)
	}
	for _, space := range plant.Spaces {
		v.Spaces[space.ID] = space.Name
	}
	for _, wiring := range vessel.Links {
		link := Link{Servers: []string{}}
		if i := slices.IndexFunc(was.Links, func(old Link) bool { return cmp.Or(names.links[old.Name], old.Name) == wiring.Name }); i >= 0 {
			link = was.Links[i]
		}
		link.Name, link.Endpoint = wiring.Name, wiring.Endpoint
		v.Links = append(v.Links, link)
	}
	for i, d := range plant.Detectors {
		wiring := vessel.Detectors[i]
		v.Detectors = append(v.Detectors, Detector{d.Tag, d.Space, d.Position, d.RangePPM, cmp.Or(wiring.Make, wiring.Model), wiring.SerialNumber})
	}
	r.Vessel, r.Checks, r.Matrix = v, rules.Check(plant), newMatrix(plant)
}

// noteServers records what each link's far end calls itself, and reports whether that is news.
func (r *Report) noteServers(views []logic.LinkView) (changed bool) {
	links := slices.Clone(r.Vessel.Links) // copies of the report share the old list
	for _, view := range views {
		i := slices.IndexFunc(links, func(link Link) bool { return link.Name == view.Name })
		if i < 0 {
			continue
		}
		if view.Server != "" && !slices.Contains(links[i].Servers, view.Server) {
			links[i].Servers, changed = append(slices.Clip(links[i].Servers), view.Server), true
		}
		if view.Simulated && !links[i].Simulated {
			links[i].Simulated, changed = true, true
		}
	}
	r.Vessel.Links = links
	return changed
}

// reopenReplacedDetectors withdraws what was shown of a detector whose serial number has changed since.
func (r *Report) reopenReplacedDetectors(vessel *config.Vessel, names renaming) {
	serials := map[string]string{}
	for i, d := range vessel.Plant.Detectors {
		serials[d.Tag] = vessel.Detectors[i].SerialNumber
	}
	for _, was := range r.Vessel.Detectors {
		tag := cmp.Or(names.tags[was.Tag], was.Tag)
		if was.SerialNumber == "" || was.SerialNumber == serials[tag] {
			continue
		}
		for i := range r.Steps {
			if step := &r.Steps[i]; step.ID == sensorID(tag) || step.ID == "fault/"+tag {
				step.replace(newAttempt(Summary{Result: Open, Time: now(),
					Observed: fmt.Sprintf("The detector with serial number %s was replaced. Test the new one.", was.SerialNumber)}))
			}
		}
	}
}
