package panel

import (
	"cmp"
	"slices"
	"time"

	"nh3guard/controller"
	"nh3guard/dashboards/mqtt"
	"nh3guard/logic"
)

const personTrapped logic.AlarmKind = "person_trapped"

// maxTrapped bounds what one vessel adds to the list.
const maxTrapped = 20

var gasKinds = []logic.AlarmKind{logic.GasAlarm, logic.GasUnconfirmed, logic.GasShutdown, logic.GasDeEnergise}

// rowFamilies are the kinds of alarm that share a row within a space, as in web/static/lib/alarms.js.
var rowFamilies = [][]logic.AlarmKind{gasKinds, {logic.DetectorFault}, {logic.DetectorOffline}, {logic.CalibrationDue}, {logic.OutputHeld}}

type fleet struct {
	Connected bool            `json:"connected"`
	Vessels   []vesselSummary `json:"vessels"`
}

type vesselSummary struct {
	ID         string          `json:"id"`
	Name       string          `json:"name"`
	Live       bool            `json:"live"`
	Offline    bool            `json:"offline"`
	Simulated  bool            `json:"simulated"`
	Time       time.Time       `json:"time"`
	Level      logic.Level     `json:"level"`
	Sounding   bool            `json:"sounding"`
	AlarmCount int             `json:"alarm_count"` // as the panel's list counts them
	Worst      *logic.Alarm    `json:"worst"`
	Test       *logic.TestView `json:"test"`

	// NewestOccurrence changes with each new alarm, even one that joins a row.
	NewestOccurrence uint64             `json:"newest_occurrence"`
	Trapped          []logic.Alarm      `json:"trapped"`
	SpaceNames       map[string]string  `json:"space_names"` // by id, for the spaces that the summary mentions
	Upkeep           *controller.Upkeep `json:"upkeep,omitempty"`

	Behind    bool         `json:"behind"`               // its states arrive too late to be live
	Conflict  bool         `json:"conflict"`             // two controllers publish under its id
	SidesLive []logic.Side `json:"sides_live,omitempty"` // of a pair
}

func summarise(vessel *mqtt.Vessel) vesselSummary {
	contact, offline := vessel.Contact(), vessel.Offline()
	last, _ := vessel.Latest()
	summary := vesselSummary{
		ID: vessel.ID, Name: cmp.Or(last.Name, vessel.ID), Live: contact.Live, Offline: offline, Behind: contact.Behind, Conflict: contact.Conflict,
		Simulated: last.Simulated || slices.ContainsFunc(last.Links, func(link logic.LinkView) bool { return link.Simulated }),
		Time:      last.Time, Level: last.Level, Sounding: last.Sounding, Test: last.Test, Upkeep: last.Upkeep,
		AlarmCount: countRows(last.Alarms), Worst: worstOf(last.Alarms),
		Trapped: []logic.Alarm{}, SpaceNames: map[string]string{},
	}
	if contact.SideA {
		summary.SidesLive = append(summary.SidesLive, logic.SideA)
	}
	if contact.SideB {
		summary.SidesLive = append(summary.SidesLive, logic.SideB)
	}
	mentioned := map[string]bool{}
	for _, alarm := range last.Alarms {
		summary.NewestOccurrence = max(summary.NewestOccurrence, alarm.Occurrence)
		if alarm.Kind == personTrapped && len(summary.Trapped) < maxTrapped {
			summary.Trapped, mentioned[alarm.Space] = append(summary.Trapped, alarm), true
		}
	}
	if summary.Worst != nil {
		mentioned[summary.Worst.Space] = true
	}
	if last.Upkeep != nil {
		for _, incident := range last.Upkeep.Incidents {
			mentioned[incident.Space] = true
		}
	}
	for _, space := range last.Spaces {
		if mentioned[space.ID] {
			summary.SpaceNames[space.ID] = space.Name
		}
	}
	return summary
}

// worstOf chooses as the panel's banner does: among the most urgent, one that nobody has read.
// A trapped person is listed apart, and must not hide the gas.
func worstOf(alarms []logic.Alarm) *logic.Alarm {
	if slices.ContainsFunc(alarms, func(a logic.Alarm) bool { return a.Active && slices.Contains(gasKinds, a.Kind) }) {
		alarms = slices.DeleteFunc(slices.Clone(alarms), func(a logic.Alarm) bool { return a.Kind == personTrapped })
	}
	if len(alarms) == 0 {
		return nil
	}
	first := alarms[0]
	unread := slices.IndexFunc(alarms, func(a logic.Alarm) bool {
		lowerLevel := a.Space == first.Space && slices.Contains(gasKinds, a.Kind) && slices.Index(gasKinds, a.Kind) < slices.Index(gasKinds, first.Kind)
		return a.Active == first.Active && a.Priority == first.Priority && !a.Acknowledged && !lowerLevel
	})
	return &alarms[max(unread, 0)]
}

func countRows(alarms []logic.Alarm) int {
	type row struct {
		family int
		of     string
	}
	rows := map[row]bool{}
	for _, alarm := range alarms {
		key := row{slices.IndexFunc(rowFamilies, func(kinds []logic.AlarmKind) bool { return slices.Contains(kinds, alarm.Kind) }), alarm.Space}
		if key.family < 0 {
			key.of = alarm.ID
		}
		rows[key] = true
	}
	return len(rows)
}
