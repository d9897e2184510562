package survey

import (
	"context"
	"time"

	"nh3guard/logic"
)

// longestEscalation is the most that a factory test waits for the engineers' alarm.
const longestEscalation = 15 * time.Second

// Demonstrate runs one step of a begun survey on a simulated plant, and returns it.
// A step that needs a person stays open. The plant must be the survey's alone.
func (s *Survey) Demonstrate(ctx context.Context, bench Bench, actor, stepID string) (Step, error) {
	s.lock()
	step, err := s.find(s.report.id(), stepID)
	s.mu.Unlock()
	if err != nil {
		return Step{}, err
	}
	if step.onBoardOnly != "" {
		s.mu.Lock()
		step.Observed = "For the survey on board. " + step.onBoardOnly
		s.report.conclude()
		s.mu.Unlock()
	} else if len(step.trials) > 0 {
		s.demonstrate(ctx, s.prepare(step, bench, actor, Simulated, step.Ways[0].Withholds))
	}
	return *step, ctx.Err()
}

func (s *Survey) demonstrate(ctx context.Context, r *run) {
	obstacles := r.awaitRest(ctx)
	if ctx.Err() != nil {
		return
	}
	s.mu.Lock()
	if len(obstacles) > 0 {
		defer s.mu.Unlock()
		r.problem("The step could not start. %s", sentences(obstacles))
		r.conclude(nil, nil)
		before, _ := s.journal.Head()
		s.record(ctx, r.step, r.Attempt, before.Seq)
		return
	}
	s.markRunning(r)
	s.mu.Unlock()
	s.carryOut(ctx, r)
}

// awaitRest restarts a simulated plant, waits for its equipment to travel back, and answers
// what an earlier step has left, so that one failure does not fail all that follow.
func (r *run) awaitRest(ctx context.Context) (obstacles []string) {
	var travel time.Duration
	for _, out := range r.Outputs {
		travel = max(travel, out.Within)
	}
	for since := time.Now(); ctx.Err() == nil; time.Sleep(lookEvery) {
		if err := r.bench.Restart(ctx); err != nil {
			return []string{sentence(err.Error())}
		}
		obstacles = r.obstacles(ctx, func(string) bool { return false })
		if len(obstacles) == 0 || time.Since(since) > travel+r.patience() {
			break
		}
		var unanswered []logic.AlarmRef
		for _, alarm := range r.now.Alarms {
			if !alarm.Acknowledged {
				unanswered = append(unanswered, logic.AlarmRef{ID: alarm.ID, Occurrence: alarm.Occurrence})
			}
		}
		if len(unanswered) > 0 { // a refusal shows as an obstacle next time round
			_ = command(ctx, r.controller, logic.Command{Kind: logic.Acknowledge, Actor: r.Actor, Alarms: unanswered})
		}
	}
	return obstacles
}
