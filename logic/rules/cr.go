package rules

import (
	"fmt"

	"nh3guard/logic"
)

const (
	// maxEngineRoomLengthM is the length from which CR keeps the plant out of the engine room.
	maxEngineRoomLengthM = 55
	// engineersAlarmLengthM is the length from which CR requires an engineers' alarm.
	engineersAlarmLengthM = 75
	hoodChangesPerHour    = 30
)

func vesselLength(in *inspection) {
	finding := Finding{
		Clause: cr + "(a)(ii)", Text: "The vessel's length, for a plant in the engine room", Required: "under 55 m",
		Remedy: "Put the plant in a gas-tight room of its own, with kind: machinery.",
	}
	length := figure{key: "vessel.length_m"}
	if in.plant.LengthM > 0 {
		length.value = &in.plant.LengthM
	}
	if in.stated(finding, length) {
		finding.Actual = amount(*length.value, "m")
		in.judge(finding, *length.value < maxEngineRoomLengthM)
	}
}

func hoodVentilation(in *inspection) {
	finding := Finding{
		Clause: cr + "(a)(ii)(1)", Text: "Extraction from the hood over the plant", Required: "30 air changes an hour",
		Remedy: "Raise the hood fan's capacity",
	}
	flow, volume := figure{"hood.flow_m3_h", in.space.Design.HoodM3PerHour}, figure{"hood.volume_m3", in.space.Design.HoodVolumeM3}
	if in.stated(finding, flow, volume) {
		in.atLeast(finding, *flow.value, hoodChangesPerHour**volume.value, "m³/h")
	}
}

// roomVentilation looks for any ventilation, since CR gives no rate for a room of its own.
func roomVentilation(in *inspection) {
	finding := Finding{
		Clause: cr + "(a)(i)", Text: "A ventilation system of its own", Required: "a ventilation system", Actual: "none",
		Remedy: "Fit one, and state ventilation.normal_m3_h.",
	}
	flow := in.normalFlow()
	fitted := flow.value != nil || len(in.inputTags("ventilation_running"))+len(in.trippedTags(logic.GasEvacuation, "")) > 0
	if !fitted {
		in.add(finding, Fail)
		return
	}
	if finding.Actual = ""; in.stated(finding, flow) {
		finding.Actual = amount(*flow.value, "m³/h")
		in.judge(finding, *flow.value > 0)
	}
}

// supervisedVentilation asks for what ABS requires and CR leaves open.
func supervisedVentilation(in *inspection) {
	in.expectInput(own, "An alarm for stopped ventilation", "ventilation_running", "how the crew learns that the fan has stopped")
	in.expect(Finding{
		Clause: own, Text: "A fan that starts on a leak",
		Remedy: "Add it with kind: gas_evacuation, or show the surveyor that the ventilation always runs at full capacity.",
	}, in.trippedTags(logic.GasEvacuation, ""))
}

// entranceIndicator can only be sure of a beacon that the file places outside the room.
func entranceIndicator(in *inspection) {
	in.expect(Finding{
		Clause: cr + "(a)(i)", Text: "A leak indicator outside the entrance",
		Remedy: fmt.Sprintf("Add a beacon with also_from: [%s] to the corridor that serves this space, "+
			"or show the surveyor a beacon or display at the door.", in.space.ID),
	}, tagsOf(in.borrowed, func(o *logic.Output) (string, bool) {
		outside := in.plant.Space(o.Space)
		return o.Tag, o.Kind == logic.Beacon && outside.Kind == logic.Corridor && outside.Serves == in.space.ID
	}))
}

func waterSpray(in *inspection) {
	clause := cr + "(a)(i)"
	if in.space.Kind == logic.EngineRoom {
		clause = cr + "(a)(ii)(2)"
	}
	sprays := in.trippedTags(logic.Deluge, "")
	if in.needOutput(clause, "A water spray over the plant", logic.Deluge, sprays); len(sprays) == 0 {
		return
	}
	if in.space.Kind != logic.EngineRoom {
		in.needInput(own, "A manual start for the water spray", "deluge_button")
		return
	}
	buttons := in.inputTags("deluge_button")
	finding := Finding{
		Clause: clause, Text: "Manual starts for the water spray", Required: "one at the plant, and one outside the engine room", Actual: list(buttons),
		Remedy: "Fit both, and add each to this space's inputs with kind: deluge_button.",
	}
	if len(buttons) == 1 {
		finding.Remedy = "Add the second with kind: deluge_button, or show the surveyor that both are wired to " + buttons[0] + "."
		in.add(finding, NotChecked)
		return
	}
	in.judge(finding, len(buttons) > 1)
}

// screenButton applies where a refrigerated space has a water screen, which gas does not start.
func screenButton(in *inspection) {
	if len(in.ownOutputTags(logic.WaterScreen)) > 0 {
		in.expectInput(own, "A manual start for the water screen", "water_screen_button", "its valve, outside the door")
	}
}

func trappedPersonAlarm(in *inspection) {
	in.needInput(cr+"(b)", "An alarm for a trapped person", "person_trapped")
}

func engineRoomBilge(in *inspection) {
	in.expectInput("CR 3.2.5 (e)", "A bilge alarm", "bilge_high", "the bilge alarm in the ship's own alarm system")
}

// engineersAlarm is CR's rule on a long vessel. On any other, an alarm that nobody answers still needs somewhere to go.
func engineersAlarm(in *inspection) {
	alarms := tagsOf(in.plant.Outputs, func(o logic.Output) (string, bool) { return o.Tag, o.Kind == logic.EngineersAlarm })
	finding := Finding{
		Clause: own, Text: "An engineers' alarm, for an alarm that nobody acknowledges",
		Remedy: "Add it with kind: engineers_alarm, or show the surveyor that a control station is always manned.",
	}
	if in.plant.Rules.Name != CR2024 || in.plant.LengthM < engineersAlarmLengthM {
		in.expect(finding, alarms)
		return
	}
	finding.Clause, finding.Required = "CR 4.2.6", "at least 1"
	finding.Remedy = "Fit one, and add it to a control station's outputs with kind: engineers_alarm."
	if in.need(finding, alarms); len(alarms) > 0 {
		in.expect(Finding{
			Clause: finding.Clause, Text: "A manual start for the engineers' alarm",
			Remedy: "Add it with kind: engineers_call_button, or show the surveyor the panel in the engine control room.",
		}, in.vesselInputTags("engineers_call_button"))
	}
}

func (in *inspection) vesselInputTags(kind logic.InputKind) []string {
	return tagsOf(in.plant.Inputs, func(input logic.Input) (string, bool) { return input.Tag, input.Kind == kind })
}
