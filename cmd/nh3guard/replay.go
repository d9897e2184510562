package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"nh3guard/controller/config"
	"nh3guard/internal/commissioning/replay"
	"nh3guard/internal/formats/table"
	"nh3guard/internal/formats/textfile"
)

var replayFormats = map[string]func(*replay.Log, io.Writer) error{
	"text":  (*replay.Log).WriteText,
	"csv":   (*replay.Log).WriteCSV,
	"jsonl": (*replay.Log).WriteJSONLines,
}

func newReplay() *cobra.Command {
	var options replay.Options
	var vesselFile, format string
	cmd := &cobra.Command{
		Use:     "replay LOG",
		GroupID: groupCommission,
		Short:   "Show what would have happened with a logger's readings",
		Long: `Run a logger's CSV or xlsx file through the controller's own logic, and print
each alarm and output with its time. Nothing is connected to, and nothing is stored.

The log has a time column and a column of ppm for each detector, headed by its tag;
or the columns time, tag and ppm. An empty cell is a detector fault, never 0 ppm.`,
		Example: `  nh3guard replay logger.csv --config vessel.yaml
  nh3guard replay logger.csv --column CH1=AT-101 --dates dmy --format csv`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			write, ok := replayFormats[format]
			if !ok {
				return unusable(fmt.Errorf("--format cannot be %q; use text, csv or jsonl", format))
			}
			log, err := readReplay(args[0], vesselFile, options)
			if err != nil {
				return unusable(err)
			}
			printNotes(cmd, log.Notes)
			return write(log, cmd.OutOrStdout())
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&vesselFile, "config", defaultVesselFile, "the vessel `FILE`")
	flags.StringVar(&format, "format", "text", "the `FORMAT` of the result: text, csv or jsonl")
	flags.StringArrayVar(&options.Columns, "column", nil, "say what a column holds: `HEADING=TAG`, or =time, =date, =seconds, =tag or =ppm")
	addTableFlags(cmd, &options.Table)
	return cmd
}

func readReplay(path, vesselFile string, options replay.Options) (*replay.Log, error) {
	vessel, err := config.Load(vesselFile)
	if err != nil {
		return nil, err
	}
	data, err := textfile.Read(path, table.MaxBytes)
	if err != nil {
		return nil, err
	}
	return replay.Read(path, data, vessel, options)
}
