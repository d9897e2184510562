package logic

import "time"

// CommandKind names something that a person asks for.
type CommandKind string

// The commands, with the fields of [Command] that each uses.
const (
	Silence     CommandKind = "silence"     // optional Space, Alarms, and For to shorten it
	Acknowledge CommandKind = "acknowledge" // Alarms
	Reset       CommandKind = "reset"       // Space, or none for every latched space
	LampTest    CommandKind = "lamp_test"   // optional Space
	Start       CommandKind = "start"       // Space, Effect
	Inhibit     CommandKind = "inhibit"     // a detector's Tag, Reason, For
	EndInhibit  CommandKind = "end_inhibit" // Tag
	Stop        CommandKind = "stop"        // a running output's Tag, Reason, For
	EndStop     CommandKind = "end_stop"    // Tag
	Calibrate   CommandKind = "calibrate"   // a detector's Tag, optional Reason
	Test        CommandKind = "test"        // a detector's Tag, For, and PPM to inject or 0 for test gas
	EndTest     CommandKind = "end_test"

	CallEngineers CommandKind = "call_engineers" // optional Space
	AcceptNodes   CommandKind = "accept_nodes"   // Reason; believe the nodes whose names have changed
	TestWatchdog  CommandKind = "test_watchdog"  // a link's name as Tag, For; EndTest ends it
	// The upkeep of detectors takes these two, and the logic sees only their inhibit.
	GasTest    CommandKind = "gas_test"
	EndGasTest CommandKind = "end_gas_test"
)

// Limits on commands.
const (
	maxBypass = 8 * time.Hour    // an inhibit or a stop
	maxTest   = 15 * time.Minute // a test, unless it is renewed
)

// Effect is something that can be started by hand.
type Effect string

// The manual starts.
const (
	StartDeluge        Effect = "deluge"
	StartWaterScreen   Effect = "water_screen"
	StartEvacuation    Effect = "evacuation"
	StartEmergencyStop Effect = "emergency_stop"
)

// Command is a request from a person. The caller has checked their right to make it.
type Command struct {
	Kind   CommandKind
	Actor  string
	Space  string
	Tag    string
	Alarms []AlarmRef
	Effect Effect
	Reason string
	For    time.Duration
	PPM    float64
	// Withhold makes a Test prove its trip without water, stops or loss of power. Any real emergency ends that.
	Withhold bool
}

// AlarmRef names one occurrence of an alarm, so that a command cannot swallow a later one.
type AlarmRef struct {
	ID         string `json:"id"`
	Occurrence uint64 `json:"occurrence"`
}

// Outcome answers a command. One that covers several spaces or alarms does what
// it can, and is granted only if nothing was refused.
type Outcome struct {
	Granted  bool     `json:"granted"`
	Refusals []string `json:"refusals"`       // whole sentences, each naming one obstacle
	Note     string   `json:"note,omitempty"` // such as that a pair's other side is out of reach
}
