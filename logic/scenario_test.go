package logic_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"nh3guard/controller/config"
	"nh3guard/logic"
)

// TestScenarios runs the stories in testdata/scenarios, whose README gives their words.
func TestScenarios(t *testing.T) {
	for _, story := range readScenarios(t) {
		t.Run(story.name, func(t *testing.T) {
			t.Parallel()
			play(t, story.file, story.firstLine, story.lines)
		})
	}
}

type scenario struct {
	name, file string
	firstLine  int
	lines      []string // to the end of its file
}

func readScenarios(t testing.TB) (stories []scenario) {
	files, _ := filepath.Glob("testdata/scenarios/*.txt")
	for _, file := range files {
		lines := strings.Split(string(readFile(t, file)), "\n")
		for i, line := range lines {
			if name, found := strings.CutPrefix(line, "== "); found {
				stories = append(stories, scenario{strings.TrimSpace(name), file, i + 2, lines[i+1:]})
			}
		}
	}
	if len(stories) == 0 {
		t.Fatal("no scenarios")
	}
	return stories
}

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// play runs one scenario, up to the next one's title.
func play(t testing.TB, file string, firstLine int, lines []string) {
	var s interface{ run(words []string) error }
	expectations := 0
	for i, line := range lines {
		words := strings.Fields(line)
		if len(words) == 0 || words[0] == "#" {
			continue
		}
		if words[0] == "==" {
			break
		}
		if words[0] == "vessel" {
			s = newShip(t, refitted(t, words[1], func(p *logic.Plant) { refit(t, p, words[2:]) }))
			continue
		}
		if words[0] == "pair" {
			s = newPair(t, refitted(t, words[1], func(p *logic.Plant) { refit(t, p, words[2:]) }))
			continue
		}
		if s == nil {
			trawler := newShip(t, loadPlant(t, "trawler"))
			trawler.poll()
			s = trawler
		}
		if slices.Contains(words, "expect") {
			expectations++
		}
		if err := s.run(words); err != nil {
			t.Fatalf("%s:%d: %s\n\t%v", file, firstLine+i, line, err)
		}
	}
	if expectations == 0 {
		t.Fatal("the scenario expects nothing")
	}
}

// loadPlant returns the plant of a built-in example, a generated vessel or a file in testdata.
func loadPlant(t testing.TB, name string) *logic.Plant {
	t.Helper()
	text, builtIn := config.Example(name)
	if seed, generated := strings.CutPrefix(name, "seed-"); generated {
		number, _ := strconv.ParseUint(seed, 10, 64)
		text = generateVessel(number)
	} else if !builtIn {
		text = readFile(t, "testdata/"+name+".yaml")
	}
	vessel, err := config.Parse(name, text)
	if err != nil {
		t.Fatal(err)
	}
	return vessel.Plant
}

// refit applies the words of the form NAME.Field=JSON to the spaces and points of a plant.
func refit(t testing.TB, plant *logic.Plant, words []string) {
	parts := map[string]any{}
	for i := range plant.Spaces {
		parts[plant.Spaces[i].ID] = &plant.Spaces[i]
	}
	for i := range plant.Detectors {
		parts[plant.Detectors[i].Tag] = &plant.Detectors[i]
	}
	for i := range plant.Inputs {
		parts[plant.Inputs[i].Tag] = &plant.Inputs[i]
	}
	for i := range plant.Outputs {
		parts[plant.Outputs[i].Tag] = &plant.Outputs[i]
	}
	for _, word := range words {
		path, value, _ := strings.Cut(word, "=")
		name, field, isRefit := strings.Cut(path, ".")
		if !isRefit {
			continue
		}
		if span, err := time.ParseDuration(value); err == nil {
			value = strconv.FormatInt(int64(span), 10)
		}
		decoder := json.NewDecoder(strings.NewReader(fmt.Sprintf("{%q: %s}", field, value)))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(parts[name]); err != nil {
			t.Fatalf("%s: %v", word, err)
		}
	}
}

var troubleKinds = []string{"cut", "freeze", "halt", "split", "skip", "lag", "jam", "refuse", "ignore", "hide", "unwire", "zero", "stick", "weld"}

// must runs scenario lines from a test that needs Go as well.
func (s *ship) must(lines ...string) {
	s.t.Helper()
	for _, line := range lines {
		if err := s.run(strings.Fields(line)); err != nil {
			s.t.Fatalf("%s\n\t%v", line, err)
		}
	}
}

// run does or checks one line of a scenario.
func (s *ship) run(words []string) error {
	if words[0] == "expect" {
		return s.expect(words[1], words[2:])
	}
	return s.perform(words[0], words[1:])
}

// perform does one line of a scenario, and polls.
func (s *ship) perform(verb string, args []string) error {
	if slices.Contains([]string{"read", "uncertain", "fail", "offline", "blank", "press"}, verb) {
		if _, known := s.readings[args[0]]; !known {
			return fmt.Errorf("no detector or input %s", args[0])
		}
	}
	var commands []logic.Command
	switch verb {
	case "poll":
	case "read": // several pairs arrive in one report
		for pair := range slices.Chunk(args, 2) {
			s.readings[pair[0]] = good(s.number(pair[1]))
		}
	case "uncertain":
		s.readings[args[0]] = logic.Reading{Value: s.number(args[1]), Quality: logic.Uncertain}
	case "fail":
		for _, tag := range args {
			s.readings[tag] = logic.Reading{Value: 5000, Quality: logic.Bad, Fault: "sensor failure"}
		}
	case "offline":
		s.readings[args[0]] = logic.Reading{Quality: logic.Bad, Fault: "it is being calibrated", Offline: true}
	case "ramp":
		for ppm := s.readings[args[0]].Value; ppm < s.number(args[1]); ppm += s.number(args[2]) * pollEvery.Minutes() {
			s.readings[args[0]] = good(ppm)
			s.wait(pollEvery)
		}
	case "stop":
		s.troubles[trouble{"halt", args[0]}], s.readings[args[1]] = true, good(0)
	case "blank":
		s.readings[args[0]] = logic.Reading{}
	case "press":
		s.readings[args[0]] = good(1)
		s.poll()
		s.readings[args[0]] = good(0)
	case "force":
		s.acting[args[0]] = args[1] == "acting"
	case "mend":
		for _, kind := range troubleKinds {
			if len(args) == 1 || args[1] == kind {
				delete(s.troubles, trouble{kind, args[0]})
			}
		}
	case "break":
		s.faults = append(s.faults, logic.Fault{Kind: logic.AlarmKind(args[0]), Name: args[1], Cause: strings.Join(args[2:], " ")})
	case "repair":
		s.faults = nil
	case "calm":
		s.calm()
	case "save":
		s.save()
	case "wait":
		s.wait(s.duration(args[0]))
		return nil
	case "stall": // no step at all
		s.now += s.duration(args[0])
	case "clock":
		s.wall = s.wall.Add(s.duration(args[0]))
	case "restart":
		s.restartAs(args)
	case "forget-history":
		s.events, s.released = nil, nil
	case "do":
		commands = append(commands, s.command(args))
	default:
		if !slices.Contains(troubleKinds, verb) {
			return fmt.Errorf("unknown word %q", verb)
		}
		for _, name := range args {
			s.troubles[trouble{verb, name}] = true
		}
	}
	s.poll(commands...)
	return nil
}

// options reads key=value words, in which _ stands for a space inside a reason or a text.
func options(words []string) map[string]string {
	found := map[string]string{}
	for _, word := range words {
		key, value, _ := strings.Cut(word, "=")
		if key == "reason" {
			value = strings.ReplaceAll(value, "_", " ")
		}
		found[key] = value
	}
	return found
}

func (s *ship) restartAs(args []string) {
	with, plant := options(args), s.plant
	if name := with["vessel"]; name != "" {
		plant = loadPlant(s.t, name)
		refit(s.t, plant, args)
	}
	if _, killed := with["killed"]; !killed {
		s.save()
	}
	if name := with["from"]; name != "" {
		s.disk = readDisk(s.t, name)
	}
	restore := (*logic.State).Restore
	if _, forget := with["forgetting"]; forget {
		restore = nil
	} else if _, history := with["backup"]; history {
		restore = (*logic.State).RestoreHistory
	}
	s.restart(plant, s.duration(with["down"]), restore)
}

func (s *ship) command(args []string) logic.Command {
	with := options(args[1:])
	c := logic.Command{
		Kind: logic.CommandKind(args[0]), Actor: "tester", Space: with["space"], Tag: with["tag"],
		Effect: logic.Effect(with["effect"]), Reason: with["reason"], For: s.duration(with["for"]), PPM: s.number(with["ppm"]),
	}
	_, c.Withhold = with["withhold"]
	for _, a := range s.state.View().Alarms {
		if with["alarm"] == a.ID || with["alarm"] == "" && c.Kind == logic.Acknowledge {
			ref := logic.AlarmRef{ID: a.ID, Occurrence: a.Occurrence}
			if _, stale := with["stale"]; stale {
				ref.Occurrence--
			}
			c.Alarms = append(c.Alarms, ref)
		}
	}
	return c
}

func (s *ship) number(text string) float64 {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil && text != "" {
		s.t.Fatal(err)
	}
	return value
}

func (s *ship) duration(text string) time.Duration {
	value, err := time.ParseDuration(text)
	if err != nil && text != "" {
		s.t.Fatal(err)
	}
	return value
}
