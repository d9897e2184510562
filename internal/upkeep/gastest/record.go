// Package gastest measures a detector's response to test gas, and judges it.
//
// It watches the controller's snapshots and sends it commands, as a person could.
// The logic sees only an inhibit, its end, and a calibration.
package gastest

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"time"

	"nh3guard/internal/formats/textfile"
	"nh3guard/logic"
)

// Result is a test's verdict.
type Result string

// The results.
const (
	Pass       Result = "pass"
	Fail       Result = "fail"
	Incomplete Result = "incomplete" // it says nothing about the detector
)

// The kinds of event that a test adds to the log, besides one for each result.
const (
	started  logic.EventKind = "gas_test_started"
	adjusted logic.EventKind = "gas_test_adjustment"
)

var resultKinds = map[Result]logic.EventKind{Pass: "gas_test_passed", Fail: "gas_test_failed", Incomplete: "gas_test_incomplete"}

const recordVersion = 1

// Record is one test. Its JSON is stored in the log, as an event's data. A figure that was not measured is nil.
type Record struct {
	Version   int       `json:"version"`
	Seq       uint64    `json:"seq,omitempty"` // of its event, once that is stored
	Tag       string    `json:"tag"`
	Actor     string    `json:"actor"`
	Began     time.Time `json:"began"`
	Simulated bool      `json:"simulated,omitempty"`

	AppliedPPM float64 `json:"applied_ppm"`
	Lot        string  `json:"lot"`
	Expiry     string  `json:"expiry"`
	Limits     Limits  `json:"limits"`

	Result  Result   `json:"result"`
	Reasons []string `json:"reasons"` // why it did not pass, a sentence each
	Figures
}

// Figures are what a curve shows.
type Figures struct {
	ZeroPPM         *float64 `json:"zero_ppm"`
	AsFoundPPM      *float64 `json:"as_found_ppm"`
	ErrorPercent    *float64 `json:"error_percent"` // as found
	AsLeftPPM       *float64 `json:"as_left_ppm"`   // only after an adjustment
	T90Seconds      *float64 `json:"t90_s"`
	RecoverySeconds *float64 `json:"recovery_s"`
}

// SensitivityPercent is the rise from zero, as found, against the gas applied.
func (r Record) SensitivityPercent() *float64 {
	if r.AsFoundPPM == nil || r.ZeroPPM == nil {
		return nil
	}
	return tenths(100 * (*r.AsFoundPPM - *r.ZeroPPM) / r.AppliedPPM)
}

// Summary says in a few sentences what the test found.
func (r Record) Summary() string {
	verdict := map[Result]string{Pass: "passed", Fail: "failed", Incomplete: "did not complete"}[r.Result]
	text := fmt.Sprintf("%s %s its gas test with %s ppm", r.Tag, verdict, number(r.AppliedPPM))
	if r.Lot != "" {
		text += ", lot " + r.Lot
	}
	separator := ": "
	for _, figure := range []struct {
		format string
		value  *float64
	}{
		{"zero %s ppm", r.ZeroPPM}, {"as found %s ppm", r.AsFoundPPM}, {"error %s %%", r.ErrorPercent},
		{"as left %s ppm", r.AsLeftPPM}, {"T90 %s s", r.T90Seconds}, {"recovery %s s", r.RecoverySeconds},
	} {
		if figure.value != nil {
			text += separator + fmt.Sprintf(figure.format, number(*figure.value))
			separator = ", "
		}
	}
	return strings.Join(append([]string{text + "."}, r.Reasons...), " ")
}

// Event returns the record as the log holds it.
func (r Record) Event(space string) logic.Event {
	r.Version, r.Seq = recordVersion, 0
	data, _ := json.Marshal(r) // every figure is finite
	return logic.Event{
		Kind: resultKinds[r.Result], Space: space, Tag: r.Tag, PPM: r.AsFoundPPM, Actor: r.Actor,
		Text: r.Summary(), Data: string(data),
	}
}

// FromEvent is the inverse of [Record.Event]. It is false for any other event.
func FromEvent(event logic.Event) (r Record, ok bool) {
	if event.Data == "" || json.Unmarshal([]byte(event.Data), &r) != nil {
		return Record{}, false
	}
	return r, r.Version == recordVersion && resultKinds[r.Result] == event.Kind && r.AppliedPPM > 0
}

func tenths(value float64) *float64 { return new(math.Round(value*10)/10 + 0) } // adding zero removes the sign of -0

func number(value float64) string { return textfile.FormatNumber(*tenths(value)) }
