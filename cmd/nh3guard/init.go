package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"nh3guard/controller/config"
	"nh3guard/internal/plumbing/spelling"
)

const defaultVesselFile = "vessel.yaml"

func newInit() *cobra.Command {
	example, path := "trawler", defaultVesselFile
	cmd := &cobra.Command{
		Use:     "init [FILE]",
		GroupID: groupCommission,
		Short:   "Write a commented vessel file to start from",
		Long: `Write a commented vessel file for a made-up ship, to edit into your own.
FILE is vessel.yaml unless given, and - prints it. An existing file is never overwritten.

  trawler         62 m, with a refrigeration machinery room (abs-2019)
  small-vessel    38 m, with the plant in the engine room under a hood (cr-2024)
  modbus-vessel   44 m, with its gas detectors on Modbus (cr-2024)
  trawler-pair    the trawler, with a pair of controllers`,
		Example: `  nh3guard init
  nh3guard init longliner.yaml --example small-vessel`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return nil
			} else if cmd.Flags().Changed("config") {
				return arguments()(cmd, args)
			}
			path = args[0]
			return arguments("the file to write")(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			data, ok := config.Example(example)
			if !ok {
				return unusable(fmt.Errorf("there is no example %q; %s", example, spelling.Suggest(example, config.ExampleNames())))
			}
			return writeVesselFile(cmd, path, data, "Edit it")
		},
	}
	cmd.Flags().StringVar(&path, "config", path, "the `FILE` to write, which may also be given without this flag")
	cmd.Flags().StringVar(&example, "example", example, "the `NAME` of the example: "+spelling.Either(config.ExampleNames()))
	_ = cmd.RegisterFlagCompletionFunc("example", cobra.FixedCompletions(config.ExampleNames(), cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

// writeVesselFile creates a file, or prints it for the path "-". It never overwrites, and leaves no half-written file.
func writeVesselFile(cmd *cobra.Command, path string, data []byte, next string) error {
	if path == "-" {
		_, err := cmd.OutOrStdout().Write(data)
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if errors.Is(err, fs.ErrExist) {
		return unusable(fmt.Errorf("%s already exists, and is never overwritten; give another name, or move it away", path))
	} else if err != nil {
		return unusable(fmt.Errorf("%w; give a name in a folder that you can write to", err))
	}
	_, err = file.Write(data)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. %s, then run: nh3guard check %[1]s\n", path, next)
	return nil
}
