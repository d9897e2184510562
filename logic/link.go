package logic

import (
	"cmp"
	"time"
)

const (
	// missedTimeouts without a whole poll, or with an unchanged heartbeat, make a link lost.
	missedTimeouts = 3
	// firstConnect is allowed at the start, since a secure session can take seconds.
	// A connection that fails sooner is reported sooner.
	firstConnect = 10 * time.Second
	// busPatience is how many times longer a point on a bus may wait for its turn.
	busPatience = 10
)

type link struct {
	*Link
	points  []*point
	outputs []*output
	polled  bool // it has something to poll, besides its read-backs

	everUp, up  bool
	down        string // why it is not up; empty while it first connects
	interrupted string // why its session has just ended, which is not yet a loss
	upAt        time.Duration
	heardAt     time.Duration // any report
	wholeAt     time.Duration // the end of a whole poll
	wholeIn     time.Duration // and the stamp of that step
	polls       uint64
	// overwrittenAt is when an output's variable last changed by itself, as they do when the PLC stops.
	overwrittenAt time.Duration
	heartbeat     heartbeat
	watchdog      Reading
	server        Server

	fault       string // why its readings cannot be believed
	lost, unfed alarm

	rejoining
}

func newLink(config *Link) *link {
	about := &subject{key: config.Name, name: config.Name}
	return &link{
		Link: config, polled: config.Heartbeat, overwrittenAt: longAgo,
		lost: alarm{kind: LinkLost, about: about}, unfed: alarm{kind: WatchdogFailed, about: about},
	}
}

// overdue divides, as a replay's very long timeouts would overflow if multiplied.
func (l *link) overdue(age time.Duration) bool { return age/missedTimeouts >= l.Timeout }

// stale is overdue for one point.
func (l *link) stale(age time.Duration) bool {
	if l.Bus {
		age /= busPatience
	}
	return l.overdue(age)
}

// doubted reports whether the link's latest readings may be old, or a stopped PLC's zeros.
// That raises no alarm, but such readings permit nothing.
func (l *link) doubted(now time.Duration) bool {
	return !l.up || l.fault != "" || l.interrupted != "" || (now-l.wholeAt)/2 > l.Timeout ||
		l.Heartbeat && l.heartbeat.falters(now, l.Timeout)
}

// halted reports whether the PLC answers, and so takes writes, though its program has stopped.
func (l *link) halted() bool { return l.up && l.interrupted == "" && l.fault != "" }

// receive takes in a report. Silence is judged first, so that a gap in the
// watch is alarmed even when this report ends it.
func (s *State) receive(report *Report) {
	for _, l := range s.links {
		if l.down == "" && l.overdue(s.now-l.heardAt) && (l.everUp || s.now >= firstConnect) {
			l.lose(cmp.Or(l.interrupted, "the PLC does not answer"))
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
	switch {
	case report.Lost != "" && l.up:
		l.interrupted = report.Lost
		return
	case report.Lost != "":
		l.lose(report.Lost)
		return
	case !l.up:
		l.upAt = s.now
	}
	l.everUp, l.up, l.down, l.heardAt = true, true, "", s.now
	if l.endsPoll(report) {
		l.wholeAt, l.wholeIn, l.interrupted = s.now, s.stamp, ""
		l.polls++
	}

	if report.Heartbeat != nil {
		l.heartbeat.take(*report.Heartbeat, s.now, l.Timeout)
	}
	if report.Watchdog != nil {
		l.watchdog = *report.Watchdog
	}
	if report.PartnerWatchdog != nil {
		l.watchPartner(*report.PartnerWatchdog, s.now)
	}
	if report.Server != nil {
		l.server = *report.Server
	}
	for _, sample := range report.Detectors {
		d := s.detectors[sample.Index]
		s.take(&d.point, sample.Reading)
		d.trend.Add(s.now, d.reading.Value, d.reading.Quality == Good)
	}
	for _, sample := range report.Inputs {
		s.take(&s.inputs[sample.Index].point, sample.Reading)
	}
	for i := range report.Outputs {
		back := &report.Outputs[i]
		o := s.outputs[back.Index]
		s.take(&o.readBack, back.Acting)
		s.take(&o.feedback, back.Feedback)
		s.take(&o.partner, back.Partner)
		o.refused = back.Refused
	}
}

// endsPoll is false of a read-back or a watchdog's write, which can go on while the polls hang.
func (l *link) endsPoll(report *Report) bool {
	aside := len(report.Outputs) > 0 || report.Watchdog != nil
	return !report.Partial && (!l.polled || !aside || len(report.Detectors)+len(report.Inputs) > 0 || report.Heartbeat != nil)
}

// lose forgets what the link said.
func (l *link) lose(cause string) {
	l.up, l.down, l.interrupted, l.watchdog = false, cause, "", Reading{}
	for _, p := range l.points {
		p.reading = Reading{}
	}
}

func (s *State) assessLink(l *link) {
	wasLost := l.fault != ""
	trouble := ""
	if l.overdue(s.now-l.wholeAt) || l.polls == 0 {
		trouble = cmp.Or(l.interrupted, "the PLC does not answer a whole poll")
	} else if h := &l.heartbeat; l.Heartbeat && (l.overdue(h.readAt-h.changedAt) || l.stale(l.wholeAt-h.readAt)) {
		trouble = "the PLC's heartbeat has stopped"
	}
	switch {
	case !l.up:
		l.fault = l.down
	case trouble == "" || l.overdue(s.now-l.upAt): // until then, it is still lost for its earlier cause
		l.fault = trouble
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
