package storage

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"nh3guard/logic"
)

// Bounds on the routine events that wait for the disk. Each higher rank has an eighth more.
const (
	maxWaitingEvents = 1 << 16
	maxWaitingBytes  = 48 << 20
)

// rank says which events keep their place when the disk takes nothing. Each rank has
// room that no lower one can fill, so even a detector that chatters cannot crowd out a trip.
type rank int

const (
	routine    rank = iota
	protective      // gas, and what was done about it
	ofTrip          // the step in which a space latched or was reset
)

func rankOf(e *logic.Event) rank {
	switch e.Kind {
	case logic.Tripped, logic.ManualStart, logic.WasReset:
		return ofTrip
	case logic.OutputConfirmed, logic.InhibitBegan, logic.InhibitEnded, logic.StopBegan, logic.StopEnded, logic.Calibrated:
		return protective
	}
	if aboutGas(e) || e.Data != "" || e.Priority == logic.PriorityEmergency ||
		e.Kind == logic.OutputDemanded && e.PPM != nil || strings.HasPrefix(e.Alarm, string(logic.OutputFailed)) {
		return protective
	}
	return routine
}

// aboutGas is true of the events of a gas alarm.
func aboutGas(e *logic.Event) bool {
	kind, _, _ := strings.Cut(e.Alarm, ":")
	return logic.AlarmKind(kind).IsGas()
}

// queue holds what is not yet on disk. Its lock is never held for long.
type queue struct {
	wake chan struct{}

	mu     sync.Mutex
	events []logic.Event
	bytes  int
	values map[string]unsaved

	dropped                   int // since the last eventsDropped was queued
	firstDropped, lastDropped time.Time

	// Every change takes a ticket, and all tickets up to stored are on disk.
	issued, stored uint64
	moved          chan struct{} // closes when stored rises
}

type unsaved struct {
	value  any
	ticket uint64
}

// batch is the front of the queue: one transaction's worth.
type batch struct {
	events []logic.Event
	values map[string]unsaved // only when no event is left behind
	ticket uint64             // likewise
}

func newQueue() *queue {
	return &queue{wake: make(chan struct{}, 1), values: map[string]unsaved{}, moved: make(chan struct{})}
}

// weight is roughly the bytes that an event takes, in memory and on disk.
func weight(e *logic.Event) int {
	return 240 + len(e.Kind) + len(e.Alarm) + len(e.Space) + len(e.Tag) + len(e.Actor) + len(e.Clause) + len(e.Text) + len(e.Data)
}

func (q *queue) append(events []logic.Event) {
	q.mu.Lock()
	defer q.mu.Unlock()
	tripped := slices.ContainsFunc(events, func(e logic.Event) bool { return rankOf(&e) == ofTrip })
	for _, event := range events {
		if event.Time.IsZero() {
			event.Time = time.Now()
		}
		if tripped && q.hasRoom(ofTrip) || q.hasRoom(rankOf(&event)) {
			q.push(event)
			continue
		}
		if q.dropped++; q.dropped == 1 {
			q.firstDropped = event.Time
		}
		q.lastDropped = event.Time
	}
	q.issued++
	nudge(q.wake)
}

func (q *queue) hasRoom(r rank) bool {
	if r == routine && q.dropped > 0 {
		return false // until the count has its place in the order
	}
	eighths := 8 + int(r)
	return len(q.events) < maxWaitingEvents/8*eighths && q.bytes < maxWaitingBytes/8*eighths
}

// noteFirst queues an event ahead of all that wait, to explain a gap that comes before them.
// Only the writer may call it, and not between a peek and its remove.
func (q *queue) noteFirst(kind logic.EventKind, text string) {
	q.mu.Lock()
	defer q.mu.Unlock()
	event := logic.Event{Time: time.Now(), Kind: kind, Text: text}
	q.events = slices.Insert(q.events, 0, event)
	q.bytes += weight(&event)
	q.issued++
	nudge(q.wake)
}

// note queues an event about the storage itself.
func (q *queue) note(kind logic.EventKind, text string) {
	q.append([]logic.Event{{Kind: kind, Text: text}})
}

func (q *queue) push(event logic.Event) {
	q.events = append(q.events, event)
	q.bytes += weight(&event)
}

func (q *queue) save(name string, value any) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.issued++
	q.values[name] = unsaved{value, q.issued}
	nudge(q.wake)
}

// peek returns about maxBytes from the front, which stays queued until [queue.remove].
func (q *queue) peek(maxBytes int) batch {
	q.mu.Lock()
	defer q.mu.Unlock()
	count := 0
	for ; count < len(q.events) && maxBytes > 0; count++ {
		maxBytes -= weight(&q.events[count])
	}
	b := batch{events: slices.Clip(q.events[:count])}
	if count == len(q.events) && q.dropped == 0 {
		b.values, b.ticket = maps.Clone(q.values), q.issued
	}
	return b
}

// remove takes away a batch that is now on disk.
func (q *queue) remove(b batch) {
	bytes := 0
	for i := range b.events {
		bytes += weight(&b.events[i])
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	q.bytes -= bytes
	if q.events = q.events[len(b.events):]; len(q.events) == 0 {
		q.events = nil // lets a burst's array go
	}
	maps.DeleteFunc(q.values, func(_ string, v unsaved) bool { return v.ticket <= b.ticket })
	if q.dropped > 0 {
		q.push(logic.Event{Time: time.Now(), Kind: eventsDropped, Text: fmt.Sprintf(
			"%d events, from %s to %s, were dropped because the disk did not store them in time. Trips have priority.",
			q.dropped, q.firstDropped.UTC().Format(time.RFC3339), q.lastDropped.UTC().Format(time.RFC3339))})
		q.dropped = 0
	}
	if b.ticket > q.stored {
		q.stored = b.ticket
		close(q.moved)
		q.moved = make(chan struct{})
	}
}

func (q *queue) progress() (issued, stored uint64, moved <-chan struct{}) {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.issued, q.stored, q.moved
}

// backlog counts the events that are not on disk, and gives the time of the first.
func (q *queue) backlog() (count int, since time.Time) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.events) > 0 {
		since = q.events[0].Time
	}
	return len(q.events) + q.dropped, since
}

// nudge wakes the goroutine that reads wake, without waiting for it.
func nudge(wake chan<- struct{}) {
	select {
	case wake <- struct{}{}:
	default:
	}
}
