package upkeep

import (
	"slices"
	"time"

	"nh3guard/internal/upkeep/ledger"
	"nh3guard/logic"
)

// sampleLag is how late a second's readings can reach the history.
const sampleLag = 2 * time.Second

// Incident is one leak. Its JSON is a public interface.
type Incident struct {
	ID        string      `json:"id"`
	Space     string      `json:"space"`
	SpaceName string      `json:"space_name"`
	Began     time.Time   `json:"began"`
	Ended     *time.Time  `json:"ended"`
	Level     logic.Level `json:"level"`
	PeakPPM   float64     `json:"peak_ppm"`
	PeakTag   string      `json:"peak_tag"`
	PeakAt    time.Time   `json:"peak_at"`
	OverRange bool        `json:"over_range"` // the true peak may be higher
	Test      bool        `json:"test"`
	Simulated bool        `json:"simulated"`
}

// IncidentPage is a stretch of the list, newest first.
type IncidentPage struct {
	Incidents []Incident `json:"incidents"`
	Next      *string    `json:"next"` // the "before" that gives the older ones; null if there are none
}

// Incidents returns at most limit incidents whose first event is before a seq. Zero gives the latest.
func (r *Records) Incidents(before uint64, limit int) IncidentPage {
	page := IncidentPage{Incidents: []Incident{}}
	var chosen []*ledger.Incident
	r.with(func(l *ledger.Ledger) {
		for _, i := range slices.Backward(l.Incidents) {
			if before > 0 && i.FirstSeq >= before {
				continue
			}
			if len(chosen) == limit {
				page.Next = new(chosen[limit-1].ID)
				break
			}
			chosen = append(chosen, i)
		}
	})
	for _, i := range chosen {
		page.Incidents = append(page.Incidents, summarise(r.measured(i), r.vessel.Plant))
	}
	return page
}

func summarise(i ledger.Incident, plant *logic.Plant) Incident {
	return Incident{
		ID: i.ID, Space: i.Space, SpaceName: spaceName(plant, i.Space), Began: i.Began, Ended: i.Ended, Level: i.Level,
		PeakPPM: i.PeakPPM, PeakTag: i.PeakTag, PeakAt: i.PeakAt, Test: i.Test, Simulated: i.Simulated,
		OverRange: slices.ContainsFunc(plant.Detectors, func(d logic.Detector) bool { return d.Tag == i.PeakTag && i.PeakPPM >= d.RangePPM }),
	}
}

func isMeasured(i *ledger.Incident) bool {
	return i.Ended != nil && !i.MeasuredTo.Before(i.Ended.Add(sampleLag))
}

// measured returns a copy of an incident, after a search of its new readings for the peak.
// The log holds only the readings that raised alarms, and the gas usually rose further.
func (r *Records) measured(incident *ledger.Incident) ledger.Incident {
	var i ledger.Incident
	r.with(func(*ledger.Ledger) { i = incident.Copy() })
	if isMeasured(&i) || r.history == nil {
		return i
	}
	now := r.now().UTC()
	from, to := i.Began, now
	if i.MeasuredTo.Add(-sampleLag).After(from) {
		from = i.MeasuredTo.Add(-sampleLag)
	}
	if i.Ended != nil && i.Ended.Before(to) {
		to = *i.Ended
	}
	for _, tag := range detectorsOf(&i, r.vessel.Plant) {
		from, alarmed := from, slices.Contains(i.Alarmed, tag)
		if first := i.Began.Add(sampleLag); !alarmed && from.Before(first) {
			from = first // what is filed before that may be from a gas test that had just ended
		}
		// An inhibited detector may be reading test gas, or be ruined.
		if !from.Before(to) || slices.Contains(i.Inhibited, tag) && !alarmed {
			continue
		}
		const finest = 10_000
		trend, err := r.history.Trend(tag, from, to.Add(time.Second), finest) // a second's peak is filed under the next
		if err != nil {
			return i // the storage has its own alarm, and the next call tries again
		}
		for _, point := range trend.Points {
			if point.MaxPPM != nil {
				i.Peak(tag, *point.MaxPPM, point.Time)
			}
		}
	}
	r.with(func(*ledger.Ledger) {
		incident.Peak(i.PeakTag, i.PeakPPM, i.PeakAt)
		// If it ended or began again meanwhile, the search did not cover that.
		if (incident.Ended == nil) == (i.Ended == nil) {
			incident.MeasuredTo = to
			if i.Ended != nil && now.Sub(*i.Ended) >= sampleLag {
				incident.MeasuredTo = i.Ended.Add(sampleLag)
			}
		}
	})
	return i
}

// measureAll fixes each peak while its readings are still kept.
func (r *Records) measureAll() {
	var waiting []*ledger.Incident
	r.with(func(l *ledger.Ledger) { waiting = slices.DeleteFunc(slices.Clone(l.Incidents), isMeasured) })
	const atOnce = 50
	for _, i := range waiting[max(0, len(waiting)-atOnce):] {
		r.measured(i)
	}
}

// detectorsOf lists the detectors that raised an incident's alarms, and then the others in its spaces.
func detectorsOf(i *ledger.Incident, plant *logic.Plant) []string {
	tags := slices.Clone(i.Alarmed)
	for _, d := range plant.Detectors {
		if slices.Contains(i.Spaces, d.Space) && !slices.Contains(i.Alarmed, d.Tag) {
			tags = append(tags, d.Tag)
		}
	}
	return tags
}
