package survey

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"nh3guard/controller/config"
	"nh3guard/logic"
)

// identity separates what a vessel file protects from what it calls things. A link is known by its
// endpoint, a point by its link and node, and a space by its points.
type identity struct {
	// Hash changes with any setting that a step's result depends on, and with no name.
	Hash string `json:"sha256"`
	// The present names, by what they name.
	Links  map[string]string `json:"links"`
	Spaces map[string]string `json:"spaces"`
	Tags   map[string]string `json:"tags"`
}

func identify(vessel *config.Vessel) *identity {
	p := vessel.Plant
	id := &identity{Links: map[string]string{}, Spaces: map[string]string{}, Tags: map[string]string{}}
	// Two things may share an address. Their order then tells them apart.
	claim := func(names map[string]string, key, name string) string {
		for names[key] != "" {
			key += "+"
		}
		names[key] = name
		return key
	}
	links, spaces, tags := map[string]string{}, map[string]string{}, map[string]string{} // keys, by name
	for _, link := range vessel.Links {
		links[link.Name] = claim(id.Links, link.Endpoint, link.Name)
	}
	firstPoint := map[string]string{}
	point := func(role, tag, space string, at config.Point) {
		tags[tag] = claim(id.Tags, role+" "+links[vessel.Links[at.Link].Name]+" "+at.Node, tag)
		if first, found := firstPoint[space]; !found || tags[tag] < first {
			firstPoint[space] = tags[tag]
		}
	}
	for i, d := range p.Detectors {
		point("detector", d.Tag, d.Space, vessel.Detectors[i].Point)
	}
	for i, in := range p.Inputs {
		point("input", in.Tag, in.Space, vessel.Inputs[i])
	}
	for i, out := range p.Outputs {
		point("output", out.Tag, out.Space, vessel.Outputs[i].Point)
	}
	for _, space := range p.Spaces {
		spaces[space.ID] = claim(id.Spaces, "space "+firstPoint[space.ID], space.ID)
	}

	// Whole structs with their names removed, so that a new setting counts without a change here.
	var lines []string
	add := func(values ...any) {
		line, err := json.Marshal(values)
		if err != nil { // an infinite figure; the bytes then decide
			line = []byte(vessel.Hash)
		}
		lines = append(lines, string(line))
	}
	add(p.Rules, p.Timing, p.LengthM, p.Pair, vessel.Poll, vessel.GasTest.TolerancePercent)
	for _, link := range vessel.Links {
		link.Name, link.Login, link.Security, link.ServerFingerprint = "", config.Login{}, "", ""
		add(link)
	}
	for _, space := range p.Spaces {
		space.ID, space.Serves = spaces[space.ID], spaces[space.Serves]
		space.Name, space.Guidance, space.ClassApproval, space.Design.ReleaseSources = "", nil, "", nil
		add(space)
	}
	for i, d := range p.Detectors {
		wiring, status := vessel.Detectors[i], slices.Clone(vessel.Statuses[d.Tag])
		for j := range status {
			status[j].Why = ""
		}
		wiring.Point, wiring.Make, wiring.SerialNumber = config.Point{}, "", ""
		d.Tag, d.Space = tags[d.Tag], spaces[d.Space]
		d.Name, d.Link, d.Position, d.Above, d.Calibrated, d.CalibrationInterval = "", "", "", "", time.Time{}, 0
		add(d, wiring, status)
	}
	for _, in := range p.Inputs {
		in.Tag, in.Space, in.Name, in.Link, in.Unit = tags[in.Tag], spaces[in.Space], "", "", ""
		add(in)
	}
	for i, out := range p.Outputs {
		wiring := vessel.Outputs[i]
		wiring.Point = config.Point{}
		out.AlsoFrom = slices.Clone(out.AlsoFrom)
		for j, space := range out.AlsoFrom {
			out.AlsoFrom[j] = spaces[space]
		}
		slices.Sort(out.AlsoFrom)
		out.Tag, out.Space, out.StandbyFor, out.Name, out.Link, out.Node = tags[out.Tag], spaces[out.Space], tags[out.StandbyFor], "", "", ""
		add(out, wiring)
	}
	slices.Sort(lines)
	id.Hash = fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(lines, "\n"))))
	return id
}

// renaming holds the new names, by the old.
type renaming struct{ links, spaces, tags map[string]string }

// renamedTo compares two identities. It fails if protection differs, or if a name has
// moved from one thing to another: then one of the two files is wired wrongly.
func (id *identity) renamedTo(next *identity) (r renaming, same bool) {
	same = id.Hash == next.Hash
	compare := func(old, new map[string]string) map[string]string {
		changed := map[string]string{}
		for key, name := range old {
			if new[key] != name {
				changed[name] = new[key]
			}
		}
		for _, name := range changed {
			_, moved := changed[name]
			same = same && !moved
		}
		return changed
	}
	r = renaming{compare(id.Links, next.Links), compare(id.Spaces, next.Spaces), compare(id.Tags, next.Tags)}
	return r, same
}

// apply gives a saved step the id that it has in the renamed file, and its evidence the new tags.
func (r renaming) apply(step *Step) {
	kind, rest, _ := strings.Cut(step.ID, "/")
	names := r.tags
	switch kind {
	case "link", "watchdog", "restart":
		names = r.links
	case "doors", "air", "buttons", "unfitted", "confirm", "witness":
		names = r.spaces
	case "pair":
		names = nil
	}
	for old, name := range names {
		// A tag may hold a slash, so the step's own tag decides between two that begin alike.
		if suffix, found := strings.CutPrefix(rest, old); found && (suffix == "" || suffix[0] == '/' && (step.Tag == "" || step.Tag == old)) {
			step.ID = kind + "/" + name + suffix
			step.Remarks = append(step.Remarks, fmt.Sprintf("%s was renamed %s after this attempt.", old, name))
			break
		}
	}
	for _, trial := range step.Trials {
		for i, out := range trial.Outputs {
			if name := r.tags[out.Tag]; name != "" {
				trial.Outputs[i].Tag = name
			}
		}
	}
}

// SameDetector reports whether two vessel files read the same detector in the same way.
func SameDetector(a, b *config.Vessel, tag string) bool {
	describe := func(v *config.Vessel) []any {
		i := slices.IndexFunc(v.Plant.Detectors, func(d logic.Detector) bool { return d.Tag == tag })
		if i < 0 {
			return nil
		}
		wiring := v.Detectors[i]
		endpoint := v.Links[wiring.Link].Endpoint
		wiring.Link, wiring.Make = 0, ""
		return []any{endpoint, wiring, v.Plant.Detectors[i].RangePPM, v.Statuses[tag]}
	}
	return describe(a) != nil && reflect.DeepEqual(describe(a), describe(b))
}
