package panel

import (
	"cmp"
	"context"
	"io"
	"log/slog"
	"net/http"
	"sync"

	"nh3guard/controller"
	"nh3guard/controller/config"
	"nh3guard/dashboards/internal/pulse"
	"nh3guard/dashboards/metrics"
	"nh3guard/internal/accounts"
	"nh3guard/internal/accounts/api"
	"nh3guard/internal/commissioning/matrix"
	"nh3guard/logic"
	"nh3guard/storage"
)

// Controller is what the panel needs of the event loop.
type Controller interface {
	controller.Source
	// Command logs a command, granted or refused.
	Command(context.Context, logic.Command) (logic.Outcome, error)
	// Record logs an event, and never blocks.
	Record(logic.Event)
}

// Options configures a controller's panel.
type Options struct {
	Vessel     *config.Vessel
	Controller Controller
	Store      *storage.Store
	DataDir    string // where the accounts are
	Log        *slog.Logger
	// OnPanic is told of each panic in a handler, so that it can be alarmed. The server goes on.
	OnPanic func(error)
	// Demo, when set, makes this a demonstration: visitors on loopback have every
	// right with no account, and its routes break the simulated plant.
	Demo api.Service
	// Survey, when set, and the other services are served behind the panel's access checks.
	Survey   api.Service
	Services []api.Service

	extra []route // for tests of the checks that every route gets
}

// plant holds the routes that only a controller has.
type plant struct {
	*Server
	controller Controller
	pulse      *pulse.Pulse
	feed       *feed
	commanders []api.Commander
}

// New returns a controller's panel.
func New(options Options) *Server {
	mode := modeController
	if options.Demo != nil {
		mode = modeDemo
	}
	log := cmp.Or(options.Log, slog.Default())
	s := newServer(mode, options.Vessel.Panel, options.DataDir, log, newAudit(options.Controller.Record))
	s.onPanic = options.OnPanic

	p := &plant{Server: s, controller: options.Controller, pulse: pulse.New(options.Controller)}
	p.feed = &feed{source: p.controller, stale: func(announced bool) bool { return !announced && p.pulse.Age() > freshFor }}
	s.chores = append(s.chores, p.pulse.Run)
	s.add(
		route{"GET /{$}", accounts.Anyone, servePage("index.html")},
		route{"GET /space/{id}", accounts.Anyone, servePage("space.html")},
		route{"GET /cards", accounts.Anyone, servePage("cards.html")},
		route{"GET /healthz", accounts.Anyone, p.whileRunning(healthy)},
		route{"GET /metrics", accounts.Viewer, metrics.Handler(p.controller, p.pulse.Stalled).ServeHTTP},
		route{"GET /api/v1/state", accounts.Viewer, p.whileRunning(p.state)},
		route{"GET /api/v1/stream", accounts.Viewer, func(w http.ResponseWriter, r *http.Request) { s.stream(w, r, p.feed) }},
		route{"GET /api/v1/matrix", accounts.Viewer, serveMatrix(options.Vessel.Plant)},
		route{"GET /api/v1/guidance", accounts.Viewer, serveGuidance(options.Vessel.Plant)},
		route{"POST /api/v1/commands", accounts.Anyone, p.command},
	)
	s.add(planRoutes(options.Vessel.Plan)...)
	s.add(newRecords(options.Store, options.Vessel).routes()...)
	for _, service := range append([]api.Service{options.Demo, options.Survey}, options.Services...) {
		if service != nil {
			p.host(service)
		}
	}
	s.add(options.extra...)
	return s
}

func (p *plant) whileRunning(handler http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if p.pulse.Stalled() {
			api.WriteError(w, http.StatusServiceUnavailable, "The controller has stalled, so the plant's state is unknown. Restart the controller.")
			return
		}
		handler(w, r)
	}
}

func healthy(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, _ = io.WriteString(w, "ok\n")
}

func (p *plant) state(w http.ResponseWriter, _ *http.Request) {
	latest, _ := p.feed.latest()
	api.WriteEncoded(w, http.StatusOK, latest.json())
}

// serveMatrix builds the matrix when it is first wanted, so that starting does not wait for it.
func serveMatrix(plant *logic.Plant) http.HandlerFunc {
	built := sync.OnceValue(func() []byte { return api.Encode(matrix.Build(plant)) })
	return func(w http.ResponseWriter, _ *http.Request) { api.WriteEncoded(w, http.StatusOK, built()) }
}

// serveGuidance gives what the emergency cards print: by space, what to do for each kind of alarm that endangers people.
func serveGuidance(plant *logic.Plant) http.HandlerFunc {
	built := sync.OnceValue(func() []byte {
		guidance := map[string]map[logic.AlarmKind]string{}
		for _, space := range plant.Spaces {
			guidance[space.ID] = map[logic.AlarmKind]string{}
			for _, kind := range []logic.AlarmKind{logic.GasAlarm, logic.GasShutdown, logic.GasDeEnergise, personTrapped} {
				_, guidance[space.ID][kind] = plant.Wording(kind, space.ID)
			}
		}
		return api.Encode(guidance)
	})
	return func(w http.ResponseWriter, _ *http.Request) { api.WriteEncoded(w, http.StatusOK, built()) }
}
