package main

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"nh3guard/logic/rules"
)

func newCheck() *cobra.Command {
	var format string
	var all bool
	cmd := &cobra.Command{
		Use:     "check FILE",
		GroupID: groupCommission,
		Short:   "Compare a vessel file with the class rules",
		Long: `Check compares the design with the class rules, and with the product's own limits
where no rule gives one. It prints each failure with its clause and its remedy,
then each requirement that the file cannot show ("not checked").

It exits with 0 if nothing fails, 1 if a check fails, and 2 if the file is unusable.`,
		Example: `  nh3guard check vessel.yaml
  nh3guard check vessel.yaml --all
  nh3guard check vessel.yaml --format json`,
	}
	file := newVesselFile(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if format != "text" && format != "json" {
			return unusable(fmt.Errorf("there is no --format %q: use text or json", format))
		}
		vessel, err := file.load(cmd)
		if err != nil {
			return err
		}
		findings, set := rules.Check(vessel.Plant), vessel.Plant.Rules.Name
		if format == "json" {
			encoder := json.NewEncoder(cmd.OutOrStdout())
			encoder.SetIndent("", "  ")
			err = encoder.Encode(map[string]any{"vessel": vessel.ID, "rules": set, "findings": findings})
		} else {
			text := rules.Shortfalls(findings) + "Add --all to list the passes. "
			if all {
				text = rules.Text(findings)
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s, under %s\n\n%sA pass describes the file, and not the ship.\n", vessel.Name, set, text)
		}
		if rules.Count(findings, rules.Fail) > 0 {
			return errors.Join(err, fmt.Errorf("%s fails the checks of %s", file.path, set))
		}
		return err
	}
	cmd.Flags().StringVar(&format, "format", "text", "text or json")
	cmd.Flags().BoolVar(&all, "all", false, "list the passes too (JSON always has them)")
	cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions([]string{"text", "json"}, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}
