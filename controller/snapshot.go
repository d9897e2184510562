package controller

import (
	"time"

	"nh3guard/logic"
)

// Snapshot is the controller's state at one moment: the body of GET /api/v1/state.
// It is shared between readers, and none may change it.
type Snapshot struct {
	Vessel    string    `json:"vessel"`
	Name      string    `json:"name"`
	Rules     string    `json:"rules"`
	Time      time.Time `json:"time"`
	Started   time.Time `json:"started"`
	Simulated bool      `json:"simulated"`
	// Revision rises with every change other than a reading's or a countdown's.
	Revision uint64 `json:"revision"`
	logic.View
	Upkeep *Upkeep `json:"upkeep,omitempty"` // nil until the records have been read
	// NodesChanged means that a PLC download has changed a node's name, which an engineer may accept.
	NodesChanged bool `json:"nodes_changed,omitempty"`
}

// Upkeep is what an office ashore wants to know of the engineer's records.
type Upkeep struct {
	Incidents []Incident `json:"incidents"` // the most recent, newest first
	Overdue   []Overdue  `json:"overdue"`
}

// Incident is one leak, from its first alarm to its end.
type Incident struct {
	ID      string      `json:"id"`
	Space   string      `json:"space"`
	Began   time.Time   `json:"began"`
	Ended   *time.Time  `json:"ended"`
	PeakPPM float64     `json:"peak_ppm"`
	Level   logic.Level `json:"level"`
	Test    bool        `json:"test"`
}

// Overdue is a detector whose gas test is late.
type Overdue struct {
	Tag string    `json:"tag"`
	Due time.Time `json:"due"`
}

// Source gives displays the state.
type Source interface {
	// Latest returns the newest snapshot, never nil, and a channel that closes when
	// there is a newer one: just after a change, and otherwise four times a second
	// while the event loop runs. A slow reader misses snapshots and delays nobody.
	Latest() (*Snapshot, <-chan struct{})
}
