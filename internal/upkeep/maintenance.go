package upkeep

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/upkeep/ledger"
	"nh3guard/logic"
	"nh3guard/storage"
)

const mostFrequent = 10

// Maintenance is the state of the equipment. Its JSON is a public interface, in which lists are never null.
type Maintenance struct {
	Time      time.Time    `json:"time"`
	Simulated bool         `json:"simulated"`
	Head      storage.Head `json:"head"` // the last event that it includes

	Detectors []DetectorState `json:"detectors"`
	Outputs   []OutputState   `json:"outputs"`
	LampTest  *time.Time      `json:"lamp_test"`

	// The rest covers the last Days.
	Days           int          `json:"days"`
	Alarms         []AlarmCount `json:"alarms"` // the most frequent first
	AllAlarms      AlarmCount   `json:"all_alarms"`
	InhibitedHours float64      `json:"inhibited_h"`

	Vessel *config.Vessel `json:"-"`
}

// OutputState is what is known of an output that fights a leak.
type OutputState struct {
	Tag       string           `json:"tag"`
	Name      string           `json:"name"`
	Space     string           `json:"space"`
	SpaceName string           `json:"space_name"`
	Kind      logic.OutputKind `json:"kind"`
	// Without feedback, LastWorked says only that the PLC took the demand, and there is no travel time.
	HasFeedback bool       `json:"has_feedback"`
	LastWorked  *time.Time `json:"last_worked"`
	LastFailed  *time.Time `json:"last_failed"`
	Failures    int        `json:"failures"`
	// TravelSeconds is the latest, and FirstTravelSeconds the median of the first three.
	TravelSeconds      *float64 `json:"travel_s"`
	FirstTravelSeconds *float64 `json:"first_travel_s"`
	WithinSeconds      *float64 `json:"within_s"`
	Cautions           []string `json:"cautions"`
}

// AlarmCount is how often an alarm came, and how long it waited to be acknowledged.
type AlarmCount struct {
	ID                 string   `json:"id,omitempty"`
	Text               string   `json:"text,omitempty"` // as last raised
	Count              int      `json:"count"`
	MeanAcknowledge    *float64 `json:"mean_acknowledge_s"`
	LongestAcknowledge *float64 `json:"longest_acknowledge_s"`
}

// Maintenance sums up the equipment's records.
func (r *Records) Maintenance() *Maintenance {
	plant := r.vessel.Plant
	m := &Maintenance{
		Time: r.now().UTC().Truncate(time.Second), Days: ledger.KeptDays, Vessel: r.vessel,
		Detectors: []DetectorState{}, Outputs: []OutputState{}, Alarms: []AlarmCount{},
	}
	r.with(func(l *ledger.Ledger) {
		m.Simulated, m.Head, m.LampTest = l.Simulated, l.Head, known(l.LampTest)
		inhibited := m.addDays(l)
		for i := range plant.Detectors {
			state := r.detectorState(l, &plant.Detectors[i], m.Time)
			state.InhibitedHours = round(inhibited[state.Tag] / 3600)
			m.Detectors = append(m.Detectors, state)
		}
		for i := range plant.Outputs {
			if o := &plant.Outputs[i]; !o.Kind.Annunciates() {
				m.Outputs = append(m.Outputs, outputState(plant, o, cmp.Or(l.Outputs[o.Tag], &ledger.Output{})))
			}
		}
	})
	return m
}

// addDays sums up the period's alarms, and returns the seconds for which each detector was inhibited.
func (m *Maintenance) addDays(l *ledger.Ledger) (inhibited map[string]float64) {
	inhibited = map[string]float64{}
	tallies, all := map[string]ledger.Tally{}, ledger.Tally{}
	for _, day := range l.Days {
		if age := m.Time.Sub(day.Date); age < 0 || age >= ledger.KeptDays*24*time.Hour {
			continue
		}
		for id, tally := range day.Alarms {
			tallies[id], all = sum(tallies[id], *tally), sum(all, *tally)
		}
		for tag, seconds := range day.InhibitedSeconds {
			inhibited[tag] += seconds
		}
	}
	for tag, inhibit := range l.Inhibited {
		if lasted := inhibit.Lasted(m.Time); lasted < ledger.LongestInhibit {
			inhibited[tag] += lasted.Seconds()
		}
	}
	total := 0.0
	for _, seconds := range inhibited {
		total += seconds
	}
	m.InhibitedHours, all.Text = round(total/3600), ""
	m.AllAlarms = alarmCount("", all)
	ids := slices.SortedFunc(maps.Keys(tallies), func(a, b string) int { return cmp.Or(tallies[b].Raised-tallies[a].Raised, cmp.Compare(a, b)) })
	for _, id := range ids[:min(len(ids), mostFrequent)] {
		if tallies[id].Raised > 0 {
			m.Alarms = append(m.Alarms, alarmCount(id, tallies[id]))
		}
	}
	return inhibited
}

func sum(a, b ledger.Tally) ledger.Tally {
	return ledger.Tally{
		Text: cmp.Or(b.Text, a.Text), Raised: a.Raised + b.Raised, Acknowledged: a.Acknowledged + b.Acknowledged,
		Seconds: a.Seconds + b.Seconds, LongestSeconds: max(a.LongestSeconds, b.LongestSeconds),
	}
}

func alarmCount(id string, t ledger.Tally) AlarmCount {
	count := AlarmCount{ID: id, Text: t.Text, Count: t.Raised}
	if t.Acknowledged > 0 {
		count.MeanAcknowledge, count.LongestAcknowledge = new(round(t.Seconds/float64(t.Acknowledged))), new(round(t.LongestSeconds))
	}
	return count
}

func outputState(plant *logic.Plant, o *logic.Output, history *ledger.Output) OutputState {
	state := OutputState{
		Tag: o.Tag, Name: o.Name, Space: o.Space, SpaceName: spaceName(plant, o.Space), Kind: o.Kind, HasFeedback: o.Feedback,
		LastWorked: known(history.Worked), LastFailed: known(history.Failed), Failures: history.Failures, Cautions: []string{},
	}
	if history.Failed.After(history.Worked) {
		state.Cautions = append(state.Cautions, "It has not been seen to work since it last failed.")
	}
	if !o.Feedback {
		return state
	}
	state.WithinSeconds = new(o.Within.Seconds())
	if len(history.FirstTravels) == 0 {
		return state
	}
	first := slices.Sorted(slices.Values(history.FirstTravels))[(len(history.FirstTravels)-1)/2]
	state.TravelSeconds, state.FirstTravelSeconds = new(round(history.Travel)), new(round(first))
	// Half a second is more than polling explains.
	if history.Travel >= 1.5*first && history.Travel-first >= 0.5 {
		state.Cautions = append(state.Cautions, "It has become slower.")
	}
	if history.Travel >= 0.8*o.Within.Seconds() {
		state.Cautions = append(state.Cautions, "Its travel time is near or over the limit.")
	}
	return state
}

func known(t time.Time) *time.Time {
	if t.IsZero() {
		return nil
	}
	return &t
}

func round(value float64) float64 { return math.Round(value*100)/100 + 0 } // adding zero removes the sign of -0
