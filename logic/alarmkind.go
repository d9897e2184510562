package logic

import (
	"maps"
	"slices"
)

// Priority says how soon an alarm needs a person.
type Priority string

// The priorities, most urgent first.
const (
	PriorityEmergency Priority = "emergency"
	PriorityAlarm     Priority = "alarm"
	PriorityWarning   Priority = "warning"
	PriorityCaution   Priority = "caution"
)

// AlarmKind says what an alarm is about. Each input kind that alarms is one too.
type AlarmKind string

// The kinds of alarm that are not input kinds.
const (
	GasAlarm        AlarmKind = "gas_alarm"
	GasShutdown     AlarmKind = "gas_shutdown"
	GasDeEnergise   AlarmKind = "gas_de_energise"
	DetectorFault   AlarmKind = "detector_fault" // an unreadable input too
	Blind           AlarmKind = "blind"
	LinkLost        AlarmKind = "link_lost"
	OutputFailed    AlarmKind = "output_failed"
	OutputHeld      AlarmKind = "output_held"
	WatchdogFailed  AlarmKind = "watchdog_failed"
	DelugeTime      AlarmKind = "deluge_time"
	Inhibited       AlarmKind = "inhibited"
	OutputStopped   AlarmKind = "output_stopped"
	CalibrationDue  AlarmKind = "calibration_due"
	TestRunning     AlarmKind = "test_running"
	StateLost       AlarmKind = "state_lost"
	StorageFailed   AlarmKind = "storage_failed"
	MQTTLost        AlarmKind = "mqtt_lost"
	ComponentFailed AlarmKind = "component_failed"

	GasUnconfirmed    AlarmKind = "gas_unconfirmed"
	GasRising         AlarmKind = "gas_rising"
	DetectorOffline   AlarmKind = "detector_offline"
	InhibitEnding     AlarmKind = "inhibit_ending"
	DesignCheckFailed AlarmKind = "design_check_failed"
	GasTestFailed     AlarmKind = "gas_test_failed"
	DetectorExposed   AlarmKind = "detector_exposed" // to gas over its range, since its last test
	PartnerLost       AlarmKind = "partner_lost"
	PartnerDiffers    AlarmKind = "partner_differs"

	engineersCall AlarmKind = "engineers_call_button" // an input kind, which a panel can raise too
)

type alarmTraits struct {
	headline string
	priority Priority
	action   string // what the crew should do, unless the vessel file says otherwise
	// A standing alarm is a reminder. It starts acknowledged, so it wakes nobody.
	standing      bool
	soundsLocally bool
	ownFault      bool // it is about the controller, and arrives as a [Fault]
}

var alarmKinds = map[AlarmKind]alarmTraits{
	GasAlarm: {
		headline: "Ammonia alarm", priority: PriorityAlarm,
		action: "Leave the space, close the door and call the duty engineer.",
	},
	GasShutdown: {
		headline: "Ammonia shutdown", priority: PriorityEmergency,
		action: "Do not enter. Muster the crew. Rescue teams must wear breathing apparatus and gas suits.",
	},
	GasDeEnergise: {
		headline: "Ammonia explosion risk", priority: PriorityEmergency,
		action: "Risk of explosion: no flames, sparks or switching nearby. Do not enter. Muster the crew. " +
			"Rescue teams must wear breathing apparatus and gas suits.",
	},
	DetectorFault: {
		headline: "Sensor fault", priority: PriorityWarning,
		action: "Do not trust this sensor. Check the sensor and its wiring.",
	},
	Blind: {
		headline: "No gas detection", priority: PriorityAlarm,
		action: "Gas here cannot be detected. Do not enter without a portable detector.",
	},
	LinkLost: {
		headline: "PLC link lost", priority: PriorityAlarm,
		action: "Gas cannot be detected. Check the PLC and its network. Carry a portable detector.",
	},
	OutputFailed: {
		headline: "Output failed", priority: PriorityAlarm,
		action: "Check the equipment. If it is needed, operate it manually from a safe place.",
	},
	OutputHeld: {
		headline: "Output held", priority: PriorityWarning,
		action: "Find out why it is active. Make sure that the space is safe, then reset.",
	},
	WatchdogFailed: {
		headline: "PLC watchdog fault", priority: PriorityWarning,
		action: "The PLC may stop the plant. Check its watchdog, and that no other controller uses it.",
	},
	DelugeTime: {
		headline: "Deluge tank may be empty", priority: PriorityWarning,
		action: "Check the tank, the bilges and stability. An engineer may stop the water.",
	},
	Inhibited: {
		headline: "Detector inhibited", priority: PriorityWarning, standing: true,
		action: "This detector gives no protection. End the inhibit when the work is done.",
	},
	OutputStopped: {
		headline: "Output stopped", priority: PriorityWarning, standing: true,
		action: "Watch the space. The output starts again when the stop ends.",
	},
	CalibrationDue: {
		headline: "Calibration due", priority: PriorityCaution, standing: true,
		action: "Calibrate the detector, then record it at the panel.",
	},
	TestRunning: {
		headline: "Survey test", priority: PriorityCaution, standing: true,
		action: "Equipment will really operate. An alarm from any other detector is a real leak.",
	},
	GasUnconfirmed: {
		headline: "High ammonia on one detector", priority: PriorityEmergency,
		action: "Leave the space. It will shut down when the time ends, or when a second detector finds gas.",
	},
	GasRising: {
		headline: "Ammonia is rising", priority: PriorityWarning,
		action: "A leak may be starting. Check the space from outside, and prepare to leave it.",
	},
	DetectorOffline: {
		headline: "Detector offline", priority: PriorityWarning,
		action: "This detector gives no protection now. Return it to service when the work is done.",
	},
	InhibitEnding: {
		headline: "Inhibit will end in a trip", priority: PriorityAlarm,
		action: "Check the space for gas. If the detector is damaged, inhibit it again.",
	},
	DesignCheckFailed: {
		headline: "Design check failed", priority: PriorityCaution, standing: true, ownFault: true,
		action: "Protection may be incomplete. Tell the chief engineer to run nh3guard check.",
	},
	GasTestFailed: {
		headline: "Gas test failed", priority: PriorityWarning, standing: true, ownFault: true,
		action: "Do not trust this detector. Adjust or replace it, then test it again.",
	},
	DetectorExposed: {
		headline: "Detector needs a gas test", priority: PriorityCaution, standing: true, ownFault: true,
		action: "High gas can damage the cell. Test this detector with gas.",
	},
	PartnerLost: {
		headline: "Other controller lost", priority: PriorityWarning,
		action: "This controller protects the plant alone. Check the other one and its network.",
	},
	PartnerDiffers: {
		headline: "Controllers disagree", priority: PriorityWarning,
		action: "Protection continues. Compare the two panels, and tell the chief engineer.",
	},
	StateLost: {
		headline: "Saved state lost", priority: PriorityWarning, ownFault: true,
		action: "Check the plant for a trip that has not been reset.",
	},
	StorageFailed: {
		headline: "Storage failed", priority: PriorityWarning, ownFault: true,
		action: "Protection continues, but events may not be saved. Check the controller's disk.",
	},
	MQTTLost: {
		headline: "MQTT broker lost", priority: PriorityWarning, ownFault: true,
		action: "Protection continues, but repeaters are not updated. Check the broker and network.",
	},
	ComponentFailed: {
		headline: "Controller part failed", priority: PriorityWarning, ownFault: true,
		action: "Protection continues, but a display may not be updated. Tell the chief engineer.",
	},
}

var gasAlarmKinds = [levelCount]AlarmKind{"", GasAlarm, GasShutdown, GasDeEnergise}

// IsGas reports whether the alarm means that gas has reached a set point. A common_alarm relay follows these.
func (k AlarmKind) IsGas() bool {
	return k == GasAlarm || k == GasShutdown || k == GasDeEnergise || k == GasUnconfirmed
}

// IsFault reports whether the alarm means that a part of the safety system has failed. A common_fault relay follows these.
func (k AlarmKind) IsFault() bool {
	switch k {
	case DetectorFault, Blind, LinkLost, OutputFailed, WatchdogFailed, GasTestFailed,
		StateLost, StorageFailed, MQTTLost, ComponentFailed, PartnerLost, PartnerDiffers:
		return true
	}
	return false
}

// AlarmKinds lists every kind of alarm, the input kinds that alarm among them.
func AlarmKinds() []AlarmKind {
	kinds := slices.Collect(maps.Keys(alarmKinds))
	for kind, traits := range inputKinds {
		if traits.priority != "" {
			kinds = append(kinds, AlarmKind(kind))
		}
	}
	slices.Sort(kinds)
	return kinds
}

// Wording returns an alarm's headline, and what the crew should do when it is raised in that space.
func (p *Plant) Wording(kind AlarmKind, space string) (headline, action string) {
	return kind.traits().headline, p.advise(kind, p.Space(space)).action
}

func (k AlarmKind) traits() alarmTraits {
	if input, ok := inputKinds[InputKind(k)]; ok {
		return alarmTraits{headline: input.Label, priority: input.priority, action: input.action, soundsLocally: input.SoundsLocally}
	}
	return alarmKinds[k]
}
