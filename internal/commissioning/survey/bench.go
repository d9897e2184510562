package survey

import (
	"context"
	"errors"
	"strings"
	"time"

	"nh3guard/controller"
	"nh3guard/logic"
)

// Bench is where a step is tried: it brings a cause about, and sees the outputs.
type Bench interface {
	// Apply starts a stimulus, or changes the value of one in force.
	Apply(ctx context.Context, stimulus Stimulus) error
	// Remove ends a stimulus.
	Remove(ctx context.Context, stimulus Stimulus) error
	// Restart gives the PLC's own start command, which stopped equipment needs after a reset.
	Restart(ctx context.Context) error
	// Look returns the outputs by tag, leaving out any that it cannot see.
	Look(ctx context.Context, view *logic.View) (map[string]Output, error)
}

// StimulusKind is a kind of cause.
type StimulusKind uint8

// The kinds of stimulus.
const (
	Gas    StimulusKind = iota // a detector reads Value, in ppm
	Signal                     // an input reads Value
	Fault                      // a detector fails
	Jam                        // an output gives no feedback
	Cut                        // the link named by Tag is lost

	// The survey gives these to the controller itself, and no bench sees them.
	manualStart // Effect is started in the space named by Tag
	engineersCall
)

// Stimulus is a cause.
type Stimulus struct {
	Kind  StimulusKind
	Tag   string
	Value float64

	effect logic.Effect
}

// Output is an output as a bench sees it.
type Output struct {
	Acting, Feedback bool
	// When each last changed, where the bench knows better than by the time of its Look.
	Changed, FeedbackChanged time.Time
}

// Controller is what a survey needs of the controller.
type Controller interface {
	controller.Source
	Command(context.Context, logic.Command) (logic.Outcome, error)
	Record(logic.Event)
}

// command gives a command, and turns a refusal into an error.
func command(ctx context.Context, c Controller, cmd logic.Command) error {
	outcome, err := c.Command(ctx, cmd)
	if err == nil && !outcome.Granted {
		err = errors.New(strings.TrimSuffix(sentences(outcome.Refusals), "."))
	}
	return err
}
