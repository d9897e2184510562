// Package terminal guides a surveyor through a running controller's survey from a command line.
// The survey itself runs in the controller, so the Survey page shows the same one.
package terminal

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"nh3guard/internal/commissioning/survey"
	"nh3guard/internal/commissioning/survey/report"
	"nh3guard/internal/terminal/client"
)

const (
	path      = "/api/v1/survey"
	pollEvery = 200 * time.Millisecond
)

// Options says what to survey, and with whom.
type Options struct {
	Client *client.Client
	In     io.Reader
	Out    io.Writer
	// Typed means that a person is at In. What they type before a question is then no answer to it.
	Typed bool
	Dir   string // for the report
	New   bool   // set any earlier survey aside
	// Periodic makes a survey that is begun here the short one.
	Periodic bool
	Steps    []int // their numbers; by default, all that have not passed
}

type session struct {
	Options
	lines  <-chan string
	status survey.Status
	bottle *survey.Bottle // the last that was used
}

// Run goes through the steps, then downloads the report. However it ends, it
// returns the report if it could save one; the survey resumes from there.
func Run(ctx context.Context, options Options) (*survey.Report, error) {
	reading, stopReading := context.WithCancel(ctx)
	defer stopReading()
	s := &session{Options: options, lines: readLines(reading, options.In)}
	err := s.open(ctx)
	if err == nil {
		err = s.walk(ctx)
	}
	if ctx.Err() != nil {
		err = errors.New("interrupted: run the same command to resume")
	}
	if s.status.Report == nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Minute)
	defer cancel()
	if saveErr := errors.Join(s.refresh(ctx), s.download(ctx, s.Dir)); saveErr != nil {
		return nil, errors.Join(err, saveErr)
	}
	var printing report.Printing
	if s.Client.Get(ctx, path+"/printing", nil, &printing) == nil && printing.Warning != "" { // an earlier release has no such route
		s.say("\nWarning: %s The controller's computer makes the report.", printing.Warning)
	}
	return s.status.Report, err
}

// open resumes the controller's survey, or begins one.
func (s *session) open(ctx context.Context) error {
	if err := s.refresh(ctx); err != nil {
		return err
	}
	old, replaces := s.status.Report, ""
	switch {
	case s.status.Stale != "" && !s.New:
		return fmt.Errorf("%s (Use --new.)", s.status.Stale)
	case old != nil && !s.New && s.Periodic && !old.Periodic:
		return fmt.Errorf("survey %s is a full survey: add --new to replace it with a periodic one", old.ID)
	case old != nil && !s.New:
		s.say("Resuming survey %s of %s. %s", old.ID, old.Vessel.Name, old.Summary)
		return s.rejoin(ctx)
	case old != nil:
		dir := filepath.Join(s.Dir, "replaced-"+filepath.Base(old.ID))
		if err := s.download(ctx, dir); err != nil {
			return err
		}
		s.say("The earlier survey's report is kept in %s.", dir)
		replaces = old.ID
	}
	if err := s.post(ctx, "/begin", survey.Beginning{Replaces: replaces, Periodic: s.Periodic}); err != nil {
		return err
	}
	s.say("Survey %s of %s begun, with %d steps.", s.status.Report.ID, s.status.Report.Vessel.Name, len(s.status.Report.Steps))
	return nil
}

func (s *session) walk(ctx context.Context) error {
	id, total := s.status.Report.ID, len(s.status.Report.Steps)
	for _, number := range s.Steps {
		if number < 1 || number > total {
			return fmt.Errorf("there is no step %d: this survey has steps 1 to %d", number, total)
		}
	}
	if s.status.Report.Simulated {
		s.say("The plant is SIMULATED. This survey is no evidence about the ship.")
	}
	for i := range total {
		if s.status.Report == nil || s.status.Report.ID != id {
			return errors.New("someone has begun a new survey: run the same command to join it")
		}
		step := s.status.Report.Steps[i]
		if chosen := slices.Contains(s.Steps, step.Number); !chosen && (len(s.Steps) > 0 || step.Result == survey.Pass) {
			continue
		}
		if err := s.offer(ctx, step); errors.Is(err, errQuit) {
			return nil
		} else if err != nil {
			return err
		}
	}
	return nil
}

// rejoin follows a step that another terminal, or the page, left running.
func (s *session) rejoin(ctx context.Context) error {
	running, steps := s.status.Running, s.status.Report.Steps
	i := slices.IndexFunc(steps, func(step survey.Step) bool { return running != nil && step.ID == running.Step })
	if i < 0 {
		return nil
	}
	step := steps[i]
	s.say("\nStep %d is still running, begun by %s. %s: %s\n  To end it, press Stop on the Survey page. Ctrl-C here leaves it running.",
		step.Number, running.Actor, step.Place, step.Title)
	if err := s.follow(ctx, false); err != nil {
		return err
	}
	s.show(step.Number)
	return nil
}

// follow shows a running step's prompts until it ends. An interruption stops a step that this session started.
func (s *session) follow(ctx context.Context, own bool) error {
	for said := ""; s.status.Running != nil; {
		if prompt := s.status.Running.Prompt; prompt != said {
			s.say("  %s", prompt)
			said = prompt
		}
		time.Sleep(pollEvery)
		if err := s.refresh(ctx); ctx.Err() != nil && own {
			return s.stop(ctx)
		} else if err != nil {
			return err
		}
	}
	return nil
}

func (s *session) stop(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	if err := s.post(ctx, "/stop", struct{}{}); err != nil {
		s.say("The step was not stopped: %v", err)
	} else {
		s.say("The step is stopped, and is returning the plant to normal. Check the panel.")
	}
	return errQuit
}

func (s *session) refresh(ctx context.Context) error {
	var status survey.Status
	since := url.Values{"since": {strconv.FormatInt(s.status.Revision, 10)}}
	if err := s.Client.Get(ctx, path, since, &status); err != nil {
		return err
	}
	if status.Revision != s.status.Revision {
		s.status = status
	}
	return nil
}

func (s *session) post(ctx context.Context, action string, body any) error {
	var status survey.Status
	if err := s.Client.Post(ctx, path+action, body, &status); err != nil {
		return err
	}
	s.status = status
	return nil
}

func (s *session) download(ctx context.Context, dir string) error {
	if err := report.Prepare(dir); err != nil {
		return err
	}
	for _, format := range report.Formats() {
		err := report.SaveFile(dir, format.File, func(w io.Writer) error {
			body, err := s.Client.Open(ctx, path+"/"+format.File, nil)
			if err != nil {
				return err
			}
			defer body.Close()
			_, err = io.Copy(w, body)
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *session) say(format string, args ...any) { fmt.Fprintf(s.Out, format+"\n", args...) }
