package logic_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"nh3guard/logic"
)

// These cases need a plant, a report or a command that a scenario has no words for.

func refitted(t testing.TB, name string, change func(*logic.Plant)) *logic.Plant {
	plant := loadPlant(t, name)
	change(plant)
	return plant
}

func output(p *logic.Plant, tag string) *logic.Output {
	return &p.Outputs[slices.IndexFunc(p.Outputs, func(o logic.Output) bool { return o.Tag == tag })]
}

func TestADetectorLimitedToTheAlarmGoesHigherOnlyBeyondDrift(t *testing.T) {
	plant := refitted(t, "trawler", func(p *logic.Plant) {
		p.Detectors[0].Levels, p.Detectors[0].RangePPM = []logic.Level{logic.LevelAlarm}, 5000
	})
	newShip(t, plant).must("read AT-101 499", "expect space machinery level=alarm", "read AT-101 500", "expect space machinery level=shutdown")
}

func TestADetectorStandsInForOneOnAWorseLink(t *testing.T) {
	highRangeForward := refitted(t, "factory-ship", func(p *logic.Plant) { p.Detectors[1].Link = "fore" })
	newShip(t, highRangeForward).must("read P2 25", "halt aft", "expect alarms", "wait 3s", "expect alarms link_lost:aft gas_alarm:P2")

	lowRangeForward := refitted(t, "factory-ship", func(p *logic.Plant) { p.Detectors[0].Link = "fore" })
	newShip(t, lowRangeForward).must("read P2 25", "halt aft", "wait 3s", "expect alarms link_lost:aft", "cut fore", "wait 3s", "expect detector P2 level=alarm")
}

func TestAReliefLineSoundsAtTheStationsOnly(t *testing.T) {
	plant := refitted(t, "factory-ship", func(p *logic.Plant) { output(p, "T-HORN").Space = "vent" })
	newShip(t, plant).must("read V1 500", "expect only HORN LAMP")
}

func TestAnOutletAtTenMetresNeedsNoOpeningsShut(t *testing.T) {
	plant := refitted(t, "factory-ship", func(p *logic.Plant) { p.Spaces[0].Design.OutletDistanceM = new(10.0) })
	newShip(t, plant).must("read P1 25", "expect alarm gas_alarm:P1 action=Muster on the foredeck.")
}

func TestOnlyAGoodNumberIsAHeartbeat(t *testing.T) {
	for _, beat := range []logic.Reading{good(math.NaN()), {Value: 77, Quality: logic.Uncertain}} {
		s := newShip(t, loadPlant(t, "trawler"))
		s.must("halt plc", "wait 3s")
		s.step(&logic.Report{Heartbeat: &beat})
		s.must("expect link plc up=false")
	}
}

func TestABadReadingKeepsItsOwnExplanation(t *testing.T) {
	s := newShip(t, loadPlant(t, "trawler"))
	s.readings["AT-301"] = logic.Reading{Value: math.NaN(), Quality: logic.Bad, Fault: "open loop"}
	s.must("poll", "expect detector AT-301 fault=open loop")
}

func TestACommandMayNameAnAlarmThatHasGone(t *testing.T) {
	s := newShip(t, loadPlant(t, "trawler"))
	s.must("read AT-301 40", "do acknowledge", "read AT-301 0", "wait 5s")
	for _, kind := range []logic.CommandKind{logic.Silence, logic.Acknowledge} {
		s.poll(logic.Command{Kind: kind, Alarms: []logic.AlarmRef{{ID: "gas_alarm:AT-301", Occurrence: 1}}})
		s.must("expect granted", "expect alarms")
	}
}

func TestOneObstacleIsNotSummarised(t *testing.T) {
	f := newFleet(largePlant(10))
	f.trip()
	if obstacles := f.state.View().Spaces[0].ResetBlockedBy; len(obstacles) != 11 || !strings.HasPrefix(obstacles[10], "AT-9 ") {
		t.Errorf("the reset is blocked by %q", obstacles)
	}
}

func TestTheMeansForgetWhatIsOlderThanTheirWindows(t *testing.T) {
	f := newFleet(largePlant(1))
	hold := func(ppm float64, until time.Duration) {
		setAll(f.whole.Detectors, ppm)
		for f.state.Step(logic.Inputs{Now: f.now, Report: &f.whole}); f.now < until; {
			f.now = min(f.now.Truncate(30*time.Second)+30*time.Second, until)
			f.state.Step(logic.Inputs{Now: f.now})
		}
	}
	hold(20, 8*time.Hour)
	hold(4, 16*time.Hour+5*time.Minute+30*time.Second)
	for _, mean := range f.state.View().Spaces[0].Exposure {
		if *mean.PPM != 4 || mean.MeasuredSeconds != mean.WindowSeconds-30 {
			t.Errorf("the mean over %v s is %v ppm, measured for %v s", mean.WindowSeconds, *mean.PPM, mean.MeasuredSeconds)
		}
	}
	if saved := logic.New(loadPlant(t, "trawler")).Exposures().Spaces; saved["hold"] == nil || saved["bridge"] != nil {
		t.Error("the record is not that of the measured spaces")
	}
}

func TestAFanRunByHandIsNoFailure(t *testing.T) {
	s := newShip(t, loadPlant(t, "trawler"))
	for _, earlier := range [][]string{nil, {"mend FAN-101", "press HS-103", "do acknowledge", "do reset"}} {
		s.must(earlier...)
		s.troubles[trouble{"jam", "FAN-101"}], s.feedback["FAN-101"] = true, true
		s.must("wait 5s", "expect alarms")
	}
}

func TestAStartButtonWithNothingToStartStillAlarms(t *testing.T) {
	plant := refitted(t, "trawler", func(p *logic.Plant) { output(p, "SCREEN-301").Kind = logic.Deluge })
	newShip(t, plant).must("press HS-302", "expect alarms water_screen_button:hold", "expect only STATIONS LAMP-301")
}

func TestAWaitingStepIsOneObstacle(t *testing.T) {
	plant := refitted(t, "small-vessel", func(p *logic.Plant) { output(p, "SPRAY-101").After = time.Minute })
	newShip(t, plant).must("press HS-101", "do acknowledge", "do reset", "expect refused The sequence in Engine room has not reached SPRAY-101.")
}

func TestACommandTakesEffectInItsOwnStep(t *testing.T) {
	s := newShip(t, loadPlant(t, "trawler"))
	s.must("do inhibit tag=AT-301 for=1h reason=repair", "read AT-301 300")
	s.step(nil, logic.Command{Kind: logic.EndInhibit, Tag: "AT-301"})
	s.must("expect output XV-301 demanded=true")
	if s.state.Step(logic.Inputs{Wall: s.wall}).DemandsChanged {
		t.Error("the next step says that the demands changed again")
	}
}
