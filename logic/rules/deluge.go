package rules

import (
	"fmt"

	"nh3guard/logic"
)

const (
	delugeLitresPerM2Min = 5
	delugeMinutes        = 30
	drainageShare        = 1.25
	delugePumpCount      = 2
)

// deluged reports whether the vessel file gives any sign of a deluge in the space.
func (in *inspection) deluged() bool {
	design := &in.space.Design
	return design.DelugeLitresPerMin != nil || design.DelugeTankLitres != nil ||
		len(in.trippedTags(logic.Deluge, "")) > 0 || len(in.ownOutputTags(logic.DelugePump)) > 0
}

// whenDeluged runs checks only where a deluge is fitted, since ABS does not demand one.
func whenDeluged(checks ...func(*inspection)) func(*inspection) {
	return func(in *inspection) {
		if in.deluged() {
			for _, check := range checks {
				check(in)
			}
		}
	}
}

func (in *inspection) delugeFlow() figure {
	return figure{"deluge.flow_l_min", in.space.Design.DelugeLitresPerMin}
}

func delugeValve(in *inspection) {
	in.needOutput(in.either("3.3.6 vi", "5.15.1 v"), "An automatic start for the deluge", logic.Deluge, in.trippedTags(logic.Deluge, ""))
}

func delugeButton(in *inspection) {
	in.needInput(abs+"3.3.6 viii", "A manual start for the deluge", "deluge_button")
}

func delugeBilge(in *inspection) {
	in.expectInput(own, "A bilge alarm under the deluge", "bilge_high", "the bilge alarm in the ship's own alarm system")
}

func delugeRate(in *inspection) {
	finding := Finding{
		Clause: abs + "3.3.6 iii", Text: "Deluge flow", Required: "5 l/min for each m² of floor",
		Remedy: "Raise the flow",
	}
	if flow, area := in.delugeFlow(), in.floorArea(); in.stated(finding, flow, area) {
		in.atLeast(finding, *flow.value, delugeLitresPerM2Min**area.value, "l/min")
	}
}

func delugeTank(in *inspection) {
	finding := Finding{Clause: abs + "3.3.6 iv", Text: "Deluge tank", Required: "30 minutes of flow", Remedy: "Enlarge the tank"}
	if tank, flow := (figure{"deluge.tank_l", in.space.Design.DelugeTankLitres}), in.delugeFlow(); in.stated(finding, tank, flow) {
		in.atLeast(finding, *tank.value, delugeMinutes**flow.value, "l")
	}
}

func drainage(in *inspection) {
	finding := Finding{
		Clause: in.either("3.3.5 iii", "5.3.4 iii"), Text: "Drainage", Required: "125 % of the deluge's flow",
		Remedy: "Raise the drainage capacity",
	}
	drained := figure{"deluge.drainage_l_min", in.space.Design.DrainageLitresPerMin}
	if flow := in.delugeFlow(); in.stated(finding, drained, flow) {
		in.atLeast(finding, *drained.value, drainageShare**flow.value, "l/min")
	}
}

// delugePumps applies where there is a pump at all: the rule also allows a gravity feed.
func delugePumps(in *inspection) {
	pumps := in.trippedTags(logic.DelugePump, "")
	if len(pumps) == 0 {
		return
	}
	in.judge(Finding{
		Clause: abs + "3.3.6 iv", Text: "Deluge pumps", Required: "at least 2", Actual: fmt.Sprintf("%d (%s)", len(pumps), list(pumps)),
		Remedy: "Fit a second, and add it with kind: deluge_pump and standby_for: " + pumps[0] + ".",
	}, len(pumps) >= delugePumpCount)
	in.needInput(abs+"3.3.6 v", "An alarm for low deluge tank level", "deluge_tank_level")
	in.needInput(abs+"3.3.6 v", "An alarm for low deluge pressure", "deluge_pressure")
}
