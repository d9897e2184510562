package survey

import (
	"context"
	"time"

	"nh3guard/logic"
)

// ship is the bench on board. It leaves every physical action to a person, and sees the outputs as they are read back.
type ship struct {
	demanded map[string]time.Time // when each output's present demand was first seen
}

func (*ship) Apply(context.Context, Stimulus) error  { return nil }
func (*ship) Remove(context.Context, Stimulus) error { return nil }
func (*ship) Restart(context.Context) error          { return nil }

func (s *ship) Look(_ context.Context, view *logic.View) (map[string]Output, error) {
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
	return outputs, nil
}
