package mqtt

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"nh3guard/internal/plumbing/sleep"
)

const (
	claimEvery = 2 * time.Second
	// twinGoneAfter is how long the signs of a twin count.
	twinGoneAfter = 10 * time.Second
	// A broker ends a session when another client connects with its id. Two controllers
	// do that to each other within lastRetry, so a run of sessions that short is a sign.
	briefSession  = 2 * lastRetry
	briefSessions = 4
)

// signs counts a thing that happens again and again.
type signs struct {
	count int
	last  time.Time
}

func (s *signs) add(now time.Time) { s.count, s.last = s.recent(now)+1, now }

func (s *signs) recent(now time.Time) int {
	if now.Sub(s.last) >= twinGoneAfter {
		return 0
	}
	return s.count
}

// twin looks for another controller that publishes as this one does.
type twin struct {
	own string // this run's claim

	mu            sync.Mutex
	claimed       bool // so a retained claim is not from an earlier run
	claims, drops signs
	found         bool
}

// apart returns what makes the client id this run's own, once a twin is known.
// Both then stay connected, and both raise the alarm.
func (t *twin) apart() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.found {
		return t.own
	}
	return ""
}

// heard takes one foreign claim for an accident: a broker that restarts may bring back an old one.
func (t *twin) heard(claim string, retained bool, now time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	switch {
	case claim == t.own:
		t.claimed = true
	case claim != "" && (t.claimed || !retained):
		t.claims.add(now)
		t.found = t.found || t.claims.count > 1
	}
}

func (t *twin) sessionEnded(began, now time.Time, cause error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if errors.Is(cause, errLost) && now.Sub(began) < briefSession {
		t.drops.add(now)
	} else {
		t.drops = signs{}
	}
}

func (p *Publisher) twinFault(now time.Time) error {
	p.twin.mu.Lock()
	defer p.twin.mu.Unlock()
	same, fix := fmt.Sprintf("the same vessel id (%s)", p.vessel), "stop it, or change vessel.id in one vessel file"
	if p.Side != "" {
		same, fix = same+" and the same --side", "stop it, or start one as the other side"
	}
	switch {
	case p.twin.claims.recent(now) > 1:
		return fmt.Errorf("another controller publishes with %s; %s", same, fix)
	case p.twin.drops.recent(now) >= briefSessions: // its claims may be unreadable, or it may make none
		return fmt.Errorf("the broker at %s ends each connection at once; look for another controller with %s, or a limit on message size",
			p.link.endpoint.URL(), same)
	}
	return nil
}

// claim says which run of which controller this is, and listens for any other. It also puts
// the status right after a twin or a partner has stopped, since they share that topic.
func (p *Publisher) claim(ctx context.Context, s *session) error {
	saidOffline := make(chan struct{}, 1)
	filters := map[string]byte{p.own(claimTopic): atMostOnce, p.topic(statusTopic): atMostOnce}
	// An account that may not read gets no messages, and publishes as usual.
	token := s.client.SubscribeMultiple(filters, func(_ paho.Client, m paho.Message) {
		if m.Topic() == p.own(claimTopic) {
			p.twin.heard(string(m.Payload()), m.Retained(), time.Now())
		} else if string(m.Payload()) == offline && len(saidOffline) == 0 {
			saidOffline <- struct{}{}
		}
	})
	if err := s.waitInTurn(token, "a subscription"); err != nil {
		return err
	}
	for {
		if err := s.wait(s.client.Publish(p.own(claimTopic), atMostOnce, true, p.twin.own), "the claim"); err != nil {
			return err
		}
		select {
		case <-sleep.OffBeat(claimEvery):
		case <-saidOffline:
			if err := p.setStatus(s, online); err != nil {
				return err
			}
		case <-s.alive.Done():
			return nil
		case <-ctx.Done():
			return nil
		}
	}
}
