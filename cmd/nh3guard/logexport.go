package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"nh3guard/internal/formats/textfile"
	"nh3guard/logic"
	"nh3guard/storage"
)

func newLogExport() *cobra.Command {
	var (
		query      storage.Query
		formatName string
		kinds      []string
	)
	cmd := &cobra.Command{
		Use:   "export (--data DIR | --url URL)",
		Short: "Print events as JSON Lines or CSV",
		Long: `Export prints the events in order. A time T is a date, a date and time (UTC unless
it names a zone), or an age such as 90m, 24h or 7d.`,
		Example: `  nh3guard log export --data /var/lib/nh3guard --since 24h
  nh3guard log export --url http://127.0.0.1:8080 --format csv --since 2026-03-01 > march.csv
  nh3guard log export --data backup.db --space hold --kind tripped,reset`,
	}
	bom := newBOMFlag(cmd)
	readsLog(cmd, func(log eventLog) error {
		format, err := storage.ParseFormat(formatName)
		if err != nil {
			return unusable(err)
		}
		if !query.Until.IsZero() && !query.Since.Before(query.Until) {
			return unusable(errors.New("--until must be later than --since"))
		}
		for _, kind := range kinds {
			query.Kinds = append(query.Kinds, logic.EventKind(kind))
		}
		out, err := bom.writer(cmd.OutOrStdout(), string(format))
		if err != nil {
			return err
		}
		return log.Export(cmd.Context(), out, format, query)
	})
	flags := cmd.Flags()
	flags.StringVar(&formatName, "format", string(storage.JSONLines), "jsonl or csv")
	flags.Func("since", "only events at or after `T`", setMoment(&query.Since))
	flags.Func("until", "only events before `T`", setMoment(&query.Until))
	flags.Uint64Var(&query.After, "after", 0, "only events after number `SEQ`")
	flags.StringSliceVar(&kinds, "kind", nil, "only events of these `KINDS`")
	flags.StringVar(&query.Space, "space", "", "only events in the space with this `ID`")
	flags.StringVar(&query.Tag, "tag", "", "only events of the point with this `TAG`")
	cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions([]string{"jsonl", "csv"}, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

// setMoment reads a flag that is a time, or an age.
func setMoment(moment *time.Time) func(string) error {
	return func(text string) error {
		if days, ok := strings.CutSuffix(text, "d"); ok {
			if count, err := strconv.ParseUint(days, 10, 16); err == nil {
				text = fmt.Sprint(24*count, "h")
			}
		}
		if age, err := time.ParseDuration(text); err == nil && age > 0 {
			*moment = time.Now().Add(-age)
			return nil
		}
		at, err := textfile.Time(text, "")
		if err != nil {
			return fmt.Errorf("%w; write 2026-03-01, 2026-03-01T14:30:00Z, or an age such as 24h", err)
		}
		*moment = at
		return nil
	}
}
