package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"nh3guard/controller/config"
	"nh3guard/internal/accounts/api"
	"nh3guard/internal/formats/textfile"
	"nh3guard/internal/terminal/client"
	"nh3guard/internal/upkeep"
	"nh3guard/internal/upkeep/report"
	"nh3guard/internal/upkeep/revisions"
	"nh3guard/internal/upkeep/upkeepapi"
	"nh3guard/storage"
)

func newReport() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "report",
		Short:   "Write an incident report or the maintenance report",
		GroupID: groupOperate,
		Long: `Each report command reads a data folder (--data) or a running controller (--url).
Given the folder of a running controller, it asks that controller. None of them changes the records.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(newReportIncidents(), newReportIncident(), newReportMaintenance())
	return cmd
}

func newReportIncident() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "incident ID (--data DIR | --url URL) --out FILE.pdf|.html",
		Short:   "Write the report of one leak",
		Long:    "The report says where and when, the peak, what acted, what failed and what the crew did.\n'nh3guard report incidents' lists the IDs.",
		Example: "  nh3guard report incident 1532 --data /var/lib/nh3guard --out incident-1532.pdf",
		Args:    arguments("an incident's ID, from 'nh3guard report incidents'"),
	}
	id := func() string { return cmd.Flags().Arg(0) }
	writesReport(cmd, []report.Format{report.PDF, report.HTML}, new(bomFlag), func() string { return "/api/v1/incidents/" + id() + "/report" },
		func(w io.Writer, records *upkeep.Records, format report.Format) (string, error) {
			account, err := records.Account(id())
			if err != nil {
				return "", err
			}
			return report.WriteIncident(w, account, format)
		})
	return cmd
}

func newReportMaintenance() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "maintenance (--data DIR | --url URL) --out FILE.pdf|.html|.csv",
		Short:   "Write the state of the detectors, outputs and alarms",
		Example: "  nh3guard report maintenance --data /var/lib/nh3guard --out maintenance.pdf",
		Args:    cobra.NoArgs,
	}
	writesReport(cmd, []report.Format{report.PDF, report.HTML, report.CSV}, newBOMFlag(cmd), func() string { return "/api/v1/maintenance/report" },
		func(w io.Writer, records *upkeep.Records, format report.Format) (string, error) {
			return report.WriteMaintenance(w, records.Maintenance(), format)
		})
	return cmd
}

// reportWriter writes a report from a stopped controller's records, and returns any warning.
type reportWriter func(io.Writer, *upkeep.Records, report.Format) (warning string, err error)

// writesReport gives a command its flags, and fetches its report from a route or has write make it.
func writesReport(cmd *cobra.Command, formats []report.Format, bom *bomFlag, route func() string, write reportWriter) {
	out := cmd.Flags().String("out", "", fmt.Sprintf("the `FILE` to write; its extension is the format: %v", formats))
	vesselPath := cmd.Flags().String("config", "", "the vessel `FILE`, if the data folder keeps none")
	cobra.CheckErr(cmd.MarkFlagRequired("out"))
	readsRecords(cmd, dataOrLogUsage, func(from source) error {
		format := report.Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(*out), ".")))
		if !slices.Contains(formats, format) {
			return unusable(fmt.Errorf("--out %s does not say the format; end its name with one of %v", *out, formats))
		}
		var content bytes.Buffer // so that a failure leaves no half of a report
		w, err := bom.writer(&content, string(format))
		if err != nil {
			return err
		}
		var warning string
		var records *upkeep.Records
		if from.running != nil {
			warning, err = fetchReport(cmd, from.running, w, route(), format)
		} else if records, err = readRecords(cmd, from, *vesselPath); err == nil {
			warning, err = write(w, records, format)
		}
		if refusal, ok := errors.AsType[*client.Error](err); ok && refusal.Status == http.StatusNotFound || errors.Is(err, upkeep.ErrNoIncident) {
			return unusable(err)
		} else if err != nil {
			return err
		}
		if err := os.WriteFile(*out, content.Bytes(), 0o644); err != nil {
			return unusable(fmt.Errorf("%w; choose another --out", err))
		}
		if warning != "" {
			fmt.Fprintln(cmd.ErrOrStderr(), "warning:", warning)
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s.\n", *out)
		return err
	})
}

func fetchReport(cmd *cobra.Command, from *client.Client, w io.Writer, route string, format report.Format) (warning string, err error) {
	body, err := from.Open(cmd.Context(), route, url.Values{"format": {string(format)}})
	if err != nil {
		return "", err
	}
	defer body.Close()
	if _, err := io.Copy(w, body); err != nil {
		return "", fmt.Errorf("the download was cut short: %w", err)
	}
	warning, _ = url.PathUnescape(body.Header.Get(upkeepapi.WarningHeader)) // a warning that cannot be read is none
	return api.OneLine(warning), nil
}

// readRecords does without a vessel file or a history that the folder lacks. The report then says so.
func readRecords(cmd *cobra.Command, from source, vesselPath string) (*upkeep.Records, error) {
	var vessel *config.Vessel
	var err error
	if vesselPath != "" {
		if vessel, err = loadVessel(cmd, vesselPath); err != nil {
			return nil, err
		}
	} else if list, err := revisions.List(from.data); err == nil {
		if vessel, err = list[len(list)-1].Vessel(from.data); err != nil {
			return nil, unusable(fmt.Errorf("%w; or name the vessel file with --config", err))
		}
	}
	var history upkeep.History
	if stopped, err := storage.ReadHistory(from.data); err == nil {
		history = stopped
	}
	records := upkeep.NewRecords(from.data, vessel, from.stopped, history)
	return records, records.CatchUp(cmd.Context())
}

func newReportIncidents() *cobra.Command {
	const most = 1000
	cmd := &cobra.Command{
		Use:     "incidents (--data DIR | --url URL)",
		Short:   "List the latest 1,000 incidents, newest first",
		Example: "  nh3guard report incidents --data /var/lib/nh3guard",
		Args:    cobra.NoArgs,
	}
	readsRecords(cmd, dataOrLogUsage, func(from source) error {
		var page upkeep.IncidentPage
		if from.running != nil {
			if err := from.running.Get(cmd.Context(), "/api/v1/incidents", url.Values{"limit": {fmt.Sprint(most)}}, &page); err != nil {
				return err
			}
		} else {
			records, err := readRecords(cmd, from, "")
			if err != nil {
				return err
			}
			page = records.Incidents(0, most)
		}
		return printIncidents(cmd.OutOrStdout(), page.Incidents)
	})
	return cmd
}

func printIncidents(w io.Writer, incidents []upkeep.Incident) error {
	if len(incidents) == 0 {
		_, err := fmt.Fprintln(w, "The log shows no gas alarm.")
		return err
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "ID\tBegan (UTC)\tEnded\tSpace\tPeak ppm\tLevel")
	for _, i := range incidents {
		ended, peak, level := "(not ended)", textfile.FormatNumber(i.PeakPPM), i.Level.String()
		if i.Ended != nil {
			ended = i.Ended.Format(time.DateTime)
		}
		if i.OverRange {
			peak += " or more"
		}
		if i.Test {
			level += " (test)"
		}
		if i.Simulated {
			level += " (simulated)"
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\n", i.ID, i.Began.Format(time.DateTime), ended, api.OneLine(i.SpaceName), peak, level)
	}
	return table.Flush()
}
