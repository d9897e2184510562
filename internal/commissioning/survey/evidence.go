package survey

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"nh3guard/logic"
	"nh3guard/storage"
)

// The kinds of event that a survey adds to the log.
const (
	began       logic.EventKind = "survey_begun"
	stepStarted logic.EventKind = "survey_step_started"
	stopped     logic.EventKind = "survey_step_stopped"
	stepEnded   logic.EventKind = "survey_step"
)

// flushWithin bounds the wait for a stalled disk.
const flushWithin = 3 * time.Second

// record logs an attempt, ties it to its events, which all come after a seq, and saves it.
func (s *Survey) record(ctx context.Context, step *Step, attempt Attempt, after uint64) {
	s.logResult(step, attempt)
	events, err := s.eventsAfter(ctx, after)
	if err != nil {
		attempt.Remarks = append(attempt.Remarks, fmt.Sprintf("The log did not store this step's events, so they have no numbers: %v.", err))
	}
	attempt.cite(events)
	if step.AwaitsWitness && attempt.Stimulus == Judged {
		attempt = step.witnessed(attempt)
	}
	step.take(attempt)
	s.report.credit(attempt.Actor)
	s.pin()
}

func (s *Survey) logResult(step *Step, attempt Attempt) {
	text := fmt.Sprintf("Step %d, %s: %s. %s", step.Number, step.Title, attempt.Result, attempt.Observed)
	if attempt.Bottle != nil {
		text += " Test gas: " + attempt.Bottle.String() + "."
	}
	s.controller.Record(logic.Event{Kind: stepEnded, Space: step.Space, Tag: step.Tag, Actor: attempt.Actor, Clause: step.Clause, Text: text})
}

func (s *Survey) flush(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), flushWithin)
	defer cancel()
	return s.journal.Flush(ctx)
}

func (s *Survey) eventsAfter(ctx context.Context, after uint64) (events []storage.Record, err error) {
	if err := s.flush(ctx); err != nil {
		return nil, err
	}
	query := storage.Query{After: after, Limit: storage.MaxLimit, Kinds: []logic.EventKind{
		stepStarted, stepEnded, logic.AlarmRaised, logic.OutputDemanded, logic.OutputWithheld,
	}}
	for {
		page, err := s.journal.Events(query)
		if err != nil {
			return nil, err
		}
		if events = append(events, page.Events...); !page.More {
			return events, nil
		}
		query = query.Resume(page)
	}
}

// cite gives an attempt, and each of its alarms and outputs, their numbers in the log.
func (a *Attempt) cite(events []storage.Record) {
	first := func(matches func(storage.Record) bool) uint64 {
		if i := slices.IndexFunc(events, matches); i >= 0 {
			return events[i].Seq
		}
		return 0
	}
	a.LastEvent = first(func(e storage.Record) bool { return e.Kind == stepEnded })
	a.FirstEvent = first(func(e storage.Record) bool { return e.Kind == stepStarted || e.Kind == stepEnded })
	for _, trial := range a.Trials {
		for i, out := range trial.Outputs {
			kind := logic.OutputDemanded
			if out.Withheld {
				kind = logic.OutputWithheld
			}
			if out.Withheld || out.Acted && (out.Already || out.CommandMS != nil) { // what the PLC does by itself has no event
				trial.Outputs[i].Event = first(func(e storage.Record) bool { return e.Kind == kind && e.Tag == out.Tag })
			}
		}
		for i, alarm := range trial.Alarms {
			if alarm.Raised {
				trial.Alarms[i].Event = first(func(e storage.Record) bool {
					kind, of, _ := strings.Cut(e.Alarm, ":")
					return e.Kind == logic.AlarmRaised && kind == alarm.Kind && (of == alarm.Of || e.Tag == alarm.Of)
				})
			}
		}
	}
}

// pin ties the report to the log as it now stands, and saves it.
func (s *Survey) pin() {
	s.report.Log, _ = s.journal.Head()
	s.report.Updated = now()
	s.report.conclude()
	s.save()
}
