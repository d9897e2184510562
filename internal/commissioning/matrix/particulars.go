package matrix

import (
	"cmp"
	"time"

	"nh3guard/controller/config"
)

// field is a line of the title block. One that the vessel file lacks is printed, to be filled in with a pen.
type field struct{ Label, Value string }

// approvers sign the approval block, each with a name, a date and a signature.
var approvers = []string{"Prepared by (yard or maker)", "Accepted by (owner)", "Approved by (class society)"}

func particulars(vessel *config.Vessel) []field {
	p, date, controllers := vessel.Particulars, "", "One"
	if !p.Date.IsZero() {
		date = p.Date.Format(time.DateOnly)
	}
	if vessel.Plant.Pair {
		controllers = "A pair: each side gives every effect"
	}
	return []field{
		{"IMO number", p.IMO}, {"Class number", p.ClassNumber}, {"Flag", p.Flag}, {"Owner", p.Owner}, {"Yard", p.Yard},
		{"Revision", p.Revision}, {"Date", date}, {"Controllers", controllers}, {"Vessel file (SHA-256)", vessel.Hash},
	}
}

// detector is a line of the list of detectors.
type detector struct{ Tag, Space, Position, Range, Make, SerialNumber string }

func detectors(vessel *config.Vessel) []detector {
	names := map[string]string{}
	for _, space := range vessel.Plant.Spaces {
		names[space.ID] = space.Name
	}
	var list []detector
	for i, d := range vessel.Plant.Detectors {
		wiring := &vessel.Detectors[i]
		list = append(list, detector{d.Tag, names[d.Space], cmp.Or(d.Position, d.Above), ppm(d.RangePPM), cmp.Or(wiring.Make, wiring.Model), wiring.SerialNumber})
	}
	return list
}
