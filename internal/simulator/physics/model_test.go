package physics

import (
	"math"
	"testing"
	"time"

	"nh3guard/logic"
)

// The indexes of the test plant's spaces and outputs.
const (
	machinery, corridor, hold = 0, 1, 2

	fan, deluge, pump, screen, stop, supply, back = 0, 1, 2, 3, 4, 5, 6
)

// newModel has a room of 360 m³ whose air is changed every 100 s, and two spaces without figures.
func newModel() *Model {
	return New(&logic.Plant{
		Spaces: []logic.Space{
			{ID: "m", Kind: logic.Machinery, Design: logic.Design{
				VolumeM3: new(360.0), NormalM3PerHour: new(12_960.0), EvacuationM3PerHour: new(12_960.0), DelugeLitresPerMin: new(172.8),
			}},
			{ID: "c", Kind: logic.Corridor, Serves: "m"},
			{ID: "h", Kind: logic.Refrigerated},
		},
		Detectors: []logic.Detector{{Space: "m"}, {Space: "h"}},
		Outputs: []logic.Output{
			fan:    {Space: "m", Kind: logic.GasEvacuation, Feedback: true, Within: 8 * time.Second},
			deluge: {Space: "m", Kind: logic.Deluge}, pump: {Space: "m", Kind: logic.DelugePump},
			screen: {Space: "m", Kind: logic.WaterScreen}, stop: {Space: "m", Kind: logic.ShutdownStep},
			supply: {Space: "h", Kind: logic.IsolationValve}, back: {Space: "h", Kind: logic.IsolationValve},
		},
	})
}

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= want/100) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestALeakFollowsTheMixingEquation(t *testing.T) {
	m := newModel()
	m.SetLeak(machinery, 9.176) // 12.96 m³/h, a thousandth of the ventilation
	m.Advance(100 * time.Second)
	near(t, "one air change on", m.PPM(machinery), 1000*(1-1/math.E))
	if lag := (m.PPM(machinery) - m.SensedPPM(0)) / (10 / math.E); lag < 1.4 || lag > 1.6 {
		t.Errorf("the detector is %v s behind, want 1.5", lag)
	}
	m.Advance(20 * time.Minute)
	near(t, "the settled reading", m.SensedPPM(0), 1000)
	if m.PPM(hold) != 0 || m.SensedPPM(1) != 0 {
		t.Error("gas reached another space")
	}
}

func TestFansAndWaterTakeGasOut(t *testing.T) {
	for name, row := range map[string]struct {
		driven, jammed []int
		ppm            float64
	}{
		"fan":                  {[]int{fan}, nil, 500},
		"jammed fan":           {[]int{fan}, []int{fan}, 1000},
		"deluge":               {[]int{deluge, pump}, nil, 333},
		"deluge, with no pump": {[]int{deluge, pump}, []int{pump}, 1000},
		"screen":               {[]int{screen}, nil, 590},
	} {
		m := newModel()
		for _, output := range row.jammed {
			m.Jam(output, true)
		}
		for _, output := range row.driven {
			m.Drive(output, true)
		}
		m.SetLeak(machinery, m.LeakSettling(machinery, 1000))
		m.Advance(20 * time.Minute)
		near(t, name, m.PPM(machinery), row.ppm)
	}
}

func TestOnlyItsOwnValvesAllShutStarveALeak(t *testing.T) {
	m := newModel()
	for space := range 3 {
		m.SetLeak(space, 10)
	}
	m.Drive(stop, true)
	m.Drive(supply, true)
	m.Advance(2 * time.Minute)
	if m.Leak(machinery) != 0 || m.Leak(corridor) != 0 || m.Leak(hold) != 10 {
		t.Errorf("with the return open, the leaks are %v, %v and %v", m.Leak(machinery), m.Leak(corridor), m.Leak(hold))
	}
	m.Drive(back, true)
	m.Advance(4 * time.Minute)
	m.Drive(back, false)
	m.Advance(time.Hour)
	if m.Leak(hold) != 0 || m.PPM(hold) != 0 || m.SensedPPM(1) != 0 {
		t.Errorf("a spent leak came back: %v kg/h, %v ppm", m.Leak(hold), m.PPM(hold))
	}
	m.Advance(10 * 365 * 24 * time.Hour) // would take hours if a clear ship were stepped through
}

func TestAnOverwhelmingLeakBeatsEveryDefence(t *testing.T) {
	m := newModel()
	for output := range back {
		m.Drive(output, true)
	}
	m.Advance(time.Minute)
	m.SetLeak(machinery, m.LeakOverwhelming(machinery, 10_000))
	m.Advance(time.Minute + 10*time.Second)
	if m.SensedPPM(0) < 15_000 {
		t.Errorf("it reads %v", m.SensedPPM(0))
	}
}

func TestNoLeakExceedsPureAmmonia(t *testing.T) {
	m := newModel()
	m.SetLeak(hold, 1e9)
	m.Advance(time.Minute)
	near(t, "the concentration", m.PPM(hold), 1e6)
}

func TestEquipmentTakesItsTimeAndCanStick(t *testing.T) {
	m := newModel()
	expect := func(now time.Duration, want bool, wantSince time.Duration) {
		t.Helper()
		m.Advance(now)
		if got, since := m.Achieved(fan); got != want || since != wantSince {
			t.Errorf("at %v it is %v since %v", now, got, since)
		}
	}
	m.Drive(fan, true)
	expect(time.Second-1, false, 0)
	m.Drive(fan, true) // a repeated write does not start it again
	expect(time.Second, true, time.Second)
	m.Jam(fan, true)
	m.Drive(fan, false)
	expect(10*time.Second, true, time.Second)
	m.Jam(fan, false)
	expect(11*time.Second-1, true, time.Second)
	expect(20*time.Second, false, 11*time.Second)
}

func TestEveryKindOfInputRestsAndAsserts(t *testing.T) {
	limits := [][2]*float64{{}, {new(0.0)}, {nil, new(-30.0)}, {new(6.5), new(6.6)}, {new(1e18)}}
	for _, kind := range logic.InputKinds() {
		for _, limit := range limits {
			for _, invert := range []bool{false, true} {
				input := &logic.Input{Kind: kind, Low: limit[0], High: limit[1], Invert: invert}
				if input.Asserted(RestingValue(input)) || !input.Asserted(AssertedValue(input)) {
					t.Errorf("%+v rests at %v and asserts at %v", input, RestingValue(input), AssertedValue(input))
				}
			}
		}
	}
}
