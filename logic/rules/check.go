package rules

import (
	"slices"

	"nh3guard/logic"
)

// Result is the outcome of one check.
type Result string

// The results. A figure that the vessel file lacks is never a pass, and equipment that it lacks is a failure.
const (
	Pass       Result = "pass"
	Fail       Result = "fail"
	NotChecked Result = "not_checked"
)

// Finding is one requirement, applied to one space.
type Finding struct {
	Clause   string `json:"clause"`
	Space    string `json:"space"` // its id; empty for the vessel as a whole
	Result   Result `json:"result"`
	Required string `json:"required"`
	Actual   string `json:"actual"`
	Text     string `json:"text"`   // what was checked, and anything that a surveyor should know
	Remedy   string `json:"remedy"` // what would correct it; empty on a pass
}

// Count returns how many findings have a result.
func Count(findings []Finding, result Result) int {
	count := 0
	for _, finding := range findings {
		if finding.Result == result {
			count++
		}
	}
	return count
}

// Check compares a plant's design with its rule set and the product's own limits: the vessel first, then each space in order.
// A check that rests on missing equipment is left out, so that one mistake is one failure.
func Check(plant *logic.Plant) []Finding {
	set := absChecks
	if plant.Rules.Name == CR2024 {
		set = crChecks
	}
	whole := newVessel(plant)
	findings := (&inspection{vessel: whole, space: &logic.Space{}}).run(set.vessel, checks{engineersAlarm, links, doubtfulNodes, alarmTimers})
	for _, in := range inspections(whole) {
		findings = append(findings, in.run(set.spaces[in.space.Kind], everySpace)...)
	}
	return findings
}

func (in *inspection) run(lists ...checks) []Finding {
	for _, check := range slices.Concat(lists...) {
		check(in)
	}
	return in.findings
}

// vessel is what the check of one space needs to know about the rest.
type vessel struct {
	plant                *logic.Plant
	links                map[string]logic.Link
	standbys             map[string][]string // by their duty pump
	plantInEngineRoom    bool
	machineryReliefLines []string
}

func newVessel(plant *logic.Plant) *vessel {
	v := &vessel{plant: plant, links: map[string]logic.Link{}, standbys: map[string][]string{}}
	for _, link := range plant.Links {
		v.links[link.Name] = link
	}
	for _, o := range plant.Outputs {
		if o.StandbyFor != "" {
			v.standbys[o.StandbyFor] = append(v.standbys[o.StandbyFor], o.Tag)
		}
	}
	for _, space := range plant.Spaces {
		v.plantInEngineRoom = v.plantInEngineRoom || space.Kind == logic.EngineRoom
		if space.Kind == logic.ReliefLine && (space.Serves == "" || plant.Space(space.Serves).Kind != logic.Refrigerated) {
			v.machineryReliefLines = append(v.machineryReliefLines, space.ID)
		}
	}
	return v
}

// checklist is a rule set's checks.
type checklist struct {
	vessel checks
	spaces map[logic.SpaceKind]checks
}

// inspection is one space with its equipment, and what has been found there.
type inspection struct {
	*vessel
	space     *logic.Space
	setPoints map[logic.Level]float64 // of the levels that apply
	covered   int                     // how many detectors its floor area needs at each level
	detectors []*logic.Detector
	inputs    []*logic.Input
	outputs   []*logic.Output // its own
	borrowed  []*logic.Output // other spaces', which also_from makes act on its shutdown
	startable []logic.Effect  // the manual starts that have an output here
	findings  []Finding
	// shortOfRange means that a finding has already failed a detector's range or levels.
	shortOfRange bool
}

func inspections(whole *vessel) []*inspection {
	plant := whole.plant
	all := make([]*inspection, len(plant.Spaces))
	byID := make(map[string]*inspection, len(all))
	for i, view := range logic.New(plant).View().Spaces {
		all[i] = &inspection{vessel: whole, space: &plant.Spaces[i], startable: view.Startable, setPoints: map[logic.Level]float64{}}
		for _, point := range view.SetPoints {
			all[i].setPoints[point.Level] = point.PPM
		}
		byID[plant.Spaces[i].ID] = all[i]
	}
	for i, detector := range plant.Detectors {
		byID[detector.Space].detectors = append(byID[detector.Space].detectors, &plant.Detectors[i])
	}
	for i, input := range plant.Inputs {
		in, traits := byID[input.Space], input.Kind.Traits()
		// A manual start in a corridor or store, with nothing of its own to start, belongs to the space served.
		passesOn := in.space.Kind == logic.Corridor || in.space.Kind == logic.Storage
		if traits.Role == logic.Starts && passesOn && !slices.Contains(in.startable, traits.Effect) {
			in = byID[in.space.Serves]
		}
		in.inputs = append(in.inputs, &plant.Inputs[i])
	}
	for i, output := range plant.Outputs {
		byID[output.Space].outputs = append(byID[output.Space].outputs, &plant.Outputs[i])
		for _, id := range output.AlsoFrom {
			if id != output.Space {
				byID[id].borrowed = append(byID[id].borrowed, &plant.Outputs[i])
			}
		}
	}
	return all
}

// add records a finding of this space.
func (in *inspection) add(finding Finding, result Result) {
	finding.Space, finding.Result = in.space.ID, result
	if result == Pass {
		finding.Remedy = ""
	}
	in.findings = append(in.findings, finding)
}

// judge records a finding as passed or failed.
func (in *inspection) judge(finding Finding, met bool) {
	if met {
		in.add(finding, Pass)
	} else {
		in.add(finding, Fail)
	}
}

// need records a finding that passes when there is any such equipment.
func (in *inspection) need(finding Finding, tags []string) {
	finding.Actual = list(tags)
	in.judge(finding, len(tags) > 0)
}

// expect is for equipment that may rightly be absent, or outside the vessel file. Only a person can then judge.
func (in *inspection) expect(finding Finding, tags []string) {
	finding.Required, finding.Actual = "at least 1", list(tags)
	if len(tags) > 0 {
		in.add(finding, Pass)
	} else {
		in.add(finding, NotChecked)
	}
}

func (in *inspection) detectorTags(keep func(*logic.Detector) bool) []string {
	return tagsOf(in.detectors, func(d *logic.Detector) (string, bool) { return d.Tag, keep(d) })
}

func (in *inspection) inputTags(kind logic.InputKind) []string {
	return tagsOf(in.inputs, func(input *logic.Input) (string, bool) { return input.Tag, input.Kind == kind })
}

func (in *inspection) ownOutputTags(kind logic.OutputKind) []string {
	return tagsOf(in.outputs, func(o *logic.Output) (string, bool) { return o.Tag, o.Kind == kind })
}

// trippedTags lists the outputs of a kind that belong to the space or act on its shutdown.
// A line narrows isolation valves to the supply or the return.
func (in *inspection) trippedTags(kind logic.OutputKind, line string) []string {
	return tagsOf(slices.Concat(in.outputs, in.borrowed), func(o *logic.Output) (string, bool) {
		return o.Tag, o.Kind == kind && (line == "" || o.Line == line)
	})
}

func tagsOf[T any](items []T, pick func(T) (tag string, keep bool)) []string {
	var tags []string
	for _, item := range items {
		if tag, keep := pick(item); keep {
			tags = append(tags, tag)
		}
	}
	return tags
}

// spaceIDs lists the vessel's spaces of these kinds.
func (in *inspection) spaceIDs(kinds ...logic.SpaceKind) []string {
	return tagsOf(in.plant.Spaces, func(s logic.Space) (string, bool) { return s.ID, slices.Contains(kinds, s.Kind) })
}

// refrigerated reports whether the space is, or serves, a refrigerated one.
func (in *inspection) refrigerated() bool {
	if in.space.Serves != "" {
		return in.plant.Space(in.space.Serves).Kind == logic.Refrigerated
	}
	return in.space.Kind == logic.Refrigerated
}

// either picks the ABS clause of Subsection 3, for machinery, or of Subsection 5, for refrigerated spaces.
func (in *inspection) either(machinery, refrigerated string) string {
	if in.refrigerated() {
		return abs + refrigerated
	}
	return abs + machinery
}
