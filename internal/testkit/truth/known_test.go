package truth

import (
	"testing"
	"time"
)

// at is an act from one second of a story to another.
func at(from, to float64, side, kind, target string) act {
	seconds := func(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
	return act{at: seconds(from), lasts: seconds(to - from), side: side, kind: kind, target: target}
}

func leak(from float64, room string, ppm float64) act {
	a := at(from, from, "a", "leak", room)
	a.ppm = ppm
	return a
}

// known holds stories that random ones meet too seldom for a quick run.
var known = map[string]story{
	"a lone spike": {build{Confirm: true}, []act{at(20, 20.25, "a", string(ruined), "AT-11")}},
	"dead cells beside the wide-range detector": {build{}, []act{
		at(5, 60, "a", string(deadCell), "AT-21"), leak(10, "store", 2500),
	}},
	"only the duct detector is left for the low set points": {build{}, []act{
		at(5, 60, "a", string(broken), "AT-11"), at(5, 60, "a", string(broken), "AT-12"), at(5, 60, "a", string(deadCell), "AT-14"), leak(10, "machinery", 400),
	}},
	"the duty pump's feedback is welded": {build{}, []act{at(15, 60, "a", "welded feedback", "PUMP-1"), leak(25, "factory", 400)}},
	"a lone spike at a pair":             {build{Confirm: true, Pair: true}, []act{at(20, 20.25, "a", string(ruined), "AT-11")}},
	"both sides lose the bus in a leak": {build{Pair: true}, []act{
		at(10, 30, "a", "cut link", "bus"), at(10, 30, "b", "cut link", "bus"), leak(11, "hold", 400),
	}},
	"a PLC stop that misses no heartbeat": {build{SlowBeat: true}, []act{at(20.25, 20.875, "a", "PLC stop", "fore")}},
	"two PLC stops, one scan apart":       {build{}, []act{at(11.375, 12.25, "a", "PLC stop", "fore"), at(12.375, 12.625, "a", "PLC stop", "fore")}},
	"a button is pressed again after a reset": {build{}, []act{
		at(9.25, 9.75, "a", "button", "HS-1"), at(45.25, 57.75, "a", "hurried crew", ""), at(59.875, 64.375, "a", "button", "HS-1"),
	}},
	"a PLC restarts while one side is down": {build{Pair: true, SlowBeat: true}, []act{
		at(39.625, 56.625, "a", "PLC restart", "fore"), at(49, 70, "b", "restart", ""),
	}},
	"a side returns while the PLC restarts": {build{Pair: true}, []act{
		at(22.625, 24.625, "a", "PLC stop", "fore"), at(34.25, 42.875, "a", "kill", ""), at(42.5, 45.75, "a", "PLC restart", "fore"),
	}},
	"a held valve is renamed": {build{Pair: true}, []act{
		at(31.25, 59.625, "a", "PLC restart", "fore"), at(58.625, 64.875, "a", "renamed in file", "XV-31"),
	}},
	"the other side has lost its data, and one of two PLCs": {build{Pair: true}, []act{
		leak(9.875, "machinery", 15_000), at(14.5, 36.5, "a", "cut link", "fore"), at(15.25, 20.375, "a", "lost data folder", ""),
		at(15.5, 25.5, "b", "restart", ""), leak(22.75, "machinery", 25),
	}},
	"a PLC stop clears a dead side's watchdog": {build{Pair: true}, []act{
		leak(8.25, "factory", 900), leak(34, "factory", 25), at(34.125, 59.875, "b", "renamed in file", "DELUGE-3"),
		at(34.25, 36.125, "a", "kill", ""), at(34.625, 34.75, "a", "PLC stop", "fore"),
	}},
	"a side returns beside a fan that the other had stopped": {build{Pair: true}, []act{
		leak(9.5, "store", 10_000), at(10.75, 10.75, "b", "backup", ""), at(36.625, 49.5, "a", "kill", ""),
		at(40.5, 43.625, "b", "stop", "FAN-1"), at(40.875, 50, "b", "restored backup", ""),
	}},
	"a side restarts during a download, and the other is dead": {build{Pair: true}, []act{
		leak(7, "store", 10_000), leak(32.75, "store", 10), at(54.875, 61.5, "a", "PLC download", "fore"),
		at(58.25, 68.5, "b", "kill", ""), at(58.5, 64.625, "a", "renamed in file", "KING-1"),
	}},
	"both sides restart just after a trip": {build{Pair: true}, []act{
		at(20, 22, "a", "PLC stop", "fore"), at(47.25, 49.125, "a", "renamed in file", "DELUGE-3"),
		leak(48.375, "factory", 10_000), at(48.375, 48.875, "b", "kill", ""), leak(48.875, "factory", 0),
	}},
	"the reset comes while the PLC is stopped": {build{Pair: true}, []act{
		at(10, 10.25, "a", string(ruined), "AT-21"), at(27, 43.75, "a", "two-way cut", ""), at(29.375, 33.375, "b", "hurried crew", ""),
		at(38.75, 60, "a", "PLC stop", "fore"),
	}},
}

func playKnown(t *testing.T, pair bool, seen coverage) {
	for name, s := range known {
		if s.Pair != pair {
			continue
		}
		s.Cards = invent(1, pair).Cards
		if found := newWorld(t, s.build, seen).play(s.acts, forever); found != nil {
			t.Errorf("%q breaks the property that %s:\nat %v, %s", name, found.property, found.at, found.text)
		}
	}
}
