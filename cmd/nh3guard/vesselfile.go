package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"nh3guard/controller/config"
)

// vesselFile is the vessel file that a command works on.
type vesselFile struct{ path string }

// newVesselFile lets a command take the vessel file as --config, or as one more argument after
// those that wanted describes, such as "the log to replay".
func newVesselFile(cmd *cobra.Command, wanted ...string) *vesselFile {
	file := new(vesselFile)
	cmd.Flags().StringVar(&file.path, "config", "", "the vessel `FILE`, which may also be given without this flag")
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if file.path != "" {
			return arguments(wanted...)(cmd, args)
		}
		if err := arguments(append(wanted, "the vessel file, such as vessel.yaml")...)(cmd, args); err != nil {
			return err
		}
		file.path = args[len(wanted)]
		return nil
	}
	return file
}

// orDefault makes the file vessel.yaml when the command has only its own arguments, of which it takes count.
func (f *vesselFile) orDefault(cmd *cobra.Command, count int) {
	required := cmd.Args
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if f.path == "" && len(args) <= count {
			f.path = defaultVesselFile
		}
		return required(cmd, args)
	}
}

func (f *vesselFile) load(cmd *cobra.Command) (*config.Vessel, error) { return loadVessel(cmd, f.path) }

// loadVessel reads a vessel file, and prints its warnings.
func loadVessel(cmd *cobra.Command, path string) (*config.Vessel, error) {
	vessel, err := config.Load(path)
	if err != nil {
		return nil, unusable(err)
	}
	for _, warning := range vessel.Warnings {
		fmt.Fprintf(cmd.ErrOrStderr(), "warning: %v\n", &config.Error{File: path, Problems: []config.Problem{warning}})
	}
	return vessel, nil
}

// arguments requires one argument for each description, and names those that are missing.
func arguments(wanted ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < len(wanted):
			return fmt.Errorf("%s needs %s", cmd.Name(), strings.Join(wanted[len(args):], ", and "))
		case len(args) > len(wanted):
			return fmt.Errorf("%s does not know what to do with %q: remove it, or put its flag before it", cmd.Name(), args[len(wanted)])
		}
		return nil
	}
}
