package config

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"nh3guard/internal/plumbing/spelling"
	"nh3guard/logic"
)

func isCommonRelay(kind logic.OutputKind) bool {
	return kind == logic.CommonFault || kind == logic.CommonAlarm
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
	if isCommonRelay(kind) {
		s.forbid("has no effect on a "+string(kind), "list the relay under a control_station, where it covers the whole vessel", "also_from")
	}
	if kind == logic.DelugePump && s.has("standby_for") && !s.has("also_from") {
		s.forbid("cannot delay a standby, which starts when its duty pump fails", "remove it, or give the duty pump a longer within", "after")
	}
	output := logic.Output{
		Tag: tag, Name: s.text("name"), Space: space.ID, Link: link, Kind: kind,
		Line:     oneOf(s, "line", "supply", "return"),
		After:    s.duration("after", 0, 0, 10*time.Minute),
		Feedback: s.has("feedback"),
		Node:     point.Node,
		Invert:   s.flag("invert"),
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
	r.vessel.Outputs = append(r.vessel.Outputs, Output{
		Point: point, Invert: output.Invert,
		NodeB: s.nodeB("node", point.Link), Feedback: s.node("feedback", point.Link, shared),
	})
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
