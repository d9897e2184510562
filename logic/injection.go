package logic

import (
	"slices"
	"time"

	"nh3guard/logic/internal/words"
)

// injectedNote ends the text of a gas alarm that a test raised.
const injectedNote = ", injected for a test"

// test is a surveyor's test of one detector, or of one link's watchdog. A restart ends it.
type test struct {
	detector *detector // nil in a watchdog's test
	link     *link     // nil in a detector's
	actor    string
	ppm      float64 // zero when real test gas is applied
	withhold bool    // its own stimulus starts no water and stops nothing
	until    time.Duration
	notice   alarm
}

func (s *State) injectedPPM(d *detector) float64 {
	if s.test != nil && s.test.detector == d {
		return s.test.ppm
	}
	return 0
}

// shownPPM is a healthy detector's reading, or the injected value where that is higher.
func (s *State) shownPPM(d *detector) float64 { return max(d.reading.Value, s.injectedPPM(d)) }

// withholds reports whether a detector's level is the stimulus of a test that withholds its effects.
// During an injection, the detector's own reading is not that stimulus.
func (s *State) withholds(d *detector, injected bool) bool {
	t := s.test
	return t != nil && t.withhold && t.detector == d && (injected || t.ppm == 0)
}

func (s *State) noteWithheld(o *output, withheld bool, by *latch) {
	if withheld && !o.withheld {
		s.record(Event{
			Kind: OutputWithheld, CauseID: by.cause.eventID, Space: o.space.ID, Tag: o.Tag, PPM: by.cause.PPM,
			Text: o.failed.about.label() + " is withheld for a test. " + by.cause.Text,
		})
	}
	o.withheld = withheld
}

func (s *State) beginTest(c Command, d *detector) []string {
	switch {
	case !(c.PPM >= 0 && c.PPM <= d.RangePPM):
		return refuse("Give a value from 0 to %s, the range of %s.", words.PPM(d.RangePPM), d.Tag)
	case d.health != healthy || d.inhibit != nil:
		return refuse("%s is faulty or inhibited, so it cannot be tested.", d.Tag)
	}
	event := Event{Space: d.space.ID, Tag: d.Tag, Text: "test gas applied by " + c.Actor}
	if c.PPM > 0 {
		event.PPM, event.Text = &c.PPM, words.PPM(c.PPM)+" injected by "+c.Actor
	}
	if c.Withhold {
		event.Text += "; water and stops are withheld"
	}
	next := &test{detector: d, ppm: c.PPM, withhold: c.Withhold, notice: alarm{about: d.fault.about}}
	return s.begin(next, c, event)
}

func (s *State) beginWatchdogTest(c Command) []string {
	i := slices.IndexFunc(s.links, func(l *link) bool { return l.Name == c.Tag })
	switch {
	case i < 0 || !s.links[i].Watchdog:
		return refuse("There is no link %.40q with a watchdog.", c.Tag)
	case !s.links[i].up || s.links[i].fault != "":
		return refuse("The link %s is lost, so its watchdog cannot be tested.", c.Tag)
	}
	next := &test{link: s.links[i], notice: alarm{about: s.links[i].lost.about}}
	return s.begin(next, c, Event{Text: "the watchdog is stopped by " + c.Actor + ", so the PLC will stop the plant"})
}

// begin starts a test, or renews the one that is running.
func (s *State) begin(next *test, c Command, event Event) []string {
	old := s.test
	switch gas, emergency := s.realGas(next), s.emergency(); {
	case c.For <= 0 || c.For > maxTest:
		return refuse("Give an expiry of at most %s.", words.Span(maxTest))
	case gas != nil:
		return refuse("%s in %s reads real gas.", gas.Tag, gas.space.Name)
	case emergency != nil && next.reducesProtection():
		return refuse("There is an emergency. %s.", emergency.cause.Text)
	case old != nil && old.notice.about != next.notice.about:
		return refuse("End the test of %s first.", old.notice.about.key)
	case old != nil:
		s.clear(&old.notice)
		s.endStimulus(old, next)
	}
	s.test, next.actor, next.until, next.notice.kind = next, c.Actor, s.now+c.For, TestRunning
	event.Kind, event.Actor = TestBegan, c.Actor
	s.raise(&next.notice, event.Text, Cause{Actor: c.Actor, eventID: s.record(event)})
	return nil
}

func (t *test) reducesProtection() bool { return t.withhold || t.link != nil }

func (s *State) endTest(c Command) []string {
	if s.test == nil {
		return refuse("No test is running.")
	}
	s.dropTest(c.Actor, "ended manually")
	return nil
}

func (s *State) expireTest() {
	if s.test != nil && s.now >= s.test.until {
		s.dropTest("", "its time has ended")
	}
}

func (s *State) endTestOnRealGas() {
	t := s.test
	if t == nil {
		return
	}
	if d := s.realGas(t); d != nil {
		s.dropTest("", d.Tag+" in "+d.space.Name+" reads real gas")
		if t.withhold { // what it withheld may be part of the leak
			s.assessGas(t.detector.space)
		}
	}
}

func (s *State) endTestOnEmergency(what string) {
	if s.test != nil && s.test.reducesProtection() {
		s.dropTest("", what)
	}
}

// realGas returns a detector whose own reading is at a set point that the test does not explain.
func (s *State) realGas(t *test) *detector {
	for _, d := range s.detectors {
		if d.own > LevelNormal && (d != t.detector || t.ppm > 0) {
			return d
		}
	}
	return nil
}

// emergency returns an active emergency other than gas, or nil.
func (s *State) emergency() *alarm {
	for _, a := range s.listed {
		if a.active && a.traits.priority == PriorityEmergency && !a.kind.IsGas() {
			return a
		}
	}
	return nil
}

func (s *State) dropTest(actor, why string) {
	t := s.test
	event := Event{Kind: TestEnded, Space: t.notice.cause.Space, Tag: t.notice.cause.Tag, Actor: actor}
	event.Text = "Test of " + t.notice.about.key + ": " + why
	s.record(event)
	s.clear(&t.notice)
	s.endStimulus(t, &test{})
	s.test = nil
}

// endStimulus keeps a wait that a test began from becoming a real trip afterwards.
func (s *State) endStimulus(old, next *test) {
	if old.withhold && !next.withhold {
		s.endWaits(old.detector)
	}
}
