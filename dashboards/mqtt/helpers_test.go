package mqtt

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"go.uber.org/goleak"

	"nh3guard/controller"
	"nh3guard/controller/config"
	"nh3guard/internal/app/broker"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
	"nh3guard/storage"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var ok = testkit.Must

// source stands in for a controller's event loop.
type source struct {
	mu       sync.Mutex
	snapshot *controller.Snapshot
	newer    chan struct{}
	stalled  bool
}

func snapshotOf(vessel string, spaces ...string) *controller.Snapshot {
	s := &controller.Snapshot{Vessel: vessel, Simulated: true, Time: time.Date(1999, 1, 1, 0, 0, 0, 0, time.UTC)}
	s.Alarms, s.Spaces = []logic.Alarm{}, []logic.SpaceView{}
	for _, id := range spaces {
		s.Spaces = append(s.Spaces, logic.SpaceView{ID: id, Detectors: []logic.DetectorView{{Tag: "AT-" + id}}})
	}
	return s
}

// newSource makes four snapshots a second, by a clock that is years out.
func newSource(t *testing.T, first *controller.Snapshot) *source {
	s := &source{snapshot: first, newer: make(chan struct{})}
	background(t, func(ctx context.Context) error {
		for {
			select {
			case <-time.After(250 * time.Millisecond):
				s.change(func(*controller.Snapshot) {})
			case <-ctx.Done():
				return nil
			}
		}
	})
	return s
}

func (s *source) Latest() (*controller.Snapshot, <-chan struct{}) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.snapshot, s.newer
}

func (s *source) change(change func(*controller.Snapshot)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.stalled {
		next := *s.snapshot
		next.Time = next.Time.Add(time.Millisecond)
		change(&next)
		s.snapshot = &next
		signal(&s.newer)
	}
}

func (s *source) stall(stalled bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stalled = stalled
}

// background runs a part until the test ends, or the function returned is called.
func background(t *testing.T, run func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() { done <- run(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(stop)
	return stop
}

// ship is a vessel's side of the broker: a real log and publisher.
type ship struct {
	*Publisher
	source *source
	stop   func()
}

func newShip(t *testing.T, endpoint Endpoint, dir string, first *controller.Snapshot, settings ...func(*Publisher)) *ship {
	t.Helper()
	store, err := storage.Open(dir, storage.Options{})
	ok(t, err)
	s := &ship{source: newSource(t, first)}
	s.Publisher = New(first.Vessel, endpoint, s.source, store, nil)
	s.link.timing = timing{answerWithin: 2 * time.Second, lostAfter: 2 * time.Second}
	for _, set := range settings {
		set(s.Publisher)
	}
	stop := background(t, s.Run)
	s.stop = func() { stop(); store.Close() }
	t.Cleanup(s.stop)
	return s
}

func (s *ship) log(count int) {
	s.store.Append(slices.Repeat([]logic.Event{{Kind: logic.AlarmRaised, Text: "Simulated."}}, count))
}

func embedded(t *testing.T, settings config.MQTT, dir string) *broker.Broker {
	t.Helper()
	if settings.Listen == "" {
		settings.Listen = "127.0.0.1:0"
	}
	b, err := broker.Start(settings, dir, nil)
	ok(t, err)
	t.Cleanup(func() { b.Close() })
	testkit.Eventually(t, "the broker", func() bool { return b.Fault() == nil })
	return b
}

func remoteAt(t *testing.T, settings config.MQTT) Endpoint {
	t.Helper()
	endpoint, err := Remote(settings)
	ok(t, err)
	return endpoint
}

// subscriber records what an ordinary client with a lasting session receives.
type subscriber struct {
	id       string
	mu       sync.Mutex
	messages []paho.Message
	stop     func()
}

func subscribe(t *testing.T, endpoint Endpoint) *subscriber {
	t.Helper()
	s := &subscriber{id: rand.Text()[:20]}
	s.connect(t, endpoint)
	return s
}

func (s *subscriber) connect(t *testing.T, endpoint Endpoint) {
	t.Helper()
	prepare := func(options *paho.ClientOptions) {
		options.SetClientID(s.id).SetCleanSession(false).SetDefaultPublishHandler(func(_ paho.Client, m paho.Message) {
			s.mu.Lock()
			defer s.mu.Unlock()
			s.messages = append(s.messages, m)
		})
	}
	subscribed := make(chan struct{})
	s.stop = background(t, func(ctx context.Context) error {
		once := sync.OnceFunc(func() { close(subscribed) })
		return newLink(endpoint, nil).run(ctx, prepare, func(session *session) error {
			if err := session.wait(session.client.Subscribe("nh3guard/#", atLeastOnce, nil), "the subscription"); err != nil {
				return err
			}
			once()
			select {
			case <-session.alive.Done():
			case <-ctx.Done():
				session.client.Disconnect(1000)
			}
			return errors.New("ended")
		})
	})
	select {
	case <-subscribed:
	case <-time.After(time.Minute):
		t.Fatal("the subscriber never connected")
	}
}

func (s *subscriber) received(topic string) (payloads []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, m := range s.messages {
		if m.Topic() == "nh3guard/"+topic {
			payloads = append(payloads, string(m.Payload()))
		}
	}
	return payloads
}

func (s *subscriber) last(topic string) string {
	if payloads := s.received(topic); len(payloads) > 0 {
		return payloads[len(payloads)-1]
	}
	return ""
}

func (s *subscriber) awaitStatus(t *testing.T, vessel, status string) {
	t.Helper()
	testkit.Eventually(t, vessel+" to be "+status, func() bool { return s.last(vessel+"/status") == status })
}

// awaitEvents waits for events 1 to last. One may repeat, but none may be passed over.
func (s *subscriber) awaitEvents(t *testing.T, vessel string, last uint64) {
	t.Helper()
	var highest uint64
	checked := 0
	testkit.Eventually(t, fmt.Sprint("event ", last), func() bool {
		for _, payload := range s.received(vessel + "/events")[checked:] {
			var record storage.Record
			ok(t, json.Unmarshal([]byte(payload), &record))
			if record.Seq > highest+1 {
				t.Fatalf("event %d came straight after %d", record.Seq, highest)
			}
			highest = max(highest, record.Seq)
			checked++
		}
		return highest >= last
	})
}

func watch(t *testing.T, endpoint Endpoint) *Watcher {
	w := NewWatcher(endpoint, WatchOptions{})
	background(t, w.Run)
	return w
}

func awaitLive(t *testing.T, w *Watcher, id string, live bool) *Vessel {
	t.Helper()
	var vessel *Vessel
	testkit.Eventually(t, fmt.Sprintf("%s to be live: %v", id, live), func() (found bool) {
		vessel, found = w.Vessel(id)
		return found && vessel.Live() == live
	})
	return vessel
}
