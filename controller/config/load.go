package config

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"go.yaml.in/yaml/v3"

	"nh3guard/internal/formats/textfile"
	"nh3guard/logic"
	"nh3guard/logic/rules"
)

// Load reads the vessel file at path. Mistakes in it come back together, as an [*Error].
func Load(path string) (*Vessel, error) {
	data, err := textfile.Read(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

// Parse is [Load] for a file already read. The name appears in messages,
// and paths in the file are relative to its folder. It opens no other file.
func Parse(name string, data []byte) (*Vessel, error) {
	root, problem := document(data)
	if problem != nil {
		return nil, &Error{File: name, Problems: []Problem{*problem}}
	}
	hash := sha256.Sum256(data)
	plant := &logic.Plant{}
	r := &reader{
		dir:    filepath.Dir(name),
		vessel: &Vessel{Hash: hex.EncodeToString(hash[:]), Source: data, Plant: plant},
		plant:  plant,
		spaces: map[string]int{},
		tags:   map[string]tagUse{},
		nodes:  map[cell][]nodeUse{}, signals: map[signal]nodeUse{},
	}
	r.readFile(root)
	byLine := func(a, b Problem) int { return a.Line - b.Line }
	slices.SortStableFunc(r.vessel.Warnings, byLine)
	if len(r.problems) > 0 {
		slices.SortStableFunc(r.problems, byLine)
		// A mistake in an anchor is met again at each of its aliases.
		return nil, &Error{File: name, Problems: slices.Compact(r.problems), Unlisted: r.unlisted}
	}
	return r.vessel, nil
}

// reader builds a Vessel, which is sound only if it ends without problems.
type reader struct {
	dir    string
	vessel *Vessel
	plant  *logic.Plant

	problems []Problem
	unlisted int

	// Ids and tags are held in lower case: two that differ only in case are one.
	spaces         map[string]int // an index into plant.Spaces
	tags           map[string]tagUse
	nodes          map[cell][]nodeUse
	signals        map[signal]nodeUse // the first use of each
	planExtent     [2]float64         // the greatest x and y of any place
	outputSections []*section         // parallel to plant.Outputs
}

func (r *reader) full() bool { return len(r.problems) >= maxProblems }

// put adds to a map that stays nil while the file gives it nothing.
func put[Value any](entries *map[string]Value, key string, value Value) {
	if *entries == nil {
		*entries = map[string]Value{}
	}
	(*entries)[key] = value
}

func (r *reader) readFile(root *yaml.Node) {
	file := r.open("file", "", root.Line, root)
	file.require("version", `add "version: 1"`)
	if version, ok := file.word("version"); ok && version != "1" && version != "1.0" {
		// Its other keys may mean something else, so they are not worth reporting.
		r.problems, r.unlisted = nil, 0
		file.fail("version", fmt.Sprintf("this nh3guard cannot read version %.64q", version), `write "version: 1", or install a newer nh3guard`)
		return
	}
	file.require("vessel", "add it, as in vessel: {id: my-vessel, name: My vessel}")
	vessel := file.child("vessel")
	if file.has("vessel") {
		r.vessel.ID = vessel.id()
	}
	r.vessel.Name = cmp.Or(vessel.text("name"), r.vessel.ID)
	r.vessel.Particulars = readParticulars(vessel)
	r.plant.LengthM = vessel.numberOr("length_m", 0, 1, 500)

	// Under a wrong name the set points are still worth checking, so some rule set must stand in.
	r.plant.Rules, _ = rules.Set(cmp.Or(requireOneOf(file, "rules", rules.Names()...), rules.ABS2019))
	r.plant.Guidance = readGuidance(file)
	r.readTiming(file.child("timing"))
	r.readPair(file)
	r.readDeckPlan(file)
	r.readLinks(file)
	r.readSpaces(file)
	r.finishDeckPlan(file)

	r.vessel.MQTT = readMQTT(file.child("mqtt"))
	r.vessel.Panel = readPanel(file.child("panel"))
	r.vessel.Bridge = readBridge(file.child("bridge"))
	r.vessel.Storage = readStorage(file.child("storage"))
	r.vessel.Modbus = ModbusServer{Listen: file.child("modbus").address("listen")}
	r.vessel.GasTest = readGasTest(file.child("gas_test"))
}

func (r *reader) readTiming(s *section) {
	r.vessel.Poll = s.duration("poll", 50*time.Millisecond, 5*time.Millisecond, time.Second)
	r.plant.Timing = logic.Timing{
		ClearAfter:    s.duration("clear_after", 5*time.Second, 0, 10*time.Minute),
		SilenceFor:    s.duration("silence_for", 30*time.Second, 100*time.Millisecond, 10*time.Minute),
		EscalateAfter: s.duration("escalate_after", 2*time.Minute, 100*time.Millisecond, time.Hour),
	}
}

func readGuidance(parent *section) map[logic.AlarmKind]string {
	s := parent.child("guidance")
	if len(s.entries) == 0 {
		return nil
	}
	guidance := map[logic.AlarmKind]string{}
	for _, entry := range s.entries {
		if text, ok := s.word(entry.key); ok {
			guidance[logic.AlarmKind(entry.key)] = text
		}
	}
	return guidance
}
