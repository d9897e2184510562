package matrix

import (
	"fmt"
	"slices"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"nh3guard/internal/simulator/physics"
	"nh3guard/logic"
)

var gasAlarms = []struct {
	level logic.Level
	kind  logic.AlarmKind
}{{logic.LevelAlarm, logic.GasAlarm}, {logic.LevelShutdown, logic.GasShutdown}, {logic.LevelDeEnergise, logic.GasDeEnergise}}

// merge adds a cause, or only its tags if an earlier one is the same in every other way.
func merge(causes []Cause, cause Cause) []Cause {
	for i, earlier := range causes {
		if earlier.Text == cause.Text && slices.Equal(earlier.Effects, cause.Effects) {
			causes[i].Tags = append(earlier.Tags, cause.Tags...)
			return causes
		}
	}
	return append(causes, cause)
}

// gasCauses puts each level's set point on each detector in turn, while the others read clean air.
func (b *bench) gasCauses(space *logic.Space) []Cause {
	var causes []Cause
	for _, gas := range gasAlarms {
		setPoint, applies := b.plant.SetPoint(space, gas.level)
		if !applies {
			continue
		}
		ppm := message.NewPrinter(language.BritishEnglish).Sprintf("%v ppm", setPoint)
		// The logic tells detectors apart only by these, so one trial serves for all that are alike.
		trials := map[string]*trial{}
		for i, d := range b.plant.Detectors {
			alike := fmt.Sprint(d.RangePPM, d.Levels)
			if trials[alike] == nil {
				trials[alike] = b.try(stimulus{reports: []logic.Report{b.detectorReport(i, good(min(setPoint, d.RangePPM)))}})
			}
			text := "Gas at " + ppm
			if d.RangePPM < setPoint {
				text = "Gas over range, taken as " + ppm
			}
			if cause, raised := trials[alike].cause(gas.kind, text, d.Tag); raised {
				cause.PPM = &setPoint
				causes = merge(causes, cause)
			}
		}
	}
	return causes
}

// inputCauses asserts each input that alarms or starts something, and makes each start that only the panel offers.
func (b *bench) inputCauses(startable []logic.Effect, space *logic.Space) []Cause {
	var causes []Cause
	for i := range b.plant.Inputs {
		input := &b.plant.Inputs[i]
		traits := input.Kind.Traits()
		if traits.Role != logic.Alarms && traits.Role != logic.Starts {
			continue
		}
		sample := logic.Sample{Index: i, Reading: good(physics.AssertedValue(input))}
		t := b.try(stimulus{reports: []logic.Report{{Link: b.links[input.Link], Inputs: []logic.Sample{sample}}}, delay: input.Delay})
		cause, _ := t.cause(logic.AlarmKind(input.Kind), traits.Label, input.Tag)
		causes = merge(causes, cause)
	}
	for _, kind := range logic.InputKinds() {
		if traits := kind.Traits(); traits.Role == logic.Starts && slices.Contains(startable, traits.Effect) {
			t := b.try(stimulus{commands: []logic.Command{{Kind: logic.Start, Space: space.ID, Effect: traits.Effect}}})
			cause, _ := t.cause(logic.AlarmKind(kind), traits.Label)
			causes = merge(causes, cause)
		}
	}
	return causes
}

// faultCauses fails one detector where there are several, then all of them.
func (b *bench) faultCauses() []Cause {
	var causes []Cause
	var reports []logic.Report
	var tags []string
	for i, d := range b.plant.Detectors {
		reports, tags = append(reports, b.detectorReport(i, logic.Reading{Quality: logic.Bad})), append(tags, d.Tag)
	}
	if len(reports) > 1 {
		cause, _ := b.try(stimulus{reports: reports[:1]}).cause(logic.DetectorFault, "One detector fails", tags...)
		causes = append(causes, cause)
	}
	if len(reports) > 0 {
		cause, _ := b.try(stimulus{reports: byLink(reports)}).cause(logic.Blind, "No detector is healthy")
		causes = append(causes, cause)
	}
	return causes
}

// linkCauses loses each link. Outputs on that link are left out, since no demand could reach them.
func (b *bench) linkCauses() []Cause {
	var causes []Cause
	for i, link := range b.plant.Links {
		t := b.try(stimulus{reports: []logic.Report{{Link: i, Lost: "cut"}}, lostLink: link.Name})
		cause, _ := t.cause(logic.LinkLost, "Link "+link.Name+" is lost")
		causes = append(causes, cause)
	}
	return causes
}

// byLink joins reports of detectors into one for each link.
func byLink(reports []logic.Report) []logic.Report {
	var joined []logic.Report
	for _, report := range reports {
		if i := slices.IndexFunc(joined, func(r logic.Report) bool { return r.Link == report.Link }); i >= 0 {
			joined[i].Detectors = append(joined[i].Detectors, report.Detectors...)
		} else {
			joined = append(joined, report)
		}
	}
	return joined
}
