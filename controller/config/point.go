package config

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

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
		case output.Kind == "", output.Kind == logic.EngineersAlarm, isCommonRelay(output.Kind), s.has("also_from"), s.has("standby_for"):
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
	if point.Link = s.link(); point.Link >= 0 {
		link = s.vessel.Links[point.Link].Name
	}
	switch {
	case s.has("model"):
		s.forbid("and model are both given", "keep one", "node")
	case s.onModbus(point.Link):
		s.require("node", "add its Modbus address, such as {device: 3, holding: 2}")
	default:
		s.require("node", "add its OPC UA node id, such as ns=2;s=Name")
	}
	if !s.onModbus(point.Link) && !s.protocolUnknown(point.Link) {
		s.forbid(onlyForModbus, "name that link in link, or remove it", "device", "model")
	}
	s.placePoint(tag)
	point.Node = s.node("node", point.Link, role)
	return tag, link, point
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
	if input.Unit != "" && kind != "" && kind.Traits().Role == logic.Alarms && !s.has("low") && !s.has("high") {
		s.fail("unit", "a measurement without low or high would be read as a contact", "add the limit at which it alarms, or remove unit")
	}
	r.plant.Inputs = append(r.plant.Inputs, input)
	r.vessel.Inputs = append(r.vessel.Inputs, point)
}
