package mqtt

import (
	"context"
	"errors"
	"net"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"

	"nh3guard/controller"
	"nh3guard/controller/config"
	"nh3guard/internal/app/broker"
	"nh3guard/internal/plumbing/contain"
	"nh3guard/internal/testkit"
)

// relayed is the embedded broker, at the far end of a link that can fail.
type relayed struct {
	*broker.Broker
	*testkit.Relay
}

func relayTo(t *testing.T, b *broker.Broker) relayed {
	return relayed{b, testkit.NewRelay(t, strings.TrimPrefix(b.URL(), "tcp://"))}
}

func (r relayed) Dial(ctx context.Context) (net.Conn, string, string, error) {
	direct, username, password, err := r.Broker.Dial(ctx)
	if err != nil {
		return nil, "", "", err
	}
	direct.Close()
	conn, err := net.Dial("tcp", r.Addr)
	return conn, username, password, err
}

func (s *ship) awaitFault(t *testing.T, want bool) {
	t.Helper()
	testkit.Eventually(t, "the publisher's fault to come or go", func() bool { return (s.Fault() != nil) == want })
}

func TestEveryEventArrivesInOrderAfterAnOutage(t *testing.T) {
	t.Parallel()
	for name, fail := range map[string]func(*testkit.Relay){"cut": (*testkit.Relay).Cut, "frozen": (*testkit.Relay).Freeze} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b, dir := embedded(t, config.MQTT{}, t.TempDir()), t.TempDir()
			sub, link := subscribe(t, remoteAt(t, config.MQTT{Broker: b.URL()})), relayTo(t, b)
			s := newShip(t, link, dir, snapshotOf("trawler"))
			s.log(2000)
			sub.awaitEvents(t, "trawler", 1)
			fail(link.Relay) // with events on their way
			s.log(1000)
			s.awaitFault(t, true)
			sub.awaitStatus(t, "trawler", offline) // the will

			s.stop() // and the controller restarts, with the broker still absent
			s = newShip(t, link, dir, snapshotOf("trawler"))
			s.log(10)
			s.awaitFault(t, true)
			link.Mend()
			sub.awaitEvents(t, "trawler", 3010)
			sub.awaitStatus(t, "trawler", online)
			s.awaitFault(t, false)
		})
	}
}

func TestASubscriberThatLosesItsLinkMissesNoEvent(t *testing.T) {
	t.Parallel()
	b := embedded(t, config.MQTT{}, t.TempDir())
	link := relayTo(t, b)
	sub := subscribe(t, remoteAt(t, config.MQTT{Broker: "tcp://" + link.Addr}))
	s := newShip(t, b, t.TempDir(), snapshotOf("trawler"))
	sub.awaitStatus(t, "trawler", online)
	testkit.Eventually(t, "a state", func() bool { return sub.last("trawler/state") != "" })
	link.Freeze()
	s.log(50)
	testkit.Eventually(t, "the broker to take the events", func() bool { sent, _ := s.progress.sent(); return sent == 50 })
	testkit.Eventually(t, "something to be lost", func() bool { return link.Swallowed.Load() > 0 })
	link.Mend()
	s.log(50)
	testkit.Eventually(t, "all 100 events", func() bool {
		return len(slices.Compact(slices.Sorted(slices.Values(sub.received("trawler/events"))))) == 100
	})
}

// fakeBroker accepts every connection, and then gives it to serve.
func fakeBroker(t *testing.T, serve func(net.Conn)) Endpoint {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	ok(t, err)
	t.Cleanup(func() { listener.Close() })
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go func() {
				defer conn.Close()
				packets.ReadPacket(conn)
				packets.NewControlPacket(packets.Connack).Write(conn)
				serve(conn)
			}()
		}
	}()
	return remoteAt(t, config.MQTT{Broker: "tcp://" + listener.Addr().String()})
}

func TestABrokerThatAnswersButStoresNothingIsLost(t *testing.T) {
	t.Parallel()
	var sessions, mostEvents atomic.Int64
	endpoint := fakeBroker(t, func(conn net.Conn) {
		sessions.Add(1)
		for events := int64(0); ; {
			packet, err := packets.ReadPacket(conn)
			if err != nil {
				return
			}
			packets.NewControlPacket(packets.Pingresp).Write(conn)
			if publish, _ := packet.(*packets.PublishPacket); publish != nil && strings.HasSuffix(publish.TopicName, statusTopic) {
				(&packets.PubackPacket{FixedHeader: packets.FixedHeader{MessageType: packets.Puback}, MessageID: publish.MessageID}).Write(conn)
			} else if publish != nil && strings.HasSuffix(publish.TopicName, eventsTopic) {
				events++
				mostEvents.Store(max(events, mostEvents.Load()))
			}
		}
	})
	s := newShip(t, endpoint, t.TempDir(), snapshotOf("trawler"))
	s.log(5000)
	s.awaitFault(t, true)
	testkit.Eventually(t, "two more tries", func() bool {
		if mostEvents.Load() > 0 && s.Fault() == nil {
			t.Fatal("connecting again passed for recovery")
		}
		return sessions.Load() >= 3
	})
	if sent, _ := s.progress.sent(); sent != 0 || mostEvents.Load() != window {
		t.Errorf("%d events count as sent, and %d were in flight", sent, mostEvents.Load())
	}
}

func TestPublishingToABrokerThatReadsNothingGivesUp(t *testing.T) {
	t.Parallel()
	l := newLink(fakeBroker(t, func(net.Conn) { <-t.Context().Done() }), nil)
	s, err := l.connect(t.Context(), func(*paho.ClientOptions) {})
	ok(t, err)
	defer s.close()
	s.answerWithin = 100 * time.Millisecond
	if options := s.client.OptionsReader(); options.WriteTimeout() != l.answerWithin || options.AutoReconnect() {
		t.Errorf("write timeout %v; reconnects by itself: %v", options.WriteTimeout(), options.AutoReconnect())
	}
	// This is more than the socket's buffers hold.
	if err := s.wait(s.client.Publish("state", atMostOnce, false, make([]byte, 32<<20)), "the state"); err == nil {
		t.Error("it was taken for sent")
	}
}

func TestRetriesSlowDownToEveryTwoSeconds(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		var tries []time.Time
		p := New("trawler", dialer(func() { tries = append(tries, time.Now()) }), nil, nil, nil)
		stop := background(t, p.Run)
		time.Sleep(10*time.Second - time.Millisecond)
		early := p.Fault()
		time.Sleep(time.Millisecond)
		if early != nil || p.Fault() == nil || !strings.Contains(p.Fault().Error(), "unplugged") {
			t.Errorf("just before 10 s the fault is %v, and then %v", early, p.Fault())
		}
		time.Sleep(time.Hour)
		stop()
		if last := len(tries) - 1; tries[last].Sub(tries[last-1]) != 2*time.Second || last > 1810 {
			t.Errorf("%d tries, the last after %v", len(tries), tries[last].Sub(tries[last-1]))
		}
	})
}

// dialer is a broker that is never there.
type dialer func()

func (dialer) URL() string { return "tcp://192.0.2.1:1883" }

func (d dialer) Dial(context.Context) (net.Conn, string, string, error) {
	d()
	return nil, "", "", errors.New("unplugged")
}

type brokenSource struct{}

func (brokenSource) Latest() (*controller.Snapshot, <-chan struct{}) { panic("a bug") }

func TestAPanicComesBackFromRun(t *testing.T) {
	t.Parallel()
	s := newShip(t, dialer(func() {}), t.TempDir(), snapshotOf("trawler"))
	err := New("trawler", embedded(t, config.MQTT{}, t.TempDir()), brokenSource{}, s.store, nil).Run(t.Context())
	if !errors.As(err, new(*contain.Panic)) {
		t.Errorf("got %v", err)
	}
}

func TestBrokerURLs(t *testing.T) {
	for url, want := range map[string]string{
		"mqtts://broker.example":             "mqtts://broker.example:8883",
		"TCP://[::1]/path?token=herring":     "tcp://[::1]:1883",
		"mqtt://crew:herring@broker.example": "holds a login",
		"mqtt://crew:herring%@broker":        "is not a URL",
		"broker.example:1883":                "is not a URL",
		"ws://broker.example":                "must begin with",
	} {
		got := ""
		if endpoint, err := Remote(config.MQTT{Broker: url}); err != nil {
			got = err.Error()
		} else {
			got = endpoint.URL()
		}
		if !strings.Contains(got, want) || strings.Contains(got, "herring") {
			t.Errorf("%s: %s", url, got)
		}
	}
	if _, err := Remote(config.MQTT{Broker: "tcp://broker.example", CAFile: "ca.pem"}); err == nil {
		t.Error("a certificate was ignored in favour of plain text")
	}
}
