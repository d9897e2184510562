package truth

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
)

const (
	warmUp      = 4 * time.Second
	storyLength = 70 * time.Second
)

// story is a ship and all that happens aboard.
type story struct {
	build
	acts []act
}

func choose[T any](random *rand.Rand, from ...T) T { return from[random.IntN(len(from))] }

// invent makes the story of a seed. Most of it is set in one room, and it uses only some kinds
// of act, so that the same few troubles meet again and again.
func invent(seed uint64, pair bool) story {
	random := rand.New(rand.NewPCG(seed, pick[uint64](pair, 2, 1)))
	s := story{build: build{Pair: pair, Confirm: random.IntN(3) == 0, SlowBeat: random.IntN(4) == 0, ShutdownWhenBlind: random.IntN(3) == 0, Cards: map[string]string{}}}
	ship := newShip(s.build)
	for _, d := range ship.detectors {
		fitting := slices.DeleteFunc(slices.Sorted(maps.Keys(cards)), func(name string) bool { return cards[name].modbus != (d.link == bus) })
		s.Cards[d.tag] = choose(random, fitting...)
	}
	var repertoire []string
	for _, name := range slices.Sorted(maps.Keys(kinds)) {
		if k := kinds[name]; k.suits(pair) && (k.weight >= 8 || random.IntN(3) == 0) {
			repertoire = append(repertoire, slices.Repeat([]string{name}, k.weight)...)
		}
	}
	stage := choose(random, ship.rooms[:4]...)
	for range 20 + random.IntN(20) {
		a := act{
			at:    warmUp + time.Duration(random.Int64N(int64((storyLength-warmUp)/tick)))*tick,
			lasts: time.Duration(1+random.IntN(choose(random, 8, 40, 120, 240))) * tick,
			kind:  choose(random, repertoire...), side: pick(pair, choose(random, "a", "b"), "a"),
		}
		if len(s.acts) > 0 && random.IntN(3) == 0 { // races need acts that are close together
			near := choose(random, s.acts...)
			a.at = near.at + choose(random, 0, near.lasts) + time.Duration(random.IntN(8))*tick
		}
		if targets := kinds[a.kind].targets; targets != nil {
			a.target = choose(random, targets(ship, pick(random.IntN(5) > 0, stage, choose(random, ship.rooms[:4]...)))...)
		}
		switch a.kind {
		case "leak":
			a.ppm = choose(random, 0., 0, 0, 0, 0, 10, 25, 30, 100, 300, 400, 400, 900, 2500, 9999, 10_000, 15_000)
		case "PLC stop":
			if s.SlowBeat { // a stop that no beat is missed in cannot be told from a press of every inverted button
				a.lasts += slowBeatPeriod
			}
		case "restored backup":
			s.acts = append(s.acts, act{at: warmUp + time.Duration(random.Int64N(int64((a.at-warmUp)/tick+1)))*tick, kind: "backup", side: a.side})
		}
		s.acts = append(s.acts, a)
	}
	slices.SortStableFunc(s.acts, func(a, b act) int { return cmp.Compare(a.at, b.at) })
	return s
}

func (k kind) suits(pair bool) bool { return !pick(pair, k.single, k.pair) }

// shorten leaves out every act that the violation does not need.
func (s story) shorten(t *testing.T, found *violation) (story, *violation) {
	s.acts = slices.DeleteFunc(slices.Clone(s.acts), func(a act) bool { return a.at > found.at })
	for _, size := range []int{4, 1, 1} {
		for i := len(s.acts) - size; i >= 0; i -= size {
			shorter := story{s.build, slices.Delete(slices.Clone(s.acts), i, i+size)}
			if v := newWorld(t, s.build, coverage{}).play(shorter.acts, found.at+staleness); v != nil && v.property == found.property {
				s, found = shorter, v
			}
		}
	}
	return s, found
}

func (s story) String() string {
	lines := []string{fmt.Sprintf("confirm_within %v, on_blind %v, slow heartbeat %v", s.Confirm, s.ShutdownWhenBlind, s.SlowBeat)}
	for _, a := range s.acts {
		lines = append(lines, strings.TrimSpace(a.String()+" "+s.Cards[a.target]))
	}
	return strings.Join(lines, "\n")
}
