package link

import "nh3guard/controller/config"

// Role is what a vessel file uses a node for.
type Role string

// The roles. Those of side b are a pair's.
const (
	Detector  Role = "detector"
	Status    Role = "status"
	Input     Role = "input"
	Output    Role = "output"
	OutputB   Role = "output b"
	Feedback  Role = "feedback"
	Heartbeat Role = "heartbeat"
	Watchdog  Role = "watchdog"
	WatchdogB Role = "watchdog b"
)

// Written reports whether a controller writes the nodes that have this role.
func (r Role) Written() bool { return r == Output || r == OutputB || r == Watchdog || r == WatchdogB }

// Use is one mention of a node in a vessel file.
type Use struct {
	Tag   string // of the detector, input or output; or the link's name
	Index int    // of that, in the plant
	Role  Role
	Node  string
}

// Uses lists every node of the link at that index.
func Uses(v *config.Vessel, link int) (uses []Use) {
	add := func(on int, tag string, index int, role Role, node string) {
		if on == link && node != "" {
			uses = append(uses, Use{tag, index, role, node})
		}
	}
	for i, d := range v.Detectors {
		tag := v.Plant.Detectors[i].Tag
		add(d.Link, tag, i, Detector, d.Node)
		for _, status := range v.Statuses[tag] {
			add(d.Link, tag, i, Status, status.Node)
		}
	}
	for i, in := range v.Inputs {
		add(in.Link, v.Plant.Inputs[i].Tag, i, Input, in.Node)
	}
	for i, o := range v.Outputs {
		tag := v.Plant.Outputs[i].Tag
		add(o.Link, tag, i, Output, o.Node)
		add(o.Link, tag, i, OutputB, o.NodeB)
		add(o.Link, tag, i, Feedback, o.Feedback)
	}
	l := v.Links[link]
	add(link, l.Name, link, Heartbeat, l.Heartbeat)
	add(link, l.Name, link, Watchdog, l.Watchdog)
	add(link, l.Name, link, WatchdogB, l.WatchdogB)
	return uses
}
