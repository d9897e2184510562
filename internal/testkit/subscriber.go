package testkit

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"maps"
	"sync"
	"testing"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
)

// EventSubscriber gathers one vessel's events from a broker, in a lasting session.
// It fails the test if one is passed over, or a number is used for two events.
type EventSubscriber struct {
	t      testing.TB
	mu     sync.Mutex
	hashes map[uint64]string
}

// SubscribeToEvents subscribes until the test ends.
func SubscribeToEvents(t testing.TB, brokerURL string) *EventSubscriber {
	t.Helper()
	s := &EventSubscriber{t: t, hashes: map[uint64]string{}}
	client := paho.NewClient(paho.NewClientOptions().AddBroker(brokerURL).SetClientID(rand.Text()[:20]).
		SetCleanSession(false).SetMaxReconnectInterval(time.Second).SetDefaultPublishHandler(s.receive))
	await := func(token paho.Token) {
		if !token.WaitTimeout(patience) || token.Error() != nil {
			t.Fatalf("subscribing at %s: %v", brokerURL, token.Error())
		}
	}
	await(client.Connect())
	t.Cleanup(func() { client.Disconnect(1000) })
	await(client.Subscribe("nh3guard/+/events", 1, nil))
	return s
}

func (s *EventSubscriber) receive(_ paho.Client, message paho.Message) {
	var event struct {
		Seq  uint64
		Hash string
	}
	err := json.Unmarshal(message.Payload(), &event)
	s.mu.Lock()
	defer s.mu.Unlock()
	if hash, again := s.hashes[event.Seq]; err != nil || again && hash != event.Hash || event.Seq > uint64(len(s.hashes))+1 {
		s.t.Errorf("after %d events came %s", len(s.hashes), message.Payload())
	}
	s.hashes[event.Seq] = event.Hash
}

// Hashes returns the hash of each event so far, by its seq.
func (s *EventSubscriber) Hashes() map[uint64]string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return maps.Clone(s.hashes)
}

// Await waits for the event with this seq, and so for all before it.
func (s *EventSubscriber) Await(seq uint64) {
	s.t.Helper()
	Eventually(s.t, fmt.Sprint("event ", seq, " on MQTT"), func() bool { return s.Hashes()[seq] != "" })
}
