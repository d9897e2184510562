// Package mqtt publishes a controller's state and events, and watches those of
// every vessel on a broker. Nothing is commanded over MQTT.
package mqtt

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"nh3guard/controller"
	"nh3guard/internal/plumbing/contain"
	"nh3guard/internal/plumbing/sleep"
	"nh3guard/logic"
	"nh3guard/storage"
)

// Topics lie under topicRoot/<vessel id>/.
const (
	topicRoot    = "nh3guard"
	statusTopic  = "status"
	stateTopic   = "state"
	spacesTopic  = "spaces"
	eventsTopic  = "events" // of a single controller, or side a; side b's lie under it
	compactTopic = "compact"
	claimTopic   = "claim"

	online  = "online"
	offline = "offline"
)

// Qualities of service. State goes at most once, so that it never fills the
// queue in which a broker keeps an absent subscriber's events.
const (
	atMostOnce  = 0
	atLeastOnce = 1
)

// farewellWithin bounds a clean stop, in which the last events are sent.
const farewellWithin = 2 * time.Second

// Publisher sends one vessel's state and events to a broker.
type Publisher struct {
	// Set these before Run. Side is which of a pair this is, and empty for a single controller.
	Side logic.Side
	// Compact, above zero, is how often a compact state is sent for a metered link.
	Compact time.Duration

	vessel string
	source controller.Source
	store  *storage.Store
	link   *link

	progress progress
	awaiting atomic.Bool // an event is unacknowledged

	twin twin
	made time.Time
	// How many states have been sent. Only the one sender of each touches it.
	states, compacts uint64
}

// New returns a publisher of the source's state and the store's events. Stop it
// before closing the store, in which it keeps its place. The logger may be nil.
func New(vesselID string, endpoint Endpoint, source controller.Source, store *storage.Store, log *slog.Logger) *Publisher {
	return &Publisher{
		vessel: vesselID, source: source, store: store,
		link: newLink(endpoint, log), progress: progress{store: store},
		twin: twin{own: rand.Text()}, made: time.Now(),
	}
}

// Run publishes until ctx ends, through any outage of the broker. It returns an
// error only after a panic, and may then be called again.
func (p *Publisher) Run(ctx context.Context) error {
	return p.link.run(ctx, p.prepare, func(s *session) error { return p.serve(ctx, s) })
}

// Fault is non-nil after 10 s without a broker that answers, and while another
// controller publishes under the same vessel id. It never blocks.
func (p *Publisher) Fault() error { return cmp.Or(p.twinFault(time.Now()), p.link.fault()) }

// own names a topic that the two sides of a pair cannot share.
func (p *Publisher) own(name string) string {
	if p.Side == logic.SideB {
		name += "/" + string(p.Side)
	}
	return p.topic(name)
}

func (p *Publisher) topic(name string) string { return topicRoot + "/" + p.vessel + "/" + name }

func (p *Publisher) prepare(options *paho.ClientOptions) {
	// With the same id each time, the broker ends a half-dead connection, and
	// publishes its will, before this one says that it is online.
	name := p.vessel + "\n" + options.Username
	if p.Side == logic.SideB {
		name += "\n" + string(p.Side)
	}
	id := sha256.Sum256([]byte(name + p.twin.apart()))
	options.SetClientID(fmt.Sprintf("nh3guard%x", id[:7])).SetWill(p.topic(statusTopic), offline, atLeastOnce, true)
}

func (p *Publisher) serve(ctx context.Context, s *session) error {
	defer context.AfterFunc(ctx, func() {
		time.AfterFunc(farewellWithin, s.close)
	})()
	began := time.Now()
	defer func() { p.twin.sessionEnded(began, time.Now(), context.Cause(s.alive)) }()
	if err := p.setStatus(s, online); err != nil {
		return err
	}
	var parts sync.WaitGroup
	for _, part := range []func(context.Context, *session) error{p.sendState, p.sendCompact, p.sendEvents, p.claim, p.watchHealth} {
		parts.Go(func() {
			if err := contain.Call(func() error { return part(ctx, s) }); err != nil {
				s.end(err)
			}
		})
	}
	parts.Wait()
	if err := context.Cause(s.alive); err != nil {
		return err
	}
	// The will is not published after a clean disconnection.
	if err := p.setStatus(s, offline); err != nil {
		return err
	}
	s.client.Disconnect(uint(farewellWithin.Milliseconds()))
	return nil
}

func (p *Publisher) setStatus(s *session, status string) error {
	return s.wait(s.client.Publish(p.topic(statusTopic), atLeastOnce, true, status), "the status")
}

// watchHealth counts the broker as working when it is heard from, unless it owes
// an acknowledgement: one whose disk is full answers pings and stores nothing.
func (p *Publisher) watchHealth(ctx context.Context, s *session) error {
	for {
		select {
		case <-sleep.OffBeat(p.link.lostAfter / 10):
			if !p.awaiting.Load() {
				p.link.workedAt(s.conn.heard())
			}
		case <-s.alive.Done():
			return nil
		case <-ctx.Done():
			return nil
		}
	}
}
