package logic_test

import (
	"slices"
	"testing"
	"time"

	"nh3guard/logic"
)

// A PLC stops between two polls, just after a beat, and its heartbeat keeps that last value. The
// zeros arrive in batches before the heartbeat, so the beat seems to come after them.
func stopBetweenPolls(s *ship, zero func()) {
	s.must("split plc")
	onePoll := func() {
		s.now += time.Second
		for _, report := range s.batches(0) {
			s.step(report)
		}
	}
	s.beats++
	onePoll()
	s.beats++
	zero()
	for range 3 {
		onePoll()
	}
}

func (s *ship) hasActive(kind logic.AlarmKind) bool {
	return slices.ContainsFunc(s.state.View().Alarms, func(a logic.Alarm) bool { return a.Kind == kind && a.Active })
}

func TestABeatFromBeforeAStopClearsNoAlarm(t *testing.T) {
	plant := loadPlant(t, "trawler")
	plant.Timing.ClearAfter = time.Second // no longer than a poll
	s := newShip(t, plant)
	s.must("read AT-201 100")
	stopBetweenPolls(s, func() { s.readings["AT-201"] = good(0) })
	if !s.hasActive(logic.GasAlarm) {
		t.Error("a stopped PLC's zero cleared the gas alarm")
	}
}

func TestABeatFromBeforeAStopHoldsNoWater(t *testing.T) {
	s := newShip(t, loadPlant(t, "trawler"))
	s.must("wait 2s")
	stopBetweenPolls(s, func() { s.acting["DELUGE-201"] = true })
	if s.hasActive(logic.OutputHeld) {
		t.Error("the deluge is held, so it would start when the PLC ran again")
	}
}

func TestAStopOfTwoPollsPressesNoButtonWhenTheHeartbeatIsFasterThanThePoll(t *testing.T) {
	for _, split := range []bool{false, true} {
		plant := loadPlant(t, "trawler")
		plant.Inputs[slices.IndexFunc(plant.Inputs, func(in logic.Input) bool { return in.Tag == "HS-101" })].Invert = true
		s := newShip(t, plant)
		s.troubles[trouble{"split", "plc"}] = split
		for _, poll := range []struct {
			after          time.Duration
			beats, pressed float64
		}{{50, 1, 0}, {50, 1, 0}, {51, 1, 0}, {51, 1, 1}, {49, 0, 1}, {50, 1, 0}, {50, 1, 0}, {50, 1, 0}} {
			s.now, s.beats, s.readings["HS-101"] = s.now+poll.after*time.Millisecond, s.beats+poll.beats, good(1-poll.pressed)
			for _, report := range s.batches(0) {
				s.step(report)
			}
		}
		if slices.ContainsFunc(s.state.View().Spaces, func(sp logic.SpaceView) bool { return sp.Latched }) {
			t.Errorf("the deluge has started (in batches: %v)", split)
		}
	}
}
