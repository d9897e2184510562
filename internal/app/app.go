// Package app joins the parts into a running controller.
//
// Protection starts first and stops last. Every other part is supervised:
// when one fails the crew is told, and it is started again.
package app

import (
	"context"
	"errors"
	"log/slog"

	"nh3guard/controller"
	"nh3guard/controller/config"
	"nh3guard/internal/accounts/api"
	"nh3guard/internal/app/broker"
	"nh3guard/internal/app/field"
	"nh3guard/internal/app/pair"
	"nh3guard/internal/commissioning/survey"
	"nh3guard/internal/plumbing/contain"
	"nh3guard/internal/simulator"
	"nh3guard/internal/upkeep"
	"nh3guard/logic"
	"nh3guard/storage"
)

// Options configures a controller.
type Options struct {
	Vessel  *config.Vessel
	DataDir string
	Listen  string       // the panel's address; port 0 takes a free one, and empty serves none
	Log     *slog.Logger // its handler must not block; nil discards
	// Side is which of a pair this is, and empty for a single controller. PairListen, when set,
	// is where it listens for its partner, in place of its address in the vessel file.
	Side       logic.Side
	PairListen string
	// Simulator, when set, is the plant behind the vessel's links. Everything is
	// then marked as simulated, and visitors on loopback have every right.
	Simulator *simulator.Plant
	// OnEvent, when set, is given the events in order, in place of Log.
	// If it is slow it misses some, and delays nothing.
	OnEvent func(logic.Event)
}

// App is a running controller.
type App struct {
	Controller *controller.Controller
	Store      *storage.Store
	Survey     *survey.Survey
	URL        string // the panel's
	BrokerURL  string

	options  Options
	log      *slog.Logger
	broker   *broker.Broker // nil when the ship has its own
	partner  *pair.Link     // nil for a single controller
	services []api.Service  // the parts that have routes, gathered before the panel starts
	upkeep   *upkeep.Keeper
	// Stopped in this order, so that the last events still go out.
	displays, protection, outlets *crew

	loopEnded chan struct{}
	loopErr   error
}

// Start starts a controller, which runs until Close. It fails only when the side is
// wrong or another controller has the data folder: with any other trouble, some protection beats none.
func Start(ctx context.Context, options Options) (*App, error) {
	if options.Log == nil {
		options.Log = slog.New(slog.DiscardHandler)
	}
	if err := options.CheckSide(); err != nil {
		return nil, err
	}
	vessel := options.Vessel.AsSide(options.Side)
	plant, err := field.New(vessel, options.DataDir, options.Log)
	if err != nil {
		return nil, err
	}
	store, err := storage.Open(options.DataDir, storage.Options{
		KeepEvents: vessel.Storage.KeepEvents, MaxLogBytes: vessel.Storage.MaxLogBytes,
		MaxHistoryBytes: vessel.Storage.MaxHistoryBytes, Log: options.Log,
	})
	if err != nil {
		return nil, err
	}

	ctx = context.WithoutCancel(ctx)
	a := &App{
		Store: store, options: options, log: options.Log, loopEnded: make(chan struct{}),
		displays: newCrew(ctx), protection: newCrew(ctx), outlets: newCrew(ctx),
	}
	journal := a.startJournal()
	a.recordStart(journal)
	wiring := controller.Options{Vessel: vessel, Field: plant, Journal: journal, Simulated: options.Simulator != nil, FromBackup: store.FromBackup()}
	if vessel.Plant.Pair {
		a.partner = pair.New(vessel.Pair, options.Side, options.PairListen)
		wiring.Side, wiring.Partner = options.Side, a.partner
	}
	a.Controller = controller.New(wiring)
	a.protection.start(func(ctx context.Context) {
		defer close(a.loopEnded)
		a.loopErr = contain.Call(func() error { a.Controller.Run(ctx); return nil })
		if panicked, ok := errors.AsType[*contain.Panic](a.loopErr); ok {
			a.log.Error("the event loop has failed", "error", panicked, "stack", panicked.Stack)
		}
	})
	a.supervise(a.protection, "PLC links", func(ctx context.Context) error { return plant.Run(ctx, a.Controller.Report) })
	a.startPair()

	a.watch(logic.StorageFailed, "data folder", store.Fault)
	a.startMQTT()
	a.keepVesselFile()
	a.startUpkeep()
	a.startSurvey()
	if options.Listen != "" {
		a.startPanel()
		a.offerPanel()
	}
	a.startBridge()
	a.startModbusServer()
	if err := contain.Call(a.recordFailedChecks); err != nil {
		a.alarmOnce("design checks", err)
	}
	return a, nil
}

// Wait closes the controller when ctx ends, or at once if the event loop panics.
// The process must then end, to be restarted; meanwhile the PLC's watchdog goes unfed.
func (a *App) Wait(ctx context.Context) error {
	select {
	case <-ctx.Done():
	case <-a.loopEnded:
	}
	return a.Close()
}

// Close stops the controller, and writes to no output.
func (a *App) Close() error {
	a.displays.stop()
	a.protection.stop()
	a.Controller.Record(logic.Event{Kind: stopped, Text: "The controller was stopped, and left the outputs as they were"})
	a.outlets.stop()
	var brokerErr error
	if a.broker != nil {
		brokerErr = a.broker.Close()
	}
	return errors.Join(a.loopErr, brokerErr, a.Store.Close())
}
