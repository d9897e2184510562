// Package factory is the factory test: a survey of the real controller against a simulated plant.
package factory

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/app"
	"nh3guard/internal/commissioning/survey"
	"nh3guard/internal/commissioning/survey/report"
	"nh3guard/internal/simulator"
	"nh3guard/storage"
)

// The run's event log, kept beside the report.
const (
	eventsFile = "report-events.jsonl"
	LogFile    = "report-events.db"
)

const (
	actor      = "factory test"
	lineFormat = "%3d/%d  %-4s  %4.1f s  %s: %s\n"
)

// Options says what to run, and where the results go.
type Options struct {
	Dir      string
	Periodic bool
	Progress io.Writer
}

// Run surveys a vessel in real time, tells its progress, and leaves the report and its log in a folder.
// If ctx ends first it still leaves them, with the remaining steps open, and returns an error too.
func Run(ctx context.Context, vessel *config.Vessel, options Options) (*survey.Report, error) {
	dir, progress := options.Dir, options.Progress
	t, err := start(ctx, vessel, options.Periodic)
	if err != nil {
		return nil, err
	}
	defer t.close()

	steps := t.report().Steps
	for _, step := range steps {
		began := time.Now()
		if step, err = t.run(ctx, step.ID); err != nil {
			break
		}
		fmt.Fprintf(progress, lineFormat, step.Number, len(steps), step.Result, time.Since(began).Seconds(), step.Place, step.Title)
		for _, problem := range step.Problems {
			fmt.Fprintf(progress, "%22s%s\n", "", problem)
		}
	}
	if ctx.Err() != nil {
		err = errors.New("interrupted, so the remaining steps are open")
	}
	if saveErr := t.save(context.WithoutCancel(ctx), dir); saveErr != nil {
		return nil, errors.Join(err, saveErr)
	}
	return t.report(), err
}

// test is a controller and its simulated plant, with nothing else connected.
type test struct {
	plant   *simulator.Plant
	app     *app.App
	survey  *survey.Survey
	bench   survey.Bench
	dataDir string
}

func start(ctx context.Context, vessel *config.Vessel, periodic bool) (*test, error) {
	t := new(test)
	var err error
	if t.dataDir, err = os.MkdirTemp("", "nh3guard-survey-"); err == nil {
		t.plant, err = simulator.Start(vessel, simulator.Options{ManualStart: true, WatchdogTime: watchdogTime(vessel)})
	}
	if err == nil {
		t.bench = bench{t.plant, vessel.Plant.Outputs}
		t.app, err = app.Start(ctx, app.Options{Vessel: ashore(t.plant.Vessel()), DataDir: t.dataDir, Simulator: t.plant})
	}
	if err == nil {
		// The steps and checks follow the vessel file, and not the controller's reduced copy.
		t.survey = survey.New(t.plant.Vessel(), t.app.Controller, t.app.Store, nil)
		err = t.survey.Begin(ctx, actor, survey.Beginning{Periodic: periodic})
	}
	if err != nil {
		t.close()
		return nil, fmt.Errorf("starting the simulated plant and its controller: %w", err)
	}
	return t, nil
}

// watchdogTime gives the simulated PLCs a timer that outlasts a link's time-outs, as a real one must.
func watchdogTime(vessel *config.Vessel) time.Duration {
	timer := 4 * time.Second
	for _, link := range vessel.Plant.Links {
		timer = max(timer, 4*link.Timeout)
	}
	return min(timer, 20*time.Second)
}

// ashore takes every real address out of a copy of the vessel, whose links lead to the simulator already.
func ashore(vessel *config.Vessel) *config.Vessel {
	vessel.MQTT = config.MQTT{Broker: config.EmbeddedBroker, Listen: "127.0.0.1:0"}
	vessel.Panel, vessel.Bridge, vessel.Storage = config.Panel{}, config.Bridge{}, config.Storage{}
	vessel.Modbus, vessel.Pair = config.ModbusServer{}, config.Pair{}

	// A reminder to calibrate would keep the stations' beacons lit, and no step could see them come on.
	plant := *vessel.Plant
	plant.Pair = false // controller a runs alone, and the steps of the pair stay open
	plant.Detectors = slices.Clone(plant.Detectors)
	for i := range plant.Detectors {
		plant.Detectors[i].CalibrationInterval = 0
	}
	vessel.Plant = &plant
	return vessel
}

func (t *test) report() *survey.Report { return t.survey.Status().Report }

func (t *test) run(ctx context.Context, stepID string) (survey.Step, error) {
	return t.survey.Demonstrate(ctx, t.bench, actor, stepID)
}

func (t *test) save(ctx context.Context, dir string) error {
	return errors.Join(
		report.Save(dir, t.report()),
		report.SaveFile(dir, LogFile, t.app.Store.Backup),
		report.SaveFile(dir, eventsFile, func(w io.Writer) error { return t.app.Store.Export(ctx, w, storage.JSONLines, storage.Query{}) }),
	)
}

// close reports nothing, since all that it stops is thrown away.
func (t *test) close() {
	if t.app != nil {
		_ = t.app.Close()
	}
	if t.plant != nil {
		_ = t.plant.Close()
	}
	_ = os.RemoveAll(t.dataDir)
}
