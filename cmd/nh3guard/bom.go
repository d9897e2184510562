package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"nh3guard/internal/formats/textfile"
)

// bomFlag is the --bom flag of a command that can write CSV.
type bomFlag struct{ wanted bool }

func newBOMFlag(cmd *cobra.Command) *bomFlag {
	flag := new(bomFlag)
	cmd.Flags().BoolVar(&flag.wanted, "bom", false, "begin CSV with a byte-order mark, which Excel needs for letters outside A to Z")
	return flag
}

// writer returns where to write a result in a format, such as "csv" or "text".
func (f *bomFlag) writer(out io.Writer, format string) (io.Writer, error) {
	switch {
	case !f.wanted:
		return out, nil
	case format != "csv":
		return nil, unusable(errors.New("--bom is only for CSV; ask for CSV, or remove --bom"))
	}
	return textfile.WithBOM(out), nil
}
