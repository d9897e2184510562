package bridge

import (
	"hash/crc32"
	"strings"

	"nh3guard/logic"
)

// maker marks alert identifiers as this product's own. It is not a registered mnemonic.
const maker = "NHG"

const (
	maxTitleBytes = 16
	maxInstance   = 999_999
)

type heading struct {
	id    int
	title string
}

// catalogue is a promise: bridge systems are set up with these numbers, so none may change.
var catalogue = map[logic.AlarmKind]heading{
	logic.GasAlarm:       {10001, "NH3 GAS ALARM"},
	logic.GasShutdown:    {10002, "NH3 GAS SHUTDOWN"},
	logic.GasDeEnergise:  {10003, "NH3 EXPLOSN RISK"},
	logic.GasUnconfirmed: {10004, "NH3 HIGH 1 SENSR"},
	logic.GasRising:      {10005, "NH3 GAS RISING"},

	logic.DetectorFault:     {10101, "NH3 SENSOR FAULT"},
	logic.Blind:             {10102, "NH3 NO DETECTION"},
	logic.LinkLost:          {10103, "NH3 PLC LOST"},
	logic.OutputFailed:      {10104, "NH3 OUTPUT FAIL"},
	logic.OutputHeld:        {10105, "NH3 OUTPUT HELD"},
	logic.WatchdogFailed:    {10106, "NH3 PLC WATCHDOG"},
	logic.DelugeTime:        {10107, "NH3 DELUGE TIME"},
	logic.Inhibited:         {10108, "NH3 INHIBITED"},
	logic.OutputStopped:     {10109, "NH3 OUTPUT STOP"},
	logic.CalibrationDue:    {10110, "NH3 CALIBRATE"},
	logic.TestRunning:       {10111, "NH3 SURVEY TEST"},
	logic.StateLost:         {10112, "NH3 STATE LOST"},
	logic.StorageFailed:     {10113, "NH3 STORAGE FAIL"},
	logic.MQTTLost:          {10114, "NH3 MQTT LOST"},
	logic.ComponentFailed:   {10115, "NH3 PART FAILED"},
	logic.DetectorOffline:   {10116, "NH3 SENSOR OFF"},
	logic.InhibitEnding:     {10117, "NH3 INHIBIT ENDS"},
	logic.DesignCheckFailed: {10118, "NH3 DESIGN CHECK"},
	logic.GasTestFailed:     {10119, "NH3 GASTEST FAIL"},
	logic.DetectorExposed:   {10120, "NH3 TEST SENSOR"},
	logic.PartnerLost:       {10121, "NH3 PARTNER LOST"},
	logic.PartnerDiffers:    {10122, "NH3 PAIR DIFFERS"},

	"ventilation_running":   {10201, "NH3 FAN STOPPED"},
	"condenser_ph":          {10202, "NH3 CONDENSER PH"},
	"dump_tank_level":       {10203, "NH3 DUMP TANK"},
	"deluge_tank_level":     {10204, "NH3 DELUGE TANK"},
	"deluge_pressure":       {10205, "NH3 DELUGE PRESS"},
	"bilge_high":            {10206, "BILGE HIGH"},
	"person_trapped":        {10207, "PERSON TRAPPED"},
	"door_open":             {10208, "NH3 DOOR OPEN"},
	"power_failure":         {10209, "NH3 POWER FAIL"},
	"alarm":                 {10210, "NH3 PLANT ALARM"},
	"deluge_button":         {10211, "NH3 DELUGE ON"},
	"water_screen_button":   {10212, "NH3 WATER SCREEN"},
	"evacuation_button":     {10213, "NH3 GAS EXTRACT"},
	"emergency_stop_button": {10214, "NH3 EMERG STOP"},
	"engineers_call_button": {10215, "ENGINEERS CALLED"},
}

// headingOf gives a kind outside the catalogue a number and a title made from its
// name, so that a new kind of input reaches the bridge with no change here.
func headingOf(kind logic.AlarmKind) heading {
	if known, ok := catalogue[kind]; ok {
		return known
	}
	title := strings.ToUpper(strings.ReplaceAll(string(kind), "_", " "))
	return heading{20_000 + int(crc32.ChecksumIEEE([]byte(kind))%80_000), escape(title, maxTitleBytes)}
}

// instanceOf depends on the name of what an alarm is about and on nothing else,
// so it outlasts a restart and an edit of the vessel file.
func instanceOf(alarmID string) int {
	_, subject, _ := strings.Cut(alarmID, ":")
	return 1 + int(crc32.ChecksumIEEE([]byte(subject))%maxInstance)
}
