// Package demo runs the real controller on a simulated trawler, and tells the story in a terminal.
package demo

import (
	"cmp"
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
	Story simulator.Story
	Pair  bool // two controllers, one of which is switched off during the leak
	// The addresses of the panel and the broker are used if they are free. An empty one is the example vessel's, or for the PLC any.
	Listen, BrokerListen, PLCListen string
	For                             time.Duration // zero runs until ctx ends
	Out                             io.Writer
}

// show is a running demonstration.
type show struct {
	Options
	out      io.Writer
	plant    *simulator.Plant
	narrator *console.Narrator
	folder   string
}

// Run gives the demonstration. It leaves the event log in a temporary folder, which it names.
func Run(ctx context.Context, options Options) (err error) {
	out := logbuffer.New(options.Out)
	defer out.Close()
	s := &show{Options: options, out: out}
	if err := s.prepare(); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.plant.Close()) }()

	ctx, cancel := context.WithCancel(ctx)
	var telling sync.WaitGroup
	defer telling.Wait()
	defer cancel()

	lead := s.controller(s.Listen, s.folder)
	var spare app.Options
	if s.Pair {
		if spare, lead, err = s.pairUp(ctx); err != nil {
			return err
		}
	}
	lead.OnEvent = s.narrator.Event
	running, err := app.Start(ctx, lead)
	if err != nil {
		return err
	}
	vessel := s.plant.Vessel()
	fmt.Fprintf(out, introduction, running.URL, running.BrokerURL, vessel.ID, vessel.Links[0].Endpoint, lead.DataDir, s.Story.Summary)

	if s.For > 0 {
		defer time.AfterFunc(s.For, cancel).Stop()
	}
	var storyErr, spareErr error
	if s.Pair {
		telling.Go(func() { spareErr = s.loseASide(ctx, spare, running.Controller) })
	}
	telling.Go(func() { storyErr = s.plant.Play(ctx, s.Story.Name) })
	telling.Go(func() { follow(ctx, running.Controller, s.narrator) })
	err = running.Wait(ctx)
	cancel()
	telling.Wait()
	fmt.Fprintf(out, "\nStopped. To read what was logged: nh3guard log export --data %s\n", lead.DataDir)
	return errors.Join(err, storyErr, spareErr)
}

// prepare starts the simulated plant.
func (s *show) prepare() error {
	name := "trawler"
	if s.Pair {
		name = "trawler-pair"
	}
	text, _ := config.Example(name)
	vessel, err := config.Parse("the example trawler", text)
	if err != nil {
		return err
	}
	vessel.MQTT.Listen = orFreePort(cmp.Or(s.BrokerListen, vessel.MQTT.Listen))
	s.narrator = console.NewNarrator(s.out, vessel.Plant)
	if s.folder, err = os.MkdirTemp("", "nh3guard-demo-"); err != nil {
		return err
	}
	plant := simulator.Options{Narrate: func(text string) { s.narrator.Say("plant", text) }}
	if s.PLCListen != "" {
		plant.Listen = []string{orFreePort(s.PLCListen)}
	}
	s.plant, err = simulator.Start(vessel, plant)
	return err
}

func (s *show) controller(listen, dataDir string) app.Options {
	return app.Options{
		Vessel: s.plant.Vessel(), DataDir: dataDir, Listen: orFreePort(listen), Simulator: s.plant, OnEvent: func(logic.Event) {},
		Log: slog.New(slog.NewTextHandler(s.out, &slog.HandlerOptions{Level: slog.LevelError})),
	}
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
