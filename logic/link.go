package logic

import (
	"math"
	"time"
)

const (
	// missedTimeouts of silence, or of an unchanged heartbeat, make a link lost.
	missedTimeouts = 3
	// firstConnect is allowed at the start, since a secure session can take seconds.
	// A connection that fails sooner is reported sooner.
	firstConnect = 10 * time.Second
)

type link struct {
	*Link
	points  []*point
	outputs []*output

	everUp, up    bool
	down          string // why it is not up; empty while it first connects
	upAt, heardAt time.Duration
	beat          Reading
	beatAt        time.Duration
	watchdog      Reading

	fault       string // why its readings cannot be believed: down, or a dead heartbeat
	lost, unfed alarm
}

func newLink(config *Link) *link {
	about := &subject{key: config.Name, name: config.Name}
	return &link{Link: config, lost: alarm{kind: LinkLost, about: about}, unfed: alarm{kind: WatchdogFailed, about: about}}
}

// overdue divides, as a replay's very long timeouts would overflow if multiplied.
func (l *link) overdue(age time.Duration) bool { return age/missedTimeouts >= l.Timeout }

// receive takes in a report. Silence is judged first, so that a gap in the
// watch is alarmed even when this report ends it.
func (s *State) receive(report *Report) {
	for _, l := range s.links {
		if l.down == "" && l.overdue(s.now-l.heardAt) && (l.everUp || s.now >= firstConnect) {
			l.lose("the PLC does not answer")
			s.assessLink(l)
		}
	}
	if report != nil {
		s.apply(report)
	}
	for _, l := range s.links {
		s.assessLink(l)
	}
}

func (s *State) apply(report *Report) {
	l := s.links[report.Link]
	if report.Lost != "" {
		l.lose(report.Lost)
		return
	}
	if !l.up {
		l.upAt = s.now
	}
	l.everUp, l.up, l.down, l.heardAt = true, true, "", s.now

	if beat := report.Heartbeat; beat != nil && beat.Quality == Good && !math.IsNaN(beat.Value) && *beat != l.beat {
		l.beat, l.beatAt = *beat, s.now
	}
	if report.Watchdog != nil {
		l.watchdog = *report.Watchdog
	}
	for _, sample := range report.Detectors {
		s.detectors[sample.Index].take(sample.Reading, s.now)
	}
	for _, sample := range report.Inputs {
		s.inputs[sample.Index].take(sample.Reading, s.now)
	}
	for _, back := range report.Outputs {
		o := s.outputs[back.Index]
		o.readBack.take(back.Acting, s.now)
		o.feedback.take(back.Feedback, s.now)
		o.refused = back.Refused
	}
}

// lose forgets what the link said.
func (l *link) lose(cause string) {
	l.up, l.down, l.watchdog = false, cause, Reading{}
	for _, p := range l.points {
		p.reading = Reading{}
	}
}

func (s *State) assessLink(l *link) {
	wasLost := l.fault != ""
	switch {
	case !l.up:
		l.fault = l.down
	case !l.Heartbeat || !l.overdue(s.now-l.beatAt):
		l.fault = ""
	case l.overdue(s.now - l.upAt): // until then, it is still lost for its earlier cause
		l.fault = "the PLC's heartbeat has stopped"
	}
	if l.fault != "" && !wasLost {
		// The PLC may fail safe meanwhile, so its outputs are treated on its return as they are at the start.
		for _, o := range l.outputs {
			o.seen = false
		}
	}
	if l.up || l.fault != "" {
		s.follow(&l.lost, l.fault)
	}

	switch {
	case l.watchdog.Quality != Unread:
		s.follow(&l.unfed, l.watchdog.fault())
	case l.up && l.overdue(s.now-l.upAt): // it has no watchdog, though an earlier vessel file may have
		s.follow(&l.unfed, "")
	default:
		l.unfed.freeze()
	}
}
