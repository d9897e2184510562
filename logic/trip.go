package logic

import (
	"cmp"
	"slices"
	"time"
)

// trigger is a reason for which a space can be latched.
type trigger uint8

const (
	byShutdown trigger = iota
	byDeEnergise
	byBlindness
	byEmergencyStop
	byManualDeluge
	byManualScreen
	byManualEvacuation

	triggerCount
)

// effects is the cause-and-effect table: the outputs of a space that each trigger starts.
// Reaching de_energise latches byShutdown as well. Sounders and beacons are in annunciate.go.
var effects = [triggerCount][]OutputKind{
	// ABS 5-12-8/3.15.2 ii a-c, 5.11.1, 5.15.1 iv-v; CR 3.5.3 (a)(ii)(2)-(3)
	byShutdown: {WaterScreen, Deluge, DelugePump, GasEvacuation, IsolationValve, ShutdownStep},
	// ABS 5-12-8/3.13.2 iv
	byDeEnergise: {PowerIsolation},
	// A fault never starts water.
	byBlindness:        {IsolationValve, ShutdownStep},
	byEmergencyStop:    {IsolationValve, ShutdownStep},
	byManualDeluge:     {Deluge, DelugePump},
	byManualScreen:     {WaterScreen},
	byManualEvacuation: {GasEvacuation},
}

// latch holds a trigger until a reset.
type latch struct {
	cause    Cause
	at       time.Duration
	restored bool // from before a restart, so its waits are over
	withheld bool // by a test's stimulus, which starts no water and stops nothing

	// In a pair, the other side's reset covers it only if that came after asOf, the stamp of its latest cause.
	asOf time.Duration
	// untold marks a manual start that has reached neither the PLC nor the other side.
	untold bool
}

// isReal is false for no latch, and for a withheld one.
func (l *latch) isReal() bool { return l != nil && !l.withheld }

// source is a latch that can start an output.
type source struct {
	space   *space
	trigger trigger
	cause   Cause  // the latch's, citing the clause for this kind of output
	of      *latch // the latch that cause was made from
}

// wire connects an output to the latches that start it.
func (s *State) wire(o *output) {
	if o.duty = s.outputByTag[o.StandbyFor]; o.duty != nil {
		o.duty.standbys = append(o.duty.standbys, o)
	}
	for t := range triggerCount {
		// ABS 5-12-8/5.3.2 iii: a refrigerated space's screens are worked by hand.
		manualScreen := t == byShutdown && o.Kind == WaterScreen && o.space.Kind == Refrigerated
		if slices.Contains(effects[t], o.Kind) && !manualScreen && o.duty == nil {
			o.addSource(o.space, t)
		}
	}
	for _, id := range o.AlsoFrom {
		other := s.spaceByID[id]
		if o.Kind.Annunciates() {
			o.alsoFrom, other.echoes = append(o.alsoFrom, other), append(other.echoes, o)
			continue
		}
		o.addSource(other, byShutdown)
		for t := byBlindness; t < triggerCount; t++ {
			if !slices.Contains(effects[t], o.Kind) {
				continue
			}
			// A pump alone is no deluge, and a corridor's button must still reach the space that it serves.
			could := other.canStart[t]
			if o.addSource(other, t); o.Kind == DelugePump || other.served != nil && !o.Kind.isolates() {
				other.canStart[t] = could
			}
		}
	}
}

func (o *output) addSource(sp *space, t trigger) {
	o.sources = append(o.sources, source{space: sp, trigger: t})
	sp.canStart[t] = true
	if last := len(sp.drives) - 1; last < 0 || sp.drives[last] != o {
		sp.drives = append(sp.drives, o)
	}
}

// startedBy returns the outputs that one of a space's triggers starts, and their standbys.
func (sp *space) startedBy(t trigger) (started []*output) {
	for _, o := range sp.drives {
		if o.hasSource(sp, t) {
			started = append(append(started, o), o.standbys...)
		}
	}
	return started
}

func (o *output) hasSource(sp *space, t trigger) bool {
	return slices.ContainsFunc(o.sources, func(src source) bool { return src.space == sp && src.trigger == t })
}

// spreadsTo returns the other space that an automatic trigger latches: a corridor
// or store shuts down the space that it serves, but cuts only its own power.
func (sp *space) spreadsTo(t trigger) *space {
	if t == byDeEnergise {
		return nil
	}
	return sp.served
}

func (sp *space) latchedThroughout(t trigger) bool {
	other := sp.spreadsTo(t)
	return sp.latches[t].isReal() && (other == nil || other.latches[t].isReal())
}

// trip latches an automatic trigger. A real trip takes the place of a withheld one.
func (s *State) trip(origin *space, t trigger, cause Cause, withheld bool) {
	for _, sp := range [...]*space{origin, origin.spreadsTo(t)} {
		if sp == nil || sp.latches[t].isReal() || sp.latches[t] != nil && withheld {
			continue
		}
		text := sp.Name + " " + tripWords[t] + ". " + cause.Text
		if withheld {
			text = sp.Name + " trips in a test that withholds water and stops. " + cause.Text
		}
		latched := cause
		latched.eventID = s.record(Event{
			Kind: Tripped, CauseID: cause.eventID, Space: sp.ID, Tag: cause.Tag, PPM: cause.PPM,
			Clause: cause.Clause, Text: text,
		})
		sp.latches[t] = &latch{cause: latched, at: s.now, asOf: s.stamp, withheld: withheld}
		if !withheld {
			s.restartStopped(sp, t)
		}
	}
}

var tripWords = [triggerCount]string{byShutdown: "shuts down", byDeEnergise: "is de-energised", byBlindness: "is isolated"}

// latchedCause returns a reason why the space is latched, or nil if it is not.
func (sp *space) latchedCause() *Cause {
	for _, l := range &sp.latches {
		if l != nil {
			return &l.cause
		}
	}
	for _, o := range sp.outputs {
		if o.held.active {
			return &o.held.cause
		}
	}
	return nil
}

// level is the higher of the live level and the latched one.
func (sp *space) level() Level {
	switch {
	case sp.latches[byDeEnergise] != nil:
		return LevelDeEnergise
	case sp.latches[byShutdown] != nil:
		return LevelShutdown
	}
	return sp.live
}

// waits reports whether a latched source has still to reach an output's turn.
func (s *State) waits(src *source, o *output) bool {
	l := src.space.latches[src.trigger]
	if l == nil || l.restored {
		return false
	}
	hurry := src.space.latches[byDeEnergise]
	return (hurry == nil || hurry.withheld && !l.withheld) && s.now-l.at < o.After
}

// tripCause returns why latches make an output act, or nil; whether one will later; and one that a test withholds.
func (s *State) tripCause(o *output) (cause *Cause, waiting bool, withheld *latch) {
	for i := range o.sources {
		src := &o.sources[i]
		l := src.space.latches[src.trigger]
		if l == nil {
			continue
		}
		if l.withheld && o.Kind != GasEvacuation {
			withheld = l
			continue
		}
		if s.waits(src, o) {
			waiting = true
			continue
		}
		if src.of != l {
			src.cause, src.of = l.cause, l
			if src.trigger == byShutdown {
				src.cause.Clause = cmp.Or(src.space.clauses.Effects[o.Kind], l.cause.Clause)
			}
		}
		return &src.cause, false, nil
	}
	return nil, waiting, withheld
}
