package logic

import "time"

// EventKind says what happened. Other packages add kinds of their own.
type EventKind string

// The kinds of event that the logic makes.
const (
	AlarmRaised     EventKind = "alarm_raised"
	AlarmCleared    EventKind = "alarm_cleared"
	Acknowledged    EventKind = "acknowledged"
	Silenced        EventKind = "silenced"
	Escalated       EventKind = "escalated"
	Tripped         EventKind = "tripped" // a space latched on gas or on going blind
	ManualStart     EventKind = "manual_start"
	OutputDemanded  EventKind = "output_demanded"
	OutputConfirmed EventKind = "output_confirmed" // by feedback, or else by read-back
	OutputReleased  EventKind = "output_released"
	WasReset        EventKind = "reset"
	ResetRefused    EventKind = "reset_refused"
	CommandRefused  EventKind = "command_refused"
	LampTested      EventKind = "lamp_test"
	InhibitBegan    EventKind = "inhibited"
	InhibitEnded    EventKind = "inhibit_ended"
	StopBegan       EventKind = "output_stopped"
	StopEnded       EventKind = "stop_ended"
	Calibrated      EventKind = "calibrated"
	TestBegan       EventKind = "test_started"
	TestEnded       EventKind = "test_ended"
	StatusChanged   EventKind = "status_changed"
	Restored        EventKind = "restored"
	OutputWithheld  EventKind = "output_withheld" // a test would have made it act
	NodesAccepted   EventKind = "nodes_accepted"
)

// Event is one line of the log, before the log numbers it.
type Event struct {
	// ID counts the logic's events from 1 in each run, and CauseID is that of the
	// event that led to this one. Both are zero in an event made elsewhere.
	ID      uint64 `json:"-"`
	CauseID uint64 `json:"-"`

	Time     time.Time `json:"time"`
	Kind     EventKind `json:"kind"`
	Alarm    string    `json:"alarm,omitempty"` // the alarm's id
	Priority Priority  `json:"priority,omitempty"`
	Space    string    `json:"space,omitempty"`
	Tag      string    `json:"tag,omitempty"`
	PPM      *float64  `json:"ppm,omitempty"`
	Actor    string    `json:"actor,omitempty"`
	Clause   string    `json:"clause,omitempty"`
	Text     string    `json:"text,omitempty"`
	Data     string    `json:"data,omitempty"` // the figures of a gas test, as versioned JSON
}
