package sensors

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/link/opcua"
	"nh3guard/logic"
)

var (
	direct      = config.Detector{Signal: config.SignalPPM}
	loop        = config.Detector{Signal: config.SignalCurrent, FaultBelowMA: 3.8, FaultAboveMA: 22.5}
	wideLoop    = config.Detector{Signal: config.SignalCurrent, FaultBelowMA: 2, FaultAboveMA: 24}
	counts      = config.Detector{Signal: config.SignalPPM, RawRange: &[2]float64{0, 27648}}
	countedLoop = config.Detector{Signal: config.SignalCurrent, RawRange: &[2]float64{0, 27648}, FaultBelowMA: 3.8, FaultAboveMA: 22.5}
)

var good = link.Good

func with(status ua.StatusCode, data any) link.Value {
	return opcua.Value{Status: opcua.Status(status), Data: data}.Plain()
}

func readDetector(wiring config.Detector, rangePPM float64, v link.Value) logic.Reading {
	d := NewDetector(wiring, rangePPM)
	return d.Read(v)
}

func wantGood(t *testing.T, got logic.Reading, value float64, given any) {
	t.Helper()
	if got != (logic.Reading{Value: value, Quality: logic.Good}) || math.Signbit(got.Value) != math.Signbit(value) {
		t.Errorf("%T %v reads %+v, want %v", given, given, got, value)
	}
}

func wantBad(t *testing.T, got logic.Reading, fault string, given any) {
	t.Helper()
	if got.Quality != logic.Bad || !strings.Contains(got.Fault, fault) {
		t.Errorf("%+v reads %+v, want a fault with %q", given, got, fault)
	}
}

func TestEveryNumericTypeIsRead(t *testing.T) {
	for _, data := range []any{int8(99), uint8(99), int16(99), uint16(99), int32(99), uint32(99), int64(99), uint64(99), float32(99), 99.0} {
		wantGood(t, readDetector(direct, 1000, good(data)), 99, data)
	}
}

func TestConcentrations(t *testing.T) {
	for _, c := range []struct {
		wiring config.Detector
		data   any
		ppm    float64
	}{
		{direct, float32(24.9), 24.9},
		{direct, float32(20.3), 20.3}, // held as 20.299999
		{direct, math.Nextafter32(25, 0), 24.999998},
		{direct, float32(-50), 0},
		{direct, float32(1000), 1000},
		{direct, float32(5000), 5000},
		{loop, float32(3.8), 0},
		{loop, float32(4), 0},
		{loop, float32(4.4), 25},
		{loop, 4.4, 25},
		{loop, float32(4.3984), 24.9},
		{loop, float32(8.8), 300},
		{loop, 8.8, 300},
		{loop, int16(12), 500},
		{loop, float32(20), 1000},
		{loop, float32(22.5), 1156.25},
		{wideLoop, float32(3.2), 0},
		{wideLoop, float32(24), 1250},
		{counts, int16(691), 24.993},
		{counts, int16(692), 25.029},
		{counts, int16(27648), 1000},
		{counts, int16(-1382), 0},
		{counts, math.MaxFloat64, math.MaxFloat32},
		{countedLoop, int16(-345), 0},
		{countedLoop, int16(31968), 1156.25},
	} {
		wantGood(t, readDetector(c.wiring, 1000, good(c.data)), c.ppm, c.data)
	}
}

func TestACurrentAtASetPointReachesItOnAnyRange(t *testing.T) {
	for rangePPM := 50.0; rangePPM <= 100_000; rangePPM += 50 {
		for _, ppm := range []float64{24.9, 25, 50, 299, 300, 500, 9999, 10_000, rangePPM} {
			if currentMA := 4 + 16*ppm/rangePPM; ppm <= rangePPM {
				wantGood(t, readDetector(loop, rangePPM, good(currentMA)), ppm, currentMA)
				wantGood(t, readDetector(loop, rangePPM, good(float32(currentMA))), ppm, float32(currentMA))
			}
		}
	}
}

func TestAFaultIsNeverCleanAir(t *testing.T) {
	for _, c := range []struct {
		value link.Value
		fault string
	}{
		{with(ua.StatusBadSensorFailure, float32(4)), "the device has failed (BadSensorFailure)"},
		{with(ua.StatusBadNodeIDUnknown, nil), "no such point"},
		{with(ua.StatusUncertain, nil), "no value"},
		{good(nil), "no value"},
		{good(float32(math.NaN())), "invalid number"},
		{good(math.Inf(1)), "invalid number"},
		{good(math.Inf(-1)), "invalid number"},
		{good(false), "true or false"},
		{good("4"), "text"},
		{good(time.Unix(4, 0)), "a time"},
		{good([]float32{4}), "an array"},
		{good(ua.StatusGood), "where a number is needed"},
	} {
		for _, wiring := range []config.Detector{direct, loop, counts, countedLoop} {
			wantBad(t, readDetector(wiring, 1000, c.value), c.fault, c.value)
		}
	}
}

func TestASignalOutOfItsLimitsIsAFault(t *testing.T) {
	for _, c := range []struct {
		wiring config.Detector
		data   any
		fault  string
	}{
		{direct, float32(-50.1), "below zero"},
		{counts, int16(-1383), "below zero"},
		{loop, float32(0), "under 3.8 mA"},
		{loop, float32(3.799), "under 3.8 mA"},
		{loop, float32(22.501), "over 22.5 mA"},
		{wideLoop, float32(3.19), "below zero"},
		{wideLoop, float32(1.9), "under 2 mA"},
		{countedLoop, int16(-346), "under 3.8 mA"},
		{countedLoop, int16(32767), "over 22.5 mA"},
	} {
		wantBad(t, readDetector(c.wiring, 1000, good(c.data)), c.fault, c.data)
	}
}

func TestAnUncertainValueIsAFaultThatKeepsItsValue(t *testing.T) {
	got := readDetector(loop, 1000, with(ua.StatusUncertainSensorNotAccurate, float32(8.8)))
	if got.Value != 300 || got.Quality != logic.Uncertain || !strings.Contains(got.Fault, "UncertainSensorNotAccurate") {
		t.Errorf("got %+v", got)
	}
	wantGood(t, readDetector(direct, 1000, with(ua.StatusGoodClamped, int16(1000))), 1000, "GoodClamped")
}

func TestInputs(t *testing.T) {
	limit := 4.2
	contact, gauge, shown := &logic.Input{}, &logic.Input{High: &limit}, &logic.Input{Unit: "bar"}
	for data, want := range map[any]float64{true: 1, false: 0, int16(0): 0, int16(-1): 1, uint8(255): 1, float32(1): 1} {
		wantGood(t, Input(contact, good(data)), want, data)
	}
	wantGood(t, Input(gauge, good(float32(4.2))), 4.2, "a gauge at its limit")
	wantGood(t, Input(gauge, good(int16(-3))), -3, "a vacuum")
	wantGood(t, Input(shown, good(float32(6.1))), 6.1, "a quantity")
	wantBad(t, Input(gauge, good(true)), "true or false", "a gauge")
	wantBad(t, Input(contact, good("true")), "text", "a contact")
	wantBad(t, Input(contact, good(math.NaN())), "invalid", "a contact")
	wantBad(t, Input(contact, with(ua.StatusBadOutOfService, false)), "out of service", "a contact")
}

func TestAHeartbeatChangesWithItsValue(t *testing.T) {
	now := time.Now()
	for _, pair := range [][2]any{{false, true}, {uint32(7), uint32(8)}, {int16(32767), int16(-32768)}, {now, now.Add(10 * time.Millisecond)}} {
		before, after := Heartbeat(good(pair[0])), Heartbeat(good(pair[1]))
		if before.Quality != logic.Good || before == after || before != Heartbeat(good(pair[0])) {
			t.Errorf("%v reads %+v, then %+v", pair, before, after)
		}
	}
	wantBad(t, Heartbeat(good("tick")), "text", "a heartbeat")
}

func TestAHealthyReadingAllocatesNothing(t *testing.T) {
	plain, scaled, value, contact := NewDetector(direct, 1000), NewDetector(loop, 1000), good(float32(12.345)), good(true)
	if n := testing.AllocsPerRun(100, func() { plain.Read(value); scaled.Read(value); Contact(contact) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
