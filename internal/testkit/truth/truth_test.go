package truth

import (
	"flag"
	"maps"
	"slices"
	"testing"
)

var (
	stories   = flag.Uint64("stories", quickStories, "how many stories to play, with one controller and with two")
	firstSeed = flag.Uint64("first", 1, "the seed of the first story")
	onlySeed  = flag.Uint64("seed", 0, "play this story alone, and tell all that happens in its shortened form")
	mostShown = flag.Int("failures", 3, "stop after this many failing stories")
)

const quickStories = 60

func TestOneController(t *testing.T) { playStories(t, false) }

func TestPair(t *testing.T) { playStories(t, true) }

func playStories(t *testing.T, pair bool) {
	t.Parallel()
	first, count := *firstSeed, *stories
	if *onlySeed != 0 {
		first, count = *onlySeed, 1
	}
	seen, failures := coverage{}, 0
	playKnown(t, pair, seen)
	for seed := first; seed < first+count && failures < *mostShown; seed++ {
		s := invent(seed, pair)
		found := newWorld(t, s.build, seen).play(s.acts, forever)
		if found != nil {
			failures++
			s, found = s.shorten(t, found)
			t.Errorf("seed %d breaks the property that %s:\nat %v, %s\n%v", seed, found.property, found.at, found.text, s)
		}
		if *onlySeed != 0 {
			w := newWorld(t, s.build, coverage{})
			w.tracing = true
			w.play(s.acts, forever)
		}
	}
	if count >= quickStories && !t.Failed() {
		checkCoverage(t, seen, pair)
	}
}

// checkCoverage fails if the stories have passed by leaving something out.
func checkCoverage(t *testing.T, seen coverage, pair bool) {
	wanted := []string{
		"an effect follows its cause", "the PLC fails safe", "an alarm names the link", "an alarm names the equipment",
		"an engineer's stop holds in gas", "an isolation holds in gas against a reset", "an isolation is released in clean air",
		"water starts for a reason", "a reset ends the water", "a lone high value waits for confirmation",
	}
	for name, k := range kinds {
		if k.suits(pair) {
			wanted = append(wanted, name+" in gas")
		}
	}
	for name := range cards {
		if !pair { // each side of a pair reads its cards as a single controller does
			wanted = append(wanted, string(broken)+" on "+name)
		}
	}
	for _, what := range wanted {
		if seen[what] == 0 {
			t.Errorf("no story had: %s", what)
		}
	}
	for _, what := range slices.Sorted(maps.Keys(seen)) {
		if testing.Verbose() {
			t.Logf("%7d %s", seen[what], what)
		}
	}
}
