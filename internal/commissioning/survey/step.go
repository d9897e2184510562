// Package survey runs the class surveyor's demonstration and gathers its evidence.
//
// table.go states what each cause must do, apart from the logic under test, and
// plan*.go turn that into steps. A [Survey] runs them on a [Bench]: a simulated
// plant, or the ship. Package report prints the result.
package survey

import (
	"slices"
	"time"
)

// Result is how a step, or the whole survey, stands.
type Result string

// The results.
const (
	Open Result = "open" // not tried, not finished, or waiting for a person's judgement
	Pass Result = "pass"
	Fail Result = "fail"
)

// Method is how a step's cause is brought about.
type Method string

// The methods.
const (
	Simulated Method = "simulated" // set at the simulated PLC
	Injected  Method = "injected"  // a value put into the controller, which can only raise a reading
	TestGas   Method = "test_gas"
	ByHand    Method = "by_hand" // a person works the real contact, sensor or cable
	Judged    Method = "judged"  // a person inspects or measures, and enters the result
)

// Step is one test, with its latest outcome.
type Step struct {
	ID       string `json:"id"` // the same in every survey of a vessel file
	Number   int    `json:"number"`
	Title    string `json:"title"`
	Clause   string `json:"clause"`
	Space    string `json:"space"` // empty for the whole vessel
	Place    string `json:"place"` // the space's name
	Tag      string `json:"tag,omitempty"`
	Expected string `json:"expected"`
	// Ways lists how the step can be done on board.
	Ways []Way `json:"ways"`
	// Flow is set where the result follows from an air flow that a person measures.
	Flow *Flow `json:"flow,omitempty"`

	Attempt
	// Others holds every other attempt, so that a retest hides no failure.
	Others []Summary `json:"other_attempts"`

	trials  []trial
	missing []string // effects that the rules require and the vessel lacks
}

// Way is one method of doing a step, and what must be said before it starts.
type Way struct {
	Method      Method   `json:"method"`
	Instruction string   `json:"instruction"`
	Warnings    []string `json:"warnings"` // what will really happen
}

// Flow is the ventilation that a space needs. A figure that the vessel file lacks is null.
type Flow struct {
	VolumeM3          *float64 `json:"volume_m3"`
	RequiredM3PerHour *float64 `json:"required_m3_h"`
}

// Summary is the gist of one attempt at a step.
type Summary struct {
	Result   Result    `json:"result"`
	Stimulus Method    `json:"stimulus,omitempty"`
	Actor    string    `json:"actor,omitempty"`
	Time     time.Time `json:"time,omitzero"`
	Observed string    `json:"observed,omitempty"`
	// The attempt's events in the log, or zero where the log did not take them.
	FirstEvent uint64 `json:"first_event,omitempty"`
	LastEvent  uint64 `json:"last_event,omitempty"`
}

// Attempt is one attempt at a step, with its evidence.
type Attempt struct {
	Summary
	Problems []string `json:"problems"` // any one of them fails the step
	Remarks  []string `json:"remarks"`
	Trials   []Trial  `json:"trials"`
}

// Trial is what followed one stimulus.
type Trial struct {
	Stimulus string         `json:"stimulus"`
	Reading  string         `json:"reading,omitempty"` // what the displays showed
	Alarms   []AlarmResult  `json:"alarms"`
	Outputs  []OutputResult `json:"outputs"` // those that acted or should have
	Resting  []string       `json:"resting"` // the tags of those that rightly did not act
}

// AlarmResult is an alarm that was raised or should have been.
type AlarmResult struct {
	Kind     string   `json:"kind"`
	Of       string   `json:"of"` // a tag, space or link
	Expected bool     `json:"expected"`
	Raised   bool     `json:"raised"`
	PPM      *float64 `json:"ppm,omitempty"` // the reading at which test gas raised it
	Event    uint64   `json:"event,omitempty"`
}

// OutputResult is an output that acted or should have. Its times count from the stimulus.
type OutputResult struct {
	Tag      string `json:"tag"`
	Name     string `json:"name"`
	Expected bool   `json:"expected"`
	Acted    bool   `json:"acted"`
	// Already means that it was acting before this stimulus, and so has no times.
	Already    bool     `json:"already,omitempty"`
	CommandMS  *int64   `json:"command_ms"`
	FeedbackMS *int64   `json:"feedback_ms"`
	PPM        *float64 `json:"ppm,omitempty"` // the reading at which test gas made it act
	Event      uint64   `json:"event,omitempty"`
	Problem    string   `json:"problem,omitempty"`
}

// way returns the step's way of that method, or nil.
func (s *Step) way(method Method) *Way {
	for i := range s.Ways {
		if s.Ways[i].Method == method {
			return &s.Ways[i]
		}
	}
	return nil
}

func newAttempt(summary Summary) Attempt {
	return Attempt{Summary: summary, Problems: []string{}, Remarks: []string{}, Trials: []Trial{}}
}

// take adds an attempt. One that reached no result does not replace one that did.
func (s *Step) take(attempt Attempt) {
	other := s.Summary
	if attempt.Result == Open && s.Result != Open {
		other = attempt.Summary
	} else {
		s.Attempt = attempt
	}
	if !other.Time.IsZero() {
		s.Others = append(slices.Clip(s.Others), other) // copies of the step share the old list
	}
}
