package app

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"nh3guard/internal/plumbing/buildinfo"
	"nh3guard/internal/plumbing/contain"
	"nh3guard/logic"
	"nh3guard/logic/rules"
	"nh3guard/storage"
)

// The kinds of event about the process itself.
const (
	started       logic.EventKind = "started"
	stopped       logic.EventKind = "stopped"
	vesselChanged logic.EventKind = "vessel_file_changed"
	checkFailed   logic.EventKind = "check_failed"
)

const (
	savedVesselHash = "vessel_hash"
	// echoQueue holds events on their way to the terminal. When it is full they are stored, but not shown.
	echoQueue = 1024
)

// journal stores events, and echoes them as well, so that they are seen even when the disk has failed.
type journal struct {
	*storage.Store
	echo chan logic.Event
}

func (j journal) Append(events []logic.Event) {
	j.Store.Append(events)
	for _, event := range events {
		select {
		case j.echo <- event:
		default:
			return
		}
	}
}

func (a *App) startJournal() journal {
	j := journal{Store: a.Store, echo: make(chan logic.Event, echoQueue)}
	show := a.options.OnEvent
	if show == nil {
		show = a.logEvent
	}
	a.outlets.start(func(ctx context.Context) {
		for ctx.Err() == nil || len(j.echo) > 0 {
			select {
			case event := <-j.echo:
				if err := contain.Call(func() error { show(event); return nil }); err != nil {
					a.logFailure("terminal", err)
				}
			case <-ctx.Done():
			}
		}
	})
	return j
}

func (a *App) logEvent(event logic.Event) {
	level := slog.LevelInfo
	if event.Kind == logic.AlarmRaised || event.Kind == logic.Tripped || event.Kind == checkFailed {
		level = slog.LevelWarn
	}
	attributes := make([]slog.Attr, 0, 4)
	for _, pair := range [...][2]string{{"text", event.Text}, {"space", event.Space}, {"tag", event.Tag}, {"actor", event.Actor}} {
		if pair[1] != "" {
			attributes = append(attributes, slog.String(pair[0], pair[1]))
		}
	}
	a.log.LogAttrs(context.Background(), level, string(event.Kind), attributes...)
}

// recordStart opens this run's part of the log. It comes before the controller's own first events.
func (a *App) recordStart(j journal) {
	vessel, now := a.options.Vessel, time.Now().UTC().Truncate(time.Millisecond)
	text := fmt.Sprintf("nh3guard %s on %s, rules %s, vessel file SHA-256 %s", buildinfo.Version(), vessel.Name, vessel.Plant.Rules.Name, vessel.Hash)
	if a.options.Simulator != nil {
		text += "; the plant is simulated"
	}
	events := []logic.Event{{Time: now, Kind: started, Text: text}}

	var before string
	if found, err := j.Load(savedVesselHash, &before); found && err == nil && before != vessel.Hash {
		events = append(events, logic.Event{Time: now, Kind: vesselChanged, Text: "The vessel file's SHA-256 was " + before + ", and is now " + vessel.Hash})
	}
	j.Append(events)
	j.Save(savedVesselHash, vessel.Hash)
}

func (a *App) recordFailedChecks() error {
	var failed []string
	for _, finding := range rules.Check(a.options.Vessel.Plant) {
		if finding.Result == rules.Fail {
			failed = append(failed, strings.TrimSuffix(finding.Text, "."))
			a.Controller.Record(logic.Event{
				Kind: checkFailed, Space: finding.Space, Clause: finding.Clause,
				Text: fmt.Sprintf("%s. Required: %s. Actual: %s.", strings.TrimSuffix(finding.Text, "."), finding.Required, finding.Actual),
			})
		}
	}
	if len(failed) > 1 {
		failed[0] += fmt.Sprintf(", and %d more", len(failed)-1)
	}
	if len(failed) > 0 {
		a.Controller.SetFault(a.displays.ctx, logic.DesignCheckFailed, "vessel file", errors.New(failed[0]))
	}
	return nil
}
