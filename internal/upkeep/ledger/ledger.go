// Package ledger sums up the event log: its incidents, and the history of each detector, output and alarm.
//
// It takes each event once, in order, and its size has a bound. A page or a report
// therefore costs no more after five years than after a month. It does no I/O.
package ledger

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"

	"nh3guard/internal/upkeep/gastest"
	"nh3guard/logic"
	"nh3guard/storage"
)

// version is that of a Ledger's JSON.
const version = 1

// The kinds of event that the ledger needs, besides the logic's and the gas tests'.
const (
	Started logic.EventKind = "started"
	// Exposed says that a detector read gas over its range.
	Exposed logic.EventKind = "detector_exposed"
	// FoundQuiet says that a space came out of a restart without the gas alarm or latch that the log shows.
	FoundQuiet logic.EventKind = "incident_closed"
)

// Ledger is the sum of the log up to its Head.
type Ledger struct {
	Version int          `json:"version"`
	Head    storage.Head `json:"head"`
	First   time.Time    `json:"first"` // when its first event happened

	Incidents []*Incident          `json:"incidents"` // in the order in which they began
	Detectors map[string]*Detector `json:"detectors"`
	Outputs   map[string]*Output   `json:"outputs"`
	Days      []*Day               `json:"days"`
	LampTest  time.Time            `json:"lamp_test,omitzero"`

	// The plant at Head.
	Simulated bool                 `json:"simulated,omitempty"`
	Latched   map[string]bool      `json:"latched"`   // by space
	Unheeded  map[string]time.Time `json:"unheeded"`  // since when each alarm is unacknowledged
	Inhibited map[string]Inhibit   `json:"inhibited"` // by tag
	Survey    *SurveyTest          `json:"survey,omitempty"`

	open []*Incident // those of Incidents that have not ended; nil until first needed
}

// Inhibit is one that has not ended.
type Inhibit struct {
	Space string    `json:"space"`
	Since time.Time `json:"since"`
}

// SurveyTest is a surveyor's stimulus on a detector.
type SurveyTest struct {
	Tag         string   `json:"tag"`
	InjectedPPM *float64 `json:"injected_ppm"` // nil for test gas
}

// Decode reads a ledger's JSON. It is false for another version, and for anything that is not whole.
func Decode(data []byte) (*Ledger, bool) {
	l := new(Ledger)
	if json.Unmarshal(data, l) != nil || l.Version != version {
		return nil, false
	}
	return l, l.isWhole()
}

// isWhole is false if anything is missing that the ledger's users rely on.
func (l *Ledger) isWhole() bool {
	return hasEntries(l.Detectors) && hasEntries(l.Outputs) && l.Latched != nil && l.Unheeded != nil && l.Inhibited != nil &&
		!slices.ContainsFunc(l.Incidents, func(i *Incident) bool { return i == nil || len(i.Spaces) == 0 }) &&
		!slices.ContainsFunc(l.Days, func(d *Day) bool { return d == nil || !hasEntries(d.Alarms) || d.InhibitedSeconds == nil })
}

func hasEntries[Value any](entries map[string]*Value) bool {
	return entries != nil && !slices.Contains(slices.Collect(maps.Values(entries)), nil)
}

// New returns the ledger of an empty log.
func New() *Ledger {
	return &Ledger{
		Version: version, Detectors: map[string]*Detector{}, Outputs: map[string]*Output{},
		Latched: map[string]bool{}, Unheeded: map[string]time.Time{}, Inhibited: map[string]Inhibit{},
	}
}

// Add takes the next event.
func (l *Ledger) Add(r storage.Record) {
	l.Head = storage.Head{Seq: r.Seq, Hash: r.Hash}
	if l.First.IsZero() {
		l.First = r.Time
	}
	switch r.Kind {
	case Started:
		l.Survey, l.Simulated = nil, strings.Contains(r.Text, "plant is simulated")
	case logic.TestBegan:
		l.Survey = &SurveyTest{r.Tag, r.PPM}
	case logic.TestEnded:
		l.Survey = nil
	case logic.LampTested:
		l.LampTest = r.Time
	case logic.Tripped, logic.ManualStart:
		l.Latched[r.Space] = true
	case logic.WasReset, FoundQuiet:
		delete(l.Latched, r.Space)
	case logic.Calibrated:
		d := l.detector(r.Tag)
		d.Calibrated, d.Exposed = r.Time, time.Time{}
	case Exposed:
		l.Expose(r.Tag, r.Time)
	}
	if test, ok := gastest.FromEvent(r.Event); ok {
		test.Seq = r.Seq
		l.AddTest(test)
	}
	l.addToOutput(&r)
	l.addToDay(&r)
	l.addToIncidents(&r)
}

// isOfSurvey is true of a gas alarm that a surveyor's stimulus explains.
func (l *Ledger) isOfSurvey(r *storage.Record) bool {
	t := l.Survey
	return t != nil && t.Tag == r.Tag && (t.InjectedPPM == nil || r.PPM != nil && *r.PPM == *t.InjectedPPM)
}

// AlarmKind returns the kind of the alarm that an event is about, or nothing.
func AlarmKind(e *logic.Event) logic.AlarmKind {
	kind, _, _ := strings.Cut(e.Alarm, ":")
	return logic.AlarmKind(kind)
}

// GasLevel returns the level of the gas alarm that an event is about. For any other event it is normal.
func GasLevel(e *logic.Event) logic.Level {
	return logic.Level(1 + slices.Index([]logic.AlarmKind{logic.GasAlarm, logic.GasShutdown, logic.GasDeEnergise}, AlarmKind(e)))
}

func entry[Value any](entries map[string]*Value, key string) *Value {
	if entries[key] == nil {
		entries[key] = new(Value)
	}
	return entries[key]
}

func include(list *[]string, item string) {
	if !slices.Contains(*list, item) {
		*list = append(*list, item)
	}
}

// keepLast drops the front of a list that is longer than most.
func keepLast[Item any](list []Item, most int) []Item {
	return slices.Delete(list, 0, max(0, len(list)-most))
}
