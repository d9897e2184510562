package factory

import (
	"context"

	"nh3guard/internal/commissioning/survey"
	"nh3guard/internal/simulator"
	"nh3guard/logic"
)

// bench works on the far side of the links: it takes nothing on the controller's word.
type bench struct {
	plant   *simulator.Plant
	outputs []logic.Output
}

func (b bench) Apply(_ context.Context, s survey.Stimulus) error { return b.set(s, true) }

func (b bench) Remove(_ context.Context, s survey.Stimulus) error { return b.set(s, false) }

// Restart leaves a refusal to show as equipment that is still active: the PLC refuses until its watchdog runs again.
func (b bench) Restart(context.Context) error {
	_ = b.plant.Restart()
	return nil
}

func (b bench) set(s survey.Stimulus, on bool) error {
	switch {
	case s.Kind == survey.Fault:
		return b.plant.FailDetector(s.Tag, on)
	case s.Kind == survey.Jam:
		return b.plant.Jam(s.Tag, on)
	case s.Kind == survey.Cut:
		return b.plant.Cut(s.Tag, on)
	case on:
		return b.plant.Hold(s.Tag, s.Value)
	}
	return b.plant.Release(s.Tag)
}

func (b bench) Look(context.Context, *logic.View) (map[string]survey.Output, error) {
	outputs := make(map[string]survey.Output, len(b.outputs))
	for _, out := range b.outputs {
		state, err := b.plant.Output(out.Tag)
		if err != nil {
			return nil, err
		}
		seen := survey.Output{Acting: state.Acting, Changed: state.ChangedAt}
		if out.Feedback { // a real PLC would know of no other
			seen.Feedback, seen.FeedbackChanged = state.Achieved, state.AchievedAt
		}
		outputs[out.Tag] = seen
	}
	return outputs, nil
}
