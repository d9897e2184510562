package mqtt

import (
	"context"
	"encoding/json"
	"slices"
	"sync"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"nh3guard/internal/plumbing/sleep"
	"nh3guard/storage"
)

const (
	// window is how many events may be unacknowledged. No others are held in memory.
	window = 256
	// saveEvery bounds how often the place is saved, and so what a crash sends twice.
	saveEvery = time.Second
)

// sendEvents sends the log from where the broker last acknowledged it. When ctx
// ends it sends what is left, for as long as the session lasts.
func (p *Publisher) sendEvents(ctx context.Context, s *session) error {
	defer p.progress.save()
	saving := sleep.OffBeat(saveEvery)
	for stopping := false; ; {
		_, moved := p.store.Head()
		more, err := p.sendPage(s)
		if err != nil || stopping && !more {
			return err
		}
		if more {
			moved = closed
		}
		select {
		case <-moved:
		case <-saving: // and try again, if the log could not be read
			saving = sleep.OffBeat(saveEvery)
			p.progress.save()
		case <-s.alive.Done():
			return nil
		case <-doneUnless(ctx, stopping):
			stopping = true
			flushing, cancel := context.WithTimeout(s.alive, farewellWithin/2)
			p.store.Flush(flushing) // what is not stored in time goes after the next start
			cancel()
		}
	}
}

var closed = func() chan struct{} {
	c := make(chan struct{})
	close(c)
	return c
}()

func doneUnless(ctx context.Context, seen bool) <-chan struct{} {
	if seen {
		return nil
	}
	return ctx.Done()
}

// sendPage sends the next events without a pause, and then waits for each to be
// acknowledged. A log that cannot be read is the store's fault, not the broker's.
func (p *Publisher) sendPage(s *session) (more bool, err error) {
	sent, known := p.progress.sent()
	if head, _ := p.store.Head(); !known || sent >= head.Seq {
		return false, nil
	}
	page, err := p.store.Events(storage.Query{After: sent, Limit: window})
	if err != nil {
		p.awaiting.Store(false)
		return false, nil
	}
	p.awaiting.Store(true)
	tokens := make([]paho.Token, len(page.Events))
	for i, record := range page.Events {
		payload, err := json.Marshal(record)
		if err != nil {
			return false, err
		}
		tokens[i] = s.client.Publish(p.own(eventsTopic), atLeastOnce, false, payload)
		// After a failure, sending a later event would put it out of order.
		if err := tokens[i].Error(); err != nil {
			return false, err
		}
	}
	for i, token := range tokens {
		if err := s.wait(token, "an event"); err != nil {
			return false, err
		}
		p.progress.advance(page.Events[i].Seq)
		p.link.workedAt(time.Now())
	}
	p.progress.advance(page.Next)
	p.awaiting.Store(false)
	return page.More, nil
}

const (
	progressName    = "mqtt"
	progressVersion = 1
)

// savedProgress is what the publisher keeps across a restart.
type savedProgress struct {
	Version int      `json:"version"`
	Sent    uint64   `json:"sent"`   // the last seq that the broker acknowledged
	Spaces  []string `json:"spaces"` // those that may have a retained message
}

type progress struct {
	store *storage.Store

	mu              sync.Mutex
	loaded, changed bool
	savedProgress
}

// load reports whether the saved place is known. It is not until the log opens.
func (p *progress) load() bool {
	if p.loaded {
		return true
	}
	var raw json.RawMessage
	if _, err := p.store.Load(progressName, &raw); err != nil {
		return false
	}
	// A place that makes no sense is forgotten: sending twice beats never sending.
	head, _ := p.store.Head()
	if json.Unmarshal(raw, &p.savedProgress) != nil || p.Version != progressVersion || p.Sent > head.Seq {
		p.savedProgress = savedProgress{Version: progressVersion}
	}
	p.loaded = true
	return true
}

func (p *progress) sent() (seq uint64, known bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	known = p.load()
	return p.Sent, known
}

func (p *progress) advance(seq uint64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.Sent, p.changed = seq, true
}

// replaceSpaces calls retire on each space that was once published and is not among ids.
func (p *progress) replaceSpaces(ids []string, retire func(id string) error) error {
	p.mu.Lock()
	known, before := p.load(), p.Spaces
	p.mu.Unlock()
	if !known || slices.Equal(before, ids) {
		return nil
	}
	for _, id := range before {
		if !slices.Contains(ids, id) {
			if err := retire(id); err != nil {
				return err
			}
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.Spaces, p.changed = ids, true
	return nil
}

func (p *progress) save() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.changed {
		p.store.Save(progressName, p.savedProgress)
		p.changed = false
	}
}
