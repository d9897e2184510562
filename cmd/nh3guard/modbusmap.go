package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"nh3guard/dashboards/modbus"
)

func newModbusMap() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "modbus-map FILE",
		GroupID: groupCommission,
		Short:   "Print the Modbus registers that the ship's alarm system can read",
		Long: `Modbus-map prints each address that the controller serves when the vessel file has
"modbus: {listen: ADDRESS}". Give the list to whoever sets up the ship's alarm system.
It connects to nothing.`,
		Example: `  nh3guard modbus-map --config vessel.yaml
  nh3guard modbus-map --config vessel.yaml --format csv > registers.csv`,
	}
	formats := []string{"text", "csv"}
	file, bom := newVesselFile(cmd), newBOMFlag(cmd)
	format := cmd.Flags().String("format", "text", "text or csv")
	cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(formats, cobra.ShellCompDirectiveNoFileComp))
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if !slices.Contains(formats, *format) {
			return unusable(fmt.Errorf("there is no --format %q: use text or csv", *format))
		}
		out, err := bom.writer(cmd.OutOrStdout(), *format)
		if err != nil {
			return err
		}
		vessel, err := file.load(cmd)
		if err != nil {
			return err
		}
		layout, err := modbus.NewMap(vessel.Plant)
		if err != nil {
			return unusable(err)
		}
		if *format == "csv" {
			return layout.WriteCSV(out)
		}
		return layout.WriteText(out)
	}
	return cmd
}
