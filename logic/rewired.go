package logic

import (
	"cmp"
	"slices"
	"time"
)

// wiring is where an output is written, and which value makes it act.
type wiring struct {
	Link   string `json:"link"`
	Node   string `json:"node"`
	Invert bool   `json:"invert,omitempty"`
}

func (o *output) wiring() wiring { return wiring{o.Link, o.Node, o.Invert} }

// tripWiring returns the wiring that the present trip began with, or nil if the output has no part in one.
func (o *output) tripWiring() *wiring {
	inTrip := o.cause != nil || o.waiting || o.duty != nil && o.duty.cause != nil
	switch {
	case o.rewired != nil:
		return o.rewired
	case inTrip && (!o.Kind.Annunciates() || o.stop != nil):
		return new(o.wiring())
	}
	return nil
}

// restoreOutputs takes up what was saved of each output, and returns the tags of those that the vessel file
// has changed during a trip. Writing to one of them could open a valve or start water, so it is left as found.
func (s *State) restoreOutputs(outputs []savedOutput, down time.Duration) (changed []string) {
	known := map[*output]bool{}
	untraced := false
	for _, saved := range outputs {
		o := s.outputByTag[saved.Tag]
		if o == nil && (saved.Wiring != nil || saved.Stop != nil) {
			changed = append(changed, saved.Tag)
			o = s.outputAt(saved.Wiring)
			untraced = untraced || o == nil
		}
		if o == nil {
			continue
		}
		known[o] = true
		s.restoreOutput(o, saved, down)
		// A link may be renamed, so the node alone says which variable it is.
		if was := saved.Wiring; was != nil && !o.Kind.Annunciates() && (was.Node != o.Node || was.Invert != o.Invert) {
			o.rewired = was
			changed = append(changed, saved.Tag)
		}
	}
	wired := slices.ContainsFunc(outputs, func(saved savedOutput) bool { return saved.Wiring != nil })
	for _, o := range s.outputs {
		switch cause, _, _ := s.tripCause(cmp.Or(o.duty, o)); {
		case cause == nil && !o.held.active:
			o.rewired = nil
		case untraced && !known[o] && (wired || o.mayBeStopped()):
			o.rewired = &wiring{} // it may be the one that has gone, under a new tag
		}
	}
	return slices.Compact(changed)
}

// outputAt returns the output with that wiring's node, or nil.
func (s *State) outputAt(w *wiring) *output {
	i := slices.IndexFunc(s.outputs, func(o *output) bool { return w != nil && w.Node != "" && o.Link == w.Link && o.Node == w.Node })
	if i < 0 {
		return nil
	}
	return s.outputs[i]
}

func (s *State) restoreOutput(o *output, saved savedOutput, down time.Duration) {
	o.called, o.stop, o.ranFor = saved.Called, resume(saved.Stop, down, &o.edition), seconds(saved.RunSeconds)
	o.stuck, o.spent = saved.Stuck && o.Feedback, saved.Spent
	switch {
	case o.stop == nil:
	case !o.mayBeStopped():
		s.liftStop(o, "", "the vessel file now makes it an output that nobody may stop")
	case !o.stopped.active: // its warning was saved under its old tag
		s.raise(&o.stopped, "by "+o.stop.actor+": "+o.stop.reason, Cause{Actor: o.stop.actor})
	}
	if o.stop == nil && o.ranFor > 0 {
		o.ranFor += down // stopping the controller does not stop the water
	}
}
