package terminal

import (
	"context"
	"errors"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"nh3guard/internal/accounts"
	"nh3guard/internal/commissioning/survey"
	"nh3guard/internal/simulator"
	"nh3guard/internal/terminal/client"
	"nh3guard/internal/testkit"
	"nh3guard/internal/testkit/surveytest"
	"nh3guard/logic"
	"nh3guard/storage"
)

// The numbers of some of the test vessel's steps.
const (
	alarmStep, shutdownStep, sensorStep, doorStep, flowStep, restartStep, escalationStep = 1, 2, 4, 11, 12, 20, 23
)

func converse(t *testing.T, options Options, answers string, wanted ...string) *survey.Report {
	t.Helper()
	var out strings.Builder
	options.In, options.Out = strings.NewReader(strings.ReplaceAll(answers, "|", "\r\n")), &out
	report, err := Run(t.Context(), options)
	if err != nil {
		t.Fatalf("%v\n%s", err, &out)
	}
	for _, want := range wanted {
		if !strings.Contains(out.String(), want) {
			t.Fatalf("%q is not in:\n%s", want, &out)
		}
	}
	return report
}

func TestASurveyFromTheTerminal(t *testing.T) {
	t.Parallel()
	ship := surveytest.Launch(t)
	options := Options{Client: ship.Client(t, accounts.Surveyor), Dir: t.TempDir()}

	first := converse(t, options, "inject|y|what|INJECT|Yes|inject",
		"Not started.", "Type one of these words, such as inject.", "PASS.", "This will really happen:\n    - Water screens release water: Plant room (SCREEN-1).")
	if screen, _ := ship.Plant.Output("SCREEN-1"); first.Steps[alarmStep-1].Result != survey.Pass || !screen.ChangedAt.IsZero() {
		t.Fatalf("%s Water ran without a yes: %v", first.Summary, !screen.ChangedAt.IsZero())
	}
	converse(t, options, "quit", "Resuming survey "+first.ID, "Step 2 of", "The plant is SIMULATED")

	options.Steps = []int{doorStep, flowStep}
	report := converse(t, options, "fail||fail|The seal is torn|flow|3,150|flow|3 150,5|Vane anemometer",
		"Refused. Say in the note why", "without a thousands separator", "PASS. Measured 3,150.5 m³/h, which is 31.5 air changes")
	if report.Verdict != survey.Fail || report.Steps[doorStep-1].Observed != "The seal is torn" || report.Steps[shutdownStep-1].Result != survey.Open {
		t.Errorf("got %s", report.Summary)
	}

	options.New = true
	if fresh := converse(t, options, ""); fresh.ID == first.ID || fresh.Count(survey.Open) != len(fresh.Steps) {
		t.Errorf("the new survey has %s", fresh.Summary)
	}
	for file, start := range map[string]string{"report.pdf": "%PDF", "report.html": "<!doctype", "replaced-" + first.ID + "/report.json": "{"} {
		if data, err := os.ReadFile(filepath.Join(options.Dir, file)); err != nil || !strings.HasPrefix(string(data), start) {
			t.Errorf("%s: %v, %.20q", file, err, data)
		}
	}
}

func TestABottleAWitnessAndLettersThatCannotBePrinted(t *testing.T) {
	t.Parallel()
	ship := surveytest.LaunchWith(t, simulator.Options{WatchdogTime: time.Hour, ManualStart: true}, "Test skiff", "Skiff 🐟")
	options := Options{Client: ship.Client(t, accounts.Surveyor), Dir: t.TempDir(), Steps: []int{sensorStep, restartStep}}
	report := converse(t, options, "gas|100|L-7|2020-01-31|yes|skip|run|yes|pass|Seen",
		"Refused. This bottle expired on 2020-01-31", "Type pass only if you saw this: These stopped or closed", "Warning: The PDF cannot print 1 of")
	if step := report.Steps[restartStep-1]; step.Result != survey.Pass || !strings.HasSuffix(step.Observed, "Seen") {
		t.Errorf("the step is %+v", step.Summary)
	}
	options.New, options.Periodic, options.Steps = true, true, nil
	if short := converse(t, options, "quit"); !short.Periodic || len(short.Steps) >= len(report.Steps) {
		t.Errorf("the periodic survey has %d steps", len(short.Steps))
	}
}

func TestAnInterruptionStopsTheStepAndSavesTheReport(t *testing.T) {
	t.Parallel()
	ship := surveytest.Launch(t)
	options := Options{
		Client: ship.Client(t, accounts.Surveyor), Dir: t.TempDir(), Steps: []int{escalationStep},
		In: strings.NewReader("inject\nyes\n"), Out: io.Discard,
	}
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	saved := make(chan bool, 1)
	go func() {
		report, err := Run(ctx, options)
		saved <- report != nil && err != nil
	}()
	testkit.Eventually(t, "the alarm", func() bool {
		state, _ := ship.Controller.Latest()
		return state.Sounding
	})
	interrupt()
	if !<-saved {
		t.Error("there is no report, or no error")
	}
	testkit.Eventually(t, "the step to stop", func() bool {
		return strings.Contains(ship.Survey.Status().Report.Steps[escalationStep-1].Observed, "stopped by the surveyor")
	})
}

// watcher calls back with each piece of the dialogue.
type watcher func(string)

func (w watcher) Write(text []byte) (int, error) { w(string(text)); return len(text), nil }

func TestAStepLeftRunningIsNamedAndItsEndIsShown(t *testing.T) {
	t.Parallel()
	ship := surveytest.Launch(t)
	surveyor := ship.Client(t, accounts.Surveyor)
	options := Options{Client: surveyor, Dir: t.TempDir()}
	begun := converse(t, options, "quit")
	request := survey.Request{Survey: begun.ID, Step: begun.Steps[alarmStep-1].ID, Method: survey.TestGas, Confirm: true}
	if err := surveyor.Post(t.Context(), path+"/run", request, nil); err != nil {
		t.Fatal(err)
	}
	said := ""
	options.In, options.Out = strings.NewReader("quit\n"), watcher(func(text string) {
		if said += text; strings.Contains(text, "Apply test gas") && !strings.Contains(said, "OPEN.") {
			if err := surveyor.Post(t.Context(), path+"/stop", struct{}{}, nil); err != nil {
				t.Error(err)
			}
		}
	})
	if _, err := Run(t.Context(), options); err != nil || !strings.Contains(said, "Step 1 is still running") || !strings.Contains(said, "OPEN.") {
		t.Errorf("%v\n%s", err, said)
	}
}

func TestOnlyASurveyorMaySurvey(t *testing.T) {
	t.Parallel()
	ship := surveytest.Launch(t)
	engineer := ship.Client(t, accounts.Engineer)
	refused := func(err error, status int) {
		t.Helper()
		if refusal, ok := errors.AsType[*client.Error](err); !ok || refusal.Status != status {
			t.Errorf("got %v, want status %d", err, status)
		}
	}
	for _, route := range []string{"", "/report.pdf", "/report.html", "/report.json"} {
		refused(engineer.Get(t.Context(), path+route, nil, nil), http.StatusForbidden)
	}
	for _, route := range []string{"/begin", "/run", "/stop", "/result"} {
		refused(engineer.Post(t.Context(), path+route, struct{}{}, nil), http.StatusForbidden)
	}
	surveyor := ship.Client(t, accounts.Surveyor)
	refused(surveyor.Get(t.Context(), path+"/report.pdf", nil, nil), http.StatusNotFound)
	refused(surveyor.Post(t.Context(), path+"/run", survey.Request{Confirm: true}, nil), http.StatusConflict)

	testkit.Eventually(t, "each refusal to be logged", func() bool {
		page, _ := ship.Store.Events(storage.Query{Kinds: []logic.EventKind{logic.CommandRefused}})
		return len(page.Events) == 5
	})
}
