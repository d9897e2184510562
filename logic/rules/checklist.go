package rules

import (
	"slices"

	"nh3guard/logic"
)

// The starts of the clauses that the checks cite.
const (
	abs = "ABS 5-12-8/"
	cr  = "CR 3.5.3 "
)

type checks = []func(*inspection)

var absMachinery = checks{
	detectorsForArea, ductDetector, detectorsAboveSources, detectorRanges, localAlarms,
	waterScreen, gasEvacuation, evacuationButton, plantStop, emergencyStop, ownReliefLine, powerIsolation, deEnergiseRange,
	ventilationAlarm, normalVentilation, combinedVentilation, outletDistance, outletHeight,
	whenDeluged(delugeValve, delugeRate, delugeTank, drainage, delugeButton, delugePumps, delugeBilge),
}

var absChecks = checklist{
	vessel: checks{machinerySpace, controlStation, reliefLine, plantAlarms, anyTrappedPersonAlarm},
	spaces: map[logic.SpaceKind]checks{
		logic.Machinery:  absMachinery,
		logic.EngineRoom: append(checks{engineRoomApproval}, absMachinery...),
		logic.Refrigerated: {
			detectorsForArea, detectorsAboveSources, detectorRanges, localAlarms, deEnergiseRange,
			isolationValves, waterScreen, branchCharge,
			whenDeluged(delugeValve, delugeRate, delugeTank, drainage),
		},
		logic.Corridor:       {anyDetector, detectorsAboveSources, detectorRanges, localAlarms, deEnergiseRange},
		logic.Storage:        {anyDetector, detectorsAboveSources, detectorRanges, localAlarms, powerIsolation, deEnergiseRange, storeTripsMachinery},
		logic.ReliefLine:     {anyDetector, detectorRanges, reliefSetPoint},
		logic.ControlStation: {localAlarms},
	},
}

// crSetPoints is what any watched space needs for the borrowed ABS set points to work.
var crSetPoints = checks{anyDetector, detectorRanges, localAlarms, deEnergiseRange}

var crPlant = append(checks{supervisedVentilation, entranceIndicator, waterSpray, plantStop, emergencyStop, trappedPersonAlarm}, crSetPoints...)

var crChecks = checklist{
	vessel: checks{machinerySpace, controlStation},
	spaces: map[logic.SpaceKind]checks{
		logic.Machinery:      append(checks{roomVentilation}, crPlant...),
		logic.EngineRoom:     append(checks{vesselLength, hoodVentilation, engineRoomBilge}, crPlant...),
		logic.Refrigerated:   append(checks{isolationValves, trappedPersonAlarm, screenButton}, crSetPoints...),
		logic.Corridor:       crSetPoints,
		logic.Storage:        crSetPoints,
		logic.ReliefLine:     {anyDetector, detectorRanges, reliefSetPoint},
		logic.ControlStation: {localAlarms},
	},
}

// cite picks the clause of the plant's rule set.
func (in *inspection) cite(absClause, crClause string) string {
	if in.plant.Rules.Name == CR2024 {
		return crClause
	}
	return absClause
}

// crClause is CR's clause for detection and alarms where the plant stands.
func (in *inspection) crClause() string {
	if in.plantInEngineRoom && in.space.Kind != logic.Machinery {
		return cr + "(a)(ii)(3)"
	}
	return cr + "(a)(i)"
}

func machinerySpace(in *inspection) {
	in.need(Finding{
		Clause: in.cite(abs+"3.1.4", cr+"(a)"), Text: "The space that holds the refrigeration machinery",
		Required: "at least 1", Remedy: "Add it, with kind: machinery or kind: engine_room.",
	}, in.spaceIDs(logic.Machinery, logic.EngineRoom))
}

func controlStation(in *inspection) {
	in.need(Finding{
		Clause: in.cite(abs+"3.15.2 ii", in.crClause()), Text: "A manned control station",
		Required: "at least 1", Remedy: "Add a space with kind: control_station, and give it a sounder and a beacon.",
	}, in.spaceIDs(logic.ControlStation))
}

func reliefLine(in *inspection) {
	in.need(Finding{
		Clause: abs + "3.15.2 iii", Text: "A detector in the discharge of the machinery's relief valves",
		Required: "at least 1 relief line", Remedy: "Add a space with kind: relief_line that serves the machinery, and give it a detector.",
	}, in.machineryReliefLines)
}

// ownReliefLine is for a vessel with several machinery spaces, which may share a line.
func ownReliefLine(in *inspection) {
	served := func(id string) bool { return in.plant.Space(id).Serves == in.space.ID }
	if len(in.machineryReliefLines) > 0 && !slices.ContainsFunc(in.machineryReliefLines, served) {
		in.expect(Finding{
			Clause: abs + "3.15.2 iii", Text: "A relief line that serves this space",
			Remedy: "Add one, or show the surveyor that its relief valves discharge into " + list(in.machineryReliefLines) + ".",
		}, nil)
	}
}

func engineRoomApproval(in *inspection) {
	in.add(Finding{
		Clause:   abs + "3.1.4, 3.3.1 i",
		Text:     "The plant is in the engine room. ABS decides that case by case, so the checks for a machinery room follow",
		Required: "a room of its own, or the society's agreement", Actual: "engine room",
		Remedy: "Show the surveyor the society's agreement.",
	}, NotChecked)
}
