package survey

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"nh3guard/controller/config"
	"nh3guard/logic"
	"nh3guard/storage"
)

// Journal is what a survey needs of the store.
type Journal interface {
	Head() (storage.Head, <-chan struct{})
	Events(storage.Query) (storage.Page, error)
	Flush(context.Context) error
	Save(name string, value any)
	Load(name string, into any) (found bool, err error)
}

// Survey is a vessel's one survey. It runs a step at a time, beside the controller and
// off its trip path, and saves each result. Its methods are safe for concurrent use.
type Survey struct {
	vessel     *config.Vessel
	controller Controller
	journal    Journal
	gasTests   GasTests
	runs       chan *run
	// failSafeWithin is the constant of that name, which tests shorten.
	failSafeWithin time.Duration

	mu       sync.Mutex
	loaded   bool
	report   *Report // nil until one is begun
	identity *identity
	stale    string // why it can never continue; empty when it can
	mismatch string // why it cannot continue on the plant that is connected now
	running  *Running
	stop     chan struct{}
	revision int64
}

// New returns the vessel's survey. It does no work until it is first asked. The gas tests may be nil.
func New(vessel *config.Vessel, c Controller, journal Journal, gasTests GasTests) *Survey {
	return &Survey{
		vessel: vessel, controller: c, journal: journal, gasTests: gasTests, runs: make(chan *run), failSafeWithin: failSafeWithin,
		revision: time.Now().UnixMilli(), // so that a revision from before a restart does not match
	}
}

// Status is how the survey stands.
type Status struct {
	Revision int64 `json:"revision"` // differs after any change
	// Stale says why a saved survey cannot continue. Its report is still available.
	Stale   string   `json:"stale,omitempty"`
	Running *Running `json:"running"`
	Report  *Report  `json:"report"` // null until a survey is begun
}

// Running is the step under way.
type Running struct {
	Step   string    `json:"step"`
	Method Method    `json:"method"`
	Actor  string    `json:"actor"`
	Since  time.Time `json:"since"`
	Prompt string    `json:"prompt"` // what is going on, or what the surveyor must do now
}

// Refusal is why a request cannot be met now, in whole sentences.
type Refusal []string

func (r Refusal) Error() string { return sentences(r) }

func refuse(format string, args ...any) error { return Refusal{fmt.Sprintf(format, args...)} }

// Status returns a copy of how the survey stands.
func (s *Survey) Status() Status {
	s.lock()
	defer s.mu.Unlock()
	status := Status{Revision: s.revision, Stale: cmp.Or(s.stale, s.mismatch), Report: s.report.copy()}
	if s.running != nil {
		status.Running = new(*s.running)
	}
	return status
}

// Beginning asks for a new survey.
type Beginning struct {
	Replaces string `json:"replaces"` // the id of the earlier survey, if there is one
	Periodic bool   `json:"periodic,omitempty"`
}

// Begin starts a survey with every step open.
func (s *Survey) Begin(ctx context.Context, actor string, request Beginning) error {
	s.lock()
	defer s.mu.Unlock()
	switch {
	case s.running != nil:
		return refuse("A step is running. Stop it first.")
	case s.report != nil && s.report.ID != request.Replaces:
		return refuse("A survey already exists. Open it, and download its report before you replace it.")
	}
	s.report, s.identity, s.stale = newReport(s.vessel, request.Periodic), identify(s.vessel), ""
	s.report.credit(actor)
	s.controller.Record(logic.Event{Kind: began, Actor: actor, Text: "Survey " + s.report.ID + " begun, on vessel file " + s.vessel.Hash})
	s.review()
	_ = s.flush(ctx) // without it, the report names an earlier event
	s.pin()
	return nil
}

// Request asks for a step to be run.
type Request struct {
	Survey string `json:"survey"` // the id of the survey whose warnings were read
	Step   string `json:"step"`
	Method Method `json:"method"`
	// Confirm is the surveyor's yes to all that the step's warnings say will happen.
	Confirm bool `json:"confirm"`
	// Bottle describes the test gas, where the method uses it.
	Bottle *Bottle `json:"bottle,omitempty"`
}

// Start sets a step going on board, and does not wait for it.
func (s *Survey) Start(ctx context.Context, actor string, request Request) error {
	s.lock()
	defer s.mu.Unlock()
	step, err := s.find(request.Survey, request.Step)
	if err != nil {
		return err
	}
	way := step.way(request.Method)
	switch {
	case way == nil || way.Method == Judged:
		return refuse("Step %d cannot be run by the method %.40q.", step.Number, request.Method)
	case !request.Confirm:
		return append(append(Refusal{}, way.Warnings...), "Confirm that this may happen.")
	case request.Bottle == nil && way.NeedsBottle:
		return refuse("Give the concentration, lot number and expiry date of the test gas.")
	case request.Bottle != nil && way.Method != TestGas:
		return refuse("This method takes no bottle.")
	case request.Bottle != nil:
		if err := request.Bottle.check(now()); err != nil {
			return err
		}
	}
	r := s.prepare(step, new(ship), actor, request.Method, way.Withholds)
	r.Bottle = request.Bottle
	if obstacles := r.obstacles(ctx, s.proven); len(obstacles) > 0 {
		return Refusal(obstacles)
	}
	select {
	case s.runs <- r:
		s.markRunning(r)
		return nil
	case <-time.After(time.Second): // a yes must not lie in wait
		return refuse("The survey is not running in the controller. Try again in a moment.")
	}
}

// Stop ends the running step's stimulus, and lets it return the plant to normal.
// A second call ends that too.
func (s *Survey) Stop(actor string) error {
	s.lock()
	defer s.mu.Unlock()
	if s.running == nil {
		return refuse("No step is running.")
	}
	s.controller.Record(logic.Event{Kind: stopped, Actor: actor, Text: "Survey step " + s.running.Step + " stopped"})
	select {
	case s.stop <- struct{}{}:
	default:
	}
	return nil
}

// Run carries out the steps that Start sets going, until ctx ends.
func (s *Survey) Run(ctx context.Context) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case r := <-s.runs:
			s.carryOut(ctx, r)
		}
	}
}

// find returns a step that can be worked on now.
func (s *Survey) find(surveyID, stepID string) (*Step, error) {
	switch {
	case s.stale != "" || s.mismatch != "":
		return nil, refuse("%s", cmp.Or(s.stale, s.mismatch))
	case s.report == nil:
		return nil, refuse("Begin a survey first.")
	case s.report.ID != surveyID:
		return nil, refuse("That survey was replaced. Open the current one.")
	case s.running != nil:
		return nil, refuse("%s is running a step. Wait for it, or stop it.", s.running.Actor)
	}
	i := slices.IndexFunc(s.report.Steps, func(step Step) bool { return step.ID == stepID })
	if i < 0 {
		return nil, refuse("There is no step %.60q.", stepID)
	}
	return &s.report.Steps[i], nil
}

// proven reports whether a step has seen an output's feedback come.
func (s *Survey) proven(tag string) bool {
	return s.report.saw(func(out OutputResult) bool { return out.Tag == tag && out.FeedbackMS != nil })
}

func (s *Survey) prepare(step *Step, bench Bench, actor string, method Method, withholds bool) *run {
	return &run{
		table: newTable(s.vessel), controller: s.controller, bench: bench, lease: lease{controller: s.controller},
		step: step, withholds: withholds, poll: s.slowestPoll(), failSafeWithin: s.failSafeWithin,
		stop: make(chan struct{}, 1), say: s.say,
		Attempt: newAttempt(Summary{Result: Open, Stimulus: method, Actor: actor, Time: now()}),
	}
}

func (s *Survey) slowestPoll() time.Duration {
	poll := s.vessel.Poll
	for _, link := range s.vessel.Links {
		poll = max(poll, link.Poll)
	}
	return poll
}

func (s *Survey) markRunning(r *run) {
	s.running, s.stop = &Running{Step: r.step.ID, Method: r.Stimulus, Actor: r.Actor, Since: r.Time}, r.stop
	s.save()
}

func (s *Survey) say(prompt string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.running.Prompt != prompt {
		s.running.Prompt = prompt
		s.revision++
	}
}

// carryOut performs a run and records it, even one that panics.
func (s *Survey) carryOut(ctx context.Context, r *run) {
	before, _ := s.journal.Head()
	finished := false
	defer func() {
		if r.suspended {
			return
		}
		r.abort(ctx)
		if snapshot, _ := s.controller.Latest(); simulated(snapshot) && !s.report.Simulated {
			r.Attempt = newAttempt(r.Summary)
			r.Result, r.Observed = Open, "Not finished: a simulated plant was connected during the step."
		} else if !finished {
			r.Result, r.Observed = Open, "Not finished: the survey failed."
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		s.running = nil
		s.record(ctx, r.step, r.Attempt, before.Seq)
	}()
	s.controller.Record(logic.Event{
		Kind: stepStarted, Space: r.step.Space, Tag: r.step.Tag, Actor: r.Actor, Clause: r.step.Clause,
		Text: fmt.Sprintf("Step %d, %s: started (%s)", r.step.Number, r.step.Title, r.Stimulus),
	})
	r.perform(ctx)
	finished = true
}

func now() time.Time { return time.Now().UTC().Truncate(time.Millisecond) }
