package logic

import (
	"cmp"
	"maps"
	"slices"
	"time"
)

// Side names one of a pair's two controllers.
type Side string

// The sides.
const (
	SideA Side = "a"
	SideB Side = "b"
)

// shareVersion rises with each addition. A release raises Needs only if an older one could misread it.
const shareVersion = 1

// Share is what one side of a pair tells the other: all that it knows, not what has changed,
// so one that is lost or repeated does no harm. Nothing in it changes after it is made.
//
// The sides' clocks need not agree. A time marked "receiver's" is on the receiver's own monotonic
// clock, worked out from the last share that the sender heard, and is never later than the truth.
type Share struct {
	Version int `json:"version"`
	Needs   int `json:"needs"` // the oldest version that can read it

	Side Side          `json:"side"`
	Run  uint64        `json:"run,string"` // new at each start
	Sent time.Duration `json:"sent"`       // on the sender's clock
	File string        `json:"file"`       // the vessel file's hash
	URL  string        `json:"url,omitempty"`

	To     uint64        `json:"to,string"` // the run that the receiver's times belong to
	Clock  time.Duration `json:"clock"`     // receiver's: when it was sent
	Merged time.Duration `json:"merged"`    // receiver's: the Sent of the last share taken in

	Feeds   []string `json:"feeds,omitempty"`   // the links whose PLC heeds the sender
	Blind   []string `json:"blind,omitempty"`   // spaces
	Demands []string `json:"demands,omitempty"` // the equipment that it makes act

	Latches      []sharedLatch           `json:"latches,omitempty"`
	Resets       map[string]sharedReset  `json:"resets,omitempty"`    // by space
	Obstacles    map[string][]string     `json:"obstacles,omitempty"` // to a reset that it refused, by space
	Alarms       []Alarm                 `json:"alarms,omitempty"`
	Answers      map[string]answer       `json:"answers,omitempty"`  // by alarm
	Bypasses     map[string]sharedBypass `json:"bypasses,omitempty"` // by tag
	Calibrations map[string]time.Time    `json:"calibrations,omitempty"`
	Orders       []order                 `json:"orders,omitempty"`
}

type sharedLatch struct {
	savedLatch
	Age  time.Duration `json:"age"`
	AsOf time.Duration `json:"as_of"` // receiver's
}

type sharedReset struct {
	ID     time.Duration `json:"id"`
	Actor  string        `json:"actor"`
	Covers time.Duration `json:"covers"` // receiver's: it applies to nothing later
}

// answer is an acknowledgement or a silence.
type answer struct {
	Actor        string        `json:"actor"`
	Acknowledged bool          `json:"acknowledged,omitempty"`
	SilenceFor   time.Duration `json:"silence_for,omitempty"`
	Covers       time.Duration `json:"covers"` // receiver's

	made       moment
	occurrence uint64 // the other side's, if it had the alarm
}

// sharedBypass is an inhibit or a stop, or its end.
type sharedBypass struct {
	Edition   edition       `json:"edition"`
	Actor     string        `json:"actor,omitempty"`
	Reason    string        `json:"reason,omitempty"`
	Remaining time.Duration `json:"remaining,omitempty"` // zero when there is none
	Span      time.Duration `json:"span,omitempty"`
}

// order is a command that leaves no state to share, and is passed on once.
type order struct {
	At       time.Duration `json:"at"` // on the sender's clock
	Kind     CommandKind   `json:"kind"`
	Actor    string        `json:"actor"`
	Space    string        `json:"space,omitempty"`
	Tag      string        `json:"tag,omitempty"`
	Reason   string        `json:"reason,omitempty"`
	For      time.Duration `json:"for,omitempty"`
	PPM      float64       `json:"ppm,omitempty"`
	Withhold bool          `json:"withhold,omitempty"`
}

// Share returns what to tell the other side, or nil for a single controller.
// Send one after each event and each [Effects.PartnerNews], and four a second besides.
func (s *State) Share() *Share {
	p := s.pair
	if p == nil {
		return nil
	}
	share := &Share{
		Version: shareVersion, Needs: 1, Side: p.side, Run: p.run, Sent: s.stamp, File: p.file,
		To: p.echo.run, Clock: p.echo.sent + s.stamp - p.echo.at, Orders: slices.Clone(p.orders),
		Resets: map[string]sharedReset{}, Obstacles: map[string][]string{}, Answers: maps.Clone(p.answers),
		Bypasses: map[string]sharedBypass{}, Calibrations: map[string]time.Time{},
	}
	if p.last.Run == p.echo.run {
		share.Merged = p.last.Sent
	}
	for _, l := range s.links {
		if len(l.outputs) > 0 && s.feeds(l) {
			share.Feeds = append(share.Feeds, l.Name)
		}
	}
	for _, sp := range s.spaces {
		s.shareSpace(share, sp)
	}
	for _, a := range s.listed {
		share.Alarms = append(share.Alarms, s.showAlarm(a))
	}
	for id, given := range share.Answers {
		given.Covers, given.SilenceFor = p.covered(given.made), max(0, given.made.at+given.SilenceFor-s.stamp)
		share.Answers[id] = given
	}
	for _, d := range s.detectors {
		s.shareBypass(share, d.Tag, d.edition, d.inhibit)
		if !d.calibration.recorded.IsZero() {
			share.Calibrations[d.Tag] = d.calibration.recorded
		}
	}
	for _, o := range s.outputs {
		s.shareBypass(share, o.Tag, o.edition, cmp.Or(o.stop, o.offered))
		if o.demand == Act && !o.Kind.Annunciates() {
			share.Demands = append(share.Demands, o.Tag)
		}
	}
	return share
}

func (s *State) shareSpace(share *Share, sp *space) {
	if sp.blind {
		share.Blind = append(share.Blind, sp.ID)
	}
	for t, l := range &sp.latches {
		if !l.isReal() {
			continue
		}
		shared := sharedLatch{savedLatch{sp.ID, triggerNames[t], l.cause}, s.now - l.at, s.pair.onTheirClock(l.asOf)}
		if l.restored {
			shared.Age = -longAgo
		}
		share.Latches = append(share.Latches, shared)
	}
	if r := sp.ownReset; r.at != 0 {
		share.Resets[sp.ID] = sharedReset{r.at, sp.ownResetBy, s.pair.covered(r)}
	}
	if sp.relayed.refused && sp.latchedCause() != nil {
		share.Obstacles[sp.ID] = s.resetObstacles(sp, true)
	}
}

func (s *State) shareBypass(share *Share, tag string, e edition, b *bypass) {
	if b != nil {
		share.Bypasses[tag] = sharedBypass{e, b.actor, b.reason, max(0, b.until-s.now), b.span}
	} else if e != 0 {
		share.Bypasses[tag] = sharedBypass{Edition: e}
	}
}

// echo is the last share heard, which ties the two clocks together.
type echo struct {
	run      uint64
	sent, at time.Duration // on its sender's clock, and on this one
}

// moment is when something was done here, and how much this side had then heard.
type moment struct {
	at    time.Duration
	heard echo
}

// onTheirClock converts a stamp, erring early by more than two clocks can differ in rate.
func (p *pair) onTheirClock(stamp time.Duration) time.Duration {
	const slack = 50 // one part in
	since := stamp - p.echo.at
	switch {
	case stamp == longAgo:
		return longAgo
	case since > 0:
		return p.echo.sent + max(0, since-since/slack-time.Millisecond)
	}
	return p.echo.sent + since + since/slack
}

// covered returns the time up to which the crew knew the other side's state when they acted here: what had
// been heard from it, and whatever was old enough to have shown in the PLC. Anything later is news to them.
func (p *pair) covered(m moment) time.Duration {
	covers := p.onTheirClock(m.at) - 2*partnerHoldAfter
	if m.heard.run == p.echo.run {
		covers = max(covers, m.heard.sent)
	}
	return covers
}

// edition orders the changes to one inhibit or stop across both sides. An end is odd,
// so it wins over a beginning made at the same time: protection is the safe way to disagree.
type edition uint64

// restoredEdition is that of a bypass saved without one. It beats a side that knows nothing, and loses to any change made since.
const restoredEdition edition = 2

func (e *edition) begin() { *e = max(*e, restoredEdition)&^1 + 2 }
func (e *edition) end()   { *e = max(*e, restoredEdition)&^1 + 3 }
