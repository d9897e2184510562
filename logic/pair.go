package logic

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
)

// A pair has no leader. Each side trips on its own readings, and learns the other's state in two ways:
// from its shares (merge.go), and from its variables in the PLC, which need no cable between them (rejoin.go).

const (
	// heardWithin is how old the last share may be while the other side counts as in reach.
	heardWithin = time.Second
	// longestTransit is the delay at which a share is too old to act on.
	longestTransit = 1500 * time.Millisecond
	// The other side is lost after this long unheard; at the start it has a little longer.
	partnerLostAfter, partnerFirstHeard = 3 * time.Second, 5 * time.Second
	// differFor is how long the two sides' demands may differ without a warning.
	differFor = 2 * time.Second
)

// pair is one side's knowledge of the other.
type pair struct {
	side Side
	run  uint64
	file string

	echo       echo
	last       *Share            // the last that was merged; never nil
	alarms     map[string]*Alarm // in that share, by id
	heardAt    time.Duration     // when it came
	wasHeard   bool
	unreadable string // why its shares cannot be read

	answers    map[string]answer // given here, and not yet taken in there
	orders     []order           // likewise
	returnedAt time.Duration     // when this side last began to feed a watchdog

	differing     timer
	lost, differs alarm
}

// Pair makes this one side of a pair. Call it first. The run must be a number that no earlier start
// has used, other than zero, and the file must identify the vessel file.
func (s *State) Pair(side Side, run uint64, file string) {
	about := &subject{key: "pair"}
	s.pair = &pair{
		side: side, run: run, file: file, last: &Share{}, heardAt: longAgo, answers: map[string]answer{},
		lost: alarm{kind: PartnerLost, about: about}, differs: alarm{kind: PartnerDiffers, about: about},
	}
	for _, l := range s.links {
		l.partnerFedAt, l.wipedAt = longAgo, longAgo
	}
}

func (s *State) heard() bool { return s.pair != nil && s.now-s.pair.heardAt < heardWithin }

// followPartner takes in a share, if there is one, and reports whether there is news without an event.
func (s *State) followPartner(share *Share) (news bool) {
	p := s.pair
	if share != nil {
		news = s.hear(share)
	}
	for _, l := range s.links {
		s.rejoin(l)
	}
	p.orders = slices.DeleteFunc(p.orders, func(o order) bool { return s.stamp-o.At > longestTransit })

	if s.now-p.heardAt >= partnerLostAfter && (p.heardAt != longAgo || s.now >= partnerFirstHeard) {
		s.follow(&p.lost, cmp.Or(p.unreadable, "its messages do not arrive"))
	} else if s.heard() {
		s.follow(&p.lost, "")
	}
	s.follow(&p.differs, s.difference())

	news, p.wasHeard = news || p.wasHeard != s.heard(), s.heard()
	return news
}

// hear merges a share that is provably recent: it answers this run, and came soon and in order.
// Any other can at most be echoed, so that its sender can prove the next one.
func (s *State) hear(share *Share) (news bool) {
	p := s.pair
	switch {
	case share.Side == p.side || share.Run == 0 || share.Version < 1 || share.Sent <= 0:
		return false
	case share.Needs > shareVersion:
		p.unreadable = fmt.Sprintf("its messages are in format %d, and this release reads format %d", share.Needs, shareVersion)
		return false
	case share.Run == p.echo.run && share.Sent <= p.echo.sent, share.Run == p.last.Run && share.Sent <= p.last.Sent:
		return false
	}
	recent := share.To == p.run && s.stamp-share.Clock <= longestTransit
	if !recent && s.heard() {
		return false
	}
	news = share.Run != p.echo.run || recent && !slices.EqualFunc(share.Alarms, p.last.Alarms, Alarm.sameState)
	p.echo = echo{share.Run, share.Sent, s.stamp}
	if recent {
		p.unreadable = ""
		s.merge(share)
	}
	return news
}

func (a Alarm) sameState(b Alarm) bool {
	return a.ID == b.ID && a.Occurrence == b.Occurrence && a.Active == b.Active && a.Acknowledged == b.Acknowledged && a.Silenced == b.Silenced
}

// difference says how the sides disagree, or nothing.
func (s *State) difference() string {
	p := s.pair
	var differs *output
	for _, o := range s.outputs {
		l := o.readBack.link
		if o.Kind.Annunciates() || !s.feeds(l) {
			continue
		}
		if o.partner.judge(s.now); o.partner.health == faulty && o.readBack.health == healthy {
			differs = cmp.Or(differs, o)
		} else if s.partnerFeeds(l) && o.partnerSays != (o.demand == Act) {
			differs = cmp.Or(differs, o)
			if p.differing.running && s.now-p.differing.since >= differFor {
				o.spent = false // its demand has outlived the reset here, so hold it again
			}
		}
	}
	switch lasted := p.differing.lasted(differs != nil, s.now, differFor); {
	case s.heard() && p.last.File != p.file:
		return "they have different vessel files"
	case !lasted:
		return ""
	case p.differs.active:
		return p.differs.detail
	case differs.partner.health == faulty:
		return "the other controller's variable for " + differs.Tag + " cannot be read"
	}
	return "only one of them orders " + differs.Tag
}

// passOn sees that a granted command reaches the other side, and says so if it cannot.
func (s *State) passOn(c Command) (note string) {
	if !s.heard() {
		return "The other controller cannot be reached, so this applies to this controller only."
	}
	if c.Kind.isOrder() {
		s.pair.orders = append(s.pair.orders, order{s.stamp, c.Kind, c.Actor, c.Space, c.Tag, c.Reason, c.For, c.PPM, c.Withhold})
	}
	return ""
}

func (k CommandKind) isOrder() bool {
	return k == Test || k == EndTest || k == TestWatchdog || k == AcceptNodes || k == LampTest
}

// moment returns the present one.
func (s *State) moment() moment {
	return moment{s.stamp, echo{run: s.pair.last.Run, sent: s.pair.last.Sent}}
}

// partnerFeeds reports whether the other side says that the link's PLC heeds it.
func (s *State) partnerFeeds(l *link) bool {
	return s.heard() && slices.Contains(s.pair.last.Feeds, l.Name)
}

// partnerSees reports whether a space that a lost link has made blind here may be watched by
// the other side. One broken cable must not stop the plant; if both are cut off, the PLC fails safe.
func (s *State) partnerSees(sp *space) bool {
	switch {
	case s.pair == nil || !sp.cutOff:
		return false
	case s.heard():
		return !slices.Contains(s.pair.last.Blind, sp.ID)
	}
	return !s.feedsAny() || slices.ContainsFunc(s.links, func(l *link) bool { return l.partnerFeeding(s.now) })
}

// showPartner adds what only the other side knows, so that the crew sees one system.
func (s *State) showPartner(view *View) {
	p := s.pair
	view.Pair = &PairView{
		Side: p.side, PartnerHeard: s.heard(), PartnerURL: p.last.URL,
		PartnerFeeding: slices.ContainsFunc(s.links, func(l *link) bool { return l.partnerFeeding(s.now) }),
	}
	if !s.heard() {
		return
	}
	prefix := "Controller " + strings.ToUpper(string(p.last.Side)) + ": "
	for _, theirs := range p.last.Alarms {
		mine := s.listedByID[theirs.ID]
		theirs = s.answered(theirs)
		if theirs.Acknowledged && (mine != nil || !theirs.Active) || mine != nil && !mine.acknowledged {
			continue
		}
		theirs.Side, theirs.Text = p.last.Side, prefix+theirs.Text
		if s.spaceByID[theirs.Space] == nil {
			theirs.Space = ""
		}
		if mine != nil {
			view.Alarms[mine.index] = theirs
		} else {
			view.Alarms = append(view.Alarms, theirs)
		}
	}
	for i := range view.Spaces {
		if sp := &view.Spaces[i]; sp.Latched && len(sp.ResetBlockedBy) == 0 {
			for _, obstacle := range p.last.Obstacles[sp.ID] {
				sp.ResetBlockedBy = append(sp.ResetBlockedBy, prefix+obstacle)
			}
		}
	}
}
