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
)

type alarmTraits struct {
	priority Priority
	action   string // what the crew should do, unless the vessel file says otherwise
	// A standing alarm is a reminder. It starts acknowledged, so it wakes nobody.
	standing bool
}

var alarmKinds = map[AlarmKind]alarmTraits{
	GasAlarm:        {PriorityAlarm, "Leave the space, shut the door and call the duty engineer.", false},
	GasShutdown:     {PriorityEmergency, "Keep out and count heads. Enter only with breathing apparatus and a gas suit.", false},
	GasDeEnergise:   {PriorityEmergency, "Risk of explosion. Keep everyone away; no flames, sparks or switching nearby.", false},
	DetectorFault:   {PriorityWarning, "Do not rely on this point. Check the sensor and its wiring.", false},
	Blind:           {PriorityAlarm, "Gas here would not be detected. Keep out, or carry a portable detector.", false},
	LinkLost:        {PriorityAlarm, "Gas would not be detected. Check the PLC and its network; carry a portable detector.", false},
	OutputFailed:    {PriorityAlarm, "Check the equipment. If it is needed, work it by hand from a safe place.", false},
	OutputHeld:      {PriorityWarning, "Find out why it acted, make sure that the space is safe, then reset.", false},
	WatchdogFailed:  {PriorityWarning, "Expect the PLC to fail safe. Check that its watchdog point is writable.", false},
	DelugeTime:      {PriorityWarning, "Check the tank, the bilges and stability. An engineer may stop the water.", false},
	Inhibited:       {PriorityWarning, "This detector protects nobody. End the inhibit when the work is done.", true},
	OutputStopped:   {PriorityWarning, "Keep watch on the space. The output starts again when the stop ends.", true},
	CalibrationDue:  {PriorityCaution, "Calibrate the detector, then record it at the panel.", true},
	TestRunning:     {PriorityCaution, "Outputs act for real. Treat an alarm from any other detector as a leak.", true},
	StateLost:       {PriorityWarning, "Check the plant for a trip that has not been reset.", false},
	StorageFailed:   {PriorityWarning, "Protection goes on, but the log may not. Check the controller's disk.", false},
	MQTTLost:        {PriorityWarning, "Protection goes on, but repeaters are out of date. Check the broker and network.", false},
	ComponentFailed: {PriorityWarning, "Protection goes on, but a display may be out of date. Tell the chief engineer.", false},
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
		return alarmTraits{priority: input.priority, action: input.action}
	}
	return alarmKinds[k]
}
