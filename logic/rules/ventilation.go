package rules

import "math"

const (
	normalChangesPerHour   = 30
	combinedChangesPerHour = 40
	// evacuationFactor gives m³/s from the root of a charge in kg.
	// The rule's imperial twin, 3.66, is a misprint for 1.66.
	evacuationFactor = 0.07

	outletDistanceM        = 10
	delugedOutletDistanceM = 3
	outletHeightM          = 2
)

func (in *inspection) normalFlow() figure {
	return figure{"ventilation.normal_m3_h", in.space.Design.NormalM3PerHour}
}

func ventilationAlarm(in *inspection) {
	in.needInput(abs+"3.3.3 ii", "An alarm for stopped ventilation", "ventilation_running")
}

func normalVentilation(in *inspection) {
	finding := Finding{
		Clause: abs + "3.3.3 iii", Text: "Normal ventilation", Required: "30 air changes an hour",
		Remedy: "Raise the fans' capacity",
	}
	if flow, volume := in.normalFlow(), in.volume(); in.stated(finding, flow, volume) {
		in.atLeast(finding, *flow.value, normalChangesPerHour**volume.value, "m³/h")
	}
}

func combinedVentilation(in *inspection) {
	finding := Finding{
		Clause: abs + "3.3.4 iii", Text: "Normal ventilation and gas evacuation together",
		Required: "the larger of 40 air changes an hour and 0.07 √G m³/s",
		Remedy:   "Raise the evacuation fans' capacity",
	}
	normal, evacuation := in.normalFlow(), figure{"ventilation.evacuation_m3_h", in.space.Design.EvacuationM3PerHour}
	volume, charge := in.volume(), chargeFigure("largest_charge_kg", in.space.Design.LargestChargeKg)
	required := 0.0
	if volume.value != nil {
		required = combinedChangesPerHour * *volume.value
	}
	if charge.value != nil {
		required = max(required, evacuationFactor*math.Sqrt(*charge.value)*3600)
	}
	// Fans too small for one half of the rule fail, whatever the other half would ask.
	tooSmall := normal.value != nil && evacuation.value != nil && !reaches(*normal.value+*evacuation.value, required)
	if tooSmall || in.stated(finding, normal, evacuation, volume, charge) {
		in.atLeast(finding, *normal.value+*evacuation.value, required, "m³/h")
	}
}

func outletDistance(in *inspection) {
	finding := Finding{
		Clause: abs + "3.3.3 vi, 3.3.4 v", Text: "The exhaust outlet's distance from intakes and openings",
		Required: "10 m, or 3 m with a deluge over the whole space",
		Remedy:   "Move the outlet away",
	}
	distance := figure{"ventilation.outlet_distance_m", in.space.Design.OutletDistanceM}
	if !in.stated(finding, distance) {
		return
	}
	required := float64(outletDistanceM)
	if in.deluged() && *distance.value < outletDistanceM {
		required = delugedOutletDistanceM
		finding.Text += ". Under 10 m, the deluge must cover the exhaust inlet too, " +
			"and the emergency plan must shut every opening within 10 m at the first alarm"
	}
	in.atLeast(finding, *distance.value, required, "m")
}

func outletHeight(in *inspection) {
	finding := Finding{
		Clause: abs + "3.3.3 vi, 3.3.4 v", Text: "The exhaust outlet's height above the open deck", Required: "at least 2 m",
		Remedy: "Raise the outlet",
	}
	if height := (figure{"ventilation.outlet_height_m", in.space.Design.OutletHeightM}); in.stated(finding, height) {
		finding.Required = ""
		in.atLeast(finding, *height.value, outletHeightM, "m")
	}
}
