package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"nh3guard/internal/formats/textfile"
	"nh3guard/internal/plumbing/spelling"
	"nh3guard/logic"
	"nh3guard/logic/rules"
)

var (
	// plantKinds hold ammonia plant, and attachedKinds each serve one that does.
	plantKinds    = []logic.SpaceKind{logic.Machinery, logic.EngineRoom, logic.Refrigerated}
	attachedKinds = []logic.SpaceKind{logic.Corridor, logic.Storage, logic.ReliefLine}
)

// trips reports whether gas can shut down a kind of space.
func trips(kind logic.SpaceKind) bool {
	return kind != logic.ControlStation && kind != logic.ReliefLine
}

// readSpaces goes over the spaces twice, so that each may name a later one.
func (r *reader) readSpaces(file *section) {
	file.require("spaces", `list the vessel's spaces; "nh3guard init" writes an example`)
	items := file.list("spaces")
	if len(items) > maxSpaces {
		file.fail("spaces", fmt.Sprintf("there are more spaces than the limit of %d", maxSpaces), "check that it is the right file")
		return
	}
	sections, points := make([]*section, len(items)), 0
	for i, item := range items {
		s := r.open("space", "space", item.Line, resolve(item))
		space := readSpace(s)
		if first, taken := r.spaces[strings.ToLower(space.ID)]; taken {
			s.clash(s.lineOf("id"), sections[first].lineOf("id"), "another space has this id", "give each its own")
		} else if space.ID != "" {
			r.spaces[strings.ToLower(space.ID)] = i
		}
		sections[i], r.plant.Spaces = s, append(r.plant.Spaces, space)
		points += len(s.list("detectors")) + len(s.list("inputs")) + len(s.list("outputs"))
	}
	if points > maxPoints {
		file.fail("spaces", fmt.Sprintf("there are more detectors, inputs and outputs than the limit of %d", maxPoints), "check that it is the right file")
		return
	}
	for i, s := range sections {
		space := &r.plant.Spaces[i]
		readServes(s, space)
		readSetPoints(s, space)
		readConfirmation(s, space)
		r.placeSpace(s, space.ID)
		r.readPoints(s, space)
	}
	r.resolveStandbys()
	if len(r.plant.Detectors) == 0 && len(r.problems) == 0 {
		file.fail("spaces", "no space has a detector, so nothing would be protected", "list each detector under its space")
	}
}

func readSpace(s *section) logic.Space {
	id := s.id()
	return logic.Space{
		ID:       id,
		Name:     cmp.Or(s.text("name"), id),
		Kind:     requireOneOf(s, "kind", logic.SpaceKinds()...),
		Guidance: readGuidance(s),
		Design:   readDesign(s),
	}
}

func readDesign(s *section) logic.Design {
	// A size may not be zero, since the checks divide by it; a flow or a distance may.
	const least, most = 0.01, 10_000_000
	ventilation, hood, deluge := s.child("ventilation"), s.child("hood"), s.child("deluge")
	return logic.Design{
		FloorAreaM2:     s.number("floor_area_m2", least, most),
		VolumeM3:        s.number("volume_m3", least, most),
		LargestChargeKg: s.number("largest_charge_kg", 0, most),
		BranchChargeKg:  s.number("branch_charge_kg", 0, most),
		ReleaseSources:  s.words("release_sources"),

		NormalM3PerHour:     ventilation.number("normal_m3_h", 0, most),
		EvacuationM3PerHour: ventilation.number("evacuation_m3_h", 0, most),
		OutletDistanceM:     ventilation.number("outlet_distance_m", 0, most),
		OutletHeightM:       ventilation.number("outlet_height_m", 0, most),
		HoodVolumeM3:        hood.number("volume_m3", least, most),
		HoodM3PerHour:       hood.number("flow_m3_h", 0, most),

		DelugeLitresPerMin:   deluge.number("flow_l_min", 0, most),
		DelugeTankLitres:     deluge.number("tank_l", 0, most),
		DrainageLitresPerMin: deluge.number("drainage_l_min", 0, most),
	}
}

func readServes(s *section, space *logic.Space) {
	if !slices.Contains(attachedKinds, space.Kind) {
		if space.Kind != "" {
			s.forbid("is only for a "+spelling.Either(attachedKinds), "remove it; also_from on an output ties it to another space", "serves")
		}
		return
	}
	if space.Kind != logic.ReliefLine { // which trips nothing, and without it has the stricter set point
		s.require("serves", "name the "+spelling.Either(plantKinds)+" space that it belongs to")
	}
	id, ok := s.word("serves")
	if !ok {
		return
	}
	holdsPlant := func(kind logic.SpaceKind) bool { return slices.Contains(plantKinds, kind) }
	space.Serves = s.spaceNamed("serves", id, "holds no ammonia plant", holdsPlant)
}

// spaceNamed resolves a reference to a space of a fitting kind, and returns its id or "".
func (s *section) spaceNamed(key, id, unfit string, fits func(logic.SpaceKind) bool) string {
	index, found := s.spaces[strings.ToLower(id)]
	cause := fmt.Sprintf("%s names %.64q, but there is no such space", key, id)
	if found {
		space := &s.plant.Spaces[index]
		if space.Kind == "" || fits(space.Kind) {
			return space.ID
		}
		cause = fmt.Sprintf("%s names %q, but a %s space %s", key, space.ID, space.Kind, unfit)
	}
	var choices []string
	for i := 0; i < len(s.plant.Spaces) && !s.full(); i++ {
		if space := &s.plant.Spaces[i]; fits(space.Kind) && idPattern.MatchString(space.ID) {
			choices = append(choices, space.ID)
		}
	}
	s.fail(key, cause, spelling.Suggest(id, choices))
	return ""
}

func readSetPoints(s *section, space *logic.Space) {
	set := &s.plant.Rules
	mostAlarmPPM := set.AlarmPPM
	switch space.Kind {
	case logic.ControlStation:
		s.forbid("has no effect in a control_station", "remove it", "alarm_ppm", "shutdown_ppm", "de_energise_ppm", "on_blind",
			"confirm_within", "class_approval", "rise_ppm_min")
	case logic.ReliefLine:
		mostAlarmPPM = rules.MaxReliefPPM
		s.forbid("has no effect on a relief_line, which only alarms", "remove it", "shutdown_ppm", "de_energise_ppm", "confirm_within", "class_approval")
	case "":
		return
	}
	space.AlarmPPM = s.setPoint("alarm_ppm", mostAlarmPPM)
	space.ShutdownPPM = s.setPoint("shutdown_ppm", set.ShutdownPPM)
	space.DeEnergisePPM = s.setPoint("de_energise_ppm", set.DeEnergisePPM)
	space.RisePPMPerMin = s.numberOr("rise_ppm_min", 0, 0, 10_000)
	space.ShutdownWhenBlind = oneOf(s, "on_blind", "alarm", "shutdown") == "shutdown"
	if !trips(space.Kind) {
		if space.ShutdownWhenBlind {
			s.fail("on_blind", "on_blind cannot be shutdown on a relief_line, which only alarms", "remove it")
		}
		return
	}
	rising := func(lowKey string, lowPPM float64, highKey string, highPPM float64) {
		if highPPM > 0 && highPPM <= lowPPM && s.valid(lowKey) {
			s.fail(highKey, fmt.Sprintf("%s (%v) must be above %s (%v)", highKey, highPPM, lowKey, lowPPM), "raise it, or lower "+lowKey+" too")
		}
	}
	rising("alarm_ppm", cmp.Or(space.AlarmPPM, set.AlarmPPM), "shutdown_ppm", space.ShutdownPPM)
	rising("shutdown_ppm", cmp.Or(space.ShutdownPPM, set.ShutdownPPM), "de_energise_ppm", space.DeEnergisePPM)
}

func readConfirmation(s *section, space *logic.Space) {
	space.ConfirmWithin = s.duration("confirm_within", 0, 0, time.Minute)
	if space.ClassApproval = s.text("class_approval"); space.ClassApproval != "" && !s.has("confirm_within") {
		s.warn("class_approval", "class_approval has no effect without confirm_within", "add that, or remove it")
	}
}

// setPoint reads a space's own set point, or returns zero for the rule set's.
func (s *section) setPoint(key string, mostPPM float64) float64 {
	text, ok := s.word(key)
	if !ok {
		return 0
	}
	ppm, ok := s.parseNumber(key, text)
	most := textfile.FormatNumber(mostPPM)
	switch {
	case !ok:
	case ppm > mostPPM:
		s.fail(key, fmt.Sprintf("%s %.64s is above the %s ppm that %s allows", key, text, most, s.plant.Rules.Name),
			"a set point may be lowered but never raised, so use "+most+" or less")
	case ppm < 1:
		s.fail(key, fmt.Sprintf("%s cannot be %.64s", key, text), "use 1 to "+most)
	default:
		return ppm
	}
	return 0
}

// alarmPPM returns a space's lowest set point, or zero if mistakes leave it unknown.
func alarmPPM(s *section, space *logic.Space) float64 {
	if space.Kind == "" || !s.valid("alarm_ppm") || !s.valid("serves") {
		return 0
	}
	ppm, _ := s.plant.SetPoint(space, logic.LevelAlarm)
	return ppm
}
