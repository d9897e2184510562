package panel

import (
	"errors"
	"fmt"
	"net/http"

	"nh3guard/internal/accounts"
	"nh3guard/internal/simulator"
)

// simulation holds the routes that only a demonstration has.
type simulation struct {
	plant *simulator.Plant
	audit *audit
}

type simulationStatus struct {
	Leaks  map[string]float64 `json:"leaks"`
	Failed []string           `json:"failed"`
	Jammed []string           `json:"jammed"`
	Cut    []string           `json:"cut"`
}

type simulationChange struct {
	Kind      string  `json:"kind"`
	Target    string  `json:"target"`
	Active    bool    `json:"active"`
	Size      string  `json:"size"`
	KgPerHour float64 `json:"kg_per_hour"`
}

func (s simulation) routes() []route {
	return []route{
		{"GET /api/v1/simulation", accounts.Viewer, s.status},
		{"POST /api/v1/simulation", accounts.Crew, s.change},
	}
}

func (s simulation) status(w http.ResponseWriter, _ *http.Request) {
	status := s.plant.Status()
	reply := simulationStatus{map[string]float64{}, status.Failed, status.Jammed, status.Cut}
	for _, gas := range status.Gas {
		if gas.LeakKgPerHour > 0 {
			reply.Leaks[gas.Space] = gas.LeakKgPerHour
		}
	}
	writeJSON(w, http.StatusOK, reply)
}

func (s simulation) change(w http.ResponseWriter, r *http.Request) {
	var change simulationChange
	if !readJSON(w, r, &change) {
		return
	}
	what, err := s.apply(change)
	if err != nil {
		writeError(w, http.StatusBadRequest, "The simulation was not changed: "+clip(err.Error(), 300)+".")
		return
	}
	how := "ended"
	if change.Active && change.Kind != "restore" {
		how = "began"
	}
	s.audit.note(callerOf(r), eventSimulation, fmt.Sprintf("Simulation: %s %s.", what, how))
	s.status(w, r)
}

// apply makes a change, and names what it began or ended.
func (s simulation) apply(change simulationChange) (what string, err error) {
	switch change.Kind {
	case "leak":
		rate, err := s.leakRate(change)
		if err != nil {
			return "", err
		}
		return "a leak in " + change.Target, s.plant.Leak(change.Target, rate)
	case "fail":
		return "a failure of " + change.Target, s.plant.FailDetector(change.Target, change.Active)
	case "jam":
		return "a jam of " + change.Target, s.plant.Jam(change.Target, change.Active)
	case "cut":
		return "a cut in link " + change.Target, s.plant.Cut(change.Target, change.Active)
	case "restore":
		s.plant.Restore()
		return "every leak and fault", nil
	}
	return "", errors.New("the kind must be leak, fail, jam, cut or restore")
}

func (s simulation) leakRate(change simulationChange) (kgPerHour float64, err error) {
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
