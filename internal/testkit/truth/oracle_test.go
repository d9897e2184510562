package truth

import (
	"fmt"
	"slices"
	"time"

	"nh3guard/logic"
)

// property is something that must hold in every story.
type property string

const (
	gasActs       property = "gas at a set point brings its effects, or the PLC fails safe, or an alarm names the loss"
	staysIsolated property = "no isolation is released in gas that a detector could see"
	staysDry      property = "no water starts unless a person asked or a detector gave a high value"
	staysTripped  property = "no trip is dropped without a reset or a stop"
	staysRunning  property = "the PLC does not fail safe while a controller can reach it"
	recovers      property = "once all is repaired, the crew can bring the plant to rest"
)

type violation struct {
	property property
	at       time.Duration
	text     string
}

// coverage counts what stories have really exercised.
type coverage map[string]int

// oracle judges a story by what really happened.
type oracle struct {
	broken *violation
	seen   coverage

	troubledAt   time.Duration      // when a computer, a cable, a PLC or the pair's network last was
	secondAt     time.Duration      // when a second controller last ran
	unattendedAt [bus]time.Duration // when no controller last could reach each PLC
	clockSet     bool
	wasFailSafe  [bus]bool
	requests     []request
	consequences map[*room]*[logic.LevelDeEnergise + 1][]*equipment
}

// testimony is the oracle's notes on a detector.
type testimony struct {
	inhibitedUntil time.Duration
	// Since when it has been working, in gas that it can measure at each level; or forever.
	seesSince [logic.LevelDeEnergise + 1]time.Duration
	// Since when it has been in gas, and has either said so or said that it cannot tell.
	warnsSince        time.Duration
	highSince, highAt time.Duration // of the value that it gives
	lowSince          time.Duration
	rearmedAt         time.Duration // when it last had shown clean air for long enough to clear
	unsoundAt         time.Duration // when it last lied, or was inhibited
	lies              int           // how many it has told
}

// record is the oracle's notes on equipment.
type record struct {
	rooms []*room // whose gas or crew can make it act

	wasMoved, wasAsked bool
	presentAt          time.Duration // when its effect was last there
	hinderedAt         time.Duration // when it was last jammed, refused, stopped or miswired
	faultyAt           time.Duration // the same, even if its standby could take its place
	toldAt             time.Duration // when the crew last had an alarm about its loss
	askedAt            time.Duration // when a controller last demanded it, since it last moved to rest
	owed               bool          // it has been demanded, and not reset or stopped since
	knownTo            [2]bool       // the sides that have that demand on disk
	relayedAt          time.Duration // when a side last took up a reset from the other panel
	owedFrom, resetAt  time.Duration

	stoppedAt, stoppedUntil time.Duration // by an engineer
	keptDryUntil            time.Duration
	licensed                bool // water may flow
	licensedAt              time.Duration
	weldedAt                time.Duration
	miswired, unnoticeable  bool // by an edit of the vessel file; one that no trip gave away
	corrected               bool // the file is right again, and a reset will make the output so
}

// request is a manual start that a controller has accepted.
type request struct {
	at      time.Duration
	by      *computer
	room    *room
	outputs []*equipment
}

func (w *world) prepareOracle(seen coverage) {
	w.oracle = oracle{seen: seen, secondAt: never, unattendedAt: [bus]time.Duration{never, never}, consequences: map[*room]*[logic.LevelDeEnergise + 1][]*equipment{}}
	for _, e := range w.equipment {
		e.askedAt, e.toldAt, e.resetAt, e.hinderedAt, e.faultyAt, e.relayedAt = never, never, never, never, never, never
	}
	for _, d := range w.detectors {
		d.highAt, d.unsoundAt = never, never
	}
	for _, r := range w.rooms {
		w.consequences[r] = new([logic.LevelDeEnergise + 1][]*equipment)
		r.gasAt = never
		for level, tags := range r.effects {
			w.consequences[r][level] = w.outputs(tags)
			for _, e := range w.outputs(tags) {
				e.rooms = append(e.rooms, r)
			}
		}
	}
	w.output("PUMP-2").rooms = w.output("PUMP-1").rooms
}

func (w *world) fail(p property, format string, args ...any) {
	if w.broken == nil {
		w.broken = &violation{p, w.now, fmt.Sprintf(format, args...)}
	}
}

// since keeps the time from which a condition has held, or forever while it does not.
func (w *world) since(from *time.Duration, holds bool) {
	*from = pick(holds, min(*from, w.now), forever)
}

// observe notes the state of the world before the controllers see it.
func (w *world) observe() {
	troubled := w.network[0].troubled() || w.network[1].troubled()
	for _, c := range w.sides() {
		for i := range c.cables {
			cable := &c.cables[i]
			sound := c.alive() && cable.cut == 0 && !cable.frozen && !cable.slow && (i == bus || !w.cabinets[i].stopped)
			if w.since(&cable.soundSince, sound); sound {
				cable.soundSince = max(cable.soundSince, c.startedAt)
			}
			troubled = troubled || cable.soundSince >= w.now
		}
	}
	for i := range w.cabinets {
		if !slices.ContainsFunc(w.sides(), func(c *computer) bool { return w.now-c.cables[i].soundSince > reconnecting }) {
			w.unattendedAt[i] = w.now
		}
	}
	if !w.Pair && w.computers[1].alive() {
		troubled, w.secondAt = true, w.now
	}
	if w.clockSet && slices.ContainsFunc(w.sides(), func(c *computer) bool { return !c.alive() || c.startedAt == w.now }) {
		w.doubtBypasses()
	}
	if troubled {
		w.troubledAt = w.now
	}
	for _, d := range w.detectors {
		if d.lie != honest || w.now < d.inhibitedUntil {
			d.unsoundAt = w.now
		}
	}
	for _, d := range w.detectors {
		w.observeDetector(d)
	}
}

// doubtBypasses allows for a tick in which a stopped controller has only its wrong clock to go by.
func (w *world) doubtBypasses() {
	for _, d := range w.detectors {
		d.inhibitedUntil += pick(w.now < d.inhibitedUntil, tick, 0)
	}
	for _, e := range w.equipment {
		e.stoppedUntil, e.keptDryUntil = e.stoppedUntil+pick(w.now < e.stoppedUntil, tick, 0), 0
	}
}

func (ch *channel) troubled() bool { return ch.cut > 0 || ch.delay > 0 || ch.repeating }

func (w *world) observeDetector(d *detector) {
	ppm, working := d.room.ppm, d.unsoundAt < w.now
	if ppm > 0 {
		d.room.gasAt = w.now
	}
	for level := logic.LevelAlarm; level <= logic.LevelDeEnergise; level++ {
		w.since(&d.seesSince[level], working && ppm >= setPoints[level] && w.canTell(d, level))
	}
	w.since(&d.warnsSince, !d.lie.hidden() && w.now >= d.inhibitedUntil && ppm >= pick(d.wide(), d.rangePPM/10, alarmPPM))

	high := !d.offline() && d.sensed() >= shutdownPPM
	if w.since(&d.highSince, high); high {
		d.highAt = w.now
	}
	w.since(&d.lowSince, working && ppm < alarmPPM*0.8 || working && !d.wide() && ppm < shutdownPPM*0.7)
	if w.now-max(d.lowSince, w.troubledAt) > 2*clearAfter {
		d.rearmedAt = w.now
	}
}

// canTell reports whether a working detector has what it takes to raise a level.
func (w *world) canTell(d *detector, level logic.Level) bool {
	if d.wide() == (level == logic.LevelDeEnergise) || d.wide() && d.room.ppm >= d.rangePPM/10 {
		return true
	}
	// It stands in for the detectors that are meant for the level, once they are all known to have failed.
	return !slices.ContainsFunc(d.room.detectors, func(other *detector) bool {
		return other.wide() != d.wide() && !other.duct && (other.lie == honest || other.lie.hidden())
	})
}

// calm reports whether everything between the detectors and the equipment has worked for that long.
func (w *world) calm(length time.Duration) bool { return w.now-w.troubledAt >= length }

// judge checks every property, after the PLCs have scanned.
func (w *world) judge() {
	for _, e := range w.equipment {
		w.noteEffect(e)
	}
	w.checkEffects()
	w.licenseWater()
	for _, e := range w.equipment {
		asked := e.output.Asked() && !w.cabinets[e.link].stopped
		switch {
		case e.isolates() && e.wasMoved && !e.moved:
			w.checkRelease(e)
		case e.isWater() && !e.wasMoved && e.moved:
			w.checkWater(e)
		}
		if !e.kind.Annunciates() {
			w.checkLatch(e, asked)
		}
		if e.moved != e.wasMoved {
			w.trace("%s really %s", e.tag, pick(e.moved, "acts", "rests"))
		}
		e.wasMoved, e.wasAsked = e.moved, asked
	}
	w.checkFailSafe()
}
