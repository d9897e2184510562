// Package simulatorapi lets a visitor to the demonstration break its simulated plant over HTTP.
package simulatorapi

import (
	"errors"
	"fmt"
	"net/http"

	"nh3guard/internal/accounts"
	"nh3guard/internal/accounts/api"
	"nh3guard/internal/simulator"
	"nh3guard/logic"
)

const eventSimulation logic.EventKind = "simulation_changed"

// New returns the routes that only a demonstration has.
func New(plant *simulator.Plant) api.Service { return simulation{plant} }

type simulation struct {
	plant *simulator.Plant
}

// Status is what is wrong with the simulated plant.
type Status struct {
	Leaks  map[string]float64 `json:"leaks"`
	Failed []string           `json:"failed"`
	Jammed []string           `json:"jammed"`
	Cut    []string           `json:"cut"`

	Offline       []string `json:"offline"`
	FailSafe      []string `json:"fail_safe"`
	AwaitingStart []string `json:"awaiting_start"`
}

// Change begins or ends a leak or a fault.
type Change struct {
	Kind      string  `json:"kind"`
	Target    string  `json:"target"`
	Active    bool    `json:"active"`
	Size      string  `json:"size"`
	KgPerHour float64 `json:"kg_per_hour"`
}

func (s simulation) Routes() []api.Route {
	return []api.Route{
		{Pattern: "GET /api/v1/simulation", Role: accounts.Viewer, Handler: s.status},
		{Pattern: "POST /api/v1/simulation", Role: accounts.Crew, Handler: s.change},
	}
}

func (s simulation) status(w http.ResponseWriter, _ *http.Request) {
	status := s.plant.Status()
	reply := Status{map[string]float64{}, status.Failed, status.Jammed, status.Cut, status.Offline, status.FailSafe, status.AwaitingStart}
	for _, gas := range status.Gas {
		if gas.LeakKgPerHour > 0 {
			reply.Leaks[gas.Space] = gas.LeakKgPerHour
		}
	}
	api.WriteJSON(w, http.StatusOK, reply)
}

func (s simulation) change(w http.ResponseWriter, r *http.Request) {
	var change Change
	if !api.ReadJSON(w, r, &change) {
		return
	}
	what, err := s.apply(change)
	if err != nil {
		api.WriteError(w, http.StatusBadRequest, "The simulation was not changed: "+api.Clip(err.Error(), 300)+".")
		return
	}
	how := "ended"
	if change.Active && change.Kind != "restore" && change.Kind != "start" {
		how = "began"
	}
	api.CallerOf(r).Note(eventSimulation, fmt.Sprintf("Simulation: %s %s.", what, how))
	s.status(w, r)
}

// apply makes a change, and names what it began or ended.
func (s simulation) apply(change Change) (what string, err error) {
	switch change.Kind {
	case "leak":
		rate, err := s.leakRate(change)
		if err != nil {
			return "", err
		}
		return "a leak in " + change.Target, s.plant.Leak(change.Target, rate)
	case "fail":
		return "a failure of " + change.Target, s.plant.FailDetector(change.Target, change.Active)
	case "offline":
		return "an inhibit at the keypad of " + change.Target, s.plant.Offline(change.Target, change.Active)
	case "start":
		return "the PLC's own stop of the plant", s.plant.Restart()
	case "jam":
		return "a jam of " + change.Target, s.plant.Jam(change.Target, change.Active)
	case "cut":
		return "a cut in link " + change.Target, s.plant.Cut(change.Target, change.Active)
	case "restore":
		s.plant.Restore()
		return "every leak and fault", nil
	}
	return "", errors.New("the kind must be leak, fail, offline, jam, cut, start or restore")
}

func (s simulation) leakRate(change Change) (kgPerHour float64, err error) {
	if !change.Active {
		return 0, nil
	}
	if change.KgPerHour != 0 {
		return change.KgPerHour, nil
	}
	sizes, err := s.plant.LeakSizes(change.Target)
	if err != nil {
		return 0, err
	}
	for _, size := range sizes {
		if size.Name == change.Size {
			return size.KgPerHour, nil
		}
	}
	return 0, errors.New("a leak needs kg_per_hour, or a size of small, large or rupture")
}
