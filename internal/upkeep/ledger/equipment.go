package ledger

import (
	"slices"
	"time"

	"nh3guard/internal/upkeep/gastest"
	"nh3guard/logic"
	"nh3guard/storage"
)

const (
	maxTests     = 12 // of one detector: six years, at the usual interval
	firstTravels = 3  // of one output, to compare its latest with
	// longestTravel is more than any equipment takes. A longer time means that the clock was set.
	longestTravel = 15 * time.Minute
)

// Detector is one detector's history.
type Detector struct {
	Tests      []gastest.Record `json:"tests,omitempty"` // those with a verdict, oldest first
	Calibrated time.Time        `json:"calibrated,omitzero"`
	// Exposed is when it first read over its range, since it last passed a test or was calibrated.
	Exposed time.Time `json:"exposed,omitzero"`
}

func (l *Ledger) detector(tag string) *Detector { return entry(l.Detectors, tag) }

// LastTest returns the latest test that had a verdict, or nil. The detector may be nil.
func (d *Detector) LastTest() *gastest.Record {
	if d == nil || len(d.Tests) == 0 {
		return nil
	}
	return new(d.Tests[len(d.Tests)-1])
}

// AddTest takes a test's result. It may be told again, when the test's event is read.
func (l *Ledger) AddTest(test gastest.Record) {
	if test.Result == gastest.Incomplete {
		return
	}
	d := l.detector(test.Tag)
	if test.Result == gastest.Pass {
		d.Exposed = time.Time{}
	}
	if i := slices.IndexFunc(d.Tests, func(t gastest.Record) bool { return t.Began.Equal(test.Began) }); i >= 0 {
		d.Tests[i].Seq = max(d.Tests[i].Seq, test.Seq)
		return
	}
	d.Tests = keepLast(append(d.Tests, test), maxTests)
}

// Expose notes a reading over a detector's range, and reports whether that is news.
func (l *Ledger) Expose(tag string, at time.Time) bool {
	d := l.detector(tag)
	if !d.Exposed.IsZero() {
		return false
	}
	d.Exposed = at
	return true
}

// Output is one output's history.
type Output struct {
	Worked   time.Time `json:"worked,omitzero"` // when it last went from rest to confirmed
	Failed   time.Time `json:"failed,omitzero"`
	Failures int       `json:"failures,omitempty"`
	// The seconds from demand to confirmation.
	FirstTravels []float64 `json:"first_travels,omitempty"`
	Travel       float64   `json:"travel,omitempty"`

	Acting   bool      `json:"acting,omitempty"`
	Demanded time.Time `json:"demanded,omitzero"` // while it is on its way
}

func (l *Ledger) addToOutput(r *storage.Record) {
	if r.Kind == Started {
		for _, o := range l.Outputs {
			o.Demanded = time.Time{} // or the time of the restart would count as travel
		}
	}
	if r.Tag == "" {
		return
	}
	raised := func(kind logic.AlarmKind) bool { return r.Kind == logic.AlarmRaised && AlarmKind(&r.Event) == kind }
	switch {
	case raised(logic.OutputFailed):
		o := entry(l.Outputs, r.Tag)
		o.Failed, o.Failures = r.Time, o.Failures+1
	case raised(logic.OutputHeld):
		entry(l.Outputs, r.Tag).Acting = true
	case r.Kind == logic.OutputDemanded:
		// One that is demanded again after a restart does not move, and so shows nothing.
		if o := entry(l.Outputs, r.Tag); !o.Acting {
			o.Acting, o.Demanded = true, r.Time
		}
	case r.Kind == logic.OutputReleased:
		o := entry(l.Outputs, r.Tag)
		o.Acting, o.Demanded = false, time.Time{}
	case r.Kind == logic.OutputConfirmed:
		entry(l.Outputs, r.Tag).confirm(r.Time)
	}
}

func (o *Output) confirm(at time.Time) {
	if o.Demanded.IsZero() {
		return
	}
	if travel := at.Sub(o.Demanded); travel >= 0 && travel <= longestTravel {
		if len(o.FirstTravels) < firstTravels {
			o.FirstTravels = append(o.FirstTravels, travel.Seconds())
		}
		o.Travel = travel.Seconds()
	}
	o.Worked, o.Demanded = at, time.Time{}
}
