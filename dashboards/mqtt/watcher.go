package mqtt

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"nh3guard/internal/plumbing/contain"
)

// Limits on what a broker can make a [Watcher] hold.
const (
	maxVessels    = 500
	maxFleetBytes = 64 << 20 // of state payloads

	maxCompactSeconds = 24 * 3600
	maxUptimeSeconds  = 100 * 365 * 24 * 3600
)

const checkEvery = 250 * time.Millisecond

var vesselID = regexp.MustCompile(`^[\w-]{1,128}$`)

// WatchOptions adjust a [Watcher]. A zero field takes its default.
type WatchOptions struct {
	// StaleAfter is how long a vessel stays live without a new state: 3 s by
	// default, which a satellite link may need raising.
	StaleAfter time.Duration
	Log        *slog.Logger
	// Compact takes only the compact states, for a slow link between the watcher and its broker.
	Compact bool
}

// Watcher follows every vessel on a broker. It is safe for concurrent use.
type Watcher struct {
	link       *link
	staleAfter time.Duration
	compact    bool

	mu        sync.Mutex
	vessels   map[string]*Vessel
	bytes     int
	connected bool
	changed   chan struct{}
	refused   time.Time // when a message was last refused aloud
}

// NewWatcher returns a watcher, which sees nothing until it runs.
func NewWatcher(endpoint Endpoint, options WatchOptions) *Watcher {
	return &Watcher{
		link: newLink(endpoint, options.Log), staleAfter: cmp.Or(options.StaleAfter, 3*time.Second), compact: options.Compact,
		vessels: map[string]*Vessel{}, changed: make(chan struct{}),
	}
}

// Run watches until ctx ends, through any outage of the broker. It returns an
// error only after a panic, and may then be called again.
func (w *Watcher) Run(ctx context.Context) error {
	prepare := func(options *paho.ClientOptions) { options.SetClientID("nh3watch" + rand.Text()[:15]) }
	return w.link.run(ctx, prepare, func(s *session) error { return w.serve(ctx, s) })
}

// Fault says why there is no broker, or is nil while there is one.
func (w *Watcher) Fault() error {
	w.mu.Lock()
	connected := w.connected
	w.mu.Unlock()
	if connected {
		return nil
	}
	w.link.mu.Lock()
	defer w.link.mu.Unlock()
	return fmt.Errorf("the broker at %s: %w", w.link.endpoint.URL(), cmp.Or(w.link.failure, errors.New("not connected")))
}

// Vessels lists the vessels that have published a state, by id. The channel
// closes when any of them changes, or the list does, or [Watcher.Fault].
func (w *Watcher) Vessels() ([]*Vessel, <-chan struct{}) {
	w.mu.Lock()
	defer w.mu.Unlock()
	list := slices.DeleteFunc(slices.Collect(maps.Values(w.vessels)), func(v *Vessel) bool { return v.snapshot == nil })
	slices.SortFunc(list, func(a, b *Vessel) int { return strings.Compare(a.ID, b.ID) })
	return list, w.changed
}

// Vessel finds one of [Watcher.Vessels].
func (w *Watcher) Vessel(id string) (*Vessel, bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if v := w.vessels[id]; v != nil && v.snapshot != nil {
		return v, true
	}
	return nil, false
}

func (w *Watcher) serve(ctx context.Context, s *session) error {
	defer w.setConnected(false)
	defer context.AfterFunc(ctx, s.close)()
	const each = topicRoot + "/+/"
	filters, optional := map[string]byte{each + statusTopic: atMostOnce, each + compactTopic: atMostOnce}, ""
	if !w.compact {
		filters[each+stateTopic], optional = atMostOnce, each+compactTopic
	}
	token := s.client.SubscribeMultiple(filters, func(_ paho.Client, m paho.Message) {
		err := contain.Call(func() error { w.receive(m.Topic(), m.Payload(), m.Retained(), time.Now()); return nil })
		if err != nil {
			s.end(err)
		}
	})
	if err := s.wait(token, "the subscription"); err != nil {
		return err
	}
	const refusal = 0x80
	for filter, code := range token.(*paho.SubscribeToken).Result() {
		if code == refusal && filter != optional {
			return fmt.Errorf("it refused a subscription to %s; let this account read that topic", filter)
		}
	}
	w.setConnected(true)
	for {
		select {
		case <-time.After(checkEvery):
			w.link.workedAt(s.conn.heard())
			w.expire(time.Now())
		case <-s.alive.Done():
			return context.Cause(s.alive)
		}
	}
}

func (w *Watcher) setConnected(connected bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.connected = connected
	for _, v := range w.vessels {
		if !connected {
			v.silence(time.Now())
		}
	}
	signal(&w.changed)
}

// expire tells readers of each vessel that has just fallen silent, or behind.
func (w *Watcher) expire(now time.Time) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, v := range w.vessels {
		v.expire(now)
	}
}

func (w *Watcher) receive(topic string, payload []byte, retained bool, now time.Time) {
	parts := strings.Split(topic, "/")
	if len(parts) != 3 || !vesselID.MatchString(parts[1]) {
		return
	}
	id, isState := parts[1], parts[2] != statusTopic
	var got *state
	var err error
	if isState && len(payload) > 0 {
		got, err = decodeState(id, payload)
	}

	w.mu.Lock()
	defer w.mu.Unlock()
	v := w.vessels[id]
	if v == nil {
		v = &Vessel{id, &watched{watcher: w, changed: make(chan struct{})}}
	}
	switch {
	case isState && len(payload) == 0: // the vessel has been taken off the broker
		v.silence(now)
		w.bytes -= v.bytes()
		delete(w.vessels, id)
		return
	case err != nil:
	case w.vessels[id] == nil && len(w.vessels) >= maxVessels:
		err = fmt.Errorf("there are already %d vessels", maxVessels)
	case !isState:
		w.vessels[id] = v
		v.setStatus(string(payload) == offline, now)
	case w.bytes-v.replacedBytes(got)+len(payload) > maxFleetBytes:
		err = fmt.Errorf("the vessels' states come to over %d MiB", maxFleetBytes>>20)
	default:
		w.vessels[id] = v
		w.bytes -= v.bytes()
		v.setState(got, len(payload), retained, now)
		w.bytes += v.bytes()
	}
	if err != nil && now.Sub(w.refused) > time.Minute {
		w.refused = now
		w.link.log.Warn("ignoring a message", "topic", topic, "error", err)
	}
}

func decodeState(id string, payload []byte) (*state, error) {
	// No real object is under 30 bytes, and a list of empty ones would swell a hundredfold.
	if len(payload) > maxPayloadBytes || bytes.Count(payload, []byte("{")) > maxPayloadBytes/30 {
		return nil, fmt.Errorf("it is over the limit of %d MiB", maxPayloadBytes>>20)
	}
	snapshot := new(state)
	if err := json.Unmarshal(payload, snapshot); err != nil {
		return nil, err
	}
	// One without its lists would read as a ship with nothing wrong.
	if snapshot.Vessel != id || snapshot.Spaces == nil || snapshot.Alarms == nil {
		return nil, errors.New("it is not this vessel's state")
	}
	if sent := snapshot.Sent; sent != nil && !(sent.Compact >= 0 && sent.Compact <= maxCompactSeconds && sent.Uptime >= 0 && sent.Uptime <= maxUptimeSeconds) {
		return nil, errors.New("its times are out of range")
	}
	if senderOf(snapshot).compact {
		fillLists(&snapshot.Snapshot)
	}
	return snapshot, nil
}

// signal closes a channel that readers wait on, and leaves a new one in its place.
func signal(changed *chan struct{}) {
	close(*changed)
	*changed = make(chan struct{})
}
