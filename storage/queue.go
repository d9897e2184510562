package storage

import (
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"nh3guard/logic"
)

// Bounds on the events that wait for the disk.
const (
	maxWaitingEvents = 1 << 16
	maxWaitingBytes  = 48 << 20
)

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
	return 240 + len(e.Kind) + len(e.Alarm) + len(e.Space) + len(e.Tag) + len(e.Actor) + len(e.Clause) + len(e.Text)
}

func (q *queue) append(events []logic.Event) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, event := range events {
		if event.Time.IsZero() {
			event.Time = time.Now()
		}
		// Once one is dropped so are the rest, until the count has its place in the order.
		if q.dropped == 0 && len(q.events) < maxWaitingEvents && q.bytes < maxWaitingBytes {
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
			"%d events, from %s to %s, were dropped because the disk did not take them in time.",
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

func (q *queue) unstored() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.events) + q.dropped
}

// nudge wakes the goroutine that reads wake, without waiting for it.
func nudge(wake chan<- struct{}) {
	select {
	case wake <- struct{}{}:
	default:
	}
}
