package mqtt

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"time"

	"nh3guard/controller"
	"nh3guard/internal/plumbing/sleep"
	"nh3guard/logic"
)

const (
	maxCompactAlarms = 50
	// compactBytesPerSecond is a quarter of a 64 kbit/s link, so that both sides of a pair leave room for events.
	compactBytesPerSecond = 2000
)

// compactState has the names of [state], so that one reader serves for both.
type compactState struct {
	Vessel    string             `json:"vessel"`
	Name      string             `json:"name"`
	Time      time.Time          `json:"time"`
	Started   time.Time          `json:"started"`
	Simulated bool               `json:"simulated,omitempty"`
	Level     logic.Level        `json:"level"`
	Sounding  bool               `json:"sounding,omitempty"`
	Spaces    []compactSpace     `json:"spaces"`
	Alarms    []logic.Alarm      `json:"alarms"`
	Test      *logic.TestView    `json:"test,omitempty"`
	Upkeep    *controller.Upkeep `json:"upkeep,omitempty"`
	Sent      *stamp             `json:"sent"`
	Abridged  bool               `json:"abridged,omitempty"`
}

type compactSpace struct {
	ID        string          `json:"id"`
	Name      string          `json:"name"`
	Kind      logic.SpaceKind `json:"kind"`
	Level     logic.Level     `json:"level"`
	PPM       *float64        `json:"ppm"`
	Latched   bool            `json:"latched"`
	Entry     logic.Entry     `json:"entry"`
	OverRange bool            `json:"over_range,omitempty"`
	Blind     bool            `json:"blind,omitempty"`
}

func compactOf(s *controller.Snapshot) *compactState {
	c := &compactState{
		Vessel: s.Vessel, Name: s.Name, Time: s.Time, Started: s.Started, Simulated: s.Simulated, Level: s.Level, Sounding: s.Sounding,
		Spaces: []compactSpace{}, Alarms: s.Alarms[:min(len(s.Alarms), maxCompactAlarms)], Abridged: len(s.Alarms) > maxCompactAlarms,
		Test: s.Test, Upkeep: s.Upkeep,
	}
	for _, link := range s.Links {
		c.Simulated = c.Simulated || link.Simulated
	}
	for _, space := range s.Spaces {
		if space.Kind == logic.ControlStation {
			continue
		}
		if space.PPM != nil {
			space.PPM = new(math.Floor(*space.PPM*10) / 10)
		}
		c.Spaces = append(c.Spaces, compactSpace{space.ID, space.Name, space.Kind, space.Level, space.PPM, space.Latched, space.Entry, space.OverRange, space.Blind})
	}
	return c
}

// news is the part of a compact state that is worth a message of its own. Readings are not.
func (c *compactState) news() string {
	var news strings.Builder
	fmt.Fprint(&news, c.Test != nil)
	for _, space := range c.Spaces {
		fmt.Fprint(&news, space.Level, space.Latched, space.Blind)
	}
	for _, alarm := range c.Alarms {
		fmt.Fprint(&news, alarm.Occurrence, alarm.ID, alarm.Active, alarm.Acknowledged)
	}
	return news.String()
}

// sendCompact publishes when a level or an alarm changes, and otherwise once in each interval.
// Like sendState, it never repeats a snapshot.
func (p *Publisher) sendCompact(ctx context.Context, s *session) error {
	if p.Compact <= 0 {
		return nil
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(s.alive, cancel)()
	var sentNews string
	var sentAt time.Time
	var revision uint64
	for {
		snapshot, newer := p.source.Latest()
		if due := time.Since(sentAt) >= p.Compact; due || snapshot.Revision != revision {
			compact := compactOf(snapshot)
			if revision = snapshot.Revision; due || compact.news() != sentNews {
				compact.Sent = p.stamp(&p.compacts)
				compact.Sent.Compact = p.Compact.Seconds()
				payload, err := json.Marshal(compact)
				if err != nil {
					return err
				}
				if err := s.wait(s.client.Publish(p.topic(compactTopic), atMostOnce, true, payload), "the compact state"); err != nil {
					return err
				}
				sentNews, sentAt = compact.news(), time.Now()
				sleep.For(ctx, time.Duration(len(payload))*time.Second/compactBytesPerSecond)
			}
		}
		select {
		case <-newer:
		case <-ctx.Done():
			return nil
		}
	}
}

// fillLists gives a compact state the empty lists that readers of a whole one rely on.
func fillLists(s *controller.Snapshot) {
	s.Links = []logic.LinkView{}
	for i, space := range s.Spaces {
		space = withoutPoints(space)
		space.ResetBlockedBy, space.SetPoints, space.Exposure, space.Startable = []string{}, []logic.SetPointView{}, []logic.Mean{}, []logic.Effect{}
		s.Spaces[i] = space
	}
}
