package survey

import (
	"fmt"
	"math"

	"nh3guard/logic"
	"nh3guard/logic/rules"
)

// Ventilation that the rules require.
const (
	normalChangesPerHour   = 30   // ABS 5-12-8/3.3.3 iii, and under a hood CR 3.5.3 (a)(ii)(1)
	combinedChangesPerHour = 40   // ABS 5-12-8/3.3.4 iii a
	evacuationConstant     = 0.07 // m³/s for each √kg of the largest charge: ABS 5-12-8/3.3.4 iii b
)

// flowSteps lists the air flows that a person must measure in a space.
func (t table) flowSteps(space *logic.Space) []Step {
	design := space.Design
	switch abs := t.Rules.Name == rules.ABS2019; {
	case abs && (space.Kind == logic.Machinery || space.Kind == logic.EngineRoom):
		combined := changes(design.VolumeM3, combinedChangesPerHour)
		if combined.RequiredM3PerHour != nil && design.LargestChargeKg != nil {
			byCharge := evacuationConstant * math.Sqrt(*design.LargestChargeKg) * 3600
			combined.RequiredM3PerHour = new(max(*combined.RequiredM3PerHour, byCharge))
		} else {
			combined.RequiredM3PerHour = nil
		}
		return []Step{
			flowStep("air/"+space.ID+"/normal", "Air changes with normal ventilation", cite(testAirChanges, "3.3.3 iii"),
				"Measure the exhaust flow with the normal fans running.", changes(design.VolumeM3, normalChangesPerHour)),
			flowStep("air/"+space.ID+"/evacuation", "Air changes with gas evacuation", cite(testAirChanges, "3.3.4 iii"),
				"Measure the whole exhaust flow with the normal and evacuation fans running.", combined),
		}
	case space.Kind == logic.EngineRoom:
		return []Step{flowStep("air/"+space.ID+"/hood", "Air changes under the hood", cite(testAirChanges)+"; CR 3.5.3 (a)(ii)(1)",
			"Measure the hood's exhaust flow.", changes(design.HoodVolumeM3, normalChangesPerHour))}
	}
	return nil
}

func changes(volumeM3 *float64, perHour float64) *Flow {
	if volumeM3 == nil || *volumeM3 <= 0 {
		return &Flow{}
	}
	return &Flow{VolumeM3: volumeM3, RequiredM3PerHour: new(*volumeM3 * perHour)}
}

func flowStep(id, title, clause, instruction string, flow *Flow) Step {
	expected := "The flow that the rules require. The vessel file lacks the volume or charge that is needed to calculate it."
	if flow.RequiredM3PerHour != nil {
		expected = "At least " + flow.describe(math.Ceil(round(*flow.RequiredM3PerHour))) + "."
	}
	step := judged(id, title, clause, expected, instruction)
	step.Flow = flow
	return step
}

// judge calculates a measured flow's result.
func (f *Flow) judge(m3PerHour float64) (Result, string) {
	observed := "Measured " + f.describe(m3PerHour) + "."
	switch {
	case f.RequiredM3PerHour == nil:
		return Open, observed + " To get a result, add the missing figure to the vessel file."
	case m3PerHour < round(*f.RequiredM3PerHour):
		return Fail, observed
	}
	return Pass, observed
}

func (f *Flow) describe(m3PerHour float64) string {
	text := formatValue(m3PerHour, "m³/h")
	if f.VolumeM3 != nil {
		// Rounded down, so that a flow that fails never prints as enough.
		perHour := math.Floor(round(m3PerHour / *f.VolumeM3 * 10)) / 10
		text += fmt.Sprintf(", which is %s air changes an hour in %s", formatValue(perHour, ""), formatValue(*f.VolumeM3, "m³"))
	}
	return text
}
