package truth

import (
	"fmt"
	"math"
	"testing"
	"time"

	"nh3guard/controller/config"
	"nh3guard/logic"
)

// never is a time before any story, and forever one after.
const (
	never   = -time.Hour
	forever = time.Duration(math.MaxInt64 / 2)
)

// world is a ship, its controllers and its crew, during one story.
type world struct {
	t *testing.T
	*ship
	now       time.Duration
	cabinets  [bus]*cabinet
	computers []*computer // a, then b or a second controller that was started by mistake
	network   [2]channel  // from each side of a pair
	runs      uint64      // how many times a side has started
	files     map[edit]*config.Vessel

	busy    map[string]bool // what acts in progress have taken
	endings []ending
	habit   func() // what the crew does at every tick

	oracle
	tracing bool
}

type ending struct {
	at time.Duration
	do func()
}

func newWorld(t *testing.T, b build, seen coverage) *world {
	w := &world{t: t, ship: newShip(b), files: map[edit]*config.Vessel{}, busy: map[string]bool{}}
	w.fitCabinets()
	w.computers = []*computer{{world: w, name: "a", side: logic.SideA}, {world: w, name: "second", side: logic.SideA}}
	if b.Pair {
		w.computers[1].name, w.computers[1].side = "b", logic.SideB
	}
	w.prepareOracle(seen)
	return w
}

// sides returns the controllers that are meant to be there.
func (w *world) sides() []*computer { return w.computers[:pick(w.Pair, 2, 1)] }

func (w *world) computer(name string) *computer {
	return find(w.computers, name, func(c *computer) string { return c.name })
}

func (w *world) vesselFile(e edit) *config.Vessel {
	if w.files[e] == nil {
		var err error
		if w.files[e], err = w.load(e); err != nil {
			w.t.Fatal(err)
		}
	}
	return w.files[e]
}

func (w *world) trace(format string, args ...any) {
	if w.tracing {
		w.t.Logf("%7.3f %s", w.now.Seconds(), fmt.Sprintf(format, args...))
	}
}

// play runs a story to its end or to a time, and returns the first property that it breaks, or nil.
func (w *world) play(acts []act, until time.Duration) *violation {
	for _, c := range w.sides() {
		c.start()
	}
	for ; w.now < min(until, storyLength) && w.broken == nil; w.advance() {
		for ; len(acts) > 0 && acts[0].at <= w.now; acts = acts[1:] {
			w.begin(acts[0])
		}
	}
	if w.broken == nil && until > storyLength {
		w.recover()
	}
	return w.broken
}

// advance lets one tick pass.
func (w *world) advance() {
	for i := 0; i < len(w.endings); i++ {
		if ending := w.endings[i]; ending.at <= w.now {
			w.endings = append(w.endings[:i], w.endings[i+1:]...)
			ending.do()
			i = -1
		}
	}
	if w.habit != nil {
		w.habit()
	}
	w.observe()
	for _, c := range w.computers {
		if c.alive() {
			c.run()
		}
	}
	if w.Pair {
		w.carryMessages()
	}
	w.scan()
	w.judge()
	w.now += tick
}

func (w *world) after(wait time.Duration, do func()) {
	w.endings = append(w.endings, ending{w.now + wait, do})
}
