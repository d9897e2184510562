package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"nh3guard/controller/config"
	"nh3guard/internal/commissioning/matrix"
)

func newMatrix() *cobra.Command {
	var format string
	formats := []string{"text", "csv", "html"}
	cmd := &cobra.Command{
		Use:     "matrix FILE",
		GroupID: groupCommission,
		Short:   "Print a vessel's cause-and-effect matrix",
		Long: `Matrix gives the controller's own logic each cause in turn (gas at each set point,
plant alarms, manual starts, faults) and prints which outputs act, and when.
It connects to nothing.`,
		Example: `  nh3guard matrix vessel.yaml
  nh3guard matrix vessel.yaml --format html > matrix.html`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if !slices.Contains(formats, format) {
				return unusable(fmt.Errorf("there is no --format %q: use text, csv or html", format))
			}
			vessel, err := config.Load(args[0])
			if err != nil {
				return unusable(err)
			}
			m := matrix.Build(vessel.Plant)
			switch format {
			case "csv":
				return m.WriteCSV(cmd.OutOrStdout())
			case "html":
				return m.WriteHTML(cmd.OutOrStdout(), vessel.Name)
			}
			return m.WriteText(cmd.OutOrStdout(), vessel.Name)
		},
	}
	cmd.Flags().StringVar(&format, "format", "text", "text, csv or html")
	cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(formats, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}
