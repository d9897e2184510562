package simulator

import (
	"context"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"nh3guard/controller/config"
	plantlink "nh3guard/internal/link"
	"nh3guard/internal/simulator/plc"
	"nh3guard/internal/testkit/example"
	"nh3guard/logic"
	"nh3guard/sensors"
)

// read is what the controller's own scaling makes of a detector.
func read(p *Plant, detector int) logic.Reading {
	value, err := p.signals[detector].read(time.Now())
	if err != nil {
		return logic.Reading{Quality: logic.Bad, Fault: err.Error()}
	}
	scale := sensors.NewDetector(p.vessel.Detectors[detector], p.vessel.Plant.Detectors[detector].RangePPM)
	return scale.Read(plantlink.Good(value))
}

// course is how a leak went in one space, in time from the start.
type course struct {
	reached   map[logic.Level]time.Duration
	overRange time.Duration // when a detector there first was
	cleared   time.Duration // when the last gas alarm returned; zero if one is still active
	faults    int
}

// watch closes the loop with the production logic, without a server, on a synctest clock.
func watch(p *Plant, space string, length time.Duration) course {
	plant, began := p.vessel.Plant, time.Now()
	state, c := logic.New(oneLink(plant)), course{reached: map[logic.Level]time.Duration{}}
	active := 0
	for ; time.Since(began) < length; time.Sleep(100 * time.Millisecond) {
		now := p.lock()
		elapsed := now.Sub(began)
		report := &logic.Report{Heartbeat: &logic.Reading{Value: elapsed.Seconds(), Quality: logic.Good}}
		for i, d := range plant.Detectors {
			report.Detectors = append(report.Detectors, logic.Sample{Index: i, Reading: read(p, i)})
			if c.overRange == 0 && d.Space == space && read(p, i).Value >= d.RangePPM {
				c.overRange = elapsed
			}
		}
		for i, o := range p.outputs {
			achieved, _ := p.model.Achieved(i)
			report.Outputs = append(report.Outputs, logic.ReadBack{Index: i, Acting: contact(o.Demanded[plc.A]), Feedback: contact(achieved)})
		}
		effects := state.Step(logic.Inputs{Now: elapsed, Wall: now, Report: report})
		for i, demand := range effects.Demands {
			p.outputs[i].Demanded[plc.A] = demand == logic.Act
		}
		for _, l := range p.links {
			p.scan(l)
		}
		p.mu.Unlock()
		for _, event := range effects.Events {
			active += c.note(event, space, elapsed)
		}
		if active > 0 {
			c.cleared = 0
		}
	}
	return c
}

// oneLink returns a copy of the plant with every point on its first link.
func oneLink(plant *logic.Plant) *logic.Plant {
	p := *plant
	p.Links, p.Detectors, p.Inputs, p.Outputs = p.Links[:1], slices.Clone(p.Detectors), nil, slices.Clone(p.Outputs)
	for i := range p.Detectors {
		p.Detectors[i].Link = p.Links[0].Name
	}
	for i := range p.Outputs {
		p.Outputs[i].Link = p.Links[0].Name
	}
	return &p
}

// note returns by how much an event changes the number of active gas alarms.
func (c *course) note(event logic.Event, space string, elapsed time.Duration) int {
	kind, _, _ := strings.Cut(event.Alarm, ":")
	level := map[logic.AlarmKind]logic.Level{
		logic.GasAlarm: logic.LevelAlarm, logic.GasShutdown: logic.LevelShutdown, logic.GasDeEnergise: logic.LevelDeEnergise,
	}[logic.AlarmKind(kind)]
	switch {
	case event.Space != space:
	case event.Kind == logic.AlarmRaised && level > 0:
		if c.reached[level] == 0 {
			c.reached[level] = elapsed
		}
		return 1
	case event.Kind == logic.AlarmCleared && level > 0:
		c.cleared = elapsed
		return -1
	case event.Kind == logic.AlarmRaised && logic.AlarmKind(kind) == logic.DetectorFault && strings.HasPrefix(event.Tag, "AT-"):
		c.faults++
	}
	return 0
}

func contact(closed bool) logic.Reading {
	if closed {
		return logic.Reading{Value: 1, Quality: logic.Good}
	}
	return logic.Reading{Quality: logic.Good}
}

func play(t *testing.T, vessel, story, space string) (c course) {
	v := example.Vessel(t, vessel)
	synctest.Test(t, func(t *testing.T) {
		p := newPlant(v, Options{})
		played := make(chan error, 1)
		go func() { played <- p.Play(t.Context(), story) }()
		c = watch(p, space, 5*time.Minute)
		must(t, <-played)
	})
	return c
}

func between(t *testing.T, what string, got time.Duration, fromSeconds, toSeconds float64) {
	t.Helper()
	if got.Seconds() < fromSeconds || got.Seconds() > toSeconds {
		t.Errorf("%s at %v, want %v to %v s", what, got, fromSeconds, toSeconds)
	}
}

func TestTheMachineryLeakKeepsItsPace(t *testing.T) {
	c := play(t, "trawler", Stories()[0].Name, "machinery")
	between(t, "25 ppm", c.reached[logic.LevelAlarm], 7, 9)
	between(t, "300 ppm", c.reached[logic.LevelShutdown], 19, 21)
	between(t, "over-range", c.overRange, 25, 35)
	between(t, "10,000 ppm", c.reached[logic.LevelDeEnergise], 40, 45)
	between(t, "clear", c.cleared, 90, 160)
}

func TestTheOtherStories(t *testing.T) {
	for _, row := range []struct {
		vessel, story, space string
		levels, faults       int
	}{
		{"trawler", "hold-leak", "hold", 2, 0},
		{"trawler", "failed-detector", "machinery", 1, 1},
		{"small-vessel", "machinery-leak", "engine-room", 2, 0},
		{"small-vessel", "hold-leak", "hold", 2, 0},
		{"small-vessel", "failed-detector", "engine-room", 1, 1},
	} {
		if c := play(t, row.vessel, row.story, row.space); len(c.reached) != row.levels || c.faults != row.faults || c.cleared == 0 {
			t.Errorf("%+v went %+v", row, c)
		}
	}
	if c := play(t, "trawler", "none", "machinery"); len(c.reached)+c.faults != 0 {
		t.Errorf("none went %+v", c)
	}
}

func TestPlayTellsAndStops(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPlant(mixedVessel(), Options{})
		var told []string
		p.narrate = func(text string) { told = append(told, text) }
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
		defer cancel()
		if err := p.Play(ctx, "machinery-leak"); err != nil || len(told) != 1 || !strings.HasPrefix(told[0], "Machinery room: ") {
			t.Errorf("told %q, %v", told, err)
		}
		if err := p.Play(ctx, "hold-leak"); err == nil || !strings.Contains(err.Error(), "needs a refrigerated space") {
			t.Errorf("without a hold: %v", err)
		}
	})
}

func TestEachLeakSizeReachesItsLevelAndNoMore(t *testing.T) {
	t.Parallel()
	for _, name := range config.ExampleNames() {
		v := example.Vessel(t, name)
		for _, space := range v.Plant.Spaces {
			sizes, err := newPlant(v, Options{}).LeakSizes(space.ID)
			if (err != nil) != (space.Kind == logic.ControlStation) {
				t.Errorf("%s: %v", space.ID, err)
			}
			for _, size := range sizes {
				synctest.Test(t, func(t *testing.T) {
					p := newPlant(v, Options{})
					must(t, p.Leak(space.ID, size.KgPerHour))
					c := watch(p, space.ID, 5*time.Minute)
					if len(c.reached) != int(size.Reaches) || c.reached[size.Reaches] > 30*time.Second {
						t.Errorf("%s in %s went %+v", size.Name, space.ID, c)
					}
					if starved := size.Reaches >= logic.LevelShutdown; starved != (c.cleared > 0) {
						t.Errorf("%s in %s cleared at %v", size.Name, space.ID, c.cleared)
					}
				})
			}
		}
	}
}

func TestAHeldValueSurvivesTheControllersScalingExactly(t *testing.T) {
	for _, rangePPM := range []float64{100, 333, 1000, 5000, 20_000, 150_000} {
		v := mixedVessel()
		v.Detectors[3].RawRange = &[2]float64{6554, 32767}
		for i := range v.Plant.Detectors {
			v.Plant.Detectors[i].RangePPM = rangePPM
		}
		p := newPlant(v, Options{})
		for i, d := range v.Plant.Detectors[:4] { // those without statuses
			for _, ppm := range []float64{0, 24.9, 25, 49.9, 50, 299.9, 300, 9999.9, 10_000} {
				must(t, p.Hold(d.Tag, ppm))
				if got := read(p, i); got.Quality != logic.Good || ppm <= rangePPM && got.Value != ppm || ppm > rangePPM && got.Value < rangePPM {
					t.Errorf("%v ppm on %s, of range %v, reads %+v", ppm, d.Tag, rangePPM, got)
				}
			}
			must(t, p.FailDetector(d.Tag, true))
			if got := read(p, i); got.Quality != logic.Bad {
				t.Errorf("%s has failed, and reads %+v", d.Tag, got)
			}
		}
	}
}

func TestOverRangeStaysUnderADetectorsOwnFaultLimit(t *testing.T) {
	v := mixedVessel()
	v.Detectors[1].FaultAboveMA = 20.5
	p := newPlant(v, Options{})
	must(t, p.Hold("LOOP", 5000))
	if got := read(p, 1); got.Quality != logic.Good || got.Value < 1000 {
		t.Errorf("it reads %+v", got)
	}
}
