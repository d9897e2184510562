package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"nh3guard/internal/commissioning/iolist"
	"nh3guard/internal/formats/table"
	"nh3guard/internal/formats/textfile"
	"nh3guard/internal/plumbing/spelling"
	"nh3guard/logic/rules"
)

func newImport() *cobra.Command {
	var options iolist.Options
	var out string
	cmd := &cobra.Command{
		Use:     "import LIST",
		GroupID: groupCommission,
		Short:   "Turn a yard's I/O list (CSV or xlsx) into a vessel file",
		Long: `Turn a yard's I/O list, in CSV or xlsx, into a vessel file.

The list has a row for each point, and the columns tag, space, kind and node. The kind is
detector, a kind of input or output, heartbeat, watchdog or spare. One row of each space
gives its space_kind, and what it serves. Any other key of a point may head a column, such
as range_ppm, invert or feedback, and so may register, bit or fault_node. Other columns are
kept as comments, but one that may hold a safety setting is refused until --column names it.

Every mistake is listed with its row. An existing file is never overwritten.`,
		Example: `  nh3guard import io-list.xlsx --name "Example trawler" --endpoint opc.tcp://192.0.2.10:4840
  nh3guard import liste.csv --encoding windows-1252 --column Rom=space --out draft.yaml`,
		Args: arguments("the I/O list, as a CSV or xlsx file"),
		RunE: func(cmd *cobra.Command, args []string) error {
			file, done, err := textfile.Open(args[0], table.MaxBytes)
			if err != nil {
				return unusable(err)
			}
			defer done()
			result, err := iolist.Import(args[0], file, options)
			if err != nil {
				return unusable(err)
			}
			plant := result.Vessel.Plant
			printNotes(cmd, append(result.Notes, fmt.Sprintf("Spaces: %d. Detectors: %d. Inputs: %d. Outputs: %d.",
				len(plant.Spaces), len(plant.Detectors), len(plant.Inputs), len(plant.Outputs))))
			return writeVesselFile(cmd, out, result.File, "Fill in the design figures")
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&out, "out", defaultVesselFile, "the `FILE` to write, or - to print it")
	flags.StringVar(&options.Name, "name", "", "the vessel's `NAME`")
	flags.StringVar(&options.ID, "id", "", "the vessel's `ID` in MQTT topics (default: made from its name)")
	flags.StringVar(&options.Rules, "rules", rules.ABS2019, "the rule `SET`: "+spelling.Either(rules.Names()))
	flags.StringArrayVar(&options.Endpoints, "endpoint", nil, "the PLC's `URL`, or LINK=URL for each of several (default: the simulator's)")
	flags.StringVar(&options.Security, "security", "", "the OPC UA links' security `POLICY`: none, Basic256Sha256 (the default with --endpoint), Aes128_Sha256_RsaOaep or Aes256_Sha256_RsaPss")
	flags.Func("hidden", "the `CHOICE` for a workbook's hidden sheets and rows: read or skip", options.Hidden.Set)
	flags.StringArrayVar(&options.Columns, "column", nil, "read a column as a key, or keep it as a comment: `HEADING=KEY`")
	addTableFlags(cmd, &options.Table)
	return cmd
}

// addTableFlags adds the flags that settle what a CSV file or a workbook leaves open.
func addTableFlags(cmd *cobra.Command, options *table.Options) {
	flags := cmd.Flags()
	flags.StringVar(&options.Encoding, "encoding", "", "the `CODEPAGE` of a CSV file that is not Unicode, such as windows-1252")
	flags.StringVar(&options.Sheet, "sheet", "", "read only the sheet with this `NAME`")
	flags.Func("decimal", "the decimal `MARK`, if the file does not show it: point or comma", options.Decimal.Set)
	flags.Func("dates", "the `ORDER` of dates, if the file does not show it: dmy, mdy or ymd", options.Dates.Set)
}

func printNotes(cmd *cobra.Command, notes []string) {
	for _, note := range notes {
		fmt.Fprintln(cmd.ErrOrStderr(), note)
	}
}
