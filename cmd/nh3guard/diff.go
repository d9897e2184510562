package main

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"nh3guard/internal/commissioning/diff"
)

func newDiff() *cobra.Command {
	var format string
	cmd := &cobra.Command{
		Use:     "diff OLD NEW",
		GroupID: groupCommission,
		Short:   "Show what a change to a vessel file does to protection",
		Long: `Diff compares two vessel files: first their causes and effects, then their wiring,
scaling and supervision. It lists losses first. It connects to nothing.

It exits with 0 if the protection is the same, 1 if it differs, and 2 if a file is unusable.`,
		Example: `  nh3guard diff /etc/nh3guard/vessel.yaml proposed.yaml`,
		Args:    arguments("the old vessel file", "the new vessel file"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if format != "text" && format != "json" {
				return unusable(fmt.Errorf("there is no --format %q: use text or json", format))
			}
			before, err := loadVessel(cmd, args[0])
			if err != nil {
				return err
			}
			after, err := loadVessel(cmd, args[1])
			if err != nil {
				return err
			}
			differences := diff.Compare(before, after)
			same := diff.SameProtection(differences)
			if format == "json" {
				encoder := json.NewEncoder(cmd.OutOrStdout())
				encoder.SetIndent("", "  ")
				err = encoder.Encode(map[string]any{"same_protection": same, "differences": differences})
			} else {
				_, err = fmt.Fprint(cmd.OutOrStdout(), diff.Text(differences))
			}
			if !same {
				return errors.Join(err, fmt.Errorf("%s changes the protection of %s", args[1], args[0]))
			}
			return err
		},
	}
	cmd.Flags().StringVar(&format, "format", "text", "text or json")
	cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions([]string{"text", "json"}, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}
