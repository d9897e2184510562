package sleep

import (
	"context"
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

const ms = time.Millisecond

func TestWorkRunsAtOnceAndThenOnEachBeat(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(time.Until(NextBeat(time.Second)) + 20*ms)
		beat, enough := LastBeat(time.Second), errors.New("enough")
		takes := []time.Duration{ms, ms, 120 * ms, ms, ms}
		var began []time.Duration
		err := every(t.Context(), 50*ms, nil, func() error {
			if len(began) == len(takes) {
				return enough
			}
			began = append(began, time.Since(beat))
			time.Sleep(takes[len(began)-1])
			return nil
		})
		if want := []time.Duration{20 * ms, 50 * ms, 100 * ms, 220 * ms, 250 * ms}; err != enough || !slices.Equal(began, want) {
			t.Errorf("it ran at %v and gave %v, want %v", began, err, want)
		}
	})
}

func TestChoresWakeTogetherAndBetweenPolls(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for _, c := range []struct{ from, want time.Duration }{{0, 25 * ms}, {24 * ms, 25 * ms}, {25 * ms, 1025 * ms}, {700 * ms, 1025 * ms}} {
			beat := NextBeat(time.Second)
			time.Sleep(time.Until(beat) + c.from)
			if <-OffBeat(time.Second); time.Since(beat) != c.want {
				t.Errorf("from %v it woke at %v, want %v", c.from, time.Since(beat), c.want)
			}
		}
	})
}

func TestTheSystemsTimerKeepsBeatingAndNeverEarly(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	beat, runs := LastBeat(5*ms), 0
	err := Every(ctx, 5*ms, func() error {
		if earliest := time.Duration(runs) * 5 * ms; time.Since(beat) < earliest {
			t.Errorf("run %d came after only %v", runs, time.Since(beat))
		}
		if runs++; runs == 10 {
			stop()
		}
		return nil
	})
	if stop(); err != nil || runs != 10 {
		t.Errorf("%d runs, and %v", runs, err)
	}
}

func TestAWaitForTheSystemsTimerEndsWithItsContext(t *testing.T) {
	ctx, stop := context.WithTimeout(t.Context(), 10*ms)
	defer stop()
	runs := 0
	if err := Every(ctx, 24*time.Hour, func() error { runs++; return nil }); err != nil || runs != 1 {
		t.Errorf("%d runs, and %v", runs, err)
	}
}
