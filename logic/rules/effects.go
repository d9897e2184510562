package rules

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"nh3guard/logic"
)

const (
	// maxBranchPPM is 30 % of ammonia's lower explosive limit, which is 15 % by volume.
	maxBranchPPM = 45_000
	// gasM3PerKg is the ideal gas law at 20 °C and 101,325 Pa, for 17.031 g/mol.
	gasM3PerKg = 8.314462618 * 293.15 / 101_325 / 0.017031
)

func addOutput(kind logic.OutputKind) string {
	return fmt.Sprintf("Fit one, and add it to this space's outputs with kind: %s.", kind)
}

func (in *inspection) needOutput(clause, text string, kind logic.OutputKind, tags []string) {
	in.need(Finding{Clause: clause, Text: text, Required: "at least 1", Remedy: addOutput(kind)}, tags)
}

func (in *inspection) needInput(clause, text string, kind logic.InputKind) {
	in.need(Finding{
		Clause: clause, Text: text, Required: "at least 1",
		Remedy: fmt.Sprintf("Fit one, and add it to this space's inputs with kind: %s.", kind),
	}, in.inputTags(kind))
}

func (in *inspection) expectInput(clause, text string, kind logic.InputKind, otherwise string) {
	in.expect(Finding{
		Clause: clause, Text: text, Remedy: fmt.Sprintf("Add it with kind: %s, or show the surveyor %s.", kind, otherwise),
	}, in.inputTags(kind))
}

// localAlarms counts only the space's own: also_from acts at shutdown, which is too late for the first alarm.
func localAlarms(in *inspection) {
	in.needOutput(in.alarmClause(), "An audible alarm", logic.Sounder, in.ownOutputTags(logic.Sounder))
	in.needOutput(in.alarmClause(), "A visual alarm", logic.Beacon, in.ownOutputTags(logic.Beacon))
}

func waterScreen(in *inspection) {
	screens := in.trippedTags(logic.WaterScreen, "")
	if in.refrigerated() { // started manually, which moves only the space's own
		screens = in.ownOutputTags(logic.WaterScreen)
	}
	in.needOutput(in.either("3.15.2 ii a", "5.3.2 iii"), "A water screen at the doors", logic.WaterScreen, screens)
	if len(screens) > 0 {
		in.needInput(in.either("3.3.2 i a", "5.3.2 iii"), "A manual start for the water screen", "water_screen_button")
	}
}

// idleButtons names each manual start that only alarms. It may be wired straight to its equipment, which the file cannot show.
func idleButtons(in *inspection) {
	for _, input := range in.inputs {
		if traits := input.Kind.Traits(); traits.Role == logic.Starts && !slices.Contains(in.startable, traits.Effect) {
			in.add(Finding{
				Clause: traits.Clause, Text: "What " + input.Tag + " starts",
				Required: "an output for " + strings.ReplaceAll(string(traits.Effect), "_", " "), Actual: "none, so it only alarms",
				Remedy: "List it under the space that it protects, add the output, or show the surveyor its own wiring.",
			}, NotChecked)
		}
	}
}

func gasEvacuation(in *inspection) {
	in.needOutput(abs+"3.15.2 ii b", "A gas evacuation fan", logic.GasEvacuation, in.trippedTags(logic.GasEvacuation, ""))
}

func plantStop(in *inspection) {
	clause := abs + "3.15.2 ii c" // CR asks for it only in an engine room, but the borrowed set point must stop something
	if in.space.Kind == logic.EngineRoom {
		clause = in.cite(clause, cr+"(a)(ii)(3)")
	}
	in.needOutput(clause, "A shutdown step that stops the compressors", logic.ShutdownStep, in.trippedTags(logic.ShutdownStep, ""))
}

func powerIsolation(in *inspection) {
	in.needOutput(abs+"3.13.2 iv", "A power isolation", logic.PowerIsolation, in.ownOutputTags(logic.PowerIsolation))
}

func isolationValves(in *inspection) {
	for _, line := range []string{"supply", "return"} {
		in.need(Finding{
			Clause: abs + "5.11.1", Text: "An isolation valve in the " + line + " line", Required: "at least 1",
			Remedy: "Fit one, and add it to this space's outputs with kind: isolation_valve and line: " + line + ".",
		}, in.trippedTags(logic.IsolationValve, line))
	}
}

func branchCharge(in *inspection) {
	finding := Finding{
		Clause: abs + "5.1.1 iii, 5.11.2, 5.13", Text: "The concentration if the branch's whole charge escapes",
		Required: "at most 45,000 ppm (30 % of the lower explosive limit)",
	}
	charge, volume := chargeFigure("branch_charge_kg", in.space.Design.BranchChargeKg), in.volume()
	if !in.stated(finding, charge, volume) {
		return
	}
	ppm := *charge.value * gasM3PerKg / *volume.value * 1e6
	mostKg := math.Floor(maxBranchPPM/1e6**volume.value/gasM3PerKg*100) / 100
	finding.Actual = fmt.Sprintf("%s (%s in %s)", amount(math.Round(ppm), "ppm"), amount(*charge.value, "kg"), amount(*volume.value, "m³"))
	finding.Remedy = "Divide the branch, so that no isolated part holds more than " + amount(mostKg, "kg") + "."
	in.judge(finding, reaches(maxBranchPPM, ppm))
}

func evacuationButton(in *inspection) {
	if len(in.trippedTags(logic.GasEvacuation, "")) > 0 {
		in.needInput(abs+"3.3.4 iv", "A manual start for the gas evacuation", "evacuation_button")
	}
}

func emergencyStop(in *inspection) {
	if len(in.trippedTags(logic.ShutdownStep, "")) > 0 {
		in.expectInput(own, "An emergency stop", "emergency_stop_button", "an emergency stop that is wired directly to the plant")
	}
}

// plantAlarms are required only of some plants, and the file does not say which kind this is.
func plantAlarms(in *inspection) {
	in.expect(Finding{
		Clause: abs + "3.9.4", Text: "An alarm for the pH of the condensers' water",
		Remedy: "Add it with kind: condenser_ph, or show the surveyor that no condenser uses circulated fresh water.",
	}, in.vesselInputTags("condenser_ph"))
	in.expect(Finding{
		Clause: abs + "3.15.3 Table 1", Text: "An alarm for the level of the dump tank",
		Remedy: "Add it with kind: dump_tank_level, or show the surveyor that the plant has no dump tank.",
	}, in.vesselInputTags("dump_tank_level"))
}

// anyTrappedPersonAlarm is for ABS, which asks for none. CR asks for one in each space.
func anyTrappedPersonAlarm(in *inspection) {
	if len(in.spaceIDs(logic.Refrigerated)) > 0 {
		in.expect(Finding{
			Clause: own, Text: "An alarm for a person trapped in a refrigerated space",
			Remedy: "Add it with kind: person_trapped, or show the surveyor how a trapped person calls for help.",
		}, in.vesselInputTags("person_trapped"))
	}
}

func storeTripsMachinery(in *inspection) {
	in.judge(Finding{
		Clause: abs + "3.15.2 ii", Text: "The space that a leak in the store shuts down",
		Required: "the machinery space", Actual: in.space.Serves, Remedy: "Name the machinery space in serves.",
	}, !in.refrigerated())
}
