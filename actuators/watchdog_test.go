package actuators

import (
	"testing"
	"time"

	"nh3guard/internal/link"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

// flag is a session with one Boolean, on a clock of its own. A read gives the value of some time ago.
type flag struct {
	link.Session
	now, lag time.Duration
	history  []flagChange
}

type flagChange struct {
	at time.Duration
	on bool
}

func (f *flag) set(on bool)                        { f.history = append(f.history, flagChange{f.now, on}) }
func (f *flag) NewReader([]link.Point) link.Reader { return f }

func (f *flag) Write(writes []link.Write) error {
	f.set(writes[0].On)
	return nil
}

func (f *flag) Read(values []link.Value, arrived func([]int)) error {
	values[0] = link.Good(false)
	for _, change := range f.history {
		if change.at <= f.now-f.lag {
			values[0].Data = change.on
		}
	}
	arrived([]int{0})
	return nil
}

// run calls the watchdog for a while, and other every 10 ms. It returns when the first and last faults came.
func (f *flag) run(t *testing.T, w *Watchdog, length time.Duration, other func()) (first, last time.Duration) {
	for end := f.now + length; f.now < end; f.now += 10 * time.Millisecond {
		if f.now%WatchdogPeriod == 0 {
			result, err := w.Toggle()
			testkit.Must(t, err)
			if result.Quality != logic.Good {
				if last = f.now; first == 0 {
					first = f.now
				}
			}
		}
		other()
	}
	return first, last
}

func TestAWatchdogOfItsOwnRaisesNothingThoughItsReadBackLags(t *testing.T) {
	for lag := time.Duration(0); lag <= 500*time.Millisecond; lag += 50 * time.Millisecond {
		f := &flag{lag: lag}
		if first, _ := f.run(t, NewWatchdog(f, "ns=1;s=dog"), time.Minute, func() {}); first != 0 || len(f.history) < 180 {
			t.Errorf("lag %v: a fault at %v, and %d toggles", lag, first, len(f.history))
		}
		for i := 1; i < len(f.history); i++ {
			before, after := f.history[i-1], f.history[i]
			if before.on == after.on || after.at-before.at > 2*WatchdogPeriod && lag <= WatchdogPeriod {
				t.Fatalf("lag %v: wrote %v, then %v", lag, before, after)
			}
		}
	}
}

func TestAWatchdogThatSomebodyElseTogglesIsAFault(t *testing.T) {
	const ms = time.Millisecond
	for _, period := range []time.Duration{100 * ms, 200 * ms, 250 * ms, 300 * ms, 500 * ms, time.Second} {
		for phase := time.Duration(0); phase < period; phase += 30 * ms {
			f, on := new(flag), false
			w := NewWatchdog(f, "ns=1;s=dog")
			first, _ := f.run(t, w, 30*time.Second, func() {
				if f.now%period == phase {
					on = !on
					f.set(on)
				}
			})
			if first == 0 {
				t.Errorf("every %v from %v: not noticed", period, phase)
			}
			if _, last := f.run(t, w, time.Minute, func() {}); last > f.now-5*time.Second {
				t.Errorf("every %v from %v: the fault outlasts the other writer", period, phase)
			}
		}
	}
}

func TestTwoControllersOnOneWatchdogAreNoticed(t *testing.T) {
	for start := time.Duration(0); start < 3*time.Second; start += 70 * time.Millisecond {
		f := new(flag)
		second, noticed := NewWatchdog(f, "ns=1;s=dog"), false
		first, _ := f.run(t, NewWatchdog(f, "ns=1;s=dog"), start+10*time.Second, func() {
			if f.now >= start && (f.now-start)%WatchdogPeriod == 0 {
				result, _ := second.Toggle()
				noticed = noticed || result.Quality != logic.Good
			}
		})
		if first == 0 && !noticed {
			t.Errorf("started %v apart: neither noticed", start)
		}
	}
}
