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
	in.covered = required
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
	in.needAt(Finding{
		Clause: abs + "3.15.2 i b", Text: "A detector in the exhaust duct",
		Remedy: "Fit one that serves the alarm level, and mark it exhaust_duct: true.",
	}, func(d *logic.Detector) bool { return d.ExhaustDuct })
}

func detectorsAboveSources(in *inspection) {
	for _, source := range in.space.Design.ReleaseSources {
		in.needAt(Finding{
			Clause: abs + "5.15.1 ii", Text: "A detector above " + source,
			Remedy: fmt.Sprintf("Fit one there that serves the alarm level, and mark it above: %s.", source),
		}, func(d *logic.Detector) bool {
			return !d.ExhaustDuct && strings.EqualFold(strings.TrimSpace(d.Above), strings.TrimSpace(source))
		})
	}
}

// needAt requires a place to have detectors that both alarm and shut down.
func (in *inspection) needAt(finding Finding, there func(*logic.Detector) bool) {
	if len(in.detectorTags(func(d *logic.Detector) bool { return there(d) && d.Serves(logic.LevelAlarm) })) == 0 {
		finding.Required = "at least 1"
		in.need(finding, nil)
		return
	}
	in.measures(finding, 1, there, logic.LevelAlarm, logic.LevelShutdown)
}

func inRoom(d *logic.Detector) bool { return !d.ExhaustDuct }

// detectorRanges requires every detector that the floor area needs to shut down as well as alarm.
// One that is missing has a finding of its own.
func detectorRanges(in *inspection) {
	if fitted := len(in.detectorTags(watchesRoom)); fitted > 0 {
		finding := Finding{Clause: in.alarmClause(), Text: "Detector ranges and levels"}
		in.measures(finding, min(max(in.covered, 1), fitted), inRoom, logic.LevelAlarm, logic.LevelShutdown)
	}
}

// deEnergiseRange applies where a space has a power isolation. Where it lacks one that it needs, that is the finding.
func deEnergiseRange(in *inspection) {
	if len(in.detectorTags(watchesRoom)) > 0 {
		finding := Finding{Clause: in.plant.Clause(in.space, logic.LevelDeEnergise), Text: "Detector ranges and levels"}
		in.measures(finding, 1, inRoom, logic.LevelDeEnergise)
	}
}

// measures checks that each of the levels that applies has that many detectors which serve it and whose range reaches it.
func (in *inspection) measures(finding Finding, count int, there func(*logic.Detector) bool, levels ...logic.Level) {
	var required, actual, remedies []string
	for _, level := range levels {
		ppm, applies := in.setPoints[level]
		if !applies {
			continue
		}
		tags := in.detectorTags(func(d *logic.Detector) bool { return there(d) && d.Serves(level) && d.RangePPM >= ppm })
		required = append(required, fmt.Sprintf("at least %d for %s", count, amount(ppm, "ppm")))
		actual = append(actual, amount(ppm, "ppm")+": "+list(tags))
		if len(tags) < count {
			remedies = append(remedies, fmt.Sprintf("Fit or change %d, to serve %s with a range of %s or more.", count-len(tags), level, amount(ppm, "ppm")))
		}
	}
	if len(required) > 0 {
		finding.Required, finding.Actual, finding.Remedy = strings.Join(required, ", and "), strings.Join(actual, "; "), strings.Join(remedies, " ")
		in.judge(finding, len(remedies) == 0)
		in.shortOfRange = in.shortOfRange || len(remedies) > 0
	}
}

// spareDetectors looks beyond those that the rules require. A narrow detector for the
// alarm beside a wide one for the shutdown is a sound design, so it compares their numbers.
func spareDetectors(in *inspection) {
	ppm, applies := in.setPoints[logic.LevelShutdown]
	alarming := in.detectorTags(func(d *logic.Detector) bool { return d.Serves(logic.LevelAlarm) })
	if !applies || in.shortOfRange || len(alarming) == 0 {
		return
	}
	tripping := in.detectorTags(func(d *logic.Detector) bool { return d.Serves(logic.LevelShutdown) && d.RangePPM >= ppm })
	result := Pass
	if len(tripping) < len(alarming) {
		result = NotChecked
	}
	in.add(Finding{
		Clause: own, Text: "A shutdown wherever there is an alarm", Required: "as many detectors for " + amount(ppm, "ppm") + " as for the alarm",
		Actual: "alarm: " + list(alarming) + "; shutdown: " + list(tripping),
		Remedy: "Let each detector serve shutdown, with a range that reaches it, or show the surveyor which other detector covers its place.",
	}, result)
}

func (in *inspection) alarmClause() string {
	if in.refrigerated() || in.space.Kind == logic.ReliefLine {
		return in.plant.Clause(in.space, logic.LevelAlarm)
	}
	return in.cite(abs+"3.15.2 ii", in.crClause())
}

func reliefSetPoint(in *inspection) {
	ppm := in.setPoints[logic.LevelAlarm]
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
