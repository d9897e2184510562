package logic

import (
	"slices"
	"time"
)

const (
	// watchFor is how long the other side's watchdog may stand still while that side lives.
	// A side that returns, and has nobody to ask, watches it for that long.
	watchFor = 1200 * time.Millisecond
	// correctWithin is how long a side that is alone waits for its own variables to come right.
	correctWithin = 400 * time.Millisecond
	// partnerHoldAfter gives a share the time to explain the other side's demand, before it is simply held.
	// It must be well under the time for which the PLC heeds a silent side.
	partnerHoldAfter = 500 * time.Millisecond
	// heededFor is how long after its last sign of life the other side's new demands count.
	heededFor = 5 * time.Second
)

// stage is how far a side has come in returning to one PLC, after a start or a lost link.
type stage uint8

const (
	waiting    stage = iota // to learn what the crew did meanwhile
	correcting              // its own variables
	feeding                 // the watchdog, so that the PLC heeds it
)

// rejoining is a link's part in a pair.
type rejoining struct {
	stage        stage
	stageAt      time.Duration
	partnerDog   Reading
	partnerFedAt time.Duration
	wipedAt      time.Duration // when the PLC was last found to have lost a demand of this side, while it waited
}

// partnered is an output's part in a pair.
type partnered struct {
	partner      point // the other side's variable
	partnerFound timer
	partnerSays  bool // its last share demands the output
	// spent means that the other side's present demand has been held here, so a reset here has the last word on it.
	spent        bool
	partnerSetAt time.Duration
	offered      *bypass // the other side's stop, while there is nothing to stop here
}

func (l *link) watchPartner(dog Reading, now time.Duration) {
	// Across a lost link, the change may be old.
	if dog.Quality == Good && l.partnerDog.Quality == Good && dog.Value != l.partnerDog.Value && l.upAt != now {
		l.partnerFedAt = now
	}
	l.partnerDog = dog
}

// noteWipe covers every output, since some may be written again before they are read.
func (l *link) noteWipe(now time.Duration) {
	if l.wipedAt == now {
		return
	}
	l.wipedAt = now
	for _, o := range l.outputs {
		o.spent = false
	}
}

func (l *link) partnerFeeding(now time.Duration) bool { return now-l.partnerFedAt < watchFor }

// feeds reports whether the link's PLC heeds this side.
func (s *State) feeds(l *link) bool {
	return l.stage == feeding && l.interrupted == "" && (s.now-l.wholeAt)/2 <= l.Timeout
}

func (s *State) feedsAny() bool {
	return slices.ContainsFunc(s.links, func(l *link) bool { return len(l.outputs) > 0 && s.feeds(l) })
}

func (s *State) feedsAll() bool {
	return !slices.ContainsFunc(s.links, func(l *link) bool { return len(l.outputs) > 0 && !s.feeds(l) })
}

// awaitsPartner reports whether a link's readings must wait for word of the other side's inhibits.
// No trip waits for that: they wait only while no PLC heeds this side.
func (s *State) awaitsPartner(l *link) bool {
	return s.pair != nil && l.stage == waiting && l.fault == "" && !s.heard() && !s.feedsAny()
}

// stepAwaitsPartner reports whether a later step of a saved trip must wait to learn if the crew has reset it.
// This side may have died before the step, so the other would take it for a new demand, and hold it.
func (s *State) stepAwaitsPartner(o *output) bool {
	l := o.readBack.link
	return s.pair != nil && o.After > 0 && o.demand == Leave && l.stage == waiting && l.fault == ""
}

// rejoin brings this side back to a PLC without starting anything that the crew has since reset.
func (s *State) rejoin(l *link) {
	switch {
	case !l.up || l.fault != "":
		l.stage, l.stageAt = waiting, s.now
	case l.stage == waiting && l.doubted(s.now): // a stopped PLC's variables say nothing of what the crew did
	case l.stage == waiting:
		told := s.partnerFeeds(l) || s.heard() && len(l.outputs) == 0
		unread := slices.ContainsFunc(l.outputs, func(o *output) bool { return o.readBack.reading.Quality == Unread })
		if told && !unread || s.now-max(l.stageAt, l.upAt) >= watchFor {
			s.takeUpPlant(l)
			l.stage, l.stageAt, s.pair.returnedAt = correcting, s.now, s.now
		}
	case l.stage == correcting:
		// While the other side protects the plant, an output that will not come right is no reason to be heeded.
		wrong := slices.ContainsFunc(l.outputs, func(o *output) bool {
			return !o.Kind.Annunciates() && o.demand == Rest && o.readBack.isSet()
		})
		// The first toggle may end the PLC's heed of a dead side, so that side's isolations are held before it.
		if slices.ContainsFunc(l.outputs, func(o *output) bool { return o.takingOver() }) && s.now-l.stageAt < 2*partnerHoldAfter {
			return
		}
		if !wrong || !l.partnerFeeding(s.now) && s.now-l.stageAt >= correctWithin {
			l.stage = feeding
			s.noteTold()
		}
	}
}

// noteTold follows a link's return: once every PLC heeds this side, the other can see its demands.
func (s *State) noteTold() {
	for _, sp := range s.spaces {
		for _, l := range &sp.latches {
			if l != nil && s.feedsAll() {
				l.untold = false
			}
		}
	}
}

// takeUpPlant drops what the other side has released while this one was away.
func (s *State) takeUpPlant(l *link) {
	for _, o := range l.outputs {
		o.readBack.judge(s.now)
		o.partner.judge(s.now)
	}
	for _, sp := range s.spaces {
		for t, mine := range &sp.latches {
			if mine.isReal() && mine.asOf <= l.stageAt && !mine.untold && s.resetThere(sp, trigger(t), l) {
				s.dropLatch(sp, trigger(t))
			}
		}
	}
	for _, o := range l.outputs {
		if o.Kind.Annunciates() {
			continue
		}
		released := s.releasedThere(o)
		if released {
			o.called = nil
			s.clear(&o.held)
		}
		// The PLC has not been heeding this side, so to hold its water would be to start it.
		if o.readBack.isSet() && (released || o.Kind.isWater() && o.partnerRests()) {
			o.owed, o.seen, o.found = true, true, timer{}
		}
		o.spent = o.spent && !l.partnerFeeding(s.now)
	}
}

// resetThere reports whether the other side has lived on, and no longer has a latch.
func (s *State) resetThere(sp *space, t trigger, l *link) bool {
	// A side that has lost its data knows of a latch only from the PLCs that have its outputs.
	unfed := slices.ContainsFunc(sp.drives, func(o *output) bool { return !s.partnerFeeds(o.readBack.link) })
	if s.heard() && (s.pair.theirLatch(sp, t) != nil || s.partnerFeeds(l) && !unfed) {
		return s.pair.theirLatch(sp, t) == nil
	}
	var released, isolated bool
	for _, o := range sp.drives {
		switch {
		case o.readBack.link != l || !o.hasSource(sp, t):
		case o.stop != nil || o.After > 0 && !o.spent || !s.releasedThere(o):
			isolated = isolated || o.Kind.isolates() && o.partner.isSet()
		case !o.mayBeStopped():
			return true
		default:
			released = true
		}
	}
	return released && !isolated // or else an engineer has only stopped the water or the fan
}

// releasedThere reports whether the other side's variable rests by the crew's choice. Either that side
// lives, and so would have held this side's demand; or it did hold it, and the PLC has not been cleared since.
func (s *State) releasedThere(o *output) bool {
	if s.heard() && o.partnerSays { // the PLC has lost that side's demand
		return false
	}
	// A PLC that stops clears the other side's watchdog too, so only a later sign of life counts.
	l := o.readBack.link
	lives := l.partnerFeeding(s.now) && (s.partnerFeeds(l) || l.partnerFedAt-l.wipedAt >= correctWithin)
	return o.partnerRests() && (lives || o.spent && o.readBack.isSet())
}

func (s *State) dropLatch(sp *space, t trigger) {
	if sp.latches[t] == nil {
		return
	}
	s.record(Event{
		Kind: WasReset, CauseID: sp.latches[t].cause.eventID, Space: sp.ID, Actor: "the other controller",
		Text: sp.Name + ": the other controller no longer has this latch. " + sp.latches[t].cause.Text,
	})
	sp.latches[t] = nil
	s.clear(&sp.started[t])
	s.forgetUnseenGas(sp)
	for _, feeder := range sp.feeders {
		if feeder.spreadsTo(t) != nil && (t == byShutdown || t == byBlindness) {
			s.dropLatch(feeder, t)
		}
	}
}

// takingOver reports whether the other side's variable isolates, and this side's does not yet.
func (o *output) takingOver() bool {
	return o.Kind.isolates() && o.partner.isSet() && !o.readBack.isSet() && (!o.spent || o.demand == Act)
}

// outlivesReset reports whether the other side keeps an isolation that was reset here, and could not be reset now.
// It must then be held again, or that side's death would release it in gas.
func (s *State) outlivesReset(o *output) bool {
	return o.Kind.isolates() && s.now-o.readBack.link.partnerFedAt < heededFor &&
		slices.ContainsFunc(o.sources, func(src source) bool { return len(s.resetObstacles(src.space, true)) > 0 })
}

func (o *output) partnerRests() bool { return o.partner.health == healthy && !o.partner.isSet() }

// partnerActive reports whether the other side may be the reason for the output's feedback.
func (o *output) partnerActive(now time.Duration) bool {
	return o.partner.reading.Value != 0 || o.partnerSetAt != 0 && now-o.partnerSetAt <= o.Within
}

// partnerDemands reports whether the other side's variable must now be held here, in case that side dies.
// Of a side that has not been seen alive, only an isolation is held.
func (s *State) partnerDemands(o *output, wanted bool) bool {
	o.partner.judge(s.now)
	if !o.partner.isSet() {
		o.spent, o.partnerFound = o.spent && o.partner.health != healthy, timer{}
		return false
	}
	o.partnerSetAt = s.stamp
	o.spent = wanted || o.spent && !s.outlivesReset(o)
	if o.spent || !o.Kind.isolates() && s.now-o.readBack.link.partnerFedAt >= heededFor {
		o.partnerFound = timer{}
		return false
	}
	return s.stands(o, &o.partner, &o.partnerFound, partnerHoldAfter)
}
