package matrix

import (
	"maps"
	"slices"

	"nh3guard/logic"
)

// maxWholeSpaces is the largest vessel whose every output is on the bench in every trial.
// That work grows with the square of the spaces, so a larger one is tried a part at a time.
const maxWholeSpaces = 32

// atlas finds what belongs to a space, and what the vessel file ties to it, without a search.
type atlas struct {
	plant  *logic.Plant
	spaces map[string]*place
	// everywhere holds the outputs that answer to every space.
	everywhere []int
	standbys   map[string][]int // by their duty pump
	outputs    map[string]int
}

// place is a space, with the indexes of its outputs.
type place struct {
	index     int
	detectors []logic.Detector
	inputs    []logic.Input
	outputs   []int // its own, and those that name it in also_from
}

func newAtlas(plant *logic.Plant) *atlas {
	a := &atlas{plant: plant, spaces: map[string]*place{}, standbys: map[string][]int{}, outputs: map[string]int{}}
	for i, space := range plant.Spaces {
		a.spaces[space.ID] = &place{index: i}
	}
	for _, d := range plant.Detectors {
		a.spaces[d.Space].detectors = append(a.spaces[d.Space].detectors, d)
	}
	for _, input := range plant.Inputs {
		a.spaces[input.Space].inputs = append(a.spaces[input.Space].inputs, input)
	}
	for i, o := range plant.Outputs {
		for _, id := range append([]string{o.Space}, o.AlsoFrom...) {
			a.spaces[id].outputs = append(a.spaces[id].outputs, i)
		}
		if o.Kind == logic.EngineersAlarm || a.space(o.Space).Kind == logic.ControlStation && o.Kind.Annunciates() {
			a.everywhere = append(a.everywhere, i)
		}
		if a.outputs[o.Tag] = i; o.StandbyFor != "" {
			a.standbys[o.StandbyFor] = append(a.standbys[o.StandbyFor], i)
		}
	}
	return a
}

func (a *atlas) space(id string) *logic.Space { return &a.plant.Spaces[a.spaces[id].index] }

// whole returns the plant with the detectors and inputs of one space. The rest would only read clean air.
func (a *atlas) whole(id string) *logic.Plant {
	plant := *a.plant
	plant.Detectors, plant.Inputs = a.spaces[id].detectors, a.spaces[id].inputs
	return &plant
}

// part is like whole, but also leaves out the outputs that nothing ties to the space, and their spaces.
func (a *atlas) part(id string) *logic.Plant {
	onTrial := []string{id}
	queue := slices.Concat(a.everywhere, a.spaces[id].outputs)
	if served := a.space(id).Serves; served != "" {
		onTrial, queue = append(onTrial, served), append(queue, a.spaces[served].outputs...)
	}
	outputs := map[int]bool{}
	for ; len(queue) > 0; queue = queue[1:] {
		if o := &a.plant.Outputs[queue[0]]; !outputs[queue[0]] {
			outputs[queue[0]], queue = true, append(queue, a.standbys[o.Tag]...)
			if o.StandbyFor != "" {
				queue = append(queue, a.outputs[o.StandbyFor])
			}
		}
	}

	part, spaces := a.whole(id), map[int]bool{}
	part.Spaces, part.Outputs = nil, nil
	keep := func(id string) {
		for ; id != ""; id = a.space(id).Serves {
			spaces[a.spaces[id].index] = true
		}
	}
	keep(id)
	for _, i := range slices.Sorted(maps.Keys(outputs)) {
		o := a.plant.Outputs[i]
		// Only the spaces on trial can trip, and a shared pump may name thousands.
		o.AlsoFrom = slices.DeleteFunc(slices.Clone(onTrial), func(id string) bool {
			_, tied := slices.BinarySearch(a.spaces[id].outputs, i)
			return !tied || id == o.Space
		})
		part.Outputs = append(part.Outputs, o)
		keep(o.Space)
	}
	for _, i := range slices.Sorted(maps.Keys(spaces)) {
		part.Spaces = append(part.Spaces, a.plant.Spaces[i])
	}
	return part
}
