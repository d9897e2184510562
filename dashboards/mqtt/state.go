package mqtt

import (
	"context"
	"encoding/json"
	"hash/maphash"
	"slices"
	"time"

	"nh3guard/controller"
	"nh3guard/internal/plumbing/sleep"
	"nh3guard/logic"
)

const (
	stateEvery = time.Second
	// The sides of a pair share the spaces' topics, so each sends them all this often. A dead side's then do not stay.
	pairSpacesEvery = 5 * time.Second
	// A message over maxPayloadBytes is abridged, first to maxAbridgedAlarms.
	maxPayloadBytes   = 4 << 20
	maxAbridgedAlarms = 500
)

// stamp lets a subscriber see that states are late or missing, whatever either clock says.
type stamp struct {
	Number  uint64     `json:"n"`        // rises by one with each message of this topic and run
	Uptime  float64    `json:"uptime_s"` // on the monotonic clock
	Side    logic.Side `json:"side,omitempty"`
	Compact float64    `json:"every_s,omitempty"` // the longest time between compact states
}

func (p *Publisher) stamp(count *uint64) *stamp {
	*count++
	return &stamp{Number: *count, Uptime: float64(time.Since(p.made).Milliseconds()) / 1000, Side: p.Side}
}

// state is the payload of the state topic.
type state struct {
	controller.Snapshot
	Sent     *stamp `json:"sent,omitempty"` // nil from the first release
	Abridged bool   `json:"abridged,omitempty"`
}

// sendState publishes each change, and otherwise the newest snapshot once a
// second. It never repeats one, so a stalled controller falls silent.
func (p *Publisher) sendState(ctx context.Context, s *session) error {
	beat := sleep.OffBeat(stateEvery)
	spaces := spaceSender{Publisher: p, session: s, seed: maphash.MakeSeed(), sent: map[string]uint64{}}
	var last *controller.Snapshot
	for due := true; ; {
		snapshot, newer := p.source.Latest()
		if snapshot != last && (due || snapshot.Revision != last.Revision) {
			payload, err := encodeState(snapshot, p.stamp(&p.states))
			if err != nil {
				return err
			}
			if err := s.wait(s.client.Publish(p.topic(stateTopic), atMostOnce, true, payload), "the state"); err != nil {
				return err
			}
			if err := spaces.send(snapshot.Spaces); err != nil {
				return err
			}
			if err := s.drain(); err != nil {
				return err
			}
			last, due = snapshot, false
		}
		select {
		case <-newer:
		case <-beat:
			due, beat = true, sleep.OffBeat(stateEvery)
		case <-s.alive.Done():
			return nil
		case <-ctx.Done():
			return nil
		}
	}
}

// spaceSender publishes the spaces that differ from what this session last sent.
type spaceSender struct {
	*Publisher
	session *session
	seed    maphash.Seed
	sent    map[string]uint64
	sentAll time.Time
}

func (s *spaceSender) send(spaces []logic.SpaceView) error {
	if s.Side != "" && time.Since(s.sentAll) >= pairSpacesEvery {
		s.sent, s.sentAll = map[string]uint64{}, time.Now()
	}
	ids := make([]string, len(spaces))
	for i, space := range spaces {
		ids[i] = space.ID
		payload, err := encodeSpace(space)
		if err != nil {
			return err
		}
		if sum := maphash.Bytes(s.seed, payload); sum != s.sent[space.ID] {
			if err := s.publish(space.ID, atMostOnce, payload); err != nil {
				return err
			}
			s.sent[space.ID] = sum
		}
	}
	// An empty message deletes a retained one, which would read as clean air for ever.
	return s.progress.replaceSpaces(ids, func(id string) error { return s.publish(id, atLeastOnce, []byte{}) })
}

func (s *spaceSender) publish(id string, quality byte, payload []byte) error {
	return s.session.wait(s.session.client.Publish(s.topic(spacesTopic+"/"+id), quality, true, payload), "a space")
}

// encodeState gives the whole snapshot if it fits. Otherwise it keeps the most
// urgent alarms, and if need be leaves each space's points to that space's topic.
func encodeState(snapshot *controller.Snapshot, sent *stamp) ([]byte, error) {
	short := state{Snapshot: *snapshot, Sent: sent}
	payload, err := json.Marshal(short)
	if err != nil || len(payload) <= maxPayloadBytes {
		return payload, err
	}
	short.Abridged = true
	short.Alarms = short.Alarms[:min(len(short.Alarms), maxAbridgedAlarms)]
	if payload, err = json.Marshal(short); err != nil || len(payload) <= maxPayloadBytes {
		return payload, err
	}
	short.Spaces = slices.Clone(short.Spaces)
	for i := range short.Spaces {
		short.Spaces[i] = withoutPoints(short.Spaces[i])
	}
	return json.Marshal(short)
}

func encodeSpace(space logic.SpaceView) ([]byte, error) {
	payload, err := json.Marshal(space)
	if err != nil || len(payload) <= maxPayloadBytes {
		return payload, err
	}
	return json.Marshal(struct {
		logic.SpaceView
		Abridged bool `json:"abridged"`
	}{withoutPoints(space), true})
}

func withoutPoints(space logic.SpaceView) logic.SpaceView {
	space.Detectors, space.Inputs, space.Outputs = []logic.DetectorView{}, []logic.InputView{}, []logic.OutputView{}
	space.ResetBlockedBy = space.ResetBlockedBy[:min(len(space.ResetBlockedBy), 3)]
	return space
}
