// Package demo runs the real controller on a simulated trawler, and tells the story in a terminal.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"sync"
	"time"

	"nh3guard/controller"
	"nh3guard/controller/config"
	"nh3guard/internal/app"
	"nh3guard/internal/simulator"
	"nh3guard/internal/terminal/console"
	"nh3guard/internal/terminal/logbuffer"
	"nh3guard/logic"
)

// Options configures a demonstration.
type Options struct {
	Story  simulator.Story
	Listen string        // the panel's address, if it is free
	For    time.Duration // zero runs until ctx ends
	Out    io.Writer
}

// Run gives the demonstration. It leaves the event log in a temporary folder, which it names.
func Run(ctx context.Context, options Options) (err error) {
	text, _ := config.Example("trawler")
	vessel, err := config.Parse("the example trawler", text)
	if err != nil {
		return err
	}
	vessel.MQTT.Listen = orFreePort(vessel.MQTT.Listen)
	out := logbuffer.New(options.Out)
	defer out.Close()

	var narrator *console.Narrator
	plant, err := simulator.Start(vessel, simulator.Options{Narrate: func(text string) { narrator.Say("plant", text) }})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, plant.Close()) }()
	dataDir, err := os.MkdirTemp("", "nh3guard-demo-")
	if err != nil {
		return err
	}

	narrator = console.NewNarrator(out, vessel.Plant)
	running, err := app.Start(ctx, app.Options{
		Vessel: plant.Vessel(), DataDir: dataDir, Listen: orFreePort(options.Listen), Simulator: plant, OnEvent: narrator.Event,
		Log: slog.New(slog.NewTextHandler(out, &slog.HandlerOptions{Level: slog.LevelError})),
	})
	if err != nil {
		return err
	}
	fmt.Fprintf(out, introduction, running.URL, running.BrokerURL, vessel.ID, plant.Vessel().Links[0].Endpoint, dataDir, options.Story.Summary)

	ctx, cancel := context.WithCancel(ctx)
	if options.For > 0 {
		defer time.AfterFunc(options.For, cancel).Stop()
	}
	var telling sync.WaitGroup
	var storyErr error
	telling.Go(func() { storyErr = plant.Play(ctx, options.Story.Name) })
	telling.Go(func() { follow(ctx, running.Controller, narrator) })
	err = running.Wait(ctx)
	cancel()
	telling.Wait()
	fmt.Fprintf(out, "\nStopped. To read what was logged: nh3guard log export --data %s\n", dataDir)
	return errors.Join(err, storyErr)
}

const introduction = `nh3guard demo: the real controller, on a SIMULATED trawler.

  Open the alarm panel   %[1]s
  Bridge repeater        %[1]s/bridge
  MQTT broker            %[2]s, topics nh3guard/%[3]s/#
  Simulated PLC          %[4]s
  Event log              %[5]s

The story: %[6]s.
The marks on a gas scale are the set points. Ctrl-C stops the demo.

`

// follow narrates the concentrations, and says when the visitor can take the plant back.
func follow(ctx context.Context, source controller.Source, narrator *console.Narrator) {
	clearing := map[string]bool{}
	for {
		snapshot, next := source.Latest()
		narrator.Gas(snapshot)
		for _, space := range snapshot.Spaces {
			cleared := space.Latched && space.Level > logic.LevelNormal && gasGone(&space)
			if cleared && !clearing[space.ID] {
				narrator.Say("latched", space.Name+" is clear of gas, and stays shut down until you acknowledge and reset at the panel.")
			}
			clearing[space.ID] = cleared
		}
		select {
		case <-next:
		case <-ctx.Done():
			return
		}
	}
}

func gasGone(space *logic.SpaceView) bool {
	for _, detector := range space.Detectors {
		if detector.Level > logic.LevelNormal || detector.PPM == nil {
			return false
		}
	}
	return true
}

// orFreePort returns the address, or if it is taken, the same host with a port of the system's choosing.
func orFreePort(address string) string {
	listener, err := net.Listen("tcp", address)
	if err == nil {
		listener.Close()
		return address
	}
	host, _, _ := net.SplitHostPort(address)
	return net.JoinHostPort(host, "0")
}
