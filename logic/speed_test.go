package logic_test

import (
	"fmt"
	"testing"
	"time"

	"nh3guard/logic"
	"nh3guard/logic/rules"
)

const (
	detectorsPerSpace = 20
	samplesPerBatch   = 500
)

// fleet is a large plant on one link, stepped without the scenarios' imaginary PLC.
type fleet struct {
	plant   *logic.Plant
	state   *logic.State
	now     time.Duration
	whole   logic.Report
	demands []logic.Demand
}

// largePlant has six outputs and two inputs for every twenty detectors. Every other space is a corridor.
func largePlant(detectors int) *logic.Plant {
	set, _ := rules.Set(rules.ABS2019)
	plant := &logic.Plant{
		Rules:  set,
		Timing: logic.Timing{ClearAfter: 5 * time.Second, SilenceFor: 30 * time.Second, EscalateAfter: 1000 * time.Hour},
		Links:  []logic.Link{{Name: "plc", Timeout: 1000 * time.Hour}},
	}
	for i := range detectors {
		id := fmt.Sprint("space", i/detectorsPerSpace)
		plant.Detectors = append(plant.Detectors, logic.Detector{
			Tag: fmt.Sprint("AT-", i), Space: id, Link: "plc", RangePPM: 1000,
			Calibrated: launch, CalibrationInterval: 1000 * time.Hour,
		})
		if i%detectorsPerSpace > 0 {
			continue
		}
		space := logic.Space{ID: id, Name: id, Kind: logic.Machinery}
		if count := len(plant.Spaces); count%2 == 1 {
			space.Kind, space.Serves = logic.Corridor, plant.Spaces[count-1].ID
		}
		plant.Spaces = append(plant.Spaces, space)
		for _, kind := range []logic.InputKind{"acknowledge_button", "reset_button"} {
			plant.Inputs = append(plant.Inputs, logic.Input{Tag: id + string(kind), Space: id, Link: "plc", Kind: kind})
		}
		for _, kind := range []logic.OutputKind{logic.Sounder, logic.Beacon, logic.Deluge, logic.GasEvacuation, logic.IsolationValve, logic.PowerIsolation} {
			plant.Outputs = append(plant.Outputs, logic.Output{Tag: id + string(kind), Space: id, Link: "plc", Kind: kind})
		}
	}
	return plant
}

func newFleet(plant *logic.Plant) *fleet {
	f := &fleet{plant: plant, state: logic.New(plant)}
	for i := range plant.Detectors {
		f.whole.Detectors = append(f.whole.Detectors, logic.Sample{Index: i, Reading: good(0)})
	}
	for i := range plant.Inputs {
		f.whole.Inputs = append(f.whole.Inputs, logic.Sample{Index: i, Reading: good(0)})
	}
	for i := range plant.Outputs {
		f.whole.Outputs = append(f.whole.Outputs, logic.ReadBack{Index: i, Acting: good(0)})
	}
	f.settle()
	return f
}

func (f *fleet) step(report *logic.Report) logic.Effects {
	f.now += time.Millisecond
	effects := f.state.Step(logic.Inputs{Now: f.now, Wall: launch, Report: report})
	f.demands = effects.Demands
	return effects
}

// settle reports everything, then that the outputs have obeyed.
func (f *fleet) settle() {
	f.step(&f.whole)
	for i, demand := range f.demands {
		f.whole.Outputs[i].Acting = contact(demand == logic.Act)
	}
	f.step(&f.whole)
}

func (f *fleet) batch() *logic.Report {
	return &logic.Report{Detectors: f.whole.Detectors[:min(samplesPerBatch, len(f.whole.Detectors))]}
}

func setAll(samples []logic.Sample, value float64) {
	for i := range samples {
		samples[i].Value = value
	}
}

func (f *fleet) trip() {
	setAll(f.whole.Detectors, 300)
	f.settle()
}

// recover clears every alarm, and presses every button in one poll.
func (f *fleet) recover() {
	setAll(f.whole.Detectors, 0)
	setAll(f.whole.Inputs, 1)
	f.step(&f.whole)
	setAll(f.whole.Inputs, 0)
	f.step(&f.whole)
	f.now += f.plant.Timing.ClearAfter
	setAll(f.whole.Inputs, 1)
	f.step(&f.whole)
	setAll(f.whole.Inputs, 0)
	f.settle()
}

func TestAQuietStepAllocatesNothing(t *testing.T) {
	f := newFleet(largePlant(1000))
	for _, when := range []string{"at rest", "in a standing trip"} {
		if count := testing.AllocsPerRun(50, func() { f.step(&f.whole) }); count > 0 {
			t.Errorf("%s, a step allocates %v times", when, count)
		}
		f.trip()
	}

	// The trawler has the kinds of point, and can be given the troubles, that the large plant lacks.
	s := newShip(t, loadPlant(t, "trawler"))
	for _, line := range []string{
		"poll", "jam PUMP-101", "read AT-103 10000 HS-101 1 PT-101 0", "fail AT-301 AT-302",
		"do inhibit tag=AT-201 for=1h reason=repair", "do stop tag=FAN-101 for=1h reason=fire",
		"break mqtt_lost broker silent", "wait 3m", "do start space=factory effect=deluge", "cut plc",
	} {
		s.must(line)
		in := logic.Inputs{Now: s.now, Wall: s.wall, Report: s.report(0), Faults: s.faults}
		if count := testing.AllocsPerRun(10, func() { s.state.Step(in) }); count > 0 {
			t.Errorf("after %q, a step allocates %v times", line, count)
		}
	}
}

func TestAThousandDetectorsTripInOneStep(t *testing.T) {
	f := newFleet(largePlant(1000))
	setAll(f.whole.Detectors, 300)
	effects := f.step(&f.whole)
	for i, o := range f.plant.Outputs {
		if acts := effects.Demands[i] == logic.Act; acts == (o.Kind == logic.PowerIsolation) {
			t.Fatalf("%s acts: %v", o.Tag, acts)
		}
	}
	view := f.state.View()
	if len(view.Alarms) != 2000 {
		t.Errorf("%d alarms are listed", len(view.Alarms))
	}
	// Its own and its corridor's alarms, and their 40 detectors.
	if obstacles := view.Spaces[0].ResetBlockedBy; len(obstacles) != 11 || obstacles[10] != "There are 32 more obstacles." {
		t.Errorf("the reset is blocked by %q", obstacles)
	}
	f.settle()
	f.recover()
	if view := f.state.View(); len(view.Alarms) > 0 || view.Level != logic.LevelNormal {
		t.Errorf("after the reset: level %v, %d alarms", view.Level, len(view.Alarms))
	}
}

func atEachSize(b *testing.B, name string, run func(*testing.B, *fleet)) {
	for _, detectors := range []int{64, 1000, 10_000} {
		b.Run(fmt.Sprint(name, "/", detectors), func(b *testing.B) {
			b.ReportAllocs()
			run(b, newFleet(largePlant(detectors)))
		})
	}
}

// BenchmarkStep times a quiet step with a batch of up to 500 samples, at rest and in a trip;
// the step in which every detector trips; and the five in which all is cleared, acknowledged and reset.
func BenchmarkStep(b *testing.B) {
	quiet := func(b *testing.B, f *fleet) {
		batch := f.batch()
		for b.Loop() {
			f.step(batch)
		}
	}
	atEachSize(b, "quiet", quiet)
	atEachSize(b, "standing", func(b *testing.B, f *fleet) {
		f.trip()
		quiet(b, f)
	})
	atEachSize(b, "tripping", func(b *testing.B, f *fleet) {
		for b.Loop() {
			setAll(f.whole.Detectors, 300)
			f.step(&f.whole)
			b.StopTimer()
			f.recover()
			b.StartTimer()
		}
	})
	atEachSize(b, "recovering", func(b *testing.B, f *fleet) {
		for b.Loop() {
			b.StopTimer()
			f.trip()
			b.StartTimer()
			f.recover()
		}
	})
}

func BenchmarkView(b *testing.B) {
	view := func(b *testing.B, f *fleet) {
		for b.Loop() {
			f.state.View()
		}
	}
	atEachSize(b, "quiet", view)
	atEachSize(b, "standing", func(b *testing.B, f *fleet) {
		f.trip()
		view(b, f)
	})
}

func BenchmarkNew(b *testing.B) {
	atEachSize(b, "plant", func(b *testing.B, f *fleet) {
		for b.Loop() {
			logic.New(f.plant)
		}
	})
}
