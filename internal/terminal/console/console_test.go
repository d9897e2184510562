package console

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"nh3guard/controller"
	"nh3guard/logic"
)

var noon = time.Date(2026, 6, 1, 12, 0, 0, 0, time.UTC)

func hold(ppm *float64, level logic.Level) logic.SpaceView {
	return logic.SpaceView{
		ID: "hold", Name: "Hold", PPM: ppm, Level: level, Detectors: make([]logic.DetectorView, 1),
		SetPoints: []logic.SetPointView{{PPM: 25}, {PPM: 300}},
	}
}

func TestStatus(t *testing.T) {
	tripped := hold(new(1000.0), logic.LevelShutdown)
	tripped.OverRange, tripped.Latched = true, true
	tripped.Outputs = []logic.OutputView{
		{Tag: "XV-1", State: logic.StateConfirmed}, {Tag: "XV-2", State: logic.StateFailed}, {Tag: "SCREEN", State: logic.StateResting},
	}
	var out strings.Builder
	err := WriteStatus(&out, &controller.Snapshot{Name: "Ship\x1b[2J", Time: noon, Simulated: true, View: logic.View{
		Links:  []logic.LinkView{{Name: "aft", Up: true}, {Name: "fore", Fault: "no answer"}},
		Spaces: []logic.SpaceView{tripped, hold(new(24.96), 0), hold(nil, 0), {Name: "Bridge"}},
		Alarms: []logic.Alarm{{Since: noon, Priority: logic.PriorityEmergency, Active: true, Text: "Gas", Action: "Leave."}},
	}})
	want := `Ship [2J at 2026-06-01 12:00:00 UTC (SIMULATED)
Link aft is up.
Link fore is DOWN: no answer.

SPACE   GAS                LEVEL              OUTPUTS
Hold    at least 1000 ppm  shutdown, latched  XV-1, XV-2 (failed)
Hold    24.9 ppm           normal             -
Hold    NO READING         unknown            -
Bridge  -                  -                  -

SINCE                PRIORITY   STATE           ALARM
2026-06-01 12:00:00  emergency  unacknowledged  Gas

What to do: Leave.
`
	if diff := cmp.Diff(want, out.String()); diff != "" || err != nil {
		t.Error(diff, err)
	}
}

func TestTheNarratorTellsOnlyWhatIsNotable(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		n := NewNarrator(&out, &logic.Plant{
			Spaces:  []logic.Space{{ID: "hold", Name: "Hold"}},
			Outputs: []logic.Output{{Tag: "XV-1", Space: "hold", Kind: logic.IsolationValve}},
		})
		for _, space := range []logic.SpaceView{
			hold(new(1.0), 0), hold(new(20.0), 0), hold(new(24.0), 0), hold(new(25.0), logic.LevelAlarm), hold(nil, logic.LevelAlarm),
		} {
			n.Gas(&controller.Snapshot{View: logic.View{Spaces: []logic.SpaceView{space}}})
		}
		time.Sleep(61 * time.Second)
		n.Event(logic.Event{Kind: logic.AlarmRaised, Priority: logic.PriorityAlarm, Text: "Gas", Clause: "ABS 1"})
		n.Event(logic.Event{Kind: logic.OutputDemanded, Tag: "XV-1"})
		n.Event(logic.Event{Kind: logic.OutputConfirmed, Tag: "XV-1"})
		n.Event(logic.Event{Kind: logic.WasReset, Text: "Hold is reset", Actor: "mate"})
		want := ` 0:00  gas        [#######|.....|..........]  Hold: 20 ppm
 0:00  gas        [#######|.....|..........]  Hold: 25 ppm
 1:01  ALARM      Gas  [ABS 1]
 1:01    acts     XV-1        isolation valve, Hold
 1:01  crew       Hold is reset (reset, by mate)
`
		if diff := cmp.Diff(want, out.String()); diff != "" {
			t.Error(diff)
		}
	})
}
