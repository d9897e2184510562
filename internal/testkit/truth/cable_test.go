package truth

import (
	"context"
	"errors"
	"slices"
	"time"

	"nh3guard/actuators"
	"nh3guard/internal/link"
	"nh3guard/logic"
	"nh3guard/sensors"
)

// slowReply is under the timeout.
const slowReply = 5 * tick

var errNoAnswer = errors.New("the PLC does not answer")

// cable is the network between one computer and one link's far end.
type cable struct {
	cut    int  // above zero, connections fail at once
	frozen bool // requests are not answered, and writes arrive when it thaws
	slow   bool
	late   []link.Write

	soundSince time.Duration // of the whole path: the computer, the cable and the PLC
}

// session is one connection over a cable. Package field gives each of its jobs a goroutine; here they take turns.
type session struct {
	*computer
	index int

	poller   *sensors.Poller
	driver   *actuators.Driver
	watchdog *actuators.Watchdog

	busyUntil time.Duration
	replies   []*logic.Report // on their way until then
	polledAt  time.Duration
	toggleAt  time.Duration
}

// work does one tick of a link's traffic.
func (c *computer) work(index int) {
	s := c.sessions[index]
	if s == nil {
		s = &session{computer: c, index: index, polledAt: never}
		c.sessions[index] = s
	}
	if c.now < s.busyUntil {
		return
	}
	for _, reply := range s.replies {
		s.deliver(reply)
	}
	if s.replies = nil; s.exchange() == nil {
		return
	}
	lost := &logic.Report{Link: index, Lost: errNoAnswer.Error()}
	wait := pick(c.cables[index].frozen, timeout, 2*tick)
	c.sessions[index] = &session{computer: c, index: index, polledAt: never, busyUntil: c.now + wait}
	if c.cables[index].frozen {
		c.sessions[index].replies = []*logic.Report{lost}
	} else {
		s.deliver(lost)
	}
}

func (s *session) exchange() (err error) {
	if s.driver == nil {
		if err := s.answers(); err != nil {
			return err
		}
		if s.driver, err = s.banks[s.index].AttachAt(s, s.deliver, s.clock); err != nil {
			return err
		}
		s.poller = sensors.NewPoller(s.vessel, s.index, s)
		if node := s.vessel.Links[s.index].Watchdog; node != "" {
			s.watchdog = actuators.NewWatchdog(s, node)
		}
	}
	report := s.deliver
	if s.cables[s.index].slow {
		s.busyUntil, report = s.now+slowReply, s.delay
	}
	if !s.cables[s.index].frozen { // which the write below then finds
		err = s.poller.Poll(report)
	}
	if err := errors.Join(err, s.driver.Step(), s.answers()); err != nil {
		return err
	}
	return s.feed()
}

func (s *session) feed() error {
	if s.watchdog == nil || s.now < s.toggleAt || s.unfed[s.index] || s.now-s.polledAt > tick+3*timeout {
		return nil
	}
	s.toggleAt = s.now + actuators.WatchdogPeriod
	result, err := s.watchdog.Toggle()
	if err == nil {
		s.deliver(&logic.Report{Link: s.index, Watchdog: &result})
	}
	return err
}

func (s *session) deliver(report *logic.Report) {
	if report.Lost == "" && !report.Partial && report.Outputs == nil && report.Watchdog == nil {
		s.polledAt = s.now
	}
	s.step(logic.Inputs{Report: report})
}

func (s *session) delay(report *logic.Report) {
	copied := *report
	copied.Detectors, copied.Inputs = slices.Clone(report.Detectors), slices.Clone(report.Inputs)
	if report.Heartbeat != nil {
		copied.Heartbeat = new(*report.Heartbeat)
	}
	s.replies = append(s.replies, &copied)
}

func (s *session) answers() error {
	if cable := &s.cables[s.index]; cable.cut > 0 || cable.frozen {
		return errNoAnswer
	}
	return nil
}

func (s *session) Write(writes []link.Write) error {
	if cable := &s.cables[s.index]; cable.frozen && cable.cut == 0 {
		cable.late = append(cable.late, writes...)
	}
	if err := s.answers(); err != nil {
		return err
	}
	for i := range writes {
		writes[i].Refused = s.write(s.index, writes[i])
	}
	return nil
}

func (s *session) NewReader(points []link.Point) link.Reader {
	r := &reader{session: s}
	for i, point := range points {
		r.sources = append(r.sources, s.source(s.index, point.Node))
		batch := pick(point.Last || i%3 == 2, 1, 0) // which parts some detectors from their statuses
		r.batches[batch] = append(r.batches[batch], i)
	}
	return r
}

func (*session) Watch(context.Context) error { return nil }
func (*session) Server() *logic.Server       { return nil }
func (*session) Close()                      {}

// reader answers in two batches.
type reader struct {
	session *session
	sources []func() link.Value
	batches [2][]int
}

func (r *reader) Read(values []link.Value, arrived func([]int)) error {
	if err := r.session.answers(); err != nil {
		return err
	}
	for _, batch := range r.batches {
		for _, i := range batch {
			values[i] = r.sources[i]()
		}
		arrived(batch)
	}
	return nil
}
