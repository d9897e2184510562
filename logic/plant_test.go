package logic_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"nh3guard/logic"
)

func TestSetPointsAreTheRules(t *testing.T) {
	for seed := range 30 {
		plant := loadPlant(t, fmt.Sprint("seed-", seed))
		for _, space := range plant.Spaces {
			for level := logic.LevelNormal; level <= logic.LevelDeEnergise; level++ {
				want := setPointPPM(plant, &space, level)
				if want == never || level == logic.LevelNormal || space.Kind == logic.ControlStation {
					want = 0
				}
				if got, applies := plant.SetPoint(&space, level); got != want || applies != (want > 0) {
					t.Errorf("seed %d, %s at %v: %v ppm, %v; want %v", seed, space.ID, level, got, applies, want)
				}
			}
		}
	}
}

func TestACorridorOrReliefLineCitesTheSpaceThatItServes(t *testing.T) {
	plant := loadPlant(t, "factory-ship")
	for id, want := range map[string]string{"lobby": "3.15.2 ii", "passage": "5.15.1 iv", "mast": "3.15.2 iii", "vent": "5.15.2"} {
		if got := plant.Clause(plant.Space(id), logic.LevelAlarm); got != "ABS 5-12-8/"+want {
			t.Errorf("%s cites %s", id, got)
		}
	}
	if plant.Space("galley") != nil {
		t.Error("a space that does not exist was found")
	}
}

func TestLevelNames(t *testing.T) {
	for want, name := range []string{"normal", "alarm", "shutdown", "de_energise"} {
		got := logic.Level(9)
		if err := got.UnmarshalText([]byte(name)); err != nil || got != logic.Level(want) {
			t.Errorf("%s is read as %d: %v", name, got, err)
		}
	}
	if err := new(logic.Level).UnmarshalText([]byte("panic")); err == nil {
		t.Error("an unknown level was accepted")
	}
}

func TestEveryKindThatAlarmsIsListed(t *testing.T) {
	kinds := logic.AlarmKinds()
	if !slices.IsSorted(kinds) || !slices.Contains(kinds, logic.GasAlarm) {
		t.Errorf("the kinds are %v", kinds)
	}
	for _, kind := range logic.InputKinds() {
		role := kind.Traits().Role
		if listed := slices.Contains(kinds, logic.AlarmKind(kind)); listed != (role == logic.Alarms || role == logic.Starts) {
			t.Errorf("%s is listed: %v", kind, listed)
		}
	}
}

func TestPeaksAreTheHighestHealthyReadings(t *testing.T) {
	s := newShip(t, loadPlant(t, "trawler"))
	s.must("fail AT-102", "read AT-101 7", "read AT-101 3")
	if peaks := s.state.TakePeaks(); peaks[0] != 7 || !math.IsNaN(peaks[1]) {
		t.Errorf("the peaks are %v", peaks)
	}
	s.must("poll")
	if peaks := s.state.TakePeaks(); peaks[0] != 3 {
		t.Errorf("the next peaks are %v", peaks)
	}
}

func TestAReasonIsOneShortLine(t *testing.T) {
	for reason, granted := range map[string]bool{strings.Repeat("ø", 200): true, strings.Repeat("a", 201): false, "two\nlines": false} {
		for _, kind := range []logic.CommandKind{logic.Inhibit, logic.Calibrate} {
			s := newShip(t, loadPlant(t, "trawler"))
			s.poll(logic.Command{Kind: kind, Tag: "AT-301", Reason: reason, For: 8 * time.Hour})
			if s.outcome.Granted != granted {
				t.Errorf("%s with the reason %.12q: %+v", kind, reason, s.outcome)
			}
		}
	}
}
