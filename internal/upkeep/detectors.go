package upkeep

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"nh3guard/internal/upkeep/gastest"
	"nh3guard/internal/upkeep/ledger"
	"nh3guard/logic"
)

// Status sums up a detector's tests.
type Status string

// The statuses, the worst first.
const (
	Failed    Status = "failed"
	Exposed   Status = "exposed" // to gas over its range, since it last passed
	Overdue   Status = "overdue"
	NotTested Status = "not_tested"
	Passed    Status = "passed"
)

// DetectorState is what is known of a detector's health.
type DetectorState struct {
	Tag       string         `json:"tag"`
	Space     string         `json:"space"`
	SpaceName string         `json:"space_name"`
	Position  string         `json:"position"`
	RangePPM  float64        `json:"range_ppm"`
	Limits    gastest.Limits `json:"limits"`

	Status   Status          `json:"status"`
	Due      time.Time       `json:"due"`
	LastTest *gastest.Record `json:"last_test"` // the latest that passed or failed
	Exposed  *time.Time      `json:"exposed"`
	Tests    []TestPoint     `json:"tests"` // oldest first
	// SensitivityChange is in points of per cent, from how the test before the last left it.
	SensitivityChange *float64 `json:"sensitivity_change"`
	ZeroDriftPPM      *float64 `json:"zero_drift_ppm"` // from the first of Tests to the last
	InhibitedHours    float64  `json:"inhibited_h"`
	Cautions          []string `json:"cautions"`
}

// TestPoint is the little of a test that shows a trend.
type TestPoint struct {
	Began              time.Time      `json:"began"`
	Result             gastest.Result `json:"result"`
	SensitivityPercent *float64       `json:"sensitivity_percent"`
	ZeroPPM            *float64       `json:"zero_ppm"`
}

// due is when a detector's next test is. Without any record, time counts from the log's first event.
func (r *Records) due(l *ledger.Ledger, d *logic.Detector, now time.Time) time.Time {
	history := cmp.Or(l.Detectors[d.Tag], &ledger.Detector{})
	interval := min(r.vessel.GasTest.Interval, cmp.Or(d.CalibrationInterval, r.vessel.GasTest.Interval))
	switch last := history.LastTest(); {
	case last != nil && last.Result == gastest.Fail:
		return last.Began
	case !history.Exposed.IsZero():
		return history.Exposed
	case last != nil:
		return last.Began.Add(interval)
	}
	calibrated := slices.MaxFunc([]time.Time{history.Calibrated, d.Calibrated}, time.Time.Compare)
	return cmp.Or(calibrated, l.First, now).Add(interval)
}

func (r *Records) detectorState(l *ledger.Ledger, d *logic.Detector, now time.Time) DetectorState {
	history := cmp.Or(l.Detectors[d.Tag], &ledger.Detector{})
	state := DetectorState{
		Tag: d.Tag, Space: d.Space, SpaceName: spaceName(r.vessel.Plant, d.Space), Position: cmp.Or(d.Position, d.Name),
		RangePPM: d.RangePPM, Limits: gastest.LimitsOf(r.vessel, d), Due: r.due(l, d, now),
		LastTest: history.LastTest(), Exposed: known(history.Exposed), Tests: []TestPoint{}, Cautions: []string{},
	}
	switch {
	case state.LastTest != nil && state.LastTest.Result == gastest.Fail:
		state.Status = Failed
	case state.Exposed != nil:
		state.Status = Exposed
	case state.Due.Before(now):
		state.Status = Overdue
	case state.LastTest == nil:
		state.Status = NotTested
	default:
		state.Status = Passed
	}
	if state.Exposed != nil {
		state.Cautions = append(state.Cautions, "It read gas over its range on "+history.Exposed.Format(time.DateOnly)+". That can damage the cell. Test it.")
	}
	state.addTrends(history.Tests)
	return state
}

func (s *DetectorState) addTrends(tests []gastest.Record) {
	var left *float64
	fallen := 0.0 // in the latest tests, if it fell in each; an adjustment does not hide that
	for _, test := range tests {
		found := test.SensitivityPercent()
		s.Tests = append(s.Tests, TestPoint{test.Began, test.Result, found, test.ZeroPPM})
		if s.SensitivityChange = nil; found != nil && left != nil {
			s.SensitivityChange = new(round(*found - *left))
			if fallen -= *s.SensitivityChange; *s.SensitivityChange > 0 {
				fallen = 0
			}
		}
		test.AsFoundPPM = cmp.Or(test.AsLeftPPM, test.AsFoundPPM)
		if left = test.SensitivityPercent(); left != nil && *left > 100+s.Limits.TolerancePercent {
			left = nil // coming down from too high is a repair
		}
	}
	if fallen >= s.Limits.TolerancePercent/2 {
		s.Cautions = append(s.Cautions, fmt.Sprintf("Its sensitivity is falling: by %.0f points over its latest tests. Have a new cell ready.", fallen))
	}
	if len(tests) < 2 || tests[0].ZeroPPM == nil || s.LastTest.ZeroPPM == nil {
		return
	}
	if s.ZeroDriftPPM = new(round(*s.LastTest.ZeroPPM - *tests[0].ZeroPPM)); math.Abs(*s.ZeroDriftPPM) >= s.Limits.ZeroPPM/2 {
		s.Cautions = append(s.Cautions, fmt.Sprintf("Its zero has drifted by %+g ppm.", *s.ZeroDriftPPM))
	}
}

// LastTest returns a detector's latest test that passed or failed. It is current if
// it passed, the next is not yet due, and no gas over the detector's range has followed.
func (r *Records) LastTest(tag string) (test *gastest.Record, current bool) {
	plant := r.vessel.Plant
	if i := slices.IndexFunc(plant.Detectors, func(d logic.Detector) bool { return d.Tag == tag }); i >= 0 {
		r.with(func(l *ledger.Ledger) {
			state := r.detectorState(l, &plant.Detectors[i], r.now())
			test, current = state.LastTest, state.Status == Passed
		})
	}
	return test, current
}
