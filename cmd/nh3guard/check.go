package main

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"nh3guard/controller/config"
	"nh3guard/logic/rules"
)

func newCheck() *cobra.Command {
	var format string
	cmd := &cobra.Command{
		Use:     "check FILE",
		GroupID: groupCommission,
		Short:   "Hold a vessel file's design against the class rules",
		Long: `Check gives each requirement's clause, the figure required, the vessel's own
figure and what would mend a failure. A figure that the file lacks is "not checked".

It exits with 0 if nothing fails, 1 if a rule fails, and 2 if the file is unusable.`,
		Example: `  nh3guard check vessel.yaml
  nh3guard check vessel.yaml --format json`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if format != "text" && format != "json" {
				return unusable(fmt.Errorf("there is no --format %q: use text or json", format))
			}
			vessel, err := config.Load(args[0])
			if err != nil {
				return unusable(err)
			}
			findings := rules.Check(vessel.Plant)
			if format == "json" {
				encoder := json.NewEncoder(cmd.OutOrStdout())
				encoder.SetIndent("", "  ")
				err = encoder.Encode(map[string]any{"vessel": vessel.ID, "rules": vessel.Plant.Rules.Name, "findings": findings})
			} else {
				_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s, against %s\n\n%s", vessel.Name, vessel.Plant.Rules.Name, rules.Text(findings))
			}
			if rules.Count(findings, rules.Fail) > 0 {
				return errors.Join(err, fmt.Errorf("%s does not meet %s", args[0], vessel.Plant.Rules.Name))
			}
			return err
		},
	}
	cmd.Flags().StringVar(&format, "format", "text", "text or json")
	cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions([]string{"text", "json"}, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}
