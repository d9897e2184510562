package nodeplc

import (
	"cmp"
	"slices"

	"nh3guard/controller/config"
	"nh3guard/internal/simulator/physics"
)

// The tags of the points that have none in a vessel file.
const (
	WatchdogTag  = "(watchdog)"
	heartbeatTag = "(heartbeat)"
)

// SideB follows the tag of an output or the watchdog to name the variable of a pair's second side.
const SideB = ".B"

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
		p := point{Tag: in.Tag, Node: wiring.Node, Type: "Boolean", Value: physics.RestingValue(in)}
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
		p.Tag, p.Node = p.Tag+SideB, o.NodeB
		add(o.Link, p)
	}
	link := v.Links[options.Link]
	add(options.Link, point{Tag: heartbeatTag, Node: link.Heartbeat, Type: "UInt32"})
	add(options.Link, point{Tag: WatchdogTag, Node: link.Watchdog, Type: "Boolean", Writable: true})
	add(options.Link, point{Tag: WatchdogTag + SideB, Node: link.WatchdogB, Type: "Boolean", Writable: true})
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
