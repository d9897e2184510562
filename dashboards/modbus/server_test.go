package modbus

import (
	"encoding/csv"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"nh3guard/controller"
	"nh3guard/dashboards/internal/displaytest"
	"nh3guard/internal/link/modbus/wire"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

func plant() *logic.Plant {
	return &logic.Plant{
		Spaces:    []logic.Space{{ID: "hold", Name: "=Hold"}, {ID: "ecr"}},
		Detectors: []logic.Detector{{Tag: "AT-1"}, {Tag: "AT-2"}, {Tag: "AT-3"}, {Tag: "AT-4"}},
		Outputs:   []logic.Output{{Tag: "XV-1"}, {Tag: "XV-2"}},
	}
}

var leak = controller.Snapshot{View: logic.View{
	Level:  logic.LevelShutdown,
	Alarms: []logic.Alarm{{Kind: logic.GasShutdown, Active: true}, {Kind: logic.DetectorFault}, {Kind: logic.GasAlarm, Active: true, Acknowledged: true}},
	Spaces: []logic.SpaceView{{
		ID: "hold", Level: logic.LevelShutdown, PPM: new(400.4), Latched: true,
		Detectors: []logic.DetectorView{
			{Tag: "AT-1", PPM: new(1e6), OverRange: true, Level: logic.LevelShutdown},
			{Tag: "AT-2", Fault: "broken"}, {Tag: "AT-3", PPM: new(-2.0)}, {Tag: "AT-4"},
		},
		Outputs: []logic.OutputView{{Tag: "XV-1", State: logic.StateConfirmed}, {Tag: "XV-2", State: logic.StateUnknown}},
	}, {ID: "ecr"}},
}}

// served runs a test in simulated time. Its read gives the registers by the names in the printed map.
func served(t *testing.T, test func(t *testing.T, c *displaytest.Controller, s *state, read func() map[string]uint16)) {
	synctest.Test(t, func(t *testing.T) {
		m, err := NewMap(plant())
		testkit.Must(t, err)
		var printed strings.Builder
		testkit.Must(t, m.WriteCSV(&printed))
		rows, err := csv.NewReader(strings.NewReader(printed.String())).ReadAll()
		testkit.Must(t, err)
		c := displaytest.NewController(leak)
		s := newState(m, c)
		go s.pulse.Run(t.Context())
		test(t, c, s, func() map[string]uint16 {
			synctest.Wait()
			words, err := s.read(wire.Request{Table: wire.Input, Count: m.size})
			testkit.Must(t, err)
			named := map[string]uint16{}
			for _, row := range rows[1:] {
				address, _ := strconv.Atoi(row[0])
				named[strings.TrimSpace(row[3]+" "+row[5])] = words[address]
			}
			return named
		})
	})
}

func TestRegistersHoldWhatTheMapSays(t *testing.T) {
	served(t, func(t *testing.T, c *displaytest.Controller, _ *state, read func() map[string]uint16) {
		got := read()
		for name, want := range map[string]uint16{
			"level": 2, "fault": 0, "unacknowledged": 2, "simulated": 0,
			"hold level": 2, "hold ppm": 400, "hold latched": 1, "hold blind": 0, "ecr ppm": 65535,
			"AT-1 ppm": 65534, "AT-1 level": 2, "AT-1 state": 5, "AT-2 ppm": 65535, "AT-2 state": 1,
			"AT-3 ppm": 0, "AT-3 state": 0, "AT-4 ppm": 65535, "AT-4 state": 65535, "XV-1 state": 3, "XV-2 state": 65535,
			"AT-2 level": 65535, "AT-3 level": 0, "AT-4 level": 65535, "ecr level": 0,
		} {
			if value, listed := got[name]; !listed || value != want {
				t.Errorf("%s is %d, want %d", name, value, want)
			}
		}
		c.Step(func(s *controller.Snapshot) { s.Alarms = []logic.Alarm{{Kind: logic.DetectorFault, Active: true}} })
		if read()["fault"] != 1 {
			t.Error("an active fault is not shown")
		}
		for level, want := range map[logic.Level]uint16{0: 65535, logic.LevelShutdown: 2} {
			c.Step(func(s *controller.Snapshot) {
				s.Spaces = []logic.SpaceView{{ID: "hold", Level: level, Blind: true, Detectors: leak.Spaces[0].Detectors[1:2]}}
			})
			if got := read()["hold level"]; got != want {
				t.Errorf("a blind space at level %d shows %d", level, got)
			}
		}
	})
}

func TestAStalledControllerDoesNotLookAlive(t *testing.T) {
	served(t, func(t *testing.T, c *displaytest.Controller, _ *state, read func() map[string]uint16) {
		before := read()
		time.Sleep(2 * time.Second)
		if read()["counter"] != before["counter"] {
			t.Error("the counter moved with no step")
		}
		time.Sleep(time.Second)
		for name, value := range read() {
			want, kept := map[string]uint16{"counter": before["counter"], "checksum": before["checksum"], "fault": 1}[name]
			if kept && value != want || !kept && value != unknown {
				t.Errorf("during a stall %s is %d", name, value)
			}
		}
		c.Step(nil)
		if after := read(); after["counter"] == before["counter"] || after["hold ppm"] != 400 {
			t.Errorf("after the stall: %v", after)
		}
	})
}

func TestOnlyReadsOfTheMapAreAnswered(t *testing.T) {
	served(t, func(t *testing.T, _ *displaytest.Controller, s *state, _ func() map[string]uint16) {
		for _, r := range []wire.Request{
			{Table: wire.Holding, Address: 1, Count: 1, Values: []uint16{0}}, {Table: wire.Coil, Count: 1, Values: []uint16{0}},
			{Table: wire.Discrete, Count: 1}, {Table: wire.Holding, Address: uint16(s.layout.size - 1), Count: 2},
		} {
			if _, err := s.read(r); err == nil {
				t.Errorf("%+v is answered", r)
			}
		}
	})
}

func TestTheChecksumFollowsMeaningsAndNotNames(t *testing.T) {
	sum := func(change func(*logic.Plant)) uint16 {
		p := plant()
		change(p)
		m, err := NewMap(p)
		testkit.Must(t, err)
		return m.checksum
	}
	// Alarm systems compare this number, so a release must not change it for the same vessel file.
	const want = 16990
	if got := sum(func(p *logic.Plant) { p.Spaces[0].Name = "Fish hold" }); got != want {
		t.Errorf("the checksum is %d", got)
	}
	if sum(func(p *logic.Plant) { slices.Reverse(p.Detectors) }) == want || sum(func(p *logic.Plant) { p.Outputs = p.Outputs[:1] }) == want {
		t.Error("another map has the same checksum")
	}
	if _, err := NewMap(&logic.Plant{Detectors: make([]logic.Detector, 22_000)}); err == nil {
		t.Error("a map that does not fit is accepted")
	}
}
