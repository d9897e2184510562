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
		action: "Leave the space, shut the door and call the duty engineer.",
	},
	GasShutdown: {
		headline: "Ammonia shutdown", priority: PriorityEmergency,
		action: "Keep out and count heads. Enter only with breathing apparatus and a gas suit.",
	},
	GasDeEnergise: {
		headline: "Ammonia explosion risk", priority: PriorityEmergency,
		action: "Risk of explosion. Keep everyone away; no flames, sparks or switching nearby.",
	},
	DetectorFault: {
		headline: "Sensor fault", priority: PriorityWarning,
		action: "Do not rely on this point. Check the sensor and its wiring.",
	},
	Blind: {
		headline: "No gas detection", priority: PriorityAlarm,
		action: "Gas here would not be detected. Keep out, or carry a portable detector.",
	},
	LinkLost: {
		headline: "PLC link lost", priority: PriorityAlarm,
		action: "Gas would not be detected. Check the PLC and its network; carry a portable detector.",
	},
	OutputFailed: {
		headline: "Output failed", priority: PriorityAlarm,
		action: "Check the equipment. If it is needed, work it by hand from a safe place.",
	},
	OutputHeld: {
		headline: "Output held", priority: PriorityWarning,
		action: "Find out why it acted, make sure that the space is safe, then reset.",
	},
	WatchdogFailed: {
		headline: "PLC watchdog not fed", priority: PriorityWarning,
		action: "Expect the PLC to fail safe. Check that its watchdog point is writable.",
	},
	DelugeTime: {
		headline: "Deluge time is up", priority: PriorityWarning,
		action: "Check the tank, the bilges and stability. An engineer may stop the water.",
	},
	Inhibited: {
		headline: "Detector inhibited", priority: PriorityWarning, standing: true,
		action: "This detector protects nobody. End the inhibit when the work is done.",
	},
	OutputStopped: {
		headline: "Output stopped", priority: PriorityWarning, standing: true,
		action: "Keep watch on the space. The output starts again when the stop ends.",
	},
	CalibrationDue: {
		headline: "Calibration due", priority: PriorityCaution, standing: true,
		action: "Calibrate the detector, then record it at the panel.",
	},
	TestRunning: {
		headline: "Survey test", priority: PriorityCaution, standing: true,
		action: "Outputs act for real. Treat an alarm from any other detector as a leak.",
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
		action: "This detector protects nobody now. Put it back in service when the work is done.",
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
		action: "Do not rely on this detector. Adjust or replace it, then test it again.",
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
		action: "Protection goes on, but the log may not. Check the controller's disk.",
	},
	MQTTLost: {
		headline: "MQTT broker lost", priority: PriorityWarning, ownFault: true,
		action: "Protection goes on, but repeaters are out of date. Check the broker and network.",
	},
	ComponentFailed: {
		headline: "Controller part failed", priority: PriorityWarning, ownFault: true,
		action: "Protection goes on, but a display may be out of date. Tell the chief engineer.",
	},
}

var gasAlarmKinds = [levelCount]AlarmKind{"", GasAlarm, GasShutdown, GasDeEnergise}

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

func (k AlarmKind) traits() alarmTraits {
	if input, ok := inputKinds[InputKind(k)]; ok {
		return alarmTraits{headline: input.Label, priority: input.priority, action: input.action, soundsLocally: input.SoundsLocally}
	}
	return alarmKinds[k]
}
