package logic_test

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"nh3guard/logic"
)

const (
	pairTick = 250 * time.Millisecond
	// plcHeeds is how long the imaginary PLC heeds a side after its watchdog last moved.
	plcHeeds = 2 * time.Second
)

// side is what a ship has besides, when it is one of a pair.
type side struct {
	name     logic.Side
	partner  *ship
	start    uint64 // names this run
	file     string
	dead     bool
	muted    bool // its shares do not arrive
	watchdog bool
	unfedFor time.Duration
}

func (s *ship) join() {
	if s.partner != nil {
		s.start, s.dead = s.start+2, false
		s.state.Pair(s.name, s.start, s.file)
	}
}

// pair is two ships on one PLC, which acts on the demand of any side whose watchdog is alive.
type pair struct {
	a, b   *ship
	acting map[string]bool
	moved  map[string]bool // since the history was last forgotten
}

func newPair(t testing.TB, plant *logic.Plant) *pair {
	plant.Pair = true
	p := &pair{a: newShip(t, plant), b: newShip(t, plant), acting: map[string]bool{}, moved: map[string]bool{}}
	p.a.side = side{name: logic.SideA, partner: p.b, start: 1}
	// Side b's clock is a long way from side a's.
	p.b.side, p.b.wall = side{name: logic.SideB, partner: p.a, start: 2}, launch.Add(-100*time.Hour)
	p.a.join()
	p.b.join()
	p.wait(5 * time.Second)
	return p
}

func (p *pair) must(lines ...string) {
	p.a.t.Helper()
	for _, line := range lines {
		if err := p.run(strings.Fields(line)); err != nil {
			p.a.t.Fatalf("%s\n\t%v", line, err)
		}
	}
}

// run gives a line to the side that it names, or to both.
func (p *pair) run(words []string) error {
	sides := []*ship{p.a, p.b}
	if i := slices.Index([]string{"a:", "b:"}, words[0]); i >= 0 {
		sides, words = sides[i:i+1], words[1:]
	}
	switch {
	case words[0] == "wait":
		p.wait(p.a.duration(words[1]))
		return nil
	case words[0] == "expect" && words[1] == "plc":
		return p.expectPLC(words[2], words[3:])
	case words[0] == "forget-history":
		clear(p.moved)
	}
	for _, s := range sides {
		switch words[0] {
		case "kill":
			s.save()
			s.dead = true
		case "part", "rejoin":
			s.muted = words[0] == "part"
		case "file":
			s.file = words[1]
		default:
			if err := s.run(words); err != nil {
				return fmt.Errorf("side %s: %w", s.name, err)
			}
		}
	}
	if words[0] != "expect" {
		p.exchange()
	}
	return nil
}

func (p *pair) wait(span time.Duration) {
	for ; span > 0; span -= pairTick {
		for _, s := range []*ship{p.a, p.b} {
			s.now, s.wall, s.unfedFor = s.now+pairTick, s.wall.Add(pairTick), s.unfedFor+pairTick
			s.poll()
			if link := s.plant.Links[0].Name; !s.dead && !s.unfed[0] && !s.has("cut", link) {
				s.watchdog, s.unfedFor = !s.watchdog, 0
			}
			p.combine()
		}
		p.exchange()
	}
}

func (p *pair) exchange() {
	for _, s := range []*ship{p.a, p.b, p.a, p.b} {
		if !s.dead && !s.muted {
			s.partner.stepOn(logic.Inputs{Partner: throughJSON(s.t, s.state.Share())})
			s.partner.write()
		}
		p.combine()
	}
}

func (p *pair) combine() {
	for _, o := range p.a.plant.Outputs {
		acts := slices.ContainsFunc([]*ship{p.a, p.b}, func(s *ship) bool { return s.unfedFor < plcHeeds && s.acting[o.Tag] })
		p.moved[o.Tag] = p.moved[o.Tag] || acts != p.acting[o.Tag]
		p.acting[o.Tag] = acts
	}
}

// expectPLC checks the combined outputs. "kept" and "never" hold since the history was last forgotten.
func (p *pair) expectPLC(what string, tags []string) error {
	for _, tag := range tags {
		acts, known := p.acting[tag]
		if !known || acts != (what == "acting" || what == "kept") || p.moved[tag] && (what == "kept" || what == "never") {
			return fmt.Errorf("not so for %s: it acts: %v, and has moved: %v", tag, acts, p.moved[tag])
		}
	}
	return nil
}

func TestAShareThatIsNotRecentChangesNothing(t *testing.T) {
	p := newPair(t, loadPlant(t, "trawler"))
	p.must("a: do start space=factory effect=deluge")
	tripped := p.a.state.Share()
	p.must("a: do acknowledge", "a: do reset", "wait 1s", "expect only", "forget-history")

	spoil := func(change func(*logic.Share)) *logic.Share {
		share := throughJSON(t, tripped)
		share.Sent, share.Clock = p.a.state.Share().Sent+1, p.b.now
		share.Latches[0].AsOf = p.b.now
		change(share)
		return share
	}
	for name, share := range map[string]*logic.Share{
		"replayed":              tripped,
		"delayed":               spoil(func(s *logic.Share) { s.Clock -= 2 * time.Second }),
		"meant for another run": spoil(func(s *logic.Share) { s.To += 2 }),
		"from this side":        spoil(func(s *logic.Share) { s.Side = logic.SideB }),
		"in a later format":     spoil(func(s *logic.Share) { s.Version, s.Needs = 2, 2 }),
		"empty":                 {},
	} {
		before := p.b.state.View()
		if p.b.stepOn(logic.Inputs{Partner: share}); !reflect.DeepEqual(before, p.b.state.View()) || len(p.b.events) > 0 {
			t.Fatalf("a share that is %s has changed side b: %v", name, p.b.events)
		}
	}
	p.b.stepOn(logic.Inputs{Partner: spoil(func(s *logic.Share) { s.Version = 2 })})
	p.b.must("expect space factory latched=true") // a later release that says that it can be read
}

func TestAFormatThatCannotBeReadIsNamed(t *testing.T) {
	p := newPair(t, loadPlant(t, "trawler"))
	share := p.a.state.Share()
	share.Version, share.Needs, share.Sent = 3, 2, share.Sent+1
	p.must("a: kill")
	p.b.stepOn(logic.Inputs{Partner: share})
	p.must("wait 3s", "b: expect alarm partner_lost:pair detail=its messages are in format 2, and this release reads format 1")
}

func TestAShareOfFormatOneIsStillUnderstood(t *testing.T) {
	p := newPair(t, loadPlant(t, "trawler"))
	share := readStored[logic.Share](t, "v1-share")
	share.To, share.Clock = p.b.start, p.b.now
	p.b.stepOn(logic.Inputs{Partner: &share})
	p.b.must("poll", "expect acting XV-201", "expect resting DELUGE-201", "expect detector AT-301 inhibit.reason=repair",
		"expect output DELUGE-201 stop.reason=stability", "expect view pair.partner_url=http://192.0.2.21:8080")
}

func TestNothingInAShareChangesAfterwards(t *testing.T) {
	p := newPair(t, loadPlant(t, "trawler"))
	p.must("b: part", "read AT-201 400", "a: do silence", "a: do lamp_test")
	share := p.a.state.Share()
	copied := throughJSON(t, share)
	p.must("a: do acknowledge", "b: rejoin", "read AT-201 0", "wait 6s", "a: do reset")
	if !reflect.DeepEqual(throughJSON(t, share), copied) || len(copied.Answers) == 0 {
		t.Errorf("the share was %+v, and is %+v", copied, share)
	}
}
