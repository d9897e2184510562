package logic

import (
	"time"

	"nh3guard/logic/internal/words"
)

const (
	// readBackWithin is how long an output's node may differ from its demand.
	readBackWithin = 2 * time.Second
	// delugeLasts is how long the tank must last: ABS 5-12-8/3.3.6 ii, iv.
	delugeLasts = 30 * time.Minute
)

// agreement follows how well an output obeys its present demand.
type agreement struct {
	written    bool          // the node has been seen to hold the demand
	trustFrom  time.Duration // until then, an earlier write may still be on its way
	nodeWrong  timer
	effectLate timer
	achieved   bool // the effect has matched the demand at least once
	confirmed  bool // it was acting, and achieving its effect, when last seen
	failing    bool
	unreached  bool // it is a new demand to act, which the node has not been seen to hold
	told       bool // an alarm has sounded for its failure
}

// expect starts the supervision of a new demand.
func (o *output) expect(demand Demand, now time.Duration, resumed bool) {
	fresh := agreement{nodeWrong: timer{true, now}, effectLate: timer{true, now}}
	if !o.written {
		fresh.trustFrom = now + readBackWithin
	}
	// An output that the controller has never moved has no effect to wait for.
	fresh.achieved = o.demand != Act
	fresh.unreached, fresh.told = demand == Act && !resumed, demand != Act || resumed || o.Kind.Annunciates()
	o.agreement = fresh
}

// supervise compares an output with the demand from the last step.
func (s *State) supervise(o *output) {
	o.readBack.judge(s.now)
	o.feedback.judge(s.now)
	if o.rewired != nil {
		o.failing = true
		s.follow(&o.failed, "the vessel file changed it during a trip, so it is not operated until the reset")
		return
	}
	if o.readBack.health < faulty {
		// Its times start again when it can be reached.
		o.written, o.failing, o.nodeWrong, o.effectLate = false, false, timer{}, timer{}
		o.failed.freeze()
		if o.readBack.health == cutOff && o.unreached && !o.told && !s.partnerFeeds(o.readBack.link) {
			s.fail(o, "it cannot be reached, because its link is lost")
		}
		return
	}

	act := o.demand == Act
	nodeWrong := o.demand != Leave && o.readBack.isSet() != act
	// Equipment that is found acting has an alarm of its own.
	tampered := nodeWrong && o.written && (act || o.Kind.Annunciates())
	if nodeWrong && o.written && o.readBack.health == healthy {
		o.readBack.link.overwrittenAt = s.now
	}
	o.written = o.readBack.health == healthy && !nodeWrong && s.now >= o.trustFrom
	if o.written && !act && !o.readBack.isSet() {
		o.owed = false
	}
	o.unreached = o.unreached && nodeWrong
	s.watchFeedback(o)

	problem := s.problem(o, nodeWrong)
	o.failing = problem != ""
	if tampered && !o.failing {
		problem = "something else changed it, and it is being written again"
	}
	if o.failing && !o.told {
		s.fail(o, problem)
	}
	s.follow(&o.failed, problem)

	was := o.confirmed
	o.confirmed = act && o.readBack.isSet() && (!o.Feedback || o.feedback.isSet() && !o.stuck)
	if o.confirmed && !was && !o.Kind.Annunciates() {
		text := ": the PLC has the order. It has no feedback"
		if o.Feedback {
			text = " is confirmed by its feedback"
		}
		s.record(Event{Kind: OutputConfirmed, CauseID: o.demandedBy, Space: o.space.ID, Tag: o.Tag, Text: o.failed.about.label() + text})
	}
}

// fail sounds for an output that a trip needs, even if its alarm was acknowledged when nothing depended on it.
func (s *State) fail(o *output, problem string) {
	o.told = true
	s.raise(&o.failed, problem, Cause{eventID: o.demandedBy})
}

// watchFeedback notices the feedback of a pump, fan or water valve that is on before anything asks
// for it. A welded contact looks just like that, so it can confirm nothing until it has been off.
func (s *State) watchFeedback(o *output) {
	switch {
	case !o.Feedback || o.feedback.health != healthy || o.Kind.isolates():
	case !o.feedback.isSet():
		o.stuck = false
	case o.demand != Act && o.readBack.health == healthy && !o.readBack.isSet() && !o.partnerActive(s.now):
		// One that has just been released may still be running down.
		o.stuck = o.stuck || o.achieved && !o.owed || o.failing
	}
}

// problem says how an output has failed, or nothing.
func (s *State) problem(o *output, nodeWrong bool) string {
	act := o.demand == Act
	effectWrong := o.Feedback && o.feedback.isSet() != act
	o.achieved = o.achieved || !effectWrong
	// At rest, only a failure to stop counts: a fan may be run by hand, and
	// a valve or breaker rightly waits for the PLC's own start command.
	effectWrong = effectWrong && (act || !o.achieved && !o.Kind.isolates() && !o.partner.isSet())

	// Only a later read-back can show that: a link that goes silent has its own alarm.
	nodeStuck := o.nodeWrong.lasted(nodeWrong, o.readBack.readAt, readBackWithin)
	effectLate := o.effectLate.lasted(effectWrong, o.feedback.readAt, o.Within)
	switch {
	case o.refused != "":
		return o.refused
	case o.readBack.health == faulty:
		return o.readBack.why
	case nodeStuck:
		return "the PLC does not keep the value written"
	case o.Feedback && o.feedback.health == faulty:
		return "its feedback cannot be read"
	case o.stuck && act:
		return "its feedback was already on, so it confirms nothing"
	case effectLate && act:
		return "its feedback does not confirm it"
	case effectLate:
		return "its feedback says that it has not stopped"
	}
	return ""
}

// assessDelugeTime warns when the tank may be empty. The water runs on: stopping it is for an engineer.
func (s *State) assessDelugeTime(o *output) {
	if o.cause == nil {
		o.ranFor = 0
		s.clear(&o.overrun)
	} else if o.ranFor >= delugeLasts && !o.overrun.active {
		s.raise(&o.overrun, "it has run for "+words.Span(delugeLasts), Cause{Clause: "ABS 5-12-8/3.3.6 ii, iv", eventID: o.demandedBy})
	}
}
