package logic_test

import (
	"errors"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"nh3guard/logic"
)

var (
	simulationSteps = flag.Int("steps", 60_000, "how many steps TestSimulation runs")
	firstSeed       = flag.Uint64("seed", 1, "the seed of TestSimulation's first vessel")
)

// TestSimulation sends generated vessels on random voyages, and holds every step against the invariants.
func TestSimulation(t *testing.T) {
	t.Parallel()
	var counts tally
	seed := *firstSeed
	for ; counts.steps < *simulationSteps; seed++ {
		plant := loadPlant(t, fmt.Sprint("seed-", seed))
		voyage := generateVoyage(seed, plant)
		if err := sail(t, plant, voyage, &counts); err != nil {
			voyage, err = shrink(t, plant, voyage, err)
			t.Fatalf("-seed %d: %v\n\n%s\n== seed %[1]d\nvessel seed-%[1]d\n%[4]s",
				seed, err, generateVessel(seed), strings.Join(slices.Concat(voyage...), "\n"))
		}
	}
	t.Logf("%d steps on %d vessels", counts.steps, seed-*firstSeed)
	for which, count := range counts.exercised {
		t.Logf("%10d  %s", count, invariantNames[which])
		if count == 0 {
			t.Errorf("never exercised: %s", invariantNames[which])
		}
	}
}

// sail plays a voyage until an invariant is broken.
func sail(t testing.TB, plant *logic.Plant, voyage []move, counts *tally) error {
	s := newShip(t, plant)
	o := newOracle(s, counts)
	s.watcher = o
	for _, line := range slices.Concat(voyage...) {
		err := s.run(strings.Fields(line))
		if strings.HasPrefix(line, "expect") {
			o.hold(comesToRest, err == nil, fmt.Sprintf("%q (%v)", line, err))
		} else if err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		if o.err != nil {
			return o.err
		}
		s.events = s.events[:0]
	}
	return nil
}

// shrink drops ever smaller runs of moves, for as long as the same invariant is still broken.
func shrink(t *testing.T, plant *logic.Plant, voyage []move, err error) ([]move, error) {
	first, _ := errors.AsType[violation](err)
	for _, size := range []int{32, 16, 8, 4, 2, 1, 1} {
		for end := len(voyage); end >= size; end-- {
			shorter := slices.Concat(voyage[:end-size], voyage[end:])
			if again, broken := errors.AsType[violation](sail(t, plant, shorter, &tally{})); broken && again.invariant == first.invariant {
				voyage, err, end = shorter, again, end-size+1
			}
		}
	}
	return voyage, err
}
