package survey

import (
	"context"
	"errors"
	"time"

	"nh3guard/logic"
)

// A test is asked for briefly and renewed, so that it soon ends if the survey does.
const (
	injectionLease = 30 * time.Second
	testGasLease   = 3 * time.Minute
	renewWithin    = 10 * time.Second
)

var errTestEnded = errors.New("the controller, or someone at a panel, ended the test")

// ship is the bench on board. It marks or injects gas through the controller, leaves
// every other stimulus to a person, and sees the outputs as they are read back.
type ship struct {
	controller Controller
	actor      string
	method     Method

	test     *logic.Command // in force, or nil
	renewed  time.Time
	demanded map[string]time.Time // when each output's present demand was first seen
}

func (s *ship) Apply(ctx context.Context, stimulus Stimulus) error {
	if stimulus.Kind != Gas {
		return nil
	}
	if s.lost() {
		return errTestEnded
	}
	test := logic.Command{Kind: logic.Test, Actor: s.actor, Tag: stimulus.Tag, For: testGasLease}
	if s.method == Injected {
		test.PPM, test.For = stimulus.Value, injectionLease
	}
	if err := command(ctx, s.controller, test); err != nil {
		return err
	}
	s.test, s.renewed = &test, time.Now()
	return nil
}

func (s *ship) Remove(ctx context.Context, stimulus Stimulus) error {
	if stimulus.Kind != Gas || s.test == nil {
		return nil
	}
	if s.lost() {
		return errTestEnded // any test that runs now is another surveyor's
	}
	s.test = nil
	return command(ctx, s.controller, logic.Command{Kind: logic.EndTest, Actor: s.actor})
}

// lost reports whether the test has been ended from elsewhere, as it is by real gas.
func (s *ship) lost() bool {
	snapshot, _ := s.controller.Latest()
	running := snapshot.Test
	return s.test != nil && (running == nil || running.Tag != s.test.Tag || running.Actor != s.actor)
}

func (s *ship) Look(ctx context.Context, view *logic.View) (map[string]Output, error) {
	outputs, demanded := map[string]Output{}, map[string]time.Time{}
	for _, space := range view.Spaces {
		for _, out := range space.Outputs {
			if out.Demanded {
				demanded[out.Tag] = orNow(s.demanded[out.Tag], time.Now())
			}
			if out.Acting == nil {
				continue
			}
			seen := Output{Acting: *out.Acting, Feedback: out.Feedback != nil && *out.Feedback}
			if seen.Acting { // a demand shows at once, but counts only when it has been read back
				seen.Changed = demanded[out.Tag]
			}
			outputs[out.Tag] = seen
		}
	}
	s.demanded = demanded

	switch {
	case s.lost():
		return outputs, errTestEnded
	case s.test != nil && time.Since(s.renewed) > s.test.For-renewWithin:
		s.renewed = time.Now()
		return outputs, command(ctx, s.controller, *s.test)
	}
	return outputs, nil
}
