package main

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"nh3guard/controller/config"
	"nh3guard/internal/plumbing/contain"
	"nh3guard/internal/simulator"
	"nh3guard/internal/simulator/plc"
)

func newSimulate() *cobra.Command {
	var scenario string
	var file *vesselFile
	var listen []string
	var options simulator.Options
	var autoStart bool
	cmd := &cobra.Command{
		Use:     "simulate --config FILE",
		GroupID: groupCommission,
		Short:   "Serve a vessel's plant, simulated, over OPC UA and Modbus on loopback",
		Long: `Simulate stands in for the PLCs at the vessel file's own endpoints, so that "run"
with the same file connects to it. It prints each output as it changes, and runs
until Ctrl-C. It takes these commands on standard input:

` + simulator.ConsoleHelp(),
		Example: `  nh3guard simulate --config vessel.yaml
  nh3guard simulate --config vessel.yaml --scenario machinery-leak
  echo "leak hold large" | nh3guard simulate --config vessel.yaml --listen 127.0.0.1:4841`,
		RunE: func(cmd *cobra.Command, _ []string) error {
			vessel, err := file.load(cmd)
			if err != nil {
				return err
			}
			if _, err := simulator.FindStory(scenario); err != nil {
				return unusable(err)
			}
			if options.WatchdogTime < time.Second {
				return unusable(fmt.Errorf("--watchdog-time is %v: give 1s or more", options.WatchdogTime))
			}
			if len(listen) == 0 {
				if listen, err = simulator.OwnAddresses(vessel); err != nil {
					return unusable(fmt.Errorf("%w.\nIn a copy of the file, give that link an endpoint on 127.0.0.1 (with security: none for OPC UA), "+
						"or pass --listen 127.0.0.1:PORT for each link", err))
				}
			}
			options.Listen, options.ManualStart = listen, !autoStart
			return simulate(cmd, vessel, options, scenario)
		},
	}
	var stories []string
	for _, story := range simulator.Stories() {
		stories = append(stories, story.Name)
	}
	file = newVesselFile(cmd)
	cmd.Flags().StringVar(&scenario, "scenario", "none", "a story to play from the start: "+strings.Join(stories, ", "))
	cmd.Flags().StringSliceVar(&listen, "listen", nil, "a loopback host:port for each link, in the file's order, in place of its endpoint")
	cmd.Flags().BoolVar(&autoStart, "auto-start", false, "give the PLC its start command after each reset, but never after a fail-safe")
	cmd.Flags().DurationVar(&options.WatchdogTime, "watchdog-time", plc.DefaultWatchdogTime, "how long the PLC waits for the watchdog before it fails safe")
	cmd.RegisterFlagCompletionFunc("scenario", cobra.FixedCompletions(stories, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

func simulate(cmd *cobra.Command, vessel *config.Vessel, options simulator.Options, scenario string) error {
	var printing sync.Mutex
	say := func(text string) {
		printing.Lock()
		defer printing.Unlock()
		fmt.Fprintln(cmd.OutOrStdout(), text)
	}
	options.Narrate = say
	plant, err := simulator.Start(vessel, options)
	if err != nil {
		return unusable(fmt.Errorf("%w.\nChoose other addresses with --listen", err))
	}
	defer plant.Close()
	for _, link := range plant.Vessel().Links {
		say(fmt.Sprintf("Simulating %s: link %s is at %s", vessel.Name, link.Name, link.Endpoint))
	}
	say("Type help for the commands. Ctrl-C stops it.")

	ctx, stop := context.WithCancel(cmd.Context())
	var following sync.WaitGroup
	defer following.Wait()
	defer stop()
	following.Go(func() {
		plant.Follow(ctx, func(change simulator.Change) {
			state := map[bool]string{true: "acts", false: "rests"}[change.Acting]
			if change.FailSafe {
				state += ": the watchdog stopped, so the PLC is in its fail-safe state until you type start"
			}
			say(fmt.Sprint(change.Time.Format(time.TimeOnly+".000"), " ", change.Tag, " ", state))
		})
	})
	stayUpInBackground()
	go func() { // not waited for: a read of standard input cannot be interrupted
		if err := contain.Call(func() error { return plant.Console(cmd.InOrStdin(), say) }); err != nil {
			say("No more commands will be read: " + err.Error())
		}
	}()
	if err := plant.Play(ctx, scenario); err != nil {
		return unusable(err)
	}
	<-ctx.Done()
	return nil
}
