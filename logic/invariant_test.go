package logic_test

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"nh3guard/logic"
)

type invariant int

const (
	gasAlarms invariant = iota
	gasTrips
	sequenceEnds
	blindTrips
	handStarts
	standbyStarts
	onlyResetReleases
	resetIsEarned
	nothingWithoutCause
	faultStartsNoWater
	leakStaysLocal
	noFalseGasAlarm
	bypassEnds
	faultIsNoNumber
	faultIsTold
	lostLinkIsOneAlarm
	failureIsTold
	signalAlarms
	alarmAwaitsCrew
	stationsTell
	relaysTell
	engineersAreCalled
	logIsOrdered
	listsAreNotNull
	comesToRest
	invariants
)

var invariantNames = [invariants]string{
	gasAlarms:           "gas at the alarm set point is announced in that step, and until it has cleared",
	gasTrips:            "gas at a trip set point has its effects demanded in that step, and until a reset",
	sequenceEnds:        "a step that waits is demanded when its time comes",
	blindTrips:          "on_blind: shutdown isolates a blind space",
	handStarts:          "a manual start acts until a reset",
	standbyStarts:       "a failed duty pump starts its standby",
	onlyResetReleases:   "only a reset or a permitted stop releases equipment, across restarts too",
	resetIsEarned:       "a reset needs a request, acknowledged alarms, cleared detectors and sight",
	nothingWithoutCause: "no equipment acts without a cause, or before its turn",
	faultStartsNoWater:  "no fault starts water",
	leakStaysLocal:      "a leak in one refrigerated space isolates no other",
	noFalseGasAlarm:     "no gas alarm is raised without gas",
	bypassEnds:          "every inhibit, stop and test was granted, is shown, and ends in its time",
	faultIsNoNumber:     "a fault is never shown as a number, nor an unwatched space as safe",
	faultIsTold:         "a faulty detector and a blind space are alarmed",
	lostLinkIsOneAlarm:  "a lost link is one alarm",
	failureIsTold:       "an output that does not do its work in time is alarmed",
	signalAlarms:        "a plant signal alarms after its delay",
	alarmAwaitsCrew:     "an alarm stays listed and unacknowledged until somebody acknowledges that occurrence",
	stationsTell:        "control stations sound and light for what is listed",
	relaysTell:          "the common relays follow their space's gas and faults, and never latch",
	engineersAreCalled:  "an alarm left unacknowledged calls the engineers",
	logIsOrdered:        "events are numbered in order, causes point backwards, and changed demands are announced",
	listsAreNotNull:     "the view's lists are never null",
	comesToRest:         "once gas and faults go, acknowledge and reset bring everything to rest",
}

// tally counts the steps, and the cases in which each invariant had something to say.
type tally struct {
	steps     int
	exercised [invariants]int
}

type violation struct {
	invariant
	detail string
}

func (v violation) Error() string { return invariantNames[v.invariant] + ": not so for " + v.detail }

// hold records one case of an invariant.
func (o *oracle) hold(which invariant, holds bool, subject string) {
	o.tally.exercised[which]++
	if !holds && o.err == nil {
		o.err = violation{which, fmt.Sprintf("%s at %v", subject, o.in.Now)}
	}
}

func (o *oracle) check() {
	for i := range o.outputs {
		out := &o.outputs[i]
		if out.demand = o.effects.Demands[i]; isEquipment(out.Kind) {
			o.checkDemanded(out)
			o.checkExplained(out, o.held[i])
			o.checkReleased(out)
			o.checkSupervised(out)
		} else {
			o.checkAnnunciator(out)
		}
	}
	for i := range o.spaces {
		o.checkSpace(&o.spaces[i], &o.now.Spaces[i])
	}
	o.checkBypasses()
	o.checkSignals()
	o.checkAlarmList()
	o.checkLog()
	if len(o.effects.Events) > 0 && o.tally.steps%16 == 0 { // reflection is slow
		o.hold(listsAreNotNull, !hasNilSlice(reflect.ValueOf(o.now)), "the view")
	}
	for _, outcome := range o.effects.Outcomes {
		o.hold(listsAreNotNull, outcome.Refusals != nil, "an outcome")
	}
}

func (o *oracle) checkDemanded(out *outputFacts) {
	acts := out.demand == logic.Act || out.shown.Stop != nil
	for _, by := range out.drivers {
		switch {
		case !o.required(out, by):
		case out.After > 0:
			o.hold(sequenceEnds, acts, out.Tag)
		case by.why <= gasDeEnergise:
			o.hold(gasTrips, acts, out.Tag)
		case by.why == blindShutdown:
			o.hold(blindTrips, acts, out.Tag)
		default:
			o.hold(handStarts, acts, out.Tag)
		}
	}
	if duty := out.duty; duty != nil && duty.demand == logic.Act && o.overdue(duty) {
		o.hold(standbyStarts, acts, out.Tag)
	}
}

func (o *oracle) checkExplained(out *outputFacts, held bool) {
	follows := out
	if out.duty != nil {
		follows = out.duty
		held = held || follows.shown.Held
	}
	explained := held || o.endsALostSequence(out) || slices.ContainsFunc(follows.drivers, func(by driver) bool { return o.allowed(follows, by) })
	space := &o.spaces[out.space]
	switch {
	case explained && out.demand != logic.Act:
	case !explained && isWater(out.Kind) && slices.ContainsFunc(space.detectors, func(d *detectorFacts) bool { return d.faulty }):
		o.hold(faultStartsNoWater, out.demand != logic.Act, out.Tag)
	case !explained && space.Kind == logic.Refrigerated && o.leakInRefrigeratedSpace():
		o.hold(leakStaysLocal, out.demand != logic.Act, out.Tag)
	case out.demand == logic.Act:
		o.hold(nothingWithoutCause, explained && out.shown.Cause != nil, out.Tag)
	}
}

// endsALostSequence is true of a delayed valve or step in a space whose immediate effects are all held.
func (o *oracle) endsALostSequence(out *outputFacts) (found bool) {
	if out.After == 0 || out.Kind != logic.IsolationValve && out.Kind != logic.ShutdownStep {
		return false
	}
	for i := range o.outputs {
		other := &o.outputs[i]
		if other.space == out.space && other.After == 0 && other.duty == nil && isEquipment(other.Kind) &&
			slices.Contains(other.drivers, driver{out.space, gasShutdown}) {
			if found = other.shown.Held; !found {
				break
			}
		}
	}
	return found
}

func (o *oracle) leakInRefrigeratedSpace() bool {
	for i, space := range o.spaces {
		if space.Kind == logic.Refrigerated && o.latches[i][gasShutdown].must {
			return true
		}
	}
	return false
}

func (o *oracle) checkReleased(out *outputFacts) {
	if out.demand == logic.Rest && out.kept {
		stopped := out.shown.Stop != nil && isStoppable(out.Kind)
		o.hold(onlyResetReleases, stopped || o.resetReaches(out) || out.duty != nil && o.resetReaches(out.duty), out.Tag)
	}
	out.known = out.known || out.demand == logic.Act
	out.kept = out.demand == logic.Act || out.kept && out.demand == logic.Leave
}

func (o *oracle) resetReaches(out *outputFacts) bool {
	return slices.ContainsFunc(o.effects.Events, func(e logic.Event) bool {
		return e.Kind == logic.WasReset && (e.Space == out.Space || slices.Contains(out.AlsoFrom, e.Space))
	})
}

func (o *oracle) checkReset(index int) {
	space := &o.spaces[index]
	asked := slices.ContainsFunc(o.in.Commands, func(c logic.Command) bool { return c.Kind == logic.Reset })
	o.hold(resetIsEarned, asked || o.pressed("reset_button", index), "the request in "+space.ID)
	o.hold(resetIsEarned, !space.blind(), "blind "+space.ID)
	for _, a := range o.before.Alarms {
		if a.Space == space.ID {
			o.hold(resetIsEarned, a.Acknowledged || o.acknowledges(a), a.ID)
		}
	}
	for i := range o.detectors {
		if d := &o.detectors[i]; d.space == index || o.spaces[d.space].served == index {
			o.hold(resetIsEarned, d.inhibited() || !d.faulty && d.Quality != logic.Unread && d.raised == [4]bool{}, d.Tag)
		}
	}
}

// pressed reports whether a button that acts on a space has just gone down.
func (o *oracle) pressed(kind logic.InputKind, space int) bool {
	return slices.ContainsFunc(o.inputs, func(in inputFacts) bool {
		return in.rose && in.Kind == kind && (in.space == space || o.spaces[in.space].Kind == logic.ControlStation)
	})
}

func (o *oracle) acknowledges(a logic.Alarm) bool {
	return o.pressed("acknowledge_button", o.spaceIndex(a.Space)) || slices.ContainsFunc(o.in.Commands, func(c logic.Command) bool {
		return c.Kind == logic.Acknowledge && slices.Contains(c.Alarms, logic.AlarmRef{ID: a.ID, Occurrence: a.Occurrence})
	})
}

func (o *oracle) checkSupervised(out *outputFacts) {
	if out.demand != logic.Act || out.achieved || !out.link.up {
		out.unmetSince = o.in.Now
	}
	if o.overdue(out) {
		o.hold(failureIsTold, o.active(logic.OutputFailed, out.Tag), out.Tag)
	}
}

// overdue allows an output its time for feedback or read-back, and the link its time to say so.
func (o *oracle) overdue(out *outputFacts) bool {
	return out.link.up && !out.achieved && o.in.Now-max(out.unmetSince, out.link.upAt) > max(out.Within, 2*time.Second)+out.link.limit
}

func (o *oracle) active(kind logic.AlarmKind, name string) bool {
	for i := range o.now.Alarms {
		if a := &o.now.Alarms[i]; a.Active && a.Kind == kind && a.ID[len(kind)+1:] == name {
			return true
		}
	}
	return false
}

func (o *oracle) checkAnnunciator(out *outputFacts) {
	space, acts := &o.spaces[out.space], out.demand == logic.Act || out.shown.Stop != nil
	if out.Kind == logic.CommonAlarm || out.Kind == logic.CommonFault {
		o.checkRelay(out, space)
		return
	}
	if space.Kind != logic.ControlStation {
		for i := range o.detectors {
			d := &o.detectors[i]
			own := d.space == out.space && (d.must > logic.LevelNormal || d.raised[logic.LevelAlarm])
			if own || o.spaces[d.space].served == out.space && d.must >= logic.LevelShutdown {
				o.hold(gasAlarms, acts, out.Tag)
			}
		}
		if out.Kind == logic.Beacon && o.latches[out.space][gasShutdown].must {
			o.hold(gasTrips, acts, out.Tag)
		}
		return
	}
	for i := range o.now.Alarms {
		a := &o.now.Alarms[i]
		switch {
		case out.Kind == logic.Sounder && !a.Acknowledged && !a.Silenced, out.Kind == logic.Beacon && a.Priority != logic.PriorityCaution:
			o.hold(stationsTell, out.demand == logic.Act, out.Tag)
		case out.Kind == logic.EngineersAlarm && !a.Acknowledged:
			if at, known := o.raisedAt[logic.AlarmRef{ID: a.ID, Occurrence: a.Occurrence}]; known && o.in.Now-at >= o.plant.Timing.EscalateAfter {
				o.hold(engineersAreCalled, out.demand == logic.Act, a.ID)
			}
		}
	}
}

func (o *oracle) checkRelay(out *outputFacts, space *spaceFacts) {
	for _, d := range space.detectors {
		if out.Kind == logic.CommonAlarm && d.must > logic.LevelNormal || out.Kind == logic.CommonFault && d.faulty && !d.inhibited() {
			o.hold(relaysTell, out.demand == logic.Act, out.Tag)
		}
	}
	if len(o.now.Alarms) == 0 {
		o.hold(relaysTell, out.demand != logic.Act, out.Tag)
	}
}

func (o *oracle) checkSpace(space *spaceFacts, shown *logic.SpaceView) {
	for _, d := range space.detectors {
		if d.must > logic.LevelNormal {
			told := o.active(logic.GasAlarm, d.Tag) || o.active(logic.GasShutdown, d.Tag) || o.active(logic.GasDeEnergise, d.Tag)
			o.hold(gasAlarms, told && shown.Level >= d.must && shown.Entry == logic.EntryForbidden, d.Tag)
		}
		if d.faulty {
			o.hold(faultIsNoNumber, d.shown.PPM == nil || d.shown.Injected, d.Tag)
		}
		if d.faulty && !d.inhibited() {
			o.hold(faultIsTold, o.active(logic.DetectorFault, d.Tag) || o.active(logic.LinkLost, d.Link), d.Tag)
		}
	}
	if space.blind() {
		o.hold(faultIsNoNumber, shown.PPM == nil && shown.Entry != logic.EntryNoAlarm, space.ID)
		folded := slices.ContainsFunc(space.detectors, func(d *detectorFacts) bool { return o.active(logic.LinkLost, d.Link) })
		o.hold(faultIsTold, shown.Blind && (folded || o.active(logic.Blind, space.ID)), space.ID)
	}
}

func (o *oracle) checkBypasses() {
	inTime := func(name string) bool { return o.in.Now < o.bypasses[name] && o.bypasses[name]-o.in.Now <= 8*time.Hour }
	for i := range o.detectors {
		if d := &o.detectors[i]; d.inhibited() {
			o.hold(bypassEnds, inTime(d.Tag) && o.active(logic.Inhibited, d.Tag), d.Tag)
		}
	}
	for i := range o.outputs {
		if out := &o.outputs[i]; out.shown.Stop != nil {
			permitted := isStoppable(out.Kind) && o.spaces[out.space].Kind != logic.ControlStation
			o.hold(bypassEnds, permitted && inTime(out.Tag) && o.active(logic.OutputStopped, out.Tag), out.Tag)
		}
	}
	if test := o.now.Test; test != nil {
		o.hold(bypassEnds, inTime("test of "+test.Tag), test.Tag)
	}
}

func (o *oracle) checkSignals() {
	for i := range o.inputs {
		in := &o.inputs[i]
		alarms := in.Kind != "status" && !strings.HasSuffix(string(in.Kind), "_button")
		if alarms && in.healthy && in.asserted && o.in.Now-in.assertedAt >= in.Delay {
			o.hold(signalAlarms, o.active(logic.AlarmKind(in.Kind), in.Tag), in.Tag)
		}
	}
	for i, l := range o.plant.Links {
		if o.links[i].lost {
			o.hold(lostLinkIsOneAlarm, o.active(logic.LinkLost, l.Name), l.Name)
		}
	}
}

func (o *oracle) checkAlarmList() {
	for i := range o.before.Alarms {
		was := &o.before.Alarms[i]
		if was.Acknowledged {
			continue
		}
		waits := slices.ContainsFunc(o.now.Alarms, func(a logic.Alarm) bool { return a.ID == was.ID && !a.Acknowledged })
		o.hold(alarmAwaitsCrew, waits || o.acknowledges(*was), was.ID)
	}
	for _, e := range o.effects.Events {
		if e.Kind != logic.AlarmRaised {
			continue
		}
		for _, a := range o.now.Alarms {
			if a.ID == e.Alarm {
				o.raisedAt[logic.AlarmRef{ID: a.ID, Occurrence: a.Occurrence}] = o.in.Now
				o.checkRaised(a)
			}
		}
	}
}

func (o *oracle) checkRaised(a logic.Alarm) {
	i := slices.IndexFunc(o.detectors, func(d detectorFacts) bool { return d.Tag == a.Tag })
	if level := slices.Index([]logic.AlarmKind{logic.GasAlarm, logic.GasShutdown, logic.GasDeEnergise}, a.Kind); level >= 0 {
		o.hold(noFalseGasAlarm, o.detectors[i].may >= gasLevels[level], a.ID)
		o.hold(stationsTell, !a.Acknowledged && !a.Silenced || len(o.in.Commands) > 0 || o.acknowledges(a) || o.pressed("silence_button", o.detectors[i].space), a.ID)
	} else if a.Kind == logic.DetectorFault && i >= 0 {
		o.hold(lostLinkIsOneAlarm, !o.detectors[i].link.lost && !o.detectors[i].healthy, a.ID)
	}
}

func (o *oracle) checkLog() {
	for _, e := range o.effects.Events {
		o.lastEvent++
		o.hold(logIsOrdered, e.ID == o.lastEvent && e.CauseID < e.ID && !e.Time.IsZero() && e.Text != "", string(e.Kind))
	}
	if !o.effects.DemandsChanged && o.ship.demands != nil {
		o.hold(logIsOrdered, slices.Equal(o.effects.Demands, o.ship.demands), "the demands")
	}
}

func hasNilSlice(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Slice:
		for i := range v.Len() {
			if hasNilSlice(v.Index(i)) {
				return true
			}
		}
		return v.IsNil()
	case reflect.Struct:
		for i := range v.NumField() {
			if f := v.Type().Field(i); f.IsExported() && !strings.Contains(f.Tag.Get("json"), "omitempty") && hasNilSlice(v.Field(i)) {
				return true
			}
		}
	}
	return false
}
