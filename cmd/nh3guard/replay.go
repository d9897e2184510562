package main

import (
	"errors"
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
	var format string
	cmd := &cobra.Command{
		Use:     "replay LOG [VESSEL-FILE]",
		GroupID: groupCommission,
		Short:   "Show what would have happened with a logger's readings",
		Long: `Run a logger's file (CSV, xlsx, or columns padded with spaces) through the controller's
own logic, and print each alarm and output with its time. It connects to nothing.
The vessel file is vessel.yaml unless given.

The log has a time column and a column for each detector, headed by its tag; or the
columns time, tag and value. An empty cell, or a reading that the log marks as not valid,
is a detector fault, never 0 ppm. If the unit is in doubt, the command stops and asks.`,
		Example: `  nh3guard replay logger.csv vessel.yaml
  nh3guard replay logger.csv --column CH1=AT-101 --unit mA --dates dmy --format csv
  nh3guard replay wincc.csv --column GasDB_Room=AT-101`,
	}
	file, bom := newVesselFile(cmd, "the log to replay"), newBOMFlag(cmd)
	file.orDefault(cmd, 1)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		write, ok := replayFormats[format]
		if !ok {
			return unusable(fmt.Errorf("--format cannot be %q; use text, csv or jsonl", format))
		}
		out, err := bom.writer(cmd.OutOrStdout(), format)
		if err != nil {
			return err
		}
		vessel, err := file.load(cmd)
		if err != nil {
			return err
		}
		log, err := readReplay(args[0], vessel, options)
		if err != nil {
			return unusable(err)
		}
		printNotes(cmd, log.Notes)
		return errors.Join(write(log, out), log.Close())
	}
	flags := cmd.Flags()
	flags.StringVar(&format, "format", "text", "the `FORMAT` of the result: text, csv or jsonl")
	flags.StringArrayVar(&options.Columns, "column", nil,
		"say what a column or a variable holds: `NAME=TAG`, or =time, =date, =seconds, =tag, =value, =unit, =validity or =ignore")
	flags.StringArrayVar(&options.Units, "unit", nil, "the `UNIT` of readings that have none in the log: ppm, mA or counts; or TAG=UNIT for one detector")
	flags.StringArrayVar(&options.PPMPer, "ppm-per", nil, "how many ppm one of another unit is: `UNIT=NUMBER`")
	flags.StringArrayVar(&options.Valid, "valid", nil, "a `VALUE` that marks a good reading in the column of validity; all others are faults")
	addTableFlags(cmd, &options.Table)
	return cmd
}

func readReplay(path string, vessel *config.Vessel, options replay.Options) (*replay.Log, error) {
	file, done, err := textfile.Open(path, table.MaxBytes)
	if err != nil {
		return nil, err
	}
	defer done()
	return replay.Read(path, file, vessel, options)
}
