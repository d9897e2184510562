package main

import (
	"github.com/spf13/cobra"

	"nh3guard/internal/plumbing/buildinfo"
)

// Groups of commands in the help.
const (
	groupOperate    = "operate"
	groupCommission = "commission"
)

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "nh3guard",
		Short: "Ammonia plant safety monitoring for fishing vessels",
		Long: `nh3guard polls a vessel's ammonia detectors over OPC UA and applies the class
rules' 25, 300 and 10,000 ppm set points. It is not type-approved.

To see it work, with nothing to set up: nh3guard demo`,
		Version:       buildinfo.Version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddGroup(
		&cobra.Group{ID: groupOperate, Title: "Operating:"},
		&cobra.Group{ID: groupCommission, Title: "Commissioning:"},
	)
	root.AddCommand(
		newDemo(), newRun(), newStatus(), newRepeater(), newUser(), newLog(), newReport(), newBackup(), newRestore(), newRevisions(),
		newInit(), newImport(), newCheck(), newDiff(), newMatrix(), newModbusMap(), newProbe(), newSimulate(), newReplay(), newSurvey(),
		newVersion(),
	)
	return root
}
