package rules

import (
	"fmt"
	"math"
	"strings"

	"nh3guard/logic"
)

const areaPerDetectorM2 = 36

// watchesRoom reports whether a detector counts as cover: it is in the room's air, and raises the first alarm.
func watchesRoom(d *logic.Detector) bool { return !d.ExhaustDuct && d.Serves(logic.LevelAlarm) }

func detectorsForArea(in *inspection) {
	tags := in.detectorTags(watchesRoom)
	finding := Finding{
		Clause: in.either("3.15.2 i a", "5.15.1 i"), Text: "Detectors for the floor area",
		Required: "one for each 36 m²", Actual: fmt.Sprintf("%d (%s)", len(tags), list(tags)),
	}
	required := 1 // whatever the area
	if area := in.floorArea(); area.value != nil {
		required = max(1, int(math.Ceil(*area.value/areaPerDetectorM2*(1-slack))))
		finding.Required = fmt.Sprintf("at least %d (one for each 36 m² of %s)", required, amount(*area.value, "m²"))
	} else if len(tags) > 0 {
		in.stated(finding, area)
		return
	}
	finding.Remedy = fmt.Sprintf("Fit %d more. One in the exhaust duct, or whose levels leave out alarm, does not count.", required-len(tags))
	in.judge(finding, len(tags) >= required)
}

func anyDetector(in *inspection) {
	clause := in.cite(abs+"3.15.2 i", in.crClause())
	switch in.space.Kind {
	case logic.Refrigerated:
		clause = abs + "5.15.1"
	case logic.Corridor:
		clause = in.either("3.15.2 i c", "5.15.1 iii")
	case logic.Storage:
		clause = abs + "3.15.2 i d"
	case logic.ReliefLine:
		clause = in.plant.Clause(in.space, logic.LevelAlarm)
	}
	in.need(Finding{
		Clause: clause, Text: "A detector", Required: "at least 1",
		Remedy: "Fit one. One in the exhaust duct, or whose levels leave out alarm, does not count.",
	}, in.detectorTags(watchesRoom))
}

func ductDetector(in *inspection) {
	in.need(Finding{
		Clause: abs + "3.15.2 i b", Text: "A detector in the exhaust duct", Required: "at least 1",
		Remedy: "Fit one that serves the alarm level, and mark it exhaust_duct: true.",
	}, in.detectorTags(func(d *logic.Detector) bool { return d.ExhaustDuct && d.Serves(logic.LevelAlarm) }))
}

func detectorsAboveSources(in *inspection) {
	for _, source := range in.space.Design.ReleaseSources {
		in.need(Finding{
			Clause: abs + "5.15.1 ii", Text: "A detector above " + source, Required: "at least 1",
			Remedy: fmt.Sprintf("Fit one there that serves the alarm level, and mark it above: %s.", source),
		}, in.detectorTags(func(d *logic.Detector) bool {
			return watchesRoom(d) && strings.EqualFold(strings.TrimSpace(d.Above), strings.TrimSpace(source))
		}))
	}
}

func detectorRanges(in *inspection) {
	in.measures(in.alarmClause(), logic.LevelAlarm, logic.LevelShutdown)
}

// deEnergiseRange applies where a space has a power isolation. Where it lacks one that it needs, that is the finding.
func deEnergiseRange(in *inspection) {
	in.measures(in.plant.Clause(in.space, logic.LevelDeEnergise), logic.LevelDeEnergise)
}

// measures checks that each of the levels that applies has a detector in the room whose range reaches it.
func (in *inspection) measures(clause string, levels ...logic.Level) {
	if len(in.detectorTags(watchesRoom)) == 0 {
		return
	}
	var setPoints, actual, remedies []string
	for _, level := range levels {
		ppm, applies := in.plant.SetPoint(in.space, level)
		if !applies {
			continue
		}
		tags := in.detectorTags(func(d *logic.Detector) bool { return !d.ExhaustDuct && d.Serves(level) && d.RangePPM >= ppm })
		setPoints = append(setPoints, amount(ppm, "ppm"))
		actual = append(actual, amount(ppm, "ppm")+": "+list(tags))
		if len(tags) == 0 {
			remedies = append(remedies, fmt.Sprintf("Fit a detector that serves %s, with a range of %s or more.", level, amount(ppm, "ppm")))
		}
	}
	if len(setPoints) > 0 {
		in.judge(Finding{
			Clause: clause, Text: "Detector ranges", Required: "a detector that measures " + strings.Join(setPoints, " and one that measures "),
			Actual: strings.Join(actual, "; "), Remedy: strings.Join(remedies, " "),
		}, len(remedies) == 0)
	}
}

func (in *inspection) alarmClause() string {
	if in.refrigerated() || in.space.Kind == logic.ReliefLine {
		return in.plant.Clause(in.space, logic.LevelAlarm)
	}
	return in.cite(abs+"3.15.2 ii", in.crClause())
}

func reliefSetPoint(in *inspection) {
	ppm, _ := in.plant.SetPoint(in.space, logic.LevelAlarm)
	finding := Finding{
		Clause: in.alarmClause(), Text: "The relief line's set point",
		Required: "at most " + amount(MaxReliefPPM, "ppm"), Actual: amount(ppm, "ppm"),
		Remedy: "Lower alarm_ppm.",
	}
	if strict := in.plant.Rules.Machinery.ReliefPPM; !in.refrigerated() && ppm <= strict {
		finding.Required = "at most " + amount(strict, "ppm")
	} else if !in.refrigerated() {
		finding.Text += ". The rules conflict: 3.15.2 iii gives 50 ppm, where Table 1 and 5.15.2 give 500 ppm. " +
			"This line follows Table 1; agree that with the surveyor"
	}
	in.judge(finding, ppm <= MaxReliefPPM)
}
