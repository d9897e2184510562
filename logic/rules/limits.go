package rules

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"nh3guard/logic"
)

// own stands in place of a clause, where no rule gives the limit.
const own = "the product's own limit"

// The product's own limits on time. docs/design-checks.md gives the reason for each.
const (
	maxWait         = 10 * time.Second // of an output, from the trip
	maxSequenceWait = time.Minute      // of a later step in the plant maker's shutdown
	maxPumpWithin   = 30 * time.Second // of a duty pump, since its standby waits as long
	maxWithin       = time.Minute

	maxEmergencyDelay = time.Second // a person must hold the button for this long
	maxButtonDelay    = 5 * time.Second
	maxInputDelay     = time.Minute
	maxDoorDelay      = 5 * time.Minute

	minClearAfter    = 100 * time.Millisecond
	maxSilence       = 2 * time.Minute
	maxEscalateAfter = 5 * time.Minute
)

// maxAlarmPH is about the most that ammonia gives in water.
const maxAlarmPH = 11

// everySpace holds the checks that do not depend on the rule set or the kind of space.
var everySpace = checks{
	idleButtons, confirmation, spareDetectors, resolution, brokenLoops, overRange,
	inputDelays, inputLimits, outputWaits, feedbackTimes, dutyPumps,
}

func seconds(d time.Duration) string { return amount(d.Seconds(), "s") }

// roll applies one requirement to many points. Each that falls short is a
// finding of its own, and all those that meet it share one.
type roll struct {
	in      *inspection
	finding Finding
	passed  []string
}

func (in *inspection) roll(text, required string) *roll {
	return &roll{in: in, finding: Finding{Clause: own, Text: text, Required: required}}
}

// point records a point's figure. Unless it is met, the finding takes that result and remedy.
func (r *roll) point(tag, actual string, met bool, result Result, remedy string) {
	if met {
		r.passed = append(r.passed, tag+" "+actual)
		return
	}
	finding := r.finding
	finding.Text, finding.Actual, finding.Remedy = finding.Text+": "+tag, actual, remedy
	r.in.add(finding, result)
}

func (r *roll) close() {
	if len(r.passed) > 0 {
		r.finding.Actual = strings.Join(r.passed, ", ")
		r.in.add(r.finding, Pass)
	}
}

func wait(d time.Duration) string {
	if d == 0 {
		return "at once"
	}
	return "after " + seconds(d)
}

func alarmTimers(in *inspection) {
	timing := in.plant.Timing
	in.judge(Finding{
		Clause: own, Text: "The time that gas must stay low before its alarm clears",
		Required: "at least " + seconds(minClearAfter), Actual: seconds(timing.ClearAfter),
		Remedy: "Set timing.clear_after to 5s. Otherwise one low reading permits a reset.",
	}, timing.ClearAfter >= minClearAfter)
	in.atMost("The time that a silence lasts", "timing.silence_for", timing.SilenceFor, maxSilence)
	in.atMost("The time before an unacknowledged alarm calls the engineers", "timing.escalate_after", timing.EscalateAfter, maxEscalateAfter)
}

func (in *inspection) atMost(text, key string, actual, most time.Duration) {
	in.judge(Finding{
		Clause: own, Text: text, Required: "at most " + seconds(most), Actual: seconds(actual),
		Remedy: "Shorten " + key + ".",
	}, actual <= most)
}

func confirmation(in *inspection) {
	if in.space.ConfirmWithin == 0 {
		return
	}
	finding := Finding{
		Clause: in.plant.Clause(in.space, logic.LevelShutdown), Text: "The wait for a second detector",
		Required: "no wait: the rules provide for none", Actual: "up to " + seconds(in.space.ConfirmWithin),
		Remedy: "Remove confirm_within. If the society has agreed to it, name that agreement in class_approval.",
	}
	if strings.TrimSpace(in.space.ClassApproval) == "" {
		in.add(finding, Fail)
		return
	}
	finding.Actual += ", under " + in.space.ClassApproval
	finding.Remedy = "Show the surveyor that agreement."
	in.add(finding, NotChecked)
}

// outputWaits covers borrowed outputs in the space that owns them, so that one mistake is one failure.
func outputWaits(in *inspection) {
	r := in.roll("The wait after a trip", "at most "+seconds(maxWait))
	// Only a step that follows a prompt one is part of a sequence.
	begun := slices.ContainsFunc(slices.Concat(in.outputs, in.borrowed), func(o *logic.Output) bool {
		return (o.Kind == logic.ShutdownStep || o.Line == "supply") && o.After <= maxWait
	})
	for _, o := range in.outputs {
		actual := wait(o.After)
		if len(o.AlsoFrom) > 0 {
			actual += " (also from " + list(o.AlsoFrom) + ")"
		} else if o.Kind.Annunciates() || o.StandbyFor != "" {
			continue
		}
		result, remedy := Fail, "Shorten or remove its after."
		if begun && (o.Kind == logic.ShutdownStep || o.Line == "return") && o.After <= maxSequenceWait {
			result, remedy = NotChecked, "Show the surveyor that the plant maker's shutdown sequence needs this wait, or shorten its after."
		}
		r.point(o.Tag, actual, o.After <= maxWait, result, remedy)
	}
	r.close()
}

func feedbackTimes(in *inspection) {
	r := in.roll("The time allowed for feedback",
		fmt.Sprintf("at most %s for a pump, and %s for others", seconds(maxPumpWithin), seconds(maxWithin)))
	for _, o := range in.outputs {
		most := maxWithin
		if o.Kind == logic.DelugePump {
			most = maxPumpWithin
		}
		if o.Feedback {
			r.point(o.Tag, "within "+seconds(o.Within), o.Within <= most, Fail, "Shorten its within. Until that time, nobody knows that it has failed.")
		} else if motor := o.Kind == logic.DelugePump || o.Kind == logic.GasEvacuation; motor && in.standbys[o.Tag] == nil {
			r.point(o.Tag, "no feedback", false, NotChecked, "Add feedback, or show the surveyor how the crew learns that it has not started.")
		}
	}
	r.close()
}

func dutyPumps(in *inspection) {
	for _, o := range in.outputs {
		standbys := in.standbys[o.Tag]
		if len(standbys) == 0 {
			continue
		}
		finding := Finding{
			Clause: own, Text: "Feedback from duty pump " + o.Tag + ", which starts " + list(standbys) + " if it fails",
			Required: "feedback", Actual: "none",
			Remedy: "Give " + o.Tag + " a feedback from a flow or pressure switch. Without it, the standby does not start when the pump fails.",
		}
		if o.Feedback {
			finding.Actual = "feedback"
		}
		in.judge(finding, o.Feedback)
	}
}

func inputDelays(in *inspection) {
	rolls := map[time.Duration]*roll{}
	for _, input := range in.inputs {
		most, what := maxInputDelay, "a plant signal"
		switch role := input.Kind.Traits().Role; {
		case role == logic.Starts || input.Kind == "person_trapped" || input.Kind == "engineers_call_button":
			most, what = maxEmergencyDelay, "an emergency button"
		case role == logic.Operates:
			most, what = maxButtonDelay, "a panel button"
		case input.Kind == "door_open":
			most, what = maxDoorDelay, "a door alarm"
		}
		if rolls[most] == nil {
			rolls[most] = in.roll("The delay of "+what, "at most "+seconds(most))
		}
		rolls[most].point(input.Tag, wait(input.Delay), input.Delay <= most, Fail, "Shorten or remove its delay.")
	}
	for _, most := range []time.Duration{maxEmergencyDelay, maxButtonDelay, maxInputDelay, maxDoorDelay} {
		if r := rolls[most]; r != nil {
			r.close()
		}
	}
}

// danger is the state that a kind of measurement must alarm in, and a value that is surely in it.
type danger struct {
	words, key string
	value      float64
}

var (
	// The least value above zero, since a limit of 0 alarms only when nothing is left.
	tooLow  = danger{"at a low value above 0", "low", math.SmallestNonzeroFloat64}
	tooHigh = danger{"at a high value", "high", math.MaxFloat64}
	dangers = map[logic.InputKind]danger{
		"ventilation_running": tooLow, "dump_tank_level": tooLow, "deluge_tank_level": tooLow, "deluge_pressure": tooLow,
		"bilge_high":   tooHigh,
		"condenser_ph": {fmt.Sprintf("at pH %d or less, and above", maxAlarmPH), "high", maxAlarmPH},
	}
)

// inputLimits asks the logic whether each measurement alarms in the direction of its danger.
func inputLimits(in *inspection) {
	for _, input := range in.inputs {
		if input.Low == nil && input.High == nil || input.Kind.Traits().Role != logic.Alarms {
			continue
		}
		finding := Finding{Clause: own, Text: "The limits of " + input.Tag, Actual: limitsOf(input)}
		d, known := dangers[input.Kind]
		switch {
		case known:
			if input.Unit == "%" && d.key == "high" {
				d.value = 100
			}
			finding.Clause = cmp.Or(input.Kind.Traits().Clause, own)
			finding.Required = "an alarm " + d.words
			finding.Remedy = "Give it a " + d.key + " limit that the fault reaches, and no invert."
			in.judge(finding, input.Asserted(d.value))
		case input.Kind == "alarm" || input.Kind == "power_failure" || input.Asserted(0) != input.Asserted(1):
			// Any quantity can be behind the first two, and the third is a contact in all but name.
		default:
			finding.Required = "a limit that tells an open contact from a closed one"
			finding.Remedy = "Remove low and high if it is a contact. Otherwise show the surveyor that it alarms."
			in.add(finding, NotChecked)
		}
	}
}

func limitsOf(input *logic.Input) string {
	var limits []string
	if input.Low != nil {
		limits = append(limits, "low "+strings.TrimSpace(amount(*input.Low, input.Unit)))
	}
	if input.High != nil {
		limits = append(limits, "high "+strings.TrimSpace(amount(*input.High, input.Unit)))
	}
	if input.Invert {
		limits = append(limits, "inverted")
	}
	return strings.Join(limits, ", ")
}
