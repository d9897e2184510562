package config

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"nh3guard/internal/spelling"
	"nh3guard/logic"
)

// Read once, since a large file asks for them at every point.
var (
	inputKinds  = logic.InputKinds()
	outputKinds = logic.OutputKinds()
	gasLevels   = []string{logic.LevelAlarm.String(), logic.LevelShutdown.String(), logic.LevelDeEnergise.String()}
)

type tagUse struct {
	owner  *section
	output int // an index into plant.Outputs, or -1
}

func (r *reader) readPoints(s *section, space *logic.Space) {
	if space.Kind == logic.ControlStation && len(s.list("detectors")) > 0 {
		s.fail("detectors", "a control_station has no set points, so its detectors would raise nothing", "list them under a space of another kind")
	}
	lowestPPM := alarmPPM(s, space)
	for _, item := range s.list("detectors") {
		r.readDetector(r.open("detector", "detector", item.Line, resolve(item)), space, lowestPPM)
	}
	firstInput, firstOutput := len(r.plant.Inputs), len(r.plant.Outputs)
	var inputs []*section
	for _, item := range s.list("inputs") {
		input := r.open("input", "input", item.Line, resolve(item))
		r.readInput(input, space)
		inputs = append(inputs, input)
	}
	for _, item := range s.list("outputs") {
		r.readOutput(r.open("output", "output", item.Line, resolve(item)), space)
	}
	if !trips(space.Kind) {
		r.refuseIdlePoints(space, inputs, firstInput, firstOutput)
	}
}

// refuseIdlePoints looks, in a space that gas never shuts down, for outputs that
// nothing can start and for buttons that would start nothing.
func (r *reader) refuseIdlePoints(space *logic.Space, inputs []*section, firstInput, firstOutput int) {
	outputs := r.plant.Outputs[firstOutput:]
	hasEquipment := slices.ContainsFunc(outputs, func(o logic.Output) bool { return !o.Kind.Annunciates() })
	hasButton := false
	for i, input := range r.plant.Inputs[firstInput:] {
		if input.Kind.Traits().Role != logic.Starts {
			continue
		}
		if hasButton = true; !hasEquipment {
			inputs[i].fail("kind", fmt.Sprintf("this %s would start nothing in a %s", input.Kind, space.Kind),
				"list it under the space that it protects, wherever it is mounted")
		}
	}
	for i, output := range outputs {
		s := r.outputSections[firstOutput+i]
		switch {
		case output.Kind == "", output.Kind == logic.EngineersAlarm, s.has("also_from"), s.has("standby_for"):
		case output.Kind.Annunciates() && space.Kind == logic.ControlStation:
		case !output.Kind.Annunciates() && output.Kind != logic.PowerIsolation && hasButton:
		default:
			s.fail("kind", fmt.Sprintf("this %s could never act in a %s", output.Kind, space.Kind),
				"list it under the space that it protects, or name that space in also_from")
		}
	}
}

// point reads what detectors, inputs and outputs have in common.
func (s *section) point(role nodeRole, output int) (tag, link string, point Point) {
	s.require("tag", "add its tag from the drawings, such as AT-101")
	tag, ok := s.word("tag")
	if first, taken := s.tags[strings.ToLower(tag)]; taken {
		s.clash(s.lineOf("tag"), first.owner.lineOf("tag"), "duplicate tag, already used by "+first.owner.label, "give each point its own")
	} else if utf8.RuneCountInString(tag) > maxIDLength {
		s.fail("tag", fmt.Sprintf("tag is over the limit of %d characters", maxIDLength), "shorten it, and put the rest in name")
	} else if ok {
		s.tags[strings.ToLower(tag)] = tagUse{s, output}
	}
	s.require("node", "add its OPC UA node id, such as ns=2;s=Name")
	if point.Link = s.link(); point.Link >= 0 {
		link = s.vessel.Links[point.Link].Name
	}
	point.Node = s.node("node", point.Link, role)
	return tag, link, point
}

func (r *reader) readDetector(s *section, space *logic.Space, lowestPPM float64) {
	tag, link, point := s.point(measured, -1)
	s.require("range_ppm", "add its full scale, such as 1000")
	detector := logic.Detector{
		Tag: tag, Name: s.text("name"), Space: space.ID, Link: link,
		RangePPM:            s.numberOr("range_ppm", 0, 1, 1_000_000),
		Levels:              s.levels(),
		ExhaustDuct:         s.flag("exhaust_duct"),
		Position:            s.text("position"),
		Above:               s.text("above"),
		Calibrated:          s.date("calibrated"),
		CalibrationInterval: s.duration("calibration_interval", 0, time.Hour, 10*year),
	}
	if detector.RangePPM > 0 && detector.RangePPM < lowestPPM {
		s.fail("range_ppm", fmt.Sprintf("range_ppm %v cannot reach even the alarm set point of %v ppm", detector.RangePPM, lowestPPM),
			"correct the range, or lower the space's alarm_ppm")
	}
	if s.has("calibration_interval") {
		s.require("calibrated", "calibration_interval counts from it, so add the date, such as 2026-03-31")
	}
	r.plant.Detectors = append(r.plant.Detectors, detector)
	r.vessel.Detectors = append(r.vessel.Detectors, readSignal(s, point))
}

func (s *section) levels() []logic.Level {
	var levels []logic.Level
	for _, word := range s.words("levels") {
		var level logic.Level
		if level.UnmarshalText([]byte(match(s, "levels", word, gasLevels))) == nil {
			levels = append(levels, level)
		}
	}
	if len(levels) == 0 && s.has("levels") {
		s.fail("levels", "levels is empty", "name those that it serves, or remove the key to serve them all")
	}
	slices.Sort(levels)
	return slices.Compact(levels)
}

func readSignal(s *section, point Point) Detector {
	detector := Detector{Point: point, Signal: cmp.Or(oneOf(s, "signal", SignalPPM, SignalCurrent), SignalPPM)}
	if detector.Signal == SignalPPM && s.valid("signal") {
		s.forbid("is only for a loop current", `add "signal: 4-20mA", or remove it`, "fault_below_ma", "fault_above_ma")
	}
	// The limits keep a broken loop a fault, and clean air and full scale not one.
	detector.FaultBelowMA = s.numberOr("fault_below_ma", 3.8, 0.5, 4)
	detector.FaultAboveMA = s.numberOr("fault_above_ma", 22.5, 20, 30)

	const fix = "give the counts at zero and at full scale, as in [0, 27648]"
	if ends := s.words("raw_range"); len(ends) == 2 {
		zero, _ := s.parseNumber("raw_range", ends[0])
		full, _ := s.parseNumber("raw_range", ends[1])
		if zero >= full || math.IsInf(full-zero, 0) {
			s.fail("raw_range", "raw_range must rise", fix)
		}
		detector.RawRange = &[2]float64{zero, full}
	} else if s.has("raw_range") {
		s.fail("raw_range", "raw_range must be two numbers", fix)
	}
	return detector
}

func (r *reader) readInput(s *section, space *logic.Space) {
	const most = 1e9
	tag, link, point := s.point(shared, -1)
	kind := requireOneOf(s, "kind", inputKinds...)
	if role := kind.Traits().Role; role == logic.Starts || role == logic.Operates {
		s.forbid("has no meaning on a push button", "remove it", "low", "high")
	}
	input := logic.Input{
		Tag: tag, Name: s.text("name"), Space: space.ID, Link: link, Kind: kind,
		Low:    s.number("low", -most, most),
		High:   s.number("high", -most, most),
		Unit:   s.text("unit"),
		Delay:  s.duration("delay", 0, 0, time.Hour),
		Invert: s.flag("invert"),
	}
	if input.Low != nil && input.High != nil && *input.Low >= *input.High {
		s.fail("low", fmt.Sprintf("low (%v) must be under high (%v)", *input.Low, *input.High), "the healthy values lie between them, so correct one")
	}
	r.plant.Inputs = append(r.plant.Inputs, input)
	r.vessel.Inputs = append(r.vessel.Inputs, point)
}

func (r *reader) readOutput(s *section, space *logic.Space) {
	tag, link, point := s.point(written, len(r.plant.Outputs))
	kind := requireOneOf(s, "kind", outputKinds...)
	if kind != "" && kind != logic.IsolationValve {
		s.forbid("is only for an isolation_valve", "remove it", "line")
	}
	if kind != "" && kind != logic.DelugePump {
		s.forbid("is only for a deluge_pump", "remove it", "standby_for")
	}
	if kind.Annunciates() {
		s.forbid("cannot delay a warning to people", "remove it", "after")
	}
	output := logic.Output{
		Tag: tag, Name: s.text("name"), Space: space.ID, Link: link, Kind: kind,
		Line:     oneOf(s, "line", "supply", "return"),
		After:    s.duration("after", 0, 0, 10*time.Minute),
		Feedback: s.has("feedback"),
		Within:   s.duration("within", 0, 100*time.Millisecond, 10*time.Minute),
	}
	if output.Feedback {
		output.Within = cmp.Or(output.Within, 10*time.Second)
	}
	listed := map[string]bool{"": true, space.ID: true}
	for _, word := range s.words("also_from") {
		if id := s.spaceNamed("also_from", word, "never shuts down", trips); !listed[id] {
			listed[id], output.AlsoFrom = true, append(output.AlsoFrom, id)
		} else if id == "" {
			break
		}
	}
	r.plant.Outputs = append(r.plant.Outputs, output)
	r.vessel.Outputs = append(r.vessel.Outputs, Output{Point: point, Invert: s.flag("invert"), Feedback: s.node("feedback", point.Link, shared)})
	r.outputSections = append(r.outputSections, s)
}

// resolveStandbys runs once every pump is known.
func (r *reader) resolveStandbys() {
	var dutyPumps []string
	for i, output := range r.plant.Outputs {
		if output.Kind == logic.DelugePump && !r.outputSections[i].has("standby_for") {
			dutyPumps = append(dutyPumps, output.Tag)
		}
	}
	for i, s := range r.outputSections {
		tag, ok := s.word("standby_for")
		if !ok {
			continue
		}
		duty, found := r.tags[strings.ToLower(tag)]
		var wrong string
		switch {
		case !found:
			wrong = "there is no such tag"
		case duty.output < 0 || r.plant.Outputs[duty.output].Kind != logic.DelugePump && duty.owner.valid("kind"):
			wrong = "that is not a deluge_pump"
		case duty.owner.has("standby_for"):
			wrong = "that is itself a standby"
		default:
			r.plant.Outputs[i].StandbyFor = r.plant.Outputs[duty.output].Tag
			continue
		}
		if r.full() {
			dutyPumps = nil
		}
		s.fail("standby_for", fmt.Sprintf("standby_for names %.64q, but %s", tag, wrong), spelling.Suggest(tag, dutyPumps))
	}
}
