package truth

import (
	"slices"
	"time"

	"nh3guard/internal/simulator/plc"
	"nh3guard/logic"
)

// The bounds on time. A confirmation, a step's own wait and a standby's start are added to the first two.
const (
	// An effect follows this soon when a controller can reach both the detector and the equipment.
	promptly = time.Second
	// Otherwise this is how long the crew may go with neither the effect nor an alarm.
	eventually = plc.DefaultWatchdogTime + 4*timeout
	// A path has this long to come back into use.
	reconnecting = 4 * time.Second
	// While links are troubled, a reading or a write may be this old.
	staleness = 5 * time.Second
)

func (w *world) noteEffect(e *equipment) {
	standby := w.output("PUMP-2")
	if e.moved || e.tag == "PUMP-1" && standby.moved {
		e.presentAt = w.now
	}
	if e.hindered() || e.welded {
		e.faultyAt = w.now
	}
	if e.hindered() && (e.tag != "PUMP-1" || standby.hindered() || e.hidesFailure(w)) {
		e.hinderedAt = w.now
	}
}

func (e *equipment) hindered() bool { return e.jammed || e.refusing || e.miswired }

// hidesFailure reports whether nothing could tell a controller that the equipment does not move.
func (e *equipment) hidesFailure(w *world) bool {
	// Feedback that is stuck on gives itself away only to a controller that saw it on before the demand.
	stuckUnseen := e.welded && (e.isolates() || w.troubledAt >= e.weldedAt-reconnecting || e.owedFrom == e.weldedAt)
	return e.jammed && (!e.feedback || stuckUnseen) || e.miswired && e.unnoticeable
}

// checkEffects is the first property. It holds for a manual start as it does for gas.
func (w *world) checkEffects() {
	for _, d := range w.detectors {
		for level := logic.LevelAlarm; level <= logic.LevelDeEnergise; level++ {
			if d.seesSince[level] == forever {
				continue
			}
			wait := pick(level > logic.LevelAlarm && w.confirms(d.room), confirmTime, 0)
			for _, e := range w.consequences[d.room][level] {
				if w.now < e.stoppedUntil && d.rearmedAt < e.stoppedAt {
					w.seen["an engineer's stop holds in gas"]++
					e.presentAt = w.now
				}
				w.checkEffect(e, d.tag, d.seesSince[level], wait, d.link, w.sides())
			}
		}
	}
	w.requests = slices.DeleteFunc(w.requests, func(r request) bool { return !r.by.alive() || r.by.startedAt > r.at })
	for _, r := range w.requests {
		for _, e := range r.outputs {
			if e.stoppedAt < r.at {
				w.checkEffect(e, "a manual start", r.at, 0, e.link, []*computer{r.by})
			}
		}
	}
}

func (w *world) checkEffect(e *equipment, cause string, from, wait time.Duration, causeLink int, controllers []*computer) {
	if e.presentAt == w.now {
		if !e.wasMoved && e.moved {
			w.seen["an effect follows its cause"]++
		}
		return
	}
	due := max(from, e.presentAt)
	if wait += e.after; e.kind == logic.DelugePump && e.faultyAt >= due {
		wait += feedbackTime + promptly
	}
	reachable := forever
	for _, c := range controllers {
		reachable = min(reachable, max(c.cables[causeLink].soundSince, c.cables[e.link].soundSince)+reconnecting)
	}
	if w.now-max(due, reachable, e.hinderedAt) > promptly+wait {
		w.fail(gasActs, "%s has not followed %s since %v, and nothing hinders it", e.tag, cause, due)
	}
	if w.now-due <= promptly {
		return
	}
	if excuse := w.excuse(e, causeLink, reachable < w.now); excuse != "" {
		e.toldAt = w.now
		w.seen[excuse]++
	} else if w.now-max(due, e.toldAt) > eventually+wait {
		w.fail(gasActs, "%s has not followed %s since %v, and no alarm says why", e.tag, cause, due)
	}
}

// excuse says why the lack of an effect is not the controller's fault, or nothing.
func (w *world) excuse(e *equipment, causeLink int, reachable bool) string {
	hindered := e.hinderedAt == w.now
	switch {
	case hindered && (e.hidesFailure(w) || e.tag == "PUMP-1" && w.output("PUMP-2").hidesFailure(w)):
		return "a failure that nothing can show"
	case hindered && w.told(logic.OutputFailed, e.tag):
		return "an alarm names the equipment"
	case hindered && e.miswired:
		if w.told(logic.StateLost, "") || e.toldAt > e.presentAt {
			return "an alarm names the edit"
		}
	}
	switch {
	case reachable:
	case w.failedSafe(causeLink) || w.failedSafe(e.link):
		return "the PLC fails safe"
	case w.told(logic.LinkLost, linkNames[causeLink]) || w.told(logic.LinkLost, linkNames[e.link]):
		return "an alarm names the link"
	}
	return ""
}

// checkRelease is the second property. The PLC's start command alone is the crew's own affair,
// so the gas must have been there when a controller last demanded the isolation.
func (w *world) checkRelease(e *equipment) {
	decidedAt := e.askedAt - pick(w.troubledAt > e.askedAt-2*staleness || e.hinderedAt > e.askedAt-promptly, staleness, promptly)
	if e.hinderedAt > e.resetAt && e.resetAt > never { // the write may have been refused for long
		decidedAt = min(decidedAt, e.resetAt-staleness)
	}
	forgotten := w.forgotten(e) || w.cabinets[e.link].ranAt >= e.askedAt && e.faultyAt >= e.askedAt // or it refuses to take it again
	if e.askedAt = never; forgotten || e.miswired && e.unnoticeable {
		return
	}
	for _, r := range e.rooms {
		for _, d := range r.detectors {
			if d.warnsSince < decidedAt {
				w.fail(staysIsolated, "%s is released, and %s has been in gas since %v", e.tag, d.tag, d.warnsSince)
			}
		}
	}
	inGas := slices.ContainsFunc(e.rooms, func(r *room) bool { return r.ppm >= alarmPPM })
	w.seen[pick(inGas, "an isolation is released in gas that nothing could see", "an isolation is released in clean air")]++
}

// licenseWater notes the high values that may start water. Where a second detector
// can confirm, one that stands for less than the confirmation time may not.
func (w *world) licenseWater() {
	for _, d := range w.detectors {
		if w.now-d.highAt > pick(w.calm(staleness), pick(w.confirms(d.room), clearAfter+promptly, tick), 2*staleness) {
			continue
		}
		if w.confirms(d.room) && w.calm(3*staleness) && w.now-min(d.highSince, d.highAt) < confirmTime-promptly && !w.mayConfirm(d) {
			w.seen["a lone high value waits for confirmation"]++
			continue
		}
		for _, e := range w.consequences[d.room][logic.LevelShutdown] {
			w.license(e)
		}
	}
}

// mayConfirm reports whether anything but one detector's short high value has lately happened in its room.
func (w *world) mayConfirm(d *detector) bool {
	return d.lie != honest && d.lie != ruined || w.now < d.inhibitedUntil+staleness || w.now-d.room.gasAt < 3*staleness || d.lies > 1 ||
		slices.ContainsFunc(d.room.detectors, func(other *detector) bool { return other != d && w.now-other.unsoundAt < 3*staleness })
}

func (w *world) license(e *equipment) { e.licensed, e.licensedAt, e.keptDryUntil = true, w.now, 0 }

// checkWater is the third property. A reset or an engineer's stop ends the reason for the water.
func (w *world) checkWater(e *equipment) {
	switch {
	case !e.licensed:
		w.fail(staysDry, "%s opens with no reason", e.tag)
	case w.now < e.keptDryUntil && w.secondAt < e.stoppedAt:
		w.fail(staysDry, "%s opens, though an engineer stopped it at %v", e.tag, e.stoppedAt)
	}
	w.seen["water starts for a reason"]++
}

// checkLatch sees that the PLC's combined output stays until a person ends it.
func (w *world) checkLatch(e *equipment, asked bool) {
	switch cabinet := w.cabinets[e.link]; {
	case asked:
		e.askedAt = w.now
		if !e.wasAsked && !e.owed {
			e.owedFrom = w.now
		}
		for i, c := range w.sides() {
			holds := c.alive() && c.startedAt < w.now-2*promptly && c.cables[e.link].soundSince < w.now-promptly && e.output.Demanded[i]
			e.knownTo[i] = e.knownTo[i] && e.owed || holds && w.now-e.owedFrom > promptly
		}
		e.owed = (e.owed || !e.wasAsked && !w.leftOver(e) && w.now >= e.stoppedUntil) && !e.miswired
	case e.owed && cabinet.stopped:
	case e.owed && w.forgotten(e):
		e.owed = false
	case e.owed && w.Pair && !e.isolates() && w.unattendedAt[e.link] >= e.owedFrom && !(e.knownTo[0] && e.knownTo[1] && w.remembered(e)):
		e.owed = false // both sides were down, and one that has returned never knew of this water or fan
	case e.owed && w.now-e.relayedAt <= promptly && w.troubledAt > e.relayedAt:
		e.owed = false // one side has carried out a reset from before a cut, just as the other went away
	case e.owed && w.Pair && e.tag == "PUMP-2" && w.output("PUMP-1").output.Asked():
		e.owed = false // only one side had called the standby, and the first property watches the duty pump
	case e.owed && (cabinet.ranAt < e.askedAt-promptly || w.calm(reconnecting)) && e.faultyAt < w.now-promptly:
		w.fail(staysTripped, "%s is no longer demanded", e.tag)
	case e.isWater() && !e.moved && e.resetAt > e.licensedAt && w.secondAt < e.licensedAt && !cabinet.stopped && w.now-cabinet.ranAt > reconnecting:
		if e.licensed {
			w.seen["a reset ends the water"]++
		}
		e.licensed = false
	}
}

// leftOver reports whether a demand that the PLC has just begun to obey may be from before the last reset.
func (w *world) leftOver(e *equipment) bool {
	cabinet := w.cabinets[e.link]
	// The PLC may obey a returning side before that side has learnt what the other knows.
	returning := w.Pair && slices.ContainsFunc(w.sides(), func(c *computer) bool { return (w.now - c.cables[e.link].soundSince).Abs() < promptly })
	return returning || w.now-e.resetAt <= 2*staleness || e.resetAt >= cabinet.stoppedAt && w.now-cabinet.ranAt <= promptly
}

// forgotten reports whether a PLC has lost a demand, and no controller that can reach it remembers the trip.
func (w *world) forgotten(e *equipment) bool {
	return w.cabinets[e.link].ranAt >= e.askedAt && !w.remembered(e)
}

func (w *world) remembered(e *equipment) bool {
	for i, c := range w.sides() {
		if e.knownTo[i] && c.cables[e.link].soundSince <= w.now {
			return true
		}
	}
	return false
}

func (w *world) checkFailSafe() {
	for i, cabinet := range w.cabinets {
		failSafe := cabinet.program.FailSafe()
		if failSafe && !w.wasFailSafe[i] && cabinet.ranAt < w.now {
			w.trace("%s fails safe", linkNames[i])
			for _, c := range w.sides() {
				if w.now-c.cables[i].soundSince > reconnecting {
					w.fail(staysRunning, "%s fails safe, and %s has reached it since %v", linkNames[i], c.name, c.cables[i].soundSince)
				}
			}
		}
		w.wasFailSafe[i] = failSafe
	}
}

// noteReset is told when a panel says that a room has been reset.
func (w *world) noteReset(r *room, relayed bool) {
	for _, e := range w.equipment {
		switch {
		case e.room != r.id && !slices.Contains(e.rooms, r):
		case relayed:
			e.relayedAt = w.now
		default:
			e.owed, e.resetAt, e.keptDryUntil, e.unnoticeable = false, w.now, 0, true
			if !slices.ContainsFunc(e.rooms, func(other *room) bool { return other != r && other.ppm >= shutdownPPM }) {
				e.miswired, e.corrected = e.miswired && !e.corrected, false
			}
		}
	}
	w.requests = slices.DeleteFunc(w.requests, func(asked request) bool { return asked.room == r && !relayed })
}

// recover ends the story: everything is repaired, the air is clean, and the crew resets and restarts.
func (w *world) recover() {
	for i := range w.endings {
		w.endings[i].at = w.now
	}
	w.advance()
	for _, r := range w.rooms {
		r.ppm = 0
	}
	for _, d := range w.detectors { // an engineer could not end an inhibit while the controller was down
		if w.now < d.inhibitedUntil {
			w.sides()[0].command(logic.Command{Kind: logic.EndInhibit, Tag: d.tag})
		}
	}
	w.habit = func() { w.hurry(w.sides()[0]) }
	const patience, lasting = 40 * time.Second, 3 * time.Second
	restingSince := forever
	for until := w.now + patience; w.broken == nil && w.now-restingSince < lasting; w.advance() {
		acting := slices.IndexFunc(w.equipment, func(e *equipment) bool { return e.moved && !e.kind.Annunciates() })
		if w.since(&restingSince, acting < 0); w.now > until && acting >= 0 {
			w.fail(recovers, "%s still acts", w.equipment[acting].tag)
		}
	}
}
