package matrix

import (
	"fmt"
	"slices"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"nh3guard/internal/simulator/physics"
	"nh3guard/logic"
)

var gasAlarms = map[logic.Level]logic.AlarmKind{
	logic.LevelAlarm: logic.GasAlarm, logic.LevelShutdown: logic.GasShutdown, logic.LevelDeEnergise: logic.GasDeEnergise,
}

var english = message.NewPrinter(language.BritishEnglish)

func ppm(value float64) string { return english.Sprintf("%v ppm", value) }

// merge adds a cause, or only its tags if an earlier one is the same in every other way.
func merge(causes []Cause, cause Cause) []Cause {
	for i, earlier := range causes {
		if earlier.Text == cause.Text && sameEffects(earlier.Effects, cause.Effects) {
			causes[i].Tags = append(earlier.Tags, cause.Tags...)
			return causes
		}
	}
	return append(causes, cause)
}

func sameEffects(a, b []Effect) bool {
	return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0] || slices.Equal(a, b))
}

// gasCauses puts each set point on each detector in turn, while the others read clean air.
// Where the space waits for a second detector, it then does so with the others at the level below.
func (b *bench) gasCauses(space *logic.Space, setPoints []logic.SetPointView) []Cause {
	var causes []Cause
	for i, point := range setPoints {
		causes = append(causes, b.gasAt(point, 0)...)
		if i > 0 && space.ConfirmWithin > 0 && len(b.plant.Detectors) > 1 {
			causes = append(causes, b.gasAt(point, setPoints[i-1].PPM)...)
		}
	}
	return causes
}

func (b *bench) gasAt(point logic.SetPointView, othersPPM float64) []Cause {
	var causes []Cause
	measured, overRange := "Gas at "+ppm(point.PPM), "Gas over range, taken as "+ppm(point.PPM)
	// The logic tells detectors apart only by these, so one trial serves for all that are alike.
	trials := map[string]*trial{}
	for i, d := range b.plant.Detectors {
		alike := fmt.Sprint(d.RangePPM, d.Levels, d.ExhaustDuct)
		if trials[alike] == nil {
			trials[alike] = b.try(func(t *trial) {
				for j, other := range b.plant.Detectors {
					t.detectors[j] = good(min(othersPPM, other.RangePPM))
				}
				t.detectors[i] = good(min(point.PPM, d.RangePPM))
			})
		}
		text := measured
		if d.RangePPM < point.PPM {
			text = overRange
		}
		if othersPPM > 0 {
			text += ", with a second detector at " + ppm(othersPPM)
		}
		if cause, raised := trials[alike].cause(gasAlarms[point.Level], text, d.Tag); raised {
			cause.PPM, cause.Confirmed = &point.PPM, othersPPM > 0
			causes = merge(causes, cause)
		}
	}
	return causes
}

// riseCauses raises every reading a little faster than the space's rate, until that is noticed.
func (b *bench) riseCauses(space *logic.Space) []Cause {
	if space.RisePPMPerMin == 0 {
		return nil
	}
	const margin, longest = 1.2, 10 * time.Minute
	t := b.start("")
	for len(t.raised) == 0 && t.now < longest {
		t.now += time.Second
		t.began = t.now
		for i := range t.detectors {
			t.detectors[i] = good(margin * space.RisePPMPerMin * t.now.Minutes())
		}
		t.poll()
	}
	if cause, raised := t.finish().cause(logic.GasRising, "Gas rises at "+ppm(space.RisePPMPerMin)+" a minute"); raised {
		return []Cause{cause}
	}
	return nil // the gas alarm comes first
}

// inputCauses asserts each input that alarms or starts something, and makes each start that only the panel offers.
func (b *bench) inputCauses(space *logic.Space, startable []logic.Effect) []Cause {
	var causes []Cause
	trials := map[string]*trial{}
	for i := range b.plant.Inputs {
		input := &b.plant.Inputs[i]
		traits := input.Kind.Traits()
		if traits.Role != logic.Alarms && traits.Role != logic.Starts {
			continue
		}
		alike := fmt.Sprint(input.Kind, input.Delay)
		if trials[alike] == nil {
			trials[alike] = b.try(func(t *trial) { t.inputs[i], t.delay = good(physics.AssertedValue(input)), input.Delay })
		}
		cause, _ := trials[alike].cause(logic.AlarmKind(input.Kind), traits.Label, input.Tag)
		causes = merge(causes, cause)
	}
	for _, kind := range logic.InputKinds() {
		if traits := kind.Traits(); traits.Role == logic.Starts && slices.Contains(startable, traits.Effect) {
			start := logic.Command{Kind: logic.Start, Space: space.ID, Effect: traits.Effect}
			t := b.try(func(t *trial) { t.step(logic.Inputs{Commands: []logic.Command{start}}) })
			cause, _ := t.cause(logic.AlarmKind(kind), traits.Label)
			causes = merge(causes, cause)
		}
	}
	return causes
}

// faultCauses fails one detector where there are several, then all of them.
func (b *bench) faultCauses() []Cause {
	fail := func(count int) *trial {
		return b.try(func(t *trial) {
			for i := range count {
				t.detectors[i] = logic.Reading{Quality: logic.Bad}
			}
		})
	}
	var causes []Cause
	var tags []string
	for _, d := range b.plant.Detectors {
		tags = append(tags, d.Tag)
	}
	if len(tags) > 1 {
		cause, _ := fail(1).cause(logic.DetectorFault, "One detector fails", tags...)
		causes = append(causes, cause)
	}
	if len(tags) > 0 {
		cause, _ := fail(len(tags)).cause(logic.Blind, "All detectors fail")
		causes = append(causes, cause)
	}
	return causes
}

// linkCauses loses each link. Outputs on that link are left out, since no demand could reach them.
func (b *bench) linkCauses() []Cause {
	var causes []Cause
	for _, link := range b.plant.Links {
		t := b.start(link.Name)
		t.delay = instant
		cause, _ := t.finish().cause(logic.LinkLost, "Link "+link.Name+" is lost")
		causes = append(causes, cause)
	}
	return causes
}
