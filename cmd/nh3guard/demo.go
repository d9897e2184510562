package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"nh3guard/internal/app/demo"
	"nh3guard/internal/simulator"
)

func newDemo() *cobra.Command {
	var scenario string
	var options demo.Options
	var stories strings.Builder
	for _, story := range simulator.Stories() {
		fmt.Fprintf(&stories, "\n  %-16s %s", story.Name, story.Summary)
	}
	cmd := &cobra.Command{
		Use:     "demo",
		Short:   "Show the real controller with a leak on a simulated trawler",
		GroupID: groupOperate,
		Long: `Start a simulated trawler as an OPC UA server, an MQTT broker, the real controller
and its panel, all on loopback. There is nothing to set up.

Scenarios:` + stories.String(),
		Example: "  nh3guard demo\n  nh3guard demo --scenario hold-leak --for 90s\n  nh3guard demo --pair",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if options.Story, err = simulator.FindStory(scenario); err != nil {
				return unusable(err)
			}
			if options.For < 0 {
				return unusable(errors.New("--for is negative: give a time such as 90s"))
			}
			if err := checkListen(options.Listen); err != nil {
				return err
			}
			for flag, address := range map[string]string{"mqtt-listen": options.BrokerListen, "plc-listen": options.PLCListen} {
				if err := checkAddress(flag, cmp.Or(address, defaultListen)); err != nil {
					return err
				}
			}
			options.Out = cmd.OutOrStdout()
			return demo.Run(cmd.Context(), options)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&scenario, "scenario", simulator.Stories()[0].Name, "the `NAME` of the story to play")
	flags.DurationVar(&options.For, "for", 0, "stop after this `TIME`, such as 90s, and not on Ctrl-C alone")
	flags.StringVar(&options.Listen, "listen", defaultListen, "`ADDRESS` of the panel; a free port is taken if it is busy")
	flags.StringVar(&options.BrokerListen, "mqtt-listen", "", "`ADDRESS` of the MQTT broker (default 127.0.0.1:1883, if it is free)")
	flags.StringVar(&options.PLCListen, "plc-listen", "", "loopback `ADDRESS` of the simulated PLC (default any free port)")
	flags.BoolVar(&options.Pair, "pair", false, "run two controllers, and switch one off during the leak")
	return cmd
}
