package diff

import (
	"fmt"
	"slices"

	"nh3guard/controller/config"
)

// named is something with a name, and a mark by which it is known under another.
type named struct{ name, mark string }

// renames maps new names to old ones.
type renames map[string]string

func (r renames) old(name string) string {
	if old, renamed := r[name]; renamed {
		return old
	}
	return name
}

// pairUp takes a name that has gone and a name that is new for one thing, if they have the same mark.
// A name in both files is always itself, so two tags that swap nodes are two changes.
func (c *comparison) pairUp(what string, before, after []named) renames {
	inBefore, inAfter := map[string]bool{}, map[string]bool{}
	for _, n := range after {
		inAfter[n.name] = true
	}
	gone := map[string][]string{}
	for _, n := range before {
		if inBefore[n.name] = true; !inAfter[n.name] && n.mark != "" {
			gone[n.mark] = append(gone[n.mark], n.name)
		}
	}
	found := renames{}
	for _, n := range after {
		if olds := gone[n.mark]; !inBefore[n.name] && len(olds) > 0 {
			found[n.name], gone[n.mark] = olds[0], olds[1:]
			c.add(Note, fmt.Sprintf("%s %s is renamed %s.", what, olds[0], n.name))
		}
	}
	return found
}

// withOldNames returns a copy of the new vessel in which links, points and spaces have their old names.
func (c *comparison) withOldNames(after *config.Vessel) *config.Vessel {
	vessel, plant := *after, *after.Plant
	vessel.Plant, vessel.Links, vessel.Statuses = &plant, slices.Clone(after.Links), map[string][]config.Status{}
	plant.Links, plant.Spaces = slices.Clone(plant.Links), slices.Clone(plant.Spaces)
	plant.Detectors, plant.Inputs, plant.Outputs = slices.Clone(plant.Detectors), slices.Clone(plant.Inputs), slices.Clone(plant.Outputs)

	links := c.pairUp("Link", namedLinks(c.before), namedLinks(after))
	for i := range plant.Links {
		plant.Links[i].Name = links.old(plant.Links[i].Name)
		vessel.Links[i].Name = plant.Links[i].Name
	}
	tags := c.pairUp("Tag", namedPoints(c.before), namedPoints(&vessel))
	for _, p := range pointsOf(&vessel) {
		*p.tag, *p.link = tags.old(*p.tag), links.old(*p.link)
	}
	for tag, statuses := range after.Statuses {
		vessel.Statuses[tags.old(tag)] = statuses
	}
	spaces := c.pairUp("Space", namedSpaces(c.before), namedSpaces(&vessel))
	for _, p := range pointsOf(&vessel) {
		*p.space = spaces.old(*p.space)
	}
	for i := range plant.Spaces {
		space := &plant.Spaces[i]
		space.ID, space.Serves = spaces.old(space.ID), spaces.old(space.Serves)
	}
	for i := range plant.Outputs {
		o := &plant.Outputs[i]
		o.StandbyFor, o.AlsoFrom = tags.old(o.StandbyFor), slices.Clone(o.AlsoFrom)
		for j, id := range o.AlsoFrom {
			o.AlsoFrom[j] = spaces.old(id)
		}
	}
	return &vessel
}

// point is what detectors, inputs and outputs have in common.
type point struct {
	role             string
	index            int
	tag, space, link *string
	wiring           config.Point
}

func pointsOf(v *config.Vessel) []point {
	var points []point
	for i := range v.Plant.Detectors {
		d := &v.Plant.Detectors[i]
		points = append(points, point{"Detector", i, &d.Tag, &d.Space, &d.Link, v.Detectors[i].Point})
	}
	for i := range v.Plant.Inputs {
		input := &v.Plant.Inputs[i]
		points = append(points, point{"Input", i, &input.Tag, &input.Space, &input.Link, v.Inputs[i]})
	}
	for i := range v.Plant.Outputs {
		o := &v.Plant.Outputs[i]
		points = append(points, point{"Output", i, &o.Tag, &o.Space, &o.Link, v.Outputs[i].Point})
	}
	return points
}

func namedLinks(v *config.Vessel) (list []named) {
	for _, link := range v.Links {
		list = append(list, named{link.Name, link.Endpoint})
	}
	return list
}

func namedPoints(v *config.Vessel) (list []named) {
	for _, p := range pointsOf(v) {
		list = append(list, named{*p.tag, fmt.Sprint(p.role, " ", v.Links[p.wiring.Link].Name, " ", p.wiring.Node)})
	}
	return list
}

// namedSpaces marks each space with the first of its tags in the alphabet.
func namedSpaces(v *config.Vessel) (list []named) {
	first := map[string]string{}
	for _, p := range pointsOf(v) {
		if tag, seen := first[*p.space]; !seen || *p.tag < tag {
			first[*p.space] = *p.tag
		}
	}
	for _, space := range v.Plant.Spaces {
		list = append(list, named{space.ID, first[space.ID]})
	}
	return list
}
