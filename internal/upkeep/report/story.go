package report

import (
	"cmp"
	"slices"
	"time"

	"nh3guard/internal/formats/document"
	"nh3guard/internal/upkeep"
	"nh3guard/internal/upkeep/ledger"
	"nh3guard/logic"
	"nh3guard/storage"
)

// story is an incident's events, sorted by what a reader asks.
type story struct {
	outputs  []*action
	failures []line
	people   []line
	marks    []document.Mark
	tripped  time.Time
}

// action is what one output did.
type action struct {
	tag                 string
	demanded, confirmed time.Time
	failed, withheld    bool
}

// line is something that happened, and how often the same happened.
type line struct {
	at      time.Time
	text    string
	repeats int
	minor   bool // the first to leave a full page
}

// failureKinds are the alarms which say that part of the protection was not working.
var failureKinds = []logic.AlarmKind{
	logic.OutputFailed, logic.DetectorFault, logic.DetectorOffline, logic.Blind, logic.LinkLost, logic.WatchdogFailed, logic.StateLost,
	logic.StorageFailed, logic.PartnerLost, logic.PartnerDiffers,
	"ventilation_running", "deluge_tank_level", "deluge_pressure", "power_failure", "person_trapped",
}

var levelNames = map[logic.Level]string{logic.LevelAlarm: "Alarm", logic.LevelShutdown: "Shutdown", logic.LevelDeEnergise: "De-energise"}

func tell(a *upkeep.Account) *story {
	s := new(story)
	for _, tag := range a.Inhibited {
		if !slices.ContainsFunc(a.Events, func(e storage.Record) bool { return e.Kind == logic.InhibitBegan && e.Tag == tag }) {
			note(&s.failures, line{at: a.Began, text: tag + " was already inhibited"})
		}
	}
	for i := range a.Events {
		e := &a.Events[i].Event
		s.addPlant(e)
		s.addPerson(e)
	}
	return s
}

func note(lines *[]line, next line) {
	if i := slices.IndexFunc(*lines, func(l line) bool { return l.text == next.text }); i >= 0 {
		(*lines)[i].repeats++
		return
	}
	*lines = append(*lines, next)
}

// mark puts the first of each label on the chart.
func (s *story) mark(at time.Time, label string) {
	const maxMarks = 14
	isReset := label == "Reset"
	if (len(s.marks) < maxMarks || isReset) && !slices.ContainsFunc(s.marks, func(m document.Mark) bool { return m.Label == label }) {
		s.marks = append(s.marks, document.Mark{Time: at, Label: label})
	}
}

func (s *story) output(tag string) *action {
	if i := slices.IndexFunc(s.outputs, func(o *action) bool { return o.tag == tag }); i >= 0 {
		return s.outputs[i]
	}
	return &action{} // it is no part of this incident
}

func (s *story) addPlant(e *logic.Event) {
	switch e.Kind {
	case logic.AlarmRaised:
		if level := ledger.GasLevel(e); level > logic.LevelNormal {
			s.mark(e.Time, levelNames[level]+" level")
		} else if slices.Contains(failureKinds, ledger.AlarmKind(e)) {
			note(&s.failures, line{at: e.Time, text: e.Text})
		}
		if ledger.AlarmKind(e) == logic.OutputFailed {
			s.output(e.Tag).failed = true
			s.mark(e.Time, e.Tag+" failed")
		}
	case logic.Tripped, logic.ManualStart:
		s.tripped = cmp.Or(s.tripped, e.Time)
	case logic.OutputDemanded, logic.OutputWithheld:
		if s.output(e.Tag).tag == "" {
			s.outputs = append(s.outputs, &action{tag: e.Tag})
		}
		o := s.output(e.Tag)
		if o.demanded.IsZero() || o.withheld {
			o.demanded, o.withheld = e.Time, e.Kind == logic.OutputWithheld
		}
		if !o.withheld {
			s.mark(e.Time, "Outputs demanded")
		}
	case logic.OutputConfirmed:
		o := s.output(e.Tag)
		o.confirmed = cmp.Or(o.confirmed, e.Time)
	case ledger.Started:
		note(&s.failures, line{at: e.Time, text: "The controller started again"})
		s.mark(e.Time, "Controller started")
	case logic.Escalated:
		note(&s.people, line{at: e.Time, text: "Nobody had acknowledged, so the engineers were called"})
	case ledger.FoundQuiet, storage.StorageDamaged, "events_dropped":
		note(&s.failures, line{at: e.Time, text: e.Text})
	}
}

func (s *story) addPerson(e *logic.Event) {
	actor := cmp.Or(e.Actor, "the controller")
	add := func(text, mark string) {
		note(&s.people, line{at: e.Time, text: text, minor: mark == ""})
		if mark != "" {
			s.mark(e.Time, mark)
		}
	}
	switch e.Kind {
	case logic.Acknowledged:
		if ledger.GasLevel(e) > logic.LevelNormal {
			add("Gas alarm acknowledged by "+actor, "Acknowledged")
		}
	case logic.Silenced:
		add("Silenced by "+actor, "")
	case logic.ManualStart:
		add(e.Text, "Manual start")
	case logic.StopBegan:
		add("Stopped: "+e.Text, e.Tag+" stopped")
	case logic.InhibitBegan:
		add("Inhibited: "+e.Text, e.Tag+" inhibited")
	case logic.ResetRefused:
		add("A reset by "+actor+" was refused", "")
	case logic.WasReset:
		add(e.Text+" by "+actor, "Reset")
	}
}
