package logic_test

import (
	"encoding/json"
	"maps"
	"slices"
	"testing"
	"time"

	"nh3guard/logic"
)

// pollEvery is how often a ship polls while a test waits.
const pollEvery = 500 * time.Millisecond

var launch = time.Date(2026, 6, 1, 12, 0, 0, 0, time.UTC)

// ship is the logic with an imaginary PLC, whose outputs obey at once unless told otherwise.
type ship struct {
	t     testing.TB
	plant *logic.Plant
	state *logic.State
	now   time.Duration
	wall  time.Time

	readings map[string]logic.Reading // of detectors and inputs
	acting   map[string]bool
	earlier  map[string]bool // acting, before the latest write
	feedback map[string]bool
	troubles map[trouble]bool
	beats    float64
	faults   []logic.Fault

	demands   []logic.Demand
	releasing map[string]bool // still to be written
	unfed     []bool
	events    []logic.Event
	released  []string // every output that the PLC has been told to release
	outcome   logic.Outcome
	disk      disk
	watcher   watcher // may be nil
	side              // in a pair
}

// disk is what a controller has stored.
type disk struct {
	memory    logic.Memory
	exposures logic.Exposures
}

// watcher follows a ship from outside.
type watcher interface {
	stepped(logic.Inputs, logic.Effects)
	saved()
	restarted(remembering bool)
}

// trouble is something wrong with a link or a point: a kind such as "jam", and a name or tag.
type trouble struct{ kind, name string }

func newShip(t testing.TB, plant *logic.Plant) *ship {
	s := &ship{
		t: t, plant: plant, state: logic.New(plant), wall: launch,
		acting: map[string]bool{}, releasing: map[string]bool{},
		earlier: map[string]bool{}, feedback: map[string]bool{}, troubles: map[trouble]bool{},
	}
	s.calm()
	s.disk = disk{s.state.Memory(), s.state.Exposures()}
	return s
}

// calm ends every trouble and fault, and makes every reading a normal one.
func (s *ship) calm() {
	clear(s.troubles)
	s.faults, s.readings = nil, normalReadings(s.plant)
}

func normalReadings(plant *logic.Plant) map[string]logic.Reading {
	readings := map[string]logic.Reading{}
	for _, d := range plant.Detectors {
		readings[d.Tag] = good(0)
	}
	for _, in := range plant.Inputs {
		candidates := []float64{0, 1, 7, 95}
		readings[in.Tag] = good(candidates[slices.IndexFunc(candidates, func(v float64) bool { return !in.Asserted(v) })])
	}
	return readings
}

func good(value float64) logic.Reading { return logic.Reading{Value: value, Quality: logic.Good} }

func contact(closed bool) logic.Reading {
	if closed {
		return good(1)
	}
	return good(0)
}

func (s *ship) has(kind, name string) bool { return s.troubles[trouble{kind, name}] }

func (s *ship) step(report *logic.Report, commands ...logic.Command) {
	s.stepOn(logic.Inputs{Report: report, Commands: commands})
}

func (s *ship) stepOn(in logic.Inputs) {
	if s.dead {
		return
	}
	in.Now, in.Wall, in.Faults = s.now, s.wall, s.faults
	effects := s.state.Step(in)
	// As the real field does, it hears of demands only when they are said to have changed.
	if effects.DemandsChanged {
		s.takeDemands(effects.Demands)
	}
	s.unfed = slices.Clone(effects.Unfed)
	s.events = append(s.events, effects.Events...)
	if len(in.Commands) > 0 {
		s.outcome = effects.Outcomes[len(in.Commands)-1]
	}
	if s.watcher != nil {
		s.watcher.stepped(in, effects)
	}
}

// takeDemands notes the releases, which are the only writes that put equipment back.
func (s *ship) takeDemands(demands []logic.Demand) {
	for i, demand := range demands {
		tag, was := s.plant.Outputs[i].Tag, logic.Leave
		if s.demands != nil {
			was = s.demands[i]
		}
		if demand != was {
			s.releasing[tag] = demand == logic.Rest && (was == logic.Act || s.plant.Pair)
		}
	}
	s.demands = slices.Clone(demands)
}

// poll has each link report, write its outputs, and report again.
func (s *ship) poll(commands ...logic.Command) {
	for range 2 {
		s.beats++
		var reports []*logic.Report
		for i := range s.plant.Links {
			reports = append(reports, s.batches(i)...)
		}
		last := len(reports) - 1
		for _, report := range reports[:last] {
			s.step(report)
		}
		s.step(reports[last], commands...)
		commands = nil
		s.write()
	}
}

// batches returns a link's report whole or, if the link is split, in the most awkward order:
// read-backs, each detector from last to first, the inputs, and then the heartbeat.
func (s *ship) batches(index int) []*logic.Report {
	whole := s.report(index)
	if whole == nil || whole.Lost != "" || !s.has("split", s.plant.Links[index].Name) {
		return []*logic.Report{whole}
	}
	parts := []*logic.Report{{Link: index, Outputs: whole.Outputs, Partial: true}}
	for _, sample := range slices.Backward(whole.Detectors) {
		parts = append(parts, &logic.Report{Link: index, Detectors: []logic.Sample{sample}, Partial: true})
	}
	parts = append(parts, &logic.Report{Link: index, Inputs: whole.Inputs, Partial: true})
	whole.Outputs, whole.Detectors, whole.Inputs = nil, nil, nil
	return append(parts, whole)
}

func (s *ship) report(index int) *logic.Report {
	link := s.plant.Links[index].Name
	switch {
	case s.has("freeze", link):
		return nil
	case s.has("cut", link):
		return &logic.Report{Link: index, Lost: "connection refused"}
	}
	report := &logic.Report{Link: index, Heartbeat: new(good(s.beats)), Watchdog: new(good(0))}
	if s.has("halt", link) {
		report.Heartbeat = new(good(-1))
	}
	if s.has("zero", link) {
		report.Heartbeat = new(good(0))
	}
	if s.partner != nil {
		report.PartnerWatchdog = new(contact(s.partner.watchdog))
	}
	if s.has("stick", link) {
		report.Partial = true
	}
	if s.has("refuse", link) {
		report.Watchdog = &logic.Reading{Quality: logic.Bad, Fault: "the write was refused"}
	}
	if s.has("skip", link) {
		report.Watchdog = nil
	}
	for i, d := range s.plant.Detectors {
		if d.Link == link && !s.has("skip", d.Tag) {
			report.Detectors = append(report.Detectors, logic.Sample{Index: i, Reading: s.readings[d.Tag]})
		}
	}
	for i, in := range s.plant.Inputs {
		if in.Link == link && !s.has("skip", in.Tag) {
			report.Inputs = append(report.Inputs, logic.Sample{Index: i, Reading: s.readings[in.Tag]})
		}
	}
	for i, o := range s.plant.Outputs {
		if o.Link == link && !s.has("skip", o.Tag) {
			report.Outputs = append(report.Outputs, s.readBack(i, o.Tag))
		}
	}
	return report
}

func (s *ship) readBack(index int, tag string) logic.ReadBack {
	back := logic.ReadBack{Index: index, Acting: contact(s.acting[tag]), Feedback: contact(s.feedback[tag])}
	if s.partner != nil {
		back.Partner = contact(s.partner.acting[tag])
		back.Feedback = contact(s.feedback[tag] || s.partner.feedback[tag])
	}
	if s.has("weld", tag) {
		back.Feedback = good(1)
	}
	if s.has("lag", tag) {
		back.Acting = contact(s.earlier[tag])
	}
	if s.has("hide", tag) {
		back.Acting = logic.Reading{Value: 1, Quality: logic.Bad, Fault: "no such node"}
	}
	if s.has("unwire", tag) {
		back.Feedback = logic.Reading{Value: 1, Quality: logic.Bad, Fault: "no such node"}
	}
	if s.has("refuse", tag) && s.mustWrite(index) {
		back.Refused = "the write was refused"
	}
	return back
}

func (s *ship) mustWrite(index int) bool {
	o := &s.plant.Outputs[index]
	switch {
	case index >= len(s.demands) || s.demands[index] == logic.Leave:
		return false
	case s.demands[index] == logic.Act:
		return !s.acting[o.Tag]
	}
	return s.acting[o.Tag] && (s.releasing[o.Tag] || o.Kind.Annunciates())
}

func (s *ship) write() {
	for i, o := range s.plant.Outputs {
		s.earlier[o.Tag] = s.acting[o.Tag]
		reachable := !s.dead && !s.has("cut", o.Link) && !s.has("freeze", o.Link)
		if reachable && s.mustWrite(i) && !s.has("refuse", o.Tag) && !s.has("ignore", o.Tag) {
			if s.acting[o.Tag] {
				s.released = append(s.released, o.Tag)
			}
			s.acting[o.Tag] = !s.acting[o.Tag]
		}
		if reachable && !s.has("refuse", o.Tag) {
			delete(s.releasing, o.Tag)
		}
		if !s.has("jam", o.Tag) {
			s.feedback[o.Tag] = s.acting[o.Tag]
		}
	}
}

func (s *ship) wait(span time.Duration) {
	for span > 0 {
		tick := min(span, pollEvery)
		s.now, s.wall, span = s.now+tick, s.wall.Add(tick), span-tick
		s.poll()
	}
}

// save stores the state, through JSON as on a real disk.
func (s *ship) save() {
	s.disk = disk{throughJSON(s.t, s.state.Memory()), throughJSON(s.t, s.state.Exposures())}
	if s.watcher != nil {
		s.watcher.saved()
	}
}

// restart replaces the logic, after some downtime. With no way to restore, it forgets.
func (s *ship) restart(plant *logic.Plant, downtime time.Duration, restore func(*logic.State, logic.Memory, time.Time)) {
	readings := normalReadings(plant)
	maps.Copy(readings, s.readings)
	s.readings = readings
	s.plant, s.state, s.now, s.wall, s.demands = plant, logic.New(plant), 0, s.wall.Add(downtime), nil
	clear(s.releasing)
	s.join()
	if restore != nil {
		restore(s.state, throughJSON(s.t, s.disk.memory), s.wall)
		s.state.RestoreExposures(s.disk.exposures, s.wall)
	}
	if s.watcher != nil {
		s.watcher.restarted(restore != nil)
	}
	s.step(nil)
}

func throughJSON[T any](t testing.TB, value T) (copied T) {
	t.Helper()
	text, err := json.Marshal(value)
	if err == nil {
		err = json.Unmarshal(text, &copied)
	}
	if err != nil {
		t.Fatal(err)
	}
	return copied
}
