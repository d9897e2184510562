package logic_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"nh3guard/logic"
)

// groups are the example trawler's outputs that go together.
var groups = map[string][]string{
	"HORNS":    {"HORN-901", "HORN-911"},
	"LAMPS":    {"LAMP-901", "LAMP-911"},
	"STATIONS": {"HORN-901", "HORN-911", "LAMP-901", "LAMP-911"},
	"TRIP":     {"SCREEN-101", "DELUGE-101", "PUMP-101", "FAN-101", "KING-101", "COMP-101"},
}

// expect checks one "expect" line of a scenario.
func (s *ship) expect(what string, args []string) error {
	view := s.state.View()
	switch what {
	case "only", "acting", "resting", "unreleased":
		return s.expectOutputs(what, args)
	case "alarms":
		var listed []string
		for _, a := range view.Alarms {
			listed = append(listed, a.ID)
		}
		return same(slices.Sorted(slices.Values(listed)), slices.Sorted(slices.Values(args)))
	case "first":
		return same([]string{view.Alarms[0].ID}, args)
	case "granted", "refused":
		refusals := strings.Join(s.outcome.Refusals, " ")
		if s.outcome.Granted != (what == "granted") || refusals != strings.Join(args, " ") {
			return fmt.Errorf("granted: %v; refusals: %s", s.outcome.Granted, refusals)
		}
		return nil
	case "note":
		return same(strings.Fields(s.outcome.Note), args)
	case "unfed":
		var unfed []string
		for i, l := range s.plant.Links {
			if s.unfed[i] {
				unfed = append(unfed, l.Name)
			}
		}
		return same(unfed, args)
	case "view":
		return hasFields(view, args)
	case "event":
		return s.expectEvent(args)
	case "events":
		count := 0
		for _, event := range s.events {
			if string(event.Kind) == args[0] {
				count++
			}
		}
		return same([]string{strconv.Itoa(count)}, args[1:])
	}
	if item, found := shown(view)[what+" "+args[0]]; found {
		return hasFields(item, args[1:])
	}
	return fmt.Errorf("no %s %s is shown", what, args[0])
}

// shown indexes a view by kind and name, as in "alarm gas_alarm:AT-101".
func shown(view logic.View) map[string]any {
	items := map[string]any{}
	for _, a := range view.Alarms {
		items["alarm "+a.ID] = a
	}
	for _, l := range view.Links {
		items["link "+l.Name] = l
	}
	for _, sp := range view.Spaces {
		items["space "+sp.ID] = sp
		for _, d := range sp.Detectors {
			items["detector "+d.Tag] = d
		}
		for _, in := range sp.Inputs {
			items["input "+in.Tag] = in
		}
		for _, o := range sp.Outputs {
			items["output "+o.Tag] = o
		}
	}
	return items
}

func (s *ship) expectOutputs(what string, args []string) error {
	var named, acting []string
	for _, arg := range args {
		if group, found := groups[arg]; found {
			named = append(named, group...)
		} else {
			named = append(named, arg)
		}
	}
	for _, o := range s.plant.Outputs {
		if s.acting[o.Tag] {
			acting = append(acting, o.Tag)
		}
	}
	if what == "only" {
		return same(slices.Sorted(slices.Values(acting)), slices.Sorted(slices.Values(named)))
	}
	for _, tag := range named {
		switch {
		case !slices.ContainsFunc(s.plant.Outputs, func(o logic.Output) bool { return o.Tag == tag }):
			return fmt.Errorf("no output %s", tag)
		case s.acting[tag] == (what == "resting"):
			return fmt.Errorf("not so for %s; acting: %v", tag, acting)
		case what == "unreleased" && slices.Contains(s.released, tag):
			return fmt.Errorf("%s was released", tag)
		}
	}
	return nil
}

// expectEvent looks for an event with those fields. "cause.kind" and the like follow its cause.
func (s *ship) expectEvent(args []string) error {
	type linked struct {
		logic.Event
		Cause *linked `json:"cause"`
	}
	byID := map[uint64]*linked{}
	err := fmt.Errorf("no %s event", args[0])
	for _, event := range s.events {
		byID[event.ID] = &linked{event, byID[event.CauseID]}
		if string(event.Kind) == args[0] {
			if err = hasFields(byID[event.ID], args[1:]); err == nil {
				break
			}
		}
	}
	return err
}

// hasFields holds a value's JSON against words such as `level=alarm`, `cause.ppm=300`
// and `text=several words`. A field that is absent equals null.
func hasFields(value any, words []string) error {
	text, err := json.Marshal(value)
	var fields any
	if err == nil {
		err = json.Unmarshal(text, &fields)
	}
	if err != nil || len(words) == 0 {
		return err
	}
	var pairs []string
	for _, word := range words {
		if strings.Contains(word, "=") {
			pairs = append(pairs, word)
		} else {
			pairs[len(pairs)-1] += " " + word
		}
	}
	for _, pair := range pairs {
		path, want, _ := strings.Cut(pair, "=")
		if got := field(fields, strings.Split(path, ".")); got != want {
			return fmt.Errorf("%s is %s, in %s", path, got, text)
		}
	}
	return nil
}

func field(value any, path []string) string {
	for _, key := range path {
		if list, isList := value.([]any); isList {
			i, _ := strconv.Atoi(key)
			value = append(list, nil)[min(i, len(list))]
		} else {
			object, _ := value.(map[string]any)
			value = object[key]
		}
	}
	if value == nil {
		return "null"
	}
	return fmt.Sprint(value)
}

func same(got, want []string) error {
	if !slices.Equal(got, want) {
		return fmt.Errorf("got %v", got)
	}
	return nil
}
