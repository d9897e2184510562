// Package survey runs the class surveyor's demonstration and gathers its evidence.
//
// table.go states what each cause must do, apart from the logic under test, and
// plan*.go turn that into steps. A [Survey] runs them on a [Bench]: a simulated
// plant, or the ship. Package report prints the result.
package survey

import (
	"context"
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
	ByHand    Method = "by_hand"   // a person operates the real contact, sensor or cable
	Commanded Method = "commanded" // the survey gives the controller a command
	Judged    Method = "judged"    // a person inspects or measures, and enters the result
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
	// Witness is what the controller cannot see. On board, a person must confirm it after the run.
	Witness string `json:"witness,omitempty"`

	Attempt
	// Others holds every other attempt, so that a retest hides no failure.
	Others []Summary `json:"other_attempts"`

	trials   []trial
	missing  []string  // effects that the rules require and the vessel lacks
	setPoint *setPoint // nil unless it is a gas step
	// opening runs before the trials, and closing after the reset.
	opening, closing func(*run, context.Context) error
	// onBoardOnly says why a factory test leaves the step open.
	onBoardOnly string
	// failsSafe names a link whose PLC acts by itself in this step.
	failsSafe string
	// shows lists the outputs that must have acted in other steps before a person may pass this one.
	shows    []string
	periodic bool // it is part of the short survey
}

// Way is one method of doing a step, and what must be said before it starts.
type Way struct {
	Method      Method   `json:"method"`
	Instruction string   `json:"instruction"`
	Warnings    []string `json:"warnings"` // what will really happen
	// Withholds means that water, valves, stops and power isolation do not act for this stimulus.
	Withholds bool `json:"withholds,omitempty"`
	// NeedsBottle means that the request must describe the test gas.
	NeedsBottle bool `json:"needs_bottle,omitempty"`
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
	Bottle   *Bottle   `json:"bottle,omitempty"`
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
	// AwaitsWitness marks a run that found no problem, and is open until a person confirms the step's Witness.
	AwaitsWitness bool `json:"awaits_witness,omitempty"`
}

// Trial is what followed one stimulus.
type Trial struct {
	Stimulus string         `json:"stimulus"`
	Reading  string         `json:"reading,omitempty"` // what the displays showed
	Alarms   []AlarmResult  `json:"alarms"`
	Outputs  []OutputResult `json:"outputs"` // those that acted or should have
	Resting  []string       `json:"resting"` // the tags of those that stayed off, as required
	// Unseen holds the tags of equipment that the trial concerns and the controller cannot see.
	Unseen []string `json:"unseen,omitempty"`
	// ConfirmationMS is how long the trip waited for a second detector, in a space that has such a wait.
	ConfirmationMS *int64 `json:"confirmation_ms,omitempty"`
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
	// Withheld means that the controller would have made it act, but the test prevented that.
	Withheld bool `json:"withheld,omitempty"`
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

// final returns the step's last trial, which has all its stimuli. Without trials, it expects nothing.
func (s *Step) final() trial {
	if len(s.trials) == 0 {
		return trial{}
	}
	return s.trials[len(s.trials)-1]
}

func newAttempt(summary Summary) Attempt {
	return Attempt{Summary: summary, Problems: []string{}, Remarks: []string{}, Trials: []Trial{}}
}

// take adds an attempt. One that reached no result does not replace one that did.
func (s *Step) take(attempt Attempt) {
	if attempt.concluded() || !s.concluded() {
		s.replace(attempt)
	} else {
		s.keep(attempt.Summary)
	}
}

func (a *Attempt) concluded() bool { return a.Result != Open || a.AwaitsWitness }

func (s *Step) replace(attempt Attempt) {
	s.keep(s.Summary)
	s.Attempt = attempt
}

func (s *Step) keep(other Summary) {
	if !other.Time.IsZero() {
		s.Others = append(slices.Clip(s.Others), other) // copies of the step share the old list
	}
}
