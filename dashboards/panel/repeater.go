package panel

import (
	"cmp"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"sync"

	"nh3guard/controller"
	"nh3guard/controller/config"
	"nh3guard/dashboards/mqtt"
	"nh3guard/internal/accounts"
	"nh3guard/internal/accounts/api"
	"nh3guard/logic"
)

// RepeaterOptions configures a repeater.
type RepeaterOptions struct {
	Watcher *mqtt.Watcher // which the caller runs
	Panel   config.Panel
	DataDir string // where the accounts are; empty for none
	Log     *slog.Logger
}

// repeater holds the routes that only a repeater has.
type repeater struct {
	*Server
	watcher *mqtt.Watcher

	mu    sync.Mutex
	feeds map[string]*feed
}

// NewRepeater returns a server that shows the vessels on a broker, and takes no commands.
func NewRepeater(options RepeaterOptions) *Server {
	log := cmp.Or(options.Log, slog.Default())
	// A repeater has no event log.
	audit := newAudit(func(event logic.Event) { log.Info(event.Text, "kind", event.Kind, "actor", event.Actor) })
	s := newServer(modeRepeater, options.Panel, options.DataDir, log, audit)
	p := &repeater{Server: s, watcher: options.Watcher, feeds: map[string]*feed{}}
	s.add(
		route{"GET /{$}", accounts.Anyone, servePage("fleet.html")},
		route{"GET /healthz", accounts.Anyone, p.health},
		route{"GET /api/v1/vessels", accounts.Viewer, p.vessels},
		route{"GET /api/v1/vessels/{vessel}/stream", accounts.Viewer, p.vesselStream},
	)
	return s
}

func (p *repeater) health(w http.ResponseWriter, r *http.Request) {
	if p.watcher.Fault() != nil {
		api.WriteError(w, http.StatusServiceUnavailable, "The repeater is not connected to its broker. Its log says why.")
		return
	}
	healthy(w, r)
}

func (p *repeater) vessels(w http.ResponseWriter, _ *http.Request) {
	reply := fleet{Connected: p.watcher.Fault() == nil, Vessels: []vesselSummary{}}
	vessels, _ := p.watcher.Vessels()
	for _, vessel := range vessels {
		reply.Vessels = append(reply.Vessels, summarise(vessel))
	}
	api.WriteJSON(w, http.StatusOK, reply)
}

func (p *repeater) vesselStream(w http.ResponseWriter, r *http.Request) {
	id := r.PathValue("vessel")
	if _, known := p.watcher.Vessel(id); !known {
		api.WriteError(w, http.StatusNotFound, fmt.Sprintf("No vessel %q has been heard on the broker. Check its id, and that its controller publishes there.", api.Clip(id, 64)))
		return
	}
	p.stream(w, r, p.feedOf(id))
}

func (p *repeater) feedOf(id string) *feed {
	p.mu.Lock()
	defer p.mu.Unlock()
	maps.DeleteFunc(p.feeds, func(id string, _ *feed) bool { _, known := p.watcher.Vessel(id); return !known })
	if p.feeds[id] == nil {
		vessel := watched{p.watcher, id}
		p.feeds[id] = &feed{source: vessel, stale: func(bool) bool { return !vessel.live() }}
	}
	return p.feeds[id]
}

// watched finds its vessel by id each time, so that a stream outlasts the vessel's being taken off the broker.
type watched struct {
	watcher *mqtt.Watcher
	id      string
}

var unheard = new(controller.Snapshot)

func (w watched) Latest() (*controller.Snapshot, <-chan struct{}) {
	if vessel, known := w.watcher.Vessel(w.id); known {
		return vessel.Latest()
	}
	_, changed := w.watcher.Vessels()
	return unheard, changed
}

func (w watched) live() bool {
	vessel, known := w.watcher.Vessel(w.id)
	return known && vessel.Live()
}
