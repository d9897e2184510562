package logic

import (
	"maps"
	"slices"
)

// InputKind says what an input means. It is a key of inputKinds.
type InputKind string

// InputRole is what an asserted input does.
type InputRole uint8

// The roles.
const (
	Alarms   InputRole = iota // raises an alarm of its own kind
	Shows                     // is only displayed
	Starts                    // starts an [Effect] in its space, which latches and alarms
	Operates                  // gives a command on its rising edge
)

// InputTraits is everything that the product knows about a kind of input.
type InputTraits struct {
	Role          InputRole
	Name          string // what it is, where the vessel file gives no name
	Label         string // what an asserted input means, in the crew's words
	Clause        string
	WhenFalse     bool // the contact is asserted when it is false
	SoundsLocally bool // its own space's sounders sound too, until it is acknowledged
	Effect        Effect
	Command       CommandKind

	priority Priority
	action   string
}

// inputKinds is the one place to add a kind of input: the vessel file, the
// simulated plant, the displays and the survey all work from it.
var inputKinds = map[InputKind]InputTraits{
	"ventilation_running": {
		Name: "Ventilation", Label: "Ventilation has stopped", Clause: "ABS 5-12-8/3.3.3 ii", WhenFalse: true,
		priority: PriorityAlarm, action: "Restart the fan. Do not enter until it runs.",
	},
	"condenser_ph": {
		Name: "Condenser pH", Label: "Condenser water pH is abnormal", Clause: "ABS 5-12-8/3.9.4",
		priority: PriorityAlarm, action: "Ammonia may be leaking into the cooling water. Test it, and isolate the condenser.",
	},
	"dump_tank_level": {
		Name: "Dump tank level", Label: "Dump tank level is abnormal", Clause: "ABS 5-12-8/3.15.3 Table 1",
		priority: PriorityWarning, action: "Bring the tank to its working level, so that the relief pipe stays under water.",
	},
	"deluge_tank_level": {
		Name: "Deluge tank level", Label: "Deluge tank level is abnormal", Clause: "ABS 5-12-8/3.3.6 v", SoundsLocally: true,
		priority: PriorityAlarm, action: "Fill the tank: the deluge may not last 30 minutes.",
	},
	"deluge_pressure": {
		Name: "Deluge pressure", Label: "Deluge pressure is abnormal", Clause: "ABS 5-12-8/3.3.6 v", SoundsLocally: true,
		priority: PriorityAlarm, action: "Check the pumps and valves: the deluge may not work.",
	},
	"bilge_high": {
		Name: "Bilge level", Label: "Bilge level is high", Clause: "CR 3.2.5 (e); DNV Sec.3 A401, Sec.5 A207",
		priority: PriorityAlarm, action: "Pump out the water and find its source. Free water is a danger to stability.",
	},
	"person_trapped": {
		Name: "Person-trapped call", Label: "A person is trapped", Clause: "CR 3.5.3 (b)",
		priority: PriorityEmergency, action: "Send help now. Check the gas reading before anyone enters.",
	},
	"door_open": {
		Name: "Door", Label: "A gas-tight door is open", Clause: "ABS 5-12-8/3.3.2 i b",
		priority: PriorityWarning, action: "Close the door.",
	},
	"power_failure": {
		Name: "Power supply", Label: "A power supply has failed",
		priority: PriorityAlarm, action: "Restore the supply before the batteries are empty.",
	},
	"alarm": {
		Name: "Alarm contact", Label: "Plant alarm",
		priority: PriorityAlarm, action: "Call the duty engineer.",
	},
	"engineers_call_button": {
		Name: "Engineers' call button", Label: "Engineers called", Clause: "CR 4.2.6",
		priority: PriorityAlarm, action: "Go to the engine control room, then acknowledge the call.",
	},
	"status": {Role: Shows, Name: "Status", Label: "Status", Clause: "DNV Sec.5 A104"},

	"deluge_button": {
		Role: Starts, Effect: StartDeluge,
		Name: "Deluge button", Label: "Deluge started manually", Clause: "ABS 5-12-8/3.3.6 viii",
		priority: PriorityAlarm, action: "Act as for a leak until you know the cause. Watch the bilges.",
	},
	"water_screen_button": {
		Role: Starts, Effect: StartWaterScreen,
		Name: "Water screen button", Label: "Water screens started manually", Clause: "ABS 5-12-8/3.3.2 i a, 5.3.2 iii",
		priority: PriorityAlarm, action: "Act as for a leak until you know the cause. Watch the bilges.",
	},
	"evacuation_button": {
		Role: Starts, Effect: StartEvacuation,
		Name: "Evacuation button", Label: "Gas evacuation started manually", Clause: "ABS 5-12-8/3.3.4 iv",
		priority: PriorityAlarm, action: "Act as for a leak until you know the cause. Stay away from the exhaust outlet.",
	},
	"emergency_stop_button": {
		Role: Starts, Effect: StartEmergencyStop,
		Name: "Emergency stop", Label: "Manual emergency stop", Clause: "ABS 5-12-8/3.15.2 ii c",
		priority: PriorityAlarm, action: "Find out who stopped the plant, and why, before you reset.",
	},

	"silence_button":     {Role: Operates, Command: Silence, Name: "Silence button", Label: "Silence"},
	"acknowledge_button": {Role: Operates, Command: Acknowledge, Name: "Acknowledge button", Label: "Acknowledge"},
	"reset_button":       {Role: Operates, Command: Reset, Name: "Reset button", Label: "Reset"},
	"lamp_test_button":   {Role: Operates, Command: LampTest, Name: "Lamp test button", Label: "Lamp test"},
}

// InputKinds lists every kind of input.
func InputKinds() []InputKind { return slices.Sorted(maps.Keys(inputKinds)) }

// Traits describes the kind.
func (k InputKind) Traits() InputTraits { return inputKinds[k] }

// Asserted reports whether a value is the abnormal, or pressed, one.
func (in *Input) Asserted(value float64) bool {
	return in.assertedWhen(value, in.Kind.Traits().WhenFalse)
}

func (in *Input) assertedWhen(value float64, whenFalse bool) bool {
	if in.Low == nil && in.High == nil {
		return (value != 0) != whenFalse != in.Invert
	}
	beyond := in.Low != nil && value <= *in.Low || in.High != nil && value >= *in.High
	return beyond != in.Invert
}
