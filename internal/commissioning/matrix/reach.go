package matrix

import (
	"slices"

	"nh3guard/logic"
)

// maxWholeSpaces is the largest vessel whose every output is on the bench in every trial.
// That work grows with the square of the spaces, so a larger one is tried a part at a time.
const maxWholeSpaces = 32

// reach maps each space to the others that the vessel file ties to it.
// Those under the empty id answer to every space.
type reach map[string][]string

func newReach(plant *logic.Plant) reach {
	r, owner := reach{}, map[string]string{}
	tie := func(from, to string) { r[from] = append(r[from], to) }
	for _, space := range plant.Spaces {
		if space.Serves != "" {
			tie(space.ID, space.Serves)
		}
		if space.Kind == logic.ControlStation {
			tie("", space.ID)
		}
	}
	for _, o := range plant.Outputs {
		owner[o.Tag] = o.Space
	}
	for _, o := range plant.Outputs {
		for _, from := range o.AlsoFrom {
			tie(from, o.Space)
		}
		if o.StandbyFor != "" {
			tie(o.Space, owner[o.StandbyFor])
			tie(owner[o.StandbyFor], o.Space)
		}
		if o.Kind == logic.EngineersAlarm {
			tie("", o.Space)
		}
	}
	return r
}

// part returns the plant without the spaces and outputs that nothing ties to a space.
func (r reach) part(whole *logic.Plant, space string) *logic.Plant {
	kept := map[string]bool{}
	for queue := []string{"", space}; len(queue) > 0; queue = queue[1:] {
		if id := queue[0]; !kept[id] {
			kept[id], queue = true, append(queue, r[id]...)
		}
	}
	part := *whole
	part.Spaces, part.Outputs = nil, nil
	for _, s := range whole.Spaces {
		if kept[s.ID] {
			part.Spaces = append(part.Spaces, s)
		}
	}
	for _, o := range whole.Outputs {
		if kept[o.Space] {
			o.AlsoFrom = slices.DeleteFunc(slices.Clone(o.AlsoFrom), func(id string) bool { return !kept[id] })
			part.Outputs = append(part.Outputs, o)
		}
	}
	return &part
}
