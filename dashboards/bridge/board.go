package bridge

import (
	"cmp"
	"strings"
	"sync"
	"time"

	"nh3guard/controller"
	"nh3guard/logic"
)

// maxAlerts is what one ALC message holds: 99 sentences of 3 alerts.
const maxAlerts = 99 * alertsPerList

// The states of an alert.
const (
	stateUnacknowledged = "V"
	stateSilenced       = "S"
	stateAcknowledged   = "A"
	stateReturned       = "U"
	stateNormal         = "N"
)

// key names an alert on the wire.
type key struct{ id, instance int }

// alert is an alarm as the bridge knows it.
type alert struct {
	key
	condition
	revision int // from 1 to 99, and round again
	changed  time.Time
}

// condition is the part of an alert in which a change makes a new revision.
type condition struct {
	alarm           logic.AlarmRef
	state, priority string
	title           string
	place, tag      string
	escalated       bool
	sounding        bool
}

// board turns snapshots into alerts, so that every listener sees the same revisions.
type board struct {
	source controller.Source

	mu       sync.Mutex
	snapshot *controller.Snapshot
	listed   []alert // replaced, never changed
	// These two keep alerts that have returned to normal, so the plant's size bounds them.
	keys  map[string]key // by alarm id
	known map[key]alert
}

func newBoard(source controller.Source) *board {
	return &board{source: source, keys: map[string]key{}, known: map[key]alert{}}
}

// latest returns the most urgent alerts, and a channel that closes when they may have changed.
func (b *board) latest() ([]alert, <-chan struct{}) {
	b.mu.Lock()
	defer b.mu.Unlock()
	snapshot, newer := b.source.Latest()
	if snapshot != b.snapshot {
		b.snapshot = snapshot
		b.update()
	}
	return b.listed[:min(len(b.listed), maxAlerts)], newer
}

// find returns an alert that has been listed at some time since the start.
func (b *board) find(k key) (alert, bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	found, ok := b.known[k]
	return found, ok
}

func (b *board) update() {
	before, present := b.listed, map[key]bool{}
	b.listed = nil
	for _, alarm := range b.snapshot.Alarms {
		k := b.keyOf(alarm)
		present[k] = true
		b.listed = append(b.listed, b.revise(k, conditionOf(alarm, b.snapshot)))
	}
	for _, gone := range before {
		if !present[gone.key] {
			gone.state, gone.sounding = stateNormal, false
			b.revise(gone.key, gone.condition)
		}
	}
}

func (b *board) revise(k key, now condition) alert {
	if was := b.known[k]; was.condition != now {
		b.known[k] = alert{k, now, was.revision%99 + 1, b.snapshot.Time}
	}
	return b.known[k]
}

// keyOf gives the later of two alarms whose instances collide the next one that is free.
func (b *board) keyOf(alarm logic.Alarm) key {
	if k, ok := b.keys[alarm.ID]; ok {
		return k
	}
	k := key{headingOf(alarm.Kind).id, instanceOf(alarm.ID)}
	for b.known[k].revision != 0 {
		k.instance = k.instance%maxInstance + 1
	}
	b.keys[alarm.ID] = k
	return k
}

var priorities = map[logic.Priority]string{
	logic.PriorityEmergency: "E", logic.PriorityAlarm: "A", logic.PriorityWarning: "W", logic.PriorityCaution: "C",
}

func conditionOf(alarm logic.Alarm, snapshot *controller.Snapshot) condition {
	c := condition{
		alarm:    logic.AlarmRef{ID: alarm.ID, Occurrence: alarm.Occurrence},
		state:    stateOf(alarm),
		priority: priorities[alarm.Priority],
		title:    headingOf(alarm.Kind).title,
		place:    placeOf(alarm, snapshot.Spaces), tag: alarm.Tag,
		escalated: alarm.Escalated,
		sounding:  !alarm.Acknowledged && !alarm.Silenced,
	}
	if snapshot.Simulated {
		c.place = "SIM " + c.place
	}
	return c
}

func stateOf(alarm logic.Alarm) string {
	switch {
	case !alarm.Active:
		return stateReturned
	case alarm.Acknowledged:
		return stateAcknowledged
	case alarm.Silenced:
		return stateSilenced
	}
	return stateUnacknowledged
}

// placeOf names the alarm's space, by its id if a sentence cannot carry its name; or else the link or part.
func placeOf(alarm logic.Alarm, spaces []logic.SpaceView) string {
	for _, space := range spaces {
		if space.ID == alarm.Space && !beyondLatin1(space.Name) {
			return space.Name
		}
	}
	_, subject, _ := strings.Cut(alarm.ID, ":")
	return cmp.Or(alarm.Space, subject)
}
