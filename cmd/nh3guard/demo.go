package main

import (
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
		Short:   "Watch the real controller meet a leak on a simulated trawler",
		GroupID: groupOperate,
		Long: `Start a simulated trawler as an OPC UA server, an MQTT broker, the real controller
and its panel, all on loopback. There is nothing to set up.

Scenarios:` + stories.String(),
		Example: "  nh3guard demo\n  nh3guard demo --scenario hold-leak --for 90s",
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
			options.Out = cmd.OutOrStdout()
			return demo.Run(cmd.Context(), options)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&scenario, "scenario", simulator.Stories()[0].Name, "the `NAME` of the story to play")
	flags.DurationVar(&options.For, "for", 0, "stop after this `TIME`, such as 90s, and not on Ctrl-C alone")
	flags.StringVar(&options.Listen, "listen", defaultListen, "`ADDRESS` of the panel; a free port is taken if it is busy")
	return cmd
}
