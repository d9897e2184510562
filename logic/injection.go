package logic

import "time"

// injectedNote ends the text of a gas alarm that a test raised.
const injectedNote = ", injected for a test"

// test is a surveyor's test of one detector. It can only add gas, and a restart ends it.
type test struct {
	detector *detector
	actor    string
	ppm      float64 // zero when real test gas is applied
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

func (s *State) beginTest(c Command, d *detector) []string {
	next := &test{detector: d, actor: c.Actor, ppm: c.PPM, until: s.now + c.For}
	switch gas := s.realGas(next); {
	case c.For <= 0 || c.For > maxTest:
		return refuse("Give an expiry of at most %s.", formatSpan(maxTest))
	case !(c.PPM >= 0 && c.PPM <= d.RangePPM):
		return refuse("Give a value from 0 to %s, the range of %s.", formatPPM(d.RangePPM), d.Tag)
	case d.health != healthy || d.inhibit != nil:
		return refuse("%s is faulty or inhibited, so it cannot be tested.", d.Tag)
	case gas != nil:
		return refuse("%s in %s reads real gas.", gas.Tag, gas.space.Name)
	case s.test != nil && s.test.detector != d:
		return refuse("End the test of %s first.", s.test.detector.Tag)
	}

	if s.test != nil {
		s.clear(&s.test.notice)
	}
	s.test = next
	event := Event{Kind: TestBegan, Space: d.space.ID, Tag: d.Tag, Actor: c.Actor, Text: "test gas applied by " + c.Actor}
	if c.PPM > 0 {
		event.PPM, event.Text = &c.PPM, formatPPM(c.PPM)+" injected by "+c.Actor
	}
	next.notice = alarm{kind: TestRunning, about: d.fault.about}
	s.raise(&next.notice, event.Text, Cause{Actor: c.Actor, eventID: s.record(event)})
	return nil
}

func (s *State) endTest(c Command) []string {
	if s.test == nil {
		return refuse("No test is running.")
	}
	s.dropTest(c.Actor, "ended by hand")
	return nil
}

func (s *State) expireTest() {
	if s.test != nil && s.now >= s.test.until {
		s.dropTest("", "its time ran out")
	}
}

func (s *State) endTestOnRealGas() {
	if s.test == nil {
		return
	}
	if d := s.realGas(s.test); d != nil {
		s.dropTest("", d.Tag+" in "+d.space.Name+" reads real gas")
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

func (s *State) dropTest(actor, why string) {
	d := s.test.detector
	s.record(Event{Kind: TestEnded, Space: d.space.ID, Tag: d.Tag, Actor: actor, Text: "Test of " + d.Tag + ": " + why})
	s.clear(&s.test.notice)
	s.test = nil
}
