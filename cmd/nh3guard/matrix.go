package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"nh3guard/internal/commissioning/matrix"
)

func newMatrix() *cobra.Command {
	var format string
	formats := []string{"text", "csv", "html"}
	cmd := &cobra.Command{
		Use:     "matrix FILE",
		GroupID: groupCommission,
		Short:   "Print a vessel's cause-and-effect matrix",
		Long: `Matrix gives the controller's logic each cause in turn (gas at each set point,
plant alarms, manual starts, faults) and prints which outputs act, and when.
It connects to nothing.`,
		Example: `  nh3guard matrix vessel.yaml
  nh3guard matrix vessel.yaml --format html > matrix.html
  nh3guard matrix vessel.yaml --format csv --bom > matrix.csv`,
	}
	file, bom := newVesselFile(cmd), newBOMFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if !slices.Contains(formats, format) {
			return unusable(fmt.Errorf("there is no --format %q: use text, csv or html", format))
		}
		vessel, err := file.load(cmd)
		if err != nil {
			return err
		}
		out, err := bom.writer(cmd.OutOrStdout(), format)
		if err != nil {
			return err
		}
		m := matrix.Build(vessel.Plant)
		switch format {
		case "csv":
			return m.WriteCSV(out)
		case "html":
			return m.WriteHTML(out, vessel)
		}
		return m.WriteText(out, vessel)
	}
	cmd.Flags().StringVar(&format, "format", "text", "text, csv or html")
	cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(formats, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}
