package main

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"nh3guard/internal/app/factory"
	"nh3guard/internal/commissioning/survey"
	"nh3guard/internal/commissioning/survey/report"
	"nh3guard/internal/commissioning/survey/terminal"
)

func newSurvey() *cobra.Command {
	var (
		file     string
		simulate bool
		options  terminal.Options
	)
	cmd := &cobra.Command{
		Use:     "survey (--config FILE --simulate | --url URL) --out DIR",
		GroupID: groupCommission,
		Short:   "Run the surveyor's demonstration, and write its report",
		Long: `Survey tests each detector, plant alarm and manual start, a lost link and the PLC's
fail-safe. It writes report.pdf, report.html and report.json.

With --simulate it is the factory test: the real controller against a simulated plant,
in real time. It uses none of the vessel file's addresses.

With --url it is the survey on board, for the surveyor role. Outputs act for real, so
each step says what will happen and waits for a yes. Run it again to continue.

With --periodic it is a short survey: test gas on each detector, each chain of effects
once, and the PLC's fail-safe.

It exits with 1 if a step fails. A step that needs a person stays open until a person does it.`,
		Example: `  nh3guard survey --config vessel.yaml --simulate --out factory-test
  nh3guard survey --url http://127.0.0.1:8080 --user surveyor --out survey
  nh3guard survey --url http://127.0.0.1:8080 --user surveyor --out survey --step 4,12`,
		Args: func(cmd *cobra.Command, args []string) error {
			if simulate && file == "" && len(args) == 1 {
				return cmd.Flags().Set("config", args[0])
			}
			return arguments()(cmd, args)
		},
	}
	controller, flags := addRemoteFlags(cmd, ""), cmd.Flags()
	flags.StringVar(&file, "config", "", "the vessel `FILE`, with --simulate")
	flags.BoolVar(&simulate, "simulate", false, "survey a simulated plant")
	flags.StringVar(&options.Dir, "out", "", "`DIR` for the report")
	flags.BoolVar(&options.New, "new", false, "with --url, begin a new survey; the earlier survey's report is kept")
	flags.BoolVar(&options.Periodic, "periodic", false, "begin the short periodic survey, not the full one")
	flags.IntSliceVar(&options.Steps, "step", nil, "with --url, offer only the steps with these `NUMBERS`, even if they have passed")
	cmd.MarkFlagRequired("out")
	cmd.MarkFlagDirname("out")
	cmd.MarkFlagsOneRequired("simulate", "url")
	cmd.MarkFlagsRequiredTogether("simulate", "config")
	for _, live := range []string{"url", "user", "new", "step"} {
		cmd.MarkFlagsMutuallyExclusive("simulate", live)
	}

	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		var result *survey.Report
		if simulate {
			result, err = surveySimulated(cmd, file, options)
		} else {
			result, err = surveyOnBoard(cmd, controller, options)
		}
		if result == nil {
			return err
		}
		fmt.Fprintf(cmd.OutOrStdout(), "\nVerdict: %s. %s\nReport: %s, and beside it .html and .json\n",
			result.Verdict, result.Summary, filepath.Join(options.Dir, "report.pdf"))
		if simulate {
			fmt.Fprintf(cmd.OutOrStdout(), "Its log: %s\n", filepath.Join(options.Dir, factory.LogFile))
			if warning := report.Unprintable(result); warning != "" {
				fmt.Fprintln(cmd.ErrOrStderr(), "Warning:", warning)
			}
		}
		if failed := result.Count(survey.Fail); failed > 0 {
			return errors.Join(err, fmt.Errorf("%d of %d steps failed: see the report's open items", failed, len(result.Steps)))
		}
		return err
	}
	return cmd
}

func surveySimulated(cmd *cobra.Command, file string, options terminal.Options) (*survey.Report, error) {
	vessel, err := loadVessel(cmd, file)
	if err != nil {
		return nil, err
	}
	if err := report.Prepare(options.Dir); err != nil {
		return nil, unusable(err)
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Factory test of %s, on a simulated plant\n\n", vessel.Name)
	return factory.Run(cmd.Context(), vessel, factory.Options{Dir: options.Dir, Periodic: options.Periodic, Progress: cmd.OutOrStdout()})
}

func surveyOnBoard(cmd *cobra.Command, controller *remote, options terminal.Options) (_ *survey.Report, err error) {
	if options.Client, err = controller.connect(cmd); err != nil {
		return nil, err
	}
	defer options.Client.Close()
	if err := report.Prepare(options.Dir); err != nil {
		return nil, unusable(err)
	}
	options.In, options.Out = cmd.InOrStdin(), cmd.OutOrStdout()
	_, options.Typed = terminalOf(cmd)
	return terminal.Run(cmd.Context(), options)
}
