package ledger

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"time"

	"nh3guard/logic"
	"nh3guard/storage"
)

const (
	// maxIncidents bounds the list. Past it the oldest test or plain alarm goes, before any trip.
	maxIncidents = 5000
	// An alarm that comes back this soon, before anyone has acknowledged it, is the same leak.
	sameLeakWithin = 10 * time.Minute
	pureGas        = 1e6 // ppm
)

// Incident is one leak: from its first gas alarm, until none is active and its spaces are reset.
type Incident struct {
	ID        string      `json:"id"` // the seq of its first alarm
	Space     string      `json:"space"`
	Began     time.Time   `json:"began"`
	Ended     *time.Time  `json:"ended"`
	Level     logic.Level `json:"level"`
	Test      bool        `json:"test"` // every alarm of it came from a surveyor's stimulus
	Simulated bool        `json:"simulated,omitempty"`

	PeakPPM float64   `json:"peak_ppm"`
	PeakTag string    `json:"peak_tag"`
	PeakAt  time.Time `json:"peak_at"`
	// MeasuredTo is how far the readings have been searched for the peak. Until then it is that of the alarms.
	MeasuredTo time.Time `json:"measured_to,omitzero"`

	Spaces    []string `json:"spaces"`              // its own, and any that it latched
	Alarmed   []string `json:"alarmed"`             // the detectors that raised an alarm
	Inhibited []string `json:"inhibited,omitempty"` // the detectors there that were inhibited meanwhile

	FirstSeq uint64       `json:"first_seq"`
	Last     storage.Head `json:"last"`

	Active       map[string]string `json:"active,omitempty"` // the space of each gas alarm that is active
	LastAlarm    time.Time         `json:"last_alarm"`
	Acknowledged bool              `json:"acknowledged,omitempty"` // since the last alarm
}

// Peak takes a reading, if it is the highest so far.
func (i *Incident) Peak(tag string, ppm float64, at time.Time) {
	if ppm > i.PeakPPM {
		i.PeakPPM, i.PeakTag, i.PeakAt = ppm, tag, at
	}
}

// Copy returns an incident that later events do not change.
func (i *Incident) Copy() Incident {
	c := *i
	c.Spaces, c.Alarmed, c.Inhibited, c.Active = slices.Clone(i.Spaces), slices.Clone(i.Alarmed), slices.Clone(i.Inhibited), nil
	return c
}

// Open returns the incidents that have not ended.
func (l *Ledger) Open() []*Incident {
	if l.open == nil {
		l.open = slices.DeleteFunc(append([]*Incident{}, l.Incidents...), func(i *Incident) bool { return i.Ended != nil })
	}
	return l.open
}

// Troubled lists the spaces that the log shows latched, or with a gas alarm.
func (l *Ledger) Troubled() []string {
	spaces := slices.Collect(maps.Keys(l.Latched))
	for _, i := range l.Open() {
		spaces = slices.AppendSeq(spaces, maps.Values(i.Active))
	}
	slices.Sort(spaces)
	return slices.Compact(spaces)
}

func (l *Ledger) addToIncidents(r *storage.Record) {
	level := GasLevel(&r.Event)
	switch {
	case r.Kind == logic.AlarmRaised && level > logic.LevelNormal:
		l.raise(l.incidentFor(r), r, level)
	case r.Kind == logic.Acknowledged && level > logic.LevelNormal:
		if i := l.latestIn(r.Space); i != nil {
			i.Acknowledged, i.Last = true, l.Head // even after its end
		}
	}
	for _, i := range l.Open() {
		if r.Kind == logic.Tripped && slices.Contains(i.Alarmed, r.Tag) {
			include(&i.Spaces, r.Space) // a corridor shuts down the space that it serves
		}
		if i.Last = l.Head; slices.Contains(i.Spaces, r.Space) {
			l.follow(i, r)
		}
	}
	l.open = slices.DeleteFunc(l.open, func(i *Incident) bool { return i.Ended != nil })
}

func (l *Ledger) follow(i *Incident, r *storage.Record) {
	switch r.Kind {
	case logic.InhibitBegan:
		include(&i.Inhibited, r.Tag)
	case logic.AlarmCleared:
		delete(i.Active, r.Alarm)
	case logic.WasReset, FoundQuiet:
		// Neither can happen with gas there, so any alarm that is left was lost in a restart.
		for alarm, space := range i.Active {
			if space == r.Space {
				delete(i.Active, alarm)
			}
		}
	}
	if len(i.Active) == 0 && !slices.ContainsFunc(i.Spaces, func(space string) bool { return l.Latched[space] }) {
		i.Ended, i.Active = new(r.Time), nil
		i.Acknowledged = i.Acknowledged || r.Kind != logic.AlarmCleared
	}
}

// latestIn returns a space's open incident, or else its last.
func (l *Ledger) latestIn(space string) *Incident {
	for _, list := range [][]*Incident{l.Open(), l.Incidents} {
		for _, i := range slices.Backward(list) {
			if slices.Contains(i.Spaces, space) {
				return i
			}
		}
	}
	return nil
}

// incidentFor returns the incident to which a gas alarm belongs, and begins one if need be.
func (l *Ledger) incidentFor(r *storage.Record) *Incident {
	i := l.latestIn(r.Space)
	if i != nil && i.Ended == nil {
		return i
	}
	if i != nil && !i.Acknowledged && i.Test == l.isOfSurvey(r) && r.Time.Sub(*i.Ended).Abs() <= sameLeakWithin {
		i.Ended = nil
	} else {
		i = &Incident{
			ID: strconv.FormatUint(r.Seq, 10), FirstSeq: r.Seq, Space: r.Space, Spaces: []string{r.Space},
			Began: r.Time, Test: true, Simulated: l.Simulated,
		}
		l.makeRoom()
		l.Incidents = append(l.Incidents, i)
	}
	for tag, inhibit := range l.Inhibited {
		if inhibit.Space == r.Space && inhibit.Lasted(r.Time) < LongestInhibit {
			include(&i.Inhibited, tag)
		}
	}
	slices.Sort(i.Inhibited)
	l.open = append(l.open, i)
	return i
}

func (l *Ledger) makeRoom() {
	if len(l.Incidents) < maxIncidents {
		return
	}
	// From the older half, so that a list full of trips still shows the latest alarms.
	oldest := slices.IndexFunc(l.Incidents[:maxIncidents/2], func(i *Incident) bool { return i.Ended != nil && (i.Test || i.Level == logic.LevelAlarm) })
	if oldest < 0 {
		oldest = max(0, slices.IndexFunc(l.Incidents, func(i *Incident) bool { return i.Ended != nil }))
	}
	l.Incidents = slices.Delete(l.Incidents, oldest, oldest+1)
}

func (l *Ledger) raise(i *Incident, r *storage.Record, level logic.Level) {
	if i.Active == nil {
		i.Active = map[string]string{}
	}
	i.Active[r.Alarm] = r.Space
	i.Level, i.Test = max(i.Level, level), i.Test && l.isOfSurvey(r)
	i.LastAlarm, i.Acknowledged = r.Time, false
	include(&i.Alarmed, r.Tag)
	if r.PPM != nil {
		i.Peak(r.Tag, math.Floor(min(*r.PPM, pureGas)*10+1e-6)/10, r.Time) // to a tenth, as the history has it
	}
}
