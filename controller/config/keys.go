package config

import (
	"slices"

	"nh3guard/internal/plumbing/spelling"
	"nh3guard/logic"
)

// Size limits, all far above a real vessel's needs.
const (
	maxFileBytes = 8 << 20   // with its aliases written out, too
	maxValues    = 1_000_000 // likewise
	maxLinks     = 64
	maxSpaces    = 10_000
	maxPoints    = 50_000 // detectors, inputs and outputs together
	maxStatuses  = 32     // of one detector
	maxElement   = 65_535

	maxIDLength   = 64 // ids and tags
	maxTextLength = 500
)

// sectionKeys lists the keys that each part of the file may hold.
var sectionKeys = map[string][]string{
	"file": {"version", "vessel", "rules", "timing", "links", "spaces", "guidance", "mqtt", "panel", "bridge", "storage",
		"modbus", "pair", "gas_test", "deck_plan"},
	"vessel": {"id", "name", "length_m", "imo", "class_number", "flag", "owner", "yard", "revision", "date"},
	"timing": {"poll", "clear_after", "silence_for", "escalate_after"},
	"link": {"endpoint", "security", "timeout", "heartbeat", "watchdog", "server_fingerprint",
		"username", "password_file", "password_env", "watchdog_b", "poll", "baud", "parity", "stop_bits"},
	"node": {"id", "element", "bit", "device", "holding", "input", "coil", "discrete", "register", "type", "order"},

	"space": {"id", "name", "kind", "serves", "alarm_ppm", "shutdown_ppm", "de_energise_ppm", "on_blind", "guidance",
		"floor_area_m2", "volume_m3", "largest_charge_kg", "branch_charge_kg", "release_sources",
		"ventilation", "hood", "deluge", "detectors", "inputs", "outputs",
		"confirm_within", "class_approval", "rise_ppm_min", "plan"},
	"plan":        {"x", "y", "width", "height", "doors"},
	"ventilation": {"normal_m3_h", "evacuation_m3_h", "outlet_distance_m", "outlet_height_m"},
	"hood":        {"volume_m3", "flow_m3_h"},
	"deluge":      {"flow_l_min", "tank_l", "drainage_l_min"},
	"guidance":    spelling.Strings(logic.AlarmKinds()),

	"detector": {"tag", "name", "node", "link", "range_ppm", "signal", "raw_range", "fault_below_ma", "fault_above_ma",
		"levels", "exhaust_duct", "position", "above", "calibrated", "calibration_interval",
		"status", "device", "model", "order", "make", "serial_number", "at"},
	"status": {"means", "node", "values", "unless"},
	"input":  {"tag", "name", "node", "link", "kind", "low", "high", "unit", "delay", "invert", "device", "at"},
	"output": {"tag", "name", "node", "link", "kind", "line", "invert", "after", "also_from",
		"feedback", "within", "standby_for", "node_b", "device", "at"},

	"mqtt":    {"broker", "username", "password_file", "password_env", "ca_file", "tls", "listen", "reader", "compact"},
	"reader":  {"username", "password_file", "password_env"},
	"tls":     {"cert_file", "key_file"},
	"panel":   {"tls", "open_viewing", "hosts", "language", "messages"},
	"bridge":  {"tcp_listen", "udp_send", "udp_listen", "source"},
	"storage": {"keep_events", "max_log_mib", "max_history_mib"},

	"modbus":    {"listen"},
	"pair":      {"a", "b", "secret_file"},
	"gas_test":  {"tolerance_percent", "zero_ppm", "t90", "interval"},
	"deck_plan": {"drawing", "width", "height"},
}

// Keys lists the keys of one part of the file, such as "detector", "input" or "output".
func Keys(part string) []string { return slices.Clone(sectionKeys[part]) }
