package nodeplc

import (
	"cmp"
	"slices"

	"nh3guard/controller/config"
	"nh3guard/logic"
)

// The tags of the points that have none in a vessel file.
const (
	WatchdogTag  = "(watchdog)"
	heartbeatTag = "(heartbeat)"
)

type point struct {
	Tag      string  `json:"tag"`
	Node     string  `json:"node"`
	Type     string  `json:"type"`
	Value    float64 `json:"value"`
	Writable bool    `json:"writable"`
	Invert   bool    `json:"invert"`
	Feedback string  `json:"feedback"`
}

// points lists a link's nodes. Of points that share a node, the first has it.
func points(v *config.Vessel, options Options) []point {
	var all []point
	add := func(link int, p point) (tag string) {
		if link != options.Link || p.Node == "" {
			return ""
		}
		if i := slices.IndexFunc(all, func(other point) bool { return other.Node == p.Node }); i >= 0 {
			return all[i].Tag
		}
		p.Type = cmp.Or(options.Types[p.Tag], p.Type)
		all = append(all, p)
		return p.Tag
	}
	for i, d := range v.Detectors {
		add(d.Link, point{Tag: v.Plant.Detectors[i].Tag, Node: d.Node, Type: "Float", Value: cleanAir(d)})
	}
	for i, wiring := range v.Inputs {
		in := &v.Plant.Inputs[i]
		p := point{Tag: in.Tag, Node: wiring.Node, Type: "Boolean", Value: resting(in)}
		if in.Low != nil || in.High != nil {
			p.Type = "Float"
		}
		add(wiring.Link, p)
	}
	for i, o := range v.Outputs {
		p := point{Tag: v.Plant.Outputs[i].Tag, Node: o.Node, Type: "Boolean", Writable: true, Invert: o.Invert}
		if o.Invert {
			p.Value = 1
		}
		p.Feedback = add(o.Link, point{Tag: p.Tag + " feedback", Node: o.Feedback, Type: "Boolean"})
		add(o.Link, p)
	}
	link := v.Links[options.Link]
	add(options.Link, point{Tag: heartbeatTag, Node: link.Heartbeat, Type: "UInt32"})
	add(options.Link, point{Tag: WatchdogTag, Node: link.Watchdog, Type: "Boolean", Writable: true})
	return all
}

func cleanAir(d config.Detector) float64 {
	switch {
	case d.RawRange != nil:
		return d.RawRange[0]
	case d.Signal == config.SignalCurrent:
		return 4
	}
	return 0
}

// resting finds a value at which an input is not asserted.
func resting(in *logic.Input) float64 {
	candidates := []float64{0, 1}
	if in.Low != nil && in.High != nil {
		candidates = append(candidates, (*in.Low+*in.High)/2)
	}
	for _, limit := range []*float64{in.Low, in.High} {
		if limit != nil {
			candidates = append(candidates, *limit+1, *limit-1)
		}
	}
	return candidates[slices.IndexFunc(candidates, func(value float64) bool { return !in.Asserted(value) })]
}
