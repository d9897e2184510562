package mqtt

import (
	"cmp"
	"slices"
	"time"

	"nh3guard/controller"
	"nh3guard/logic"
)

func inOrder(a, b *sender) int {
	return cmp.Or(falseFirst(a.compact, b.compact), cmp.Compare(a.side, b.side), cmp.Compare(a.started, b.started))
}

func falseFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case b:
		return -1
	}
	return 1
}

// worst joins the states of several controllers: each space at its worse, and every alarm.
// The rest is the first one's.
func worst(states []*controller.Snapshot) *controller.Snapshot {
	if len(states) == 1 {
		return states[0]
	}
	joined := *states[0]
	joined.Spaces, joined.Alarms = slices.Clone(joined.Spaces), slices.Clone(joined.Alarms)
	for _, other := range states[1:] {
		joined.Level, joined.Sounding, joined.Simulated = max(joined.Level, other.Level), joined.Sounding || other.Sounding, joined.Simulated || other.Simulated
		joined.Test, joined.Upkeep = cmp.Or(joined.Test, other.Test), joinUpkeep(joined.Upkeep, other.Upkeep)
		joined.Revision += other.Revision
		joined.Spaces = join(joined.Spaces, other.Spaces, func(s *logic.SpaceView) string { return s.ID }, worseSpace)
		joined.Alarms = join(joined.Alarms, other.Alarms, func(a *logic.Alarm) string { return a.ID }, worseAlarm)
	}
	sortAlarms(joined.Alarms)
	return &joined
}

// join adds the others to a list. One that is there already is replaced if the other is worse.
func join[T any](list, others []T, id func(*T) string, worse func(other, listed *T) bool) []T {
	at := make(map[string]int, len(list))
	for i := range list {
		at[id(&list[i])] = i
	}
	for i := range others {
		if j, listed := at[id(&others[i])]; !listed {
			list = append(list, others[i])
		} else if worse(&others[i], &list[j]) {
			list[j] = others[i]
		}
	}
	return list
}

// worseSpace prefers a reading to none at the same level. The side that has none has an alarm for that.
func worseSpace(other, listed *logic.SpaceView) bool {
	ppm := func(s *logic.SpaceView) float64 {
		if s.PPM == nil {
			return -1
		}
		return *s.PPM
	}
	return cmp.Or(cmp.Compare(other.Level, listed.Level), falseFirst(other.Latched, listed.Latched), cmp.Compare(ppm(other), ppm(listed))) > 0
}

func worseAlarm(other, listed *logic.Alarm) bool {
	return cmp.Or(falseFirst(other.Active, listed.Active), falseFirst(listed.Acknowledged, other.Acknowledged)) > 0
}

// joinUpkeep takes the incidents of the side that has the latest, since each numbers its own.
func joinUpkeep(a, b *controller.Upkeep) *controller.Upkeep {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	const sameLeakWithin = time.Minute
	joined := *a
	if len(b.Incidents) > 0 && (len(a.Incidents) == 0 || b.Incidents[0].Began.Sub(a.Incidents[0].Began) > sameLeakWithin) {
		joined.Incidents = b.Incidents
	}
	joined.Overdue = join(slices.Clone(a.Overdue), b.Overdue, func(o *controller.Overdue) string { return o.Tag },
		func(_, _ *controller.Overdue) bool { return false })
	return &joined
}

var (
	priorities = []logic.Priority{logic.PriorityEmergency, logic.PriorityAlarm, logic.PriorityWarning, logic.PriorityCaution}
	gasLevels  = []logic.AlarmKind{logic.GasAlarm, logic.GasUnconfirmed, logic.GasShutdown, logic.GasDeEnergise}
)

func sortAlarms(alarms []logic.Alarm) {
	slices.SortStableFunc(alarms, func(a, b logic.Alarm) int {
		return cmp.Or(falseFirst(b.Active, a.Active), slices.Index(priorities, a.Priority)-slices.Index(priorities, b.Priority),
			slices.Index(gasLevels, b.Kind)-slices.Index(gasLevels, a.Kind))
	})
}

// withTwinAlarm says what the controllers themselves cannot know, when each has a broker of its own.
func withTwinAlarm(s *controller.Snapshot, since time.Time) *controller.Snapshot {
	marked := *s
	marked.Alarms = append(slices.Clone(s.Alarms), logic.Alarm{
		ID: string(logic.MQTTLost) + ":vessel id", Kind: logic.MQTTLost, Priority: logic.PriorityAlarm, Active: true, Since: since,
		Text:   "Two controllers publish with the vessel id " + s.Vessel,
		Action: "This display mixes both. Stop one, or change vessel.id in one vessel file.",
	})
	sortAlarms(marked.Alarms)
	return &marked
}
