package terminal

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"nh3guard/internal/commissioning/survey"
	"nh3guard/internal/terminal/client"
)

var (
	errQuit = errors.New("the surveyor has finished for now")
	// errAgain means that nothing was done, and the step is to be offered once more.
	errAgain = errors.New("ask again")
)

// answers is the word that picks each method.
var answers = map[survey.Method]string{
	survey.Injected: "inject", survey.TestGas: "gas", survey.ByHand: "run", survey.Commanded: "run", survey.Judged: "pass",
}

// offer shows a step, and does with it what the surveyor says.
func (s *session) offer(ctx context.Context, step survey.Step) error {
	s.say("\nStep %d of %d. %s: %s\n  Clause:   %s\n  Expected: %s",
		step.Number, len(s.status.Report.Steps), step.Place, step.Title, step.Clause, step.Expected)
	if step.Observed != "" {
		s.say("  So far:   %s. %s", step.Result, step.Observed)
	}
	if len(step.Ways) == 0 {
		return nil
	}
	for _, way := range step.Ways {
		s.say("  %-9s %s", answerFor(step, way)+":", way.Instruction)
	}
	for {
		if steps := s.status.Report.Steps; step.Number <= len(steps) && steps[step.Number-1].ID == step.ID {
			step = steps[step.Number-1]
		}
		if step.AwaitsWitness {
			s.say("  Type pass only if you saw this: %s", step.Witness)
		}
		err := s.choose(ctx, step)
		if refusal, ok := errors.AsType[*client.Error](err); ok && refusal.Status == http.StatusConflict {
			s.say("  Refused. %s", refusal.Message)
		} else if !errors.Is(err, errAgain) {
			return err
		}
	}
}

func answerFor(step survey.Step, way survey.Way) string {
	if step.Flow != nil {
		return "flow"
	}
	return answers[way.Method]
}

func (s *session) choose(ctx context.Context, step survey.Step) error {
	var choices []string
	for _, way := range step.Ways {
		choices = append(choices, answerFor(step, way))
	}
	if step.AwaitsWitness {
		choices = append(choices, "pass")
	}
	answer, err := s.ask(ctx, strings.Join(choices, ", ")+", fail, skip or quit?")
	answer = strings.ToLower(answer)
	entry := survey.Entry{Survey: s.status.Report.ID, Step: step.ID}
	switch i := slices.Index(choices, answer); {
	case err != nil:
		return err
	case answer == "skip" || answer == "":
		return nil
	case answer == "quit":
		return errQuit
	case answer == "fail":
		entry.Result = survey.Fail
		return s.enter(ctx, step, entry, "Why does it fail?")
	case i < 0:
		s.say("  Type one of these words, such as %s.", choices[0])
		return errAgain
	case answer == "flow":
		if entry.FlowM3PerHour, err = s.askNumber(ctx, "The measured flow, in m³/h:"); err != nil {
			return err
		}
		return s.enter(ctx, step, entry, "A note, such as the instrument used (or none):")
	case answer == "pass":
		entry.Result = survey.Pass
		return s.enter(ctx, step, entry, "A note (or none):")
	default:
		return s.run(ctx, step, step.Ways[i])
	}
}

func (s *session) run(ctx context.Context, step survey.Step, way survey.Way) (err error) {
	request := survey.Request{Survey: s.status.Report.ID, Step: step.ID, Method: way.Method, Confirm: true}
	if way.Method == survey.TestGas {
		if request.Bottle, err = s.askBottle(ctx); err != nil {
			return err
		}
	}
	if step.Witness != "" {
		s.say("  You must then confirm this, so watch it: %s", step.Witness)
	}
	s.say("  This will really happen:")
	for _, warning := range way.Warnings {
		s.say("    - %s", warning)
	}
	answer, err := s.ask(ctx, "Tell the crew, and make sure that nobody is in danger. Type yes to start:")
	if err != nil {
		return err
	}
	if !strings.EqualFold(answer, "yes") {
		s.say("  Not started.")
		return errAgain
	}
	// An interruption waits for the answer, or a step could be left running unseen.
	err = s.post(context.WithoutCancel(ctx), "/run", request)
	if err == nil {
		s.bottle = cmp.Or(request.Bottle, s.bottle)
		err = s.follow(ctx, true)
	}
	if err != nil {
		return err
	}
	s.show(step.Number)
	if steps := s.status.Report.Steps; step.Number <= len(steps) && steps[step.Number-1].AwaitsWitness {
		return errAgain
	}
	return nil
}

func (s *session) askBottle(ctx context.Context) (*survey.Bottle, error) {
	if s.bottle != nil {
		if answer, err := s.ask(ctx, "Is it the same bottle ("+s.bottle.String()+")? Type yes or no:"); err != nil || strings.EqualFold(answer, "yes") {
			return s.bottle, err
		}
	}
	ppm, err := s.askNumber(ctx, "The concentration on the bottle, in ppm:")
	if err != nil {
		return nil, err
	}
	bottle := &survey.Bottle{PPM: *ppm}
	if bottle.Lot, err = s.ask(ctx, "Its lot number:"); err == nil {
		bottle.Expiry, err = s.ask(ctx, "Its expiry date, as year-month-day:")
	}
	return bottle, err
}

func (s *session) enter(ctx context.Context, step survey.Step, entry survey.Entry, question string) (err error) {
	if entry.Note, err = s.ask(ctx, question); err != nil {
		return err
	}
	if err = s.post(ctx, "/result", entry); err == nil {
		s.show(step.Number)
	}
	return err
}

// show tells how the latest attempt at a step went.
func (s *session) show(number int) {
	if s.status.Report == nil || number > len(s.status.Report.Steps) {
		return
	}
	step := s.status.Report.Steps[number-1]
	if n := len(step.Others); n > 0 && step.Others[n-1].Time.After(step.Time) {
		s.say("  %s The earlier result still applies: %s.", step.Others[n-1].Observed, step.Result)
		return
	}
	s.say("  %s. %s", strings.ToUpper(string(step.Result)), step.Observed)
	for _, line := range slices.Concat(step.Problems, step.Remarks) {
		if line != step.Observed {
			s.say("  %s", line)
		}
	}
}

// plainNumber leaves out 7,500 and 7.500, each of which means two things.
var plainNumber = regexp.MustCompile(`^\d{1,9}([.,]\d{1,2})?$`)

func (s *session) askNumber(ctx context.Context, question string) (*float64, error) {
	answer, err := s.ask(ctx, question)
	if err != nil {
		return nil, err
	}
	if answer = strings.ReplaceAll(answer, " ", ""); !plainNumber.MatchString(answer) {
		s.say("  Give a number without a thousands separator, such as 7500.")
		return nil, errAgain
	}
	number, err := strconv.ParseFloat(strings.Replace(answer, ",", ".", 1), 64)
	return &number, err
}

// ask returns the next line. The end of the input means quit.
func (s *session) ask(ctx context.Context, question string) (string, error) {
	for stale := s.Typed; stale; {
		select {
		case _, stale = <-s.lines:
		case <-time.After(20 * time.Millisecond):
			stale = false
		}
	}
	fmt.Fprint(s.Out, "  ", question, " ")
	select {
	case line, ok := <-s.lines:
		if !s.Typed { // nothing has echoed it
			s.say("%s", line)
		}
		if ok {
			return strings.TrimSpace(line), nil
		}
	case <-ctx.Done():
		s.say("")
	}
	return "", errQuit
}

// readLines reads apart from the dialogue, so that a question can be interrupted.
func readLines(ctx context.Context, in io.Reader) <-chan string {
	lines := make(chan string)
	go func() {
		defer close(lines)
		for scanner := bufio.NewScanner(in); scanner.Scan(); {
			select {
			case lines <- scanner.Text():
			case <-ctx.Done():
				return
			}
		}
	}()
	return lines
}
