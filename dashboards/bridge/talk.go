package bridge

import (
	"context"
	"fmt"
	"time"

	"nh3guard/logic"
)

const (
	heartbeatInterval = 5 * time.Second
	listInterval      = 10 * time.Second
	silenceFor        = 30 * time.Second
	commandPatience   = 2 * time.Second
)

// request is a command, and who sent it.
type request struct {
	command
	actor string
}

// talk keeps one listener up to date, and answers its commands. Nothing queues for
// it: each turn sends what differs from what it was last told, so a slow listener
// skips states but never misses the latest.
type talk struct {
	*Interface
	encoder
	send func(...sentence) error

	told               map[key]int // the revision of each alert that the listener holds
	toldWorking        bool
	lastBeat, lastList time.Time
}

// talk runs until ctx ends or a send fails.
func (b *Interface) talk(ctx context.Context, requests <-chan request, send func(...sentence) error) error {
	t := &talk{Interface: b, encoder: encoder{talker: b.settings.Source[:2]}, send: send, told: map[key]int{}}
	tick := time.NewTicker(time.Second) // a stalled controller wakes nobody
	defer tick.Stop()
	for {
		alerts, newer := b.board.latest()
		if err := send(t.news(alerts, time.Now())...); err != nil {
			return err
		}
		select {
		case <-newer:
		case <-tick.C:
		case r := <-requests:
			if err := t.answer(ctx, r); err != nil {
				return err
			}
		case <-ctx.Done():
			return nil
		}
	}
}

// news returns the sentences that are due.
func (t *talk) news(alerts []alert, now time.Time) (due []sentence) {
	held := t.told
	t.told = make(map[key]int, len(alerts))
	for _, a := range alerts {
		if t.told[a.key] = a.revision; held[a.key] != a.revision {
			due = append(due, t.alf(a)...)
		}
		delete(held, a.key)
	}
	for k, revision := range held {
		if gone, _ := t.board.find(k); gone.state == stateNormal {
			due = append(due, t.alf(gone)...)
		} else {
			t.told[k] = revision // more urgent alerts have crowded it out, which is not the all clear
		}
	}
	// During a stall the list stays as it was, and the heartbeat says not to trust it.
	if now.Sub(t.lastList) >= listInterval {
		due, t.lastList = append(due, t.alc(alerts)...), now
	}
	if working := !t.pulse.Stalled(); working != t.toldWorking || now.Sub(t.lastBeat) >= heartbeatInterval {
		due, t.lastBeat, t.toldWorking = append(due, t.hbt(heartbeatInterval, working)), now, working
	}
	return due
}

func (t *talk) answer(ctx context.Context, r request) error {
	covered := t.covered(r.command)
	var refusal string
	switch {
	case len(covered) == 0 && r.id == 0:
		return nil // meant for everyone on the network, and there is nothing here
	case r.action == actionAcknowledge || r.action == actionTransfer:
		refusal = "the bridge may only silence machinery alerts"
	case len(covered) == 0:
		refusal = "there is no such alert"
	case r.action == actionSilence:
		refusal = t.silence(ctx, r, covered)
	case r.action == actionQuery:
		for _, a := range covered {
			t.told[a.key] = 0 // so that it is news again
		}
	}
	if refusal == "" {
		return nil
	}
	t.refusals.Record(logic.Event{Kind: logic.CommandRefused, Actor: r.actor,
		Text: fmt.Sprintf("ACN %s for alert %d, instance %d, refused: %s.", r.action, r.id, r.instance, refusal)})
	return t.send(t.arc(r.command, time.Now()))
}

// covered returns the alerts that a command is about. One that it names exactly may be normal again.
func (t *talk) covered(c command) (covered []alert) {
	alerts, _ := t.board.latest()
	if named, ok := t.board.find(c.key); ok {
		return []alert{named}
	}
	for _, a := range alerts {
		if c.covers(a.key) {
			covered = append(covered, a)
		}
	}
	return covered
}

// silence returns the reason for a refusal, if there is one. It leaves alone what is
// already quiet, so repeating the command neither fills the log nor stretches a silence.
func (t *talk) silence(ctx context.Context, r request, alerts []alert) (refusal string) {
	if t.pulse.Stalled() {
		return "the controller has stalled"
	}
	command := logic.Command{Kind: logic.Silence, Actor: r.actor, For: silenceFor}
	for _, a := range alerts {
		if a.sounding {
			command.Alarms = append(command.Alarms, a.alarm)
		}
	}
	if len(command.Alarms) == 0 { // which the logic would take to mean all
		return ""
	}
	ctx, cancel := context.WithTimeout(ctx, commandPatience)
	defer cancel()
	if outcome, err := t.controller.Command(ctx, command); err != nil || !outcome.Granted {
		return "the controller did not grant it"
	}
	return ""
}
