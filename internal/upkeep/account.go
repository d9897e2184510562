package upkeep

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/upkeep/ledger"
	"nh3guard/internal/upkeep/revisions"
	"nh3guard/logic"
	"nh3guard/storage"
)

// Bounds on the work for one account.
const (
	maxAccountEvents = 5000
	maxAccountPages  = 100
	curvePoints      = 1200
)

// ErrNoIncident is the answer to an id that the records do not have.
var ErrNoIncident = errors.New("there is no incident")

// Account is all that the records hold about one incident.
type Account struct {
	Incident
	Vessel    *config.Vessel // as it was then, if that file is kept
	Made      time.Time
	Spaces    []string
	Inhibited []string
	First     uint64
	Last      storage.Head // of its events

	Events []storage.Record // those that concern it
	// Gaps says, a sentence each, what the records lack.
	Gaps     []string
	From, To time.Time
	Curves   []storage.Trend
}

// Account gathers an incident's events and readings.
func (r *Records) Account(id string) (*Account, error) {
	var found *ledger.Incident
	var latest string
	r.with(func(l *ledger.Ledger) {
		for _, i := range l.Incidents {
			if latest = i.ID; i.ID == id {
				found = i
			}
		}
	})
	if found == nil && latest == "" {
		return nil, fmt.Errorf("%w %.32q: the log shows no gas alarm", ErrNoIncident, id)
	} else if found == nil {
		return nil, fmt.Errorf("%w %.32q; the latest is %s", ErrNoIncident, id, latest)
	}
	i, vessel := r.measured(found), r.vessel
	if then, err := revisions.VesselAt(r.dir, i.Began); err == nil {
		vessel = then
	}
	a := &Account{
		Incident: summarise(i, vessel.Plant), Vessel: vessel, Made: r.now().UTC(),
		Spaces: i.Spaces, Inhibited: i.Inhibited, First: i.FirstSeq, Last: i.Last,
	}
	if len(vessel.Plant.Spaces) == 0 {
		a.Gaps = append(a.Gaps, "The vessel file is not known, so only the detectors that raised an alarm are shown.")
	}
	if err := r.gatherEvents(a); err != nil {
		return nil, err
	}
	r.gatherCurves(a, detectorsOf(&i, vessel.Plant))
	return a, nil
}

func (r *Records) gatherEvents(a *Account) error {
	causes, outputs := map[uint64]bool{}, map[string]bool{}
	query := storage.Query{After: a.First - 1, Before: a.Last.Seq + 1, Limit: storage.MaxLimit}
	for pages := 1; ; pages++ {
		page, err := r.log.Events(query)
		if err != nil {
			return err
		}
		for _, e := range page.Events {
			// An output in another space belongs to it by its cause.
			if own := slices.Contains(a.Spaces, e.Space) || causes[e.Cause] || outputs[e.Tag]; own {
				causes[e.Seq] = true
				if e.Kind == logic.OutputDemanded {
					outputs[e.Tag] = true
				}
			} else if e.Space != "" {
				continue
			}
			a.Events = append(a.Events, e)
		}
		if !page.More {
			break
		}
		if query = query.Resume(page); len(a.Events) >= maxAccountEvents || pages >= maxAccountPages {
			// The end says who reset it, so only the middle is left out.
			if last := a.Last.Seq - min(a.Last.Seq, storage.MaxLimit); last > query.After {
				a.Gaps = append(a.Gaps, fmt.Sprintf("Events %d to %d are too many to include. Export the log to see them.", query.After+1, last))
				query.After = last
			}
		}
	}
	if len(a.Events) == 0 || a.Events[0].Seq != a.First {
		a.Gaps = append(a.Gaps, "The log does not hold the first events of this incident any more.")
	}
	return nil
}

func (r *Records) gatherCurves(a *Account, tags []string) {
	end := a.Made
	if a.Ended != nil {
		end = *a.Ended
	}
	margin := min(max(end.Sub(a.Began)/8, 10*time.Second), 10*time.Minute)
	a.From, a.To = a.Began.Add(-margin), end.Add(margin/2)
	if !end.After(a.Began) { // the clock was set back
		a.To = a.Began.Add(margin)
	}
	hasReadings, coarse := false, false
	for _, tag := range tags {
		if r.history == nil {
			break
		}
		trend, err := r.history.Trend(tag, a.From, a.To, curvePoints)
		if err != nil {
			a.Gaps = append(a.Gaps, "The readings cannot be read: "+err.Error()+".")
			break
		}
		for _, point := range trend.Points {
			hasReadings = hasReadings || point.MaxPPM != nil
			// One second has one figure, unless it is filled in from its minute.
			coarse = coarse || trend.StepSeconds == 1 && point.MaxPPM != nil && *point.MinPPM != *point.MaxPPM
		}
		a.Curves = append(a.Curves, trend)
	}
	if !hasReadings {
		a.Curves, a.Gaps = nil, append(a.Gaps, "No readings of this time are kept, so there are no curves.")
	} else if coarse {
		a.Gaps = append(a.Gaps, "For part of this time, only the highest reading of each minute is kept.")
	}
}
