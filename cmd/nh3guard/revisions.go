package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"nh3guard/internal/accounts/api"
	"nh3guard/internal/upkeep/revisions"
)

func newRevisions() *cobra.Command {
	var data, out string
	cmd := &cobra.Command{
		Use:     "revisions [NUMBER | HASH] --data DIR [--out FILE]",
		Short:   "List the vessel files that have run, or get one back",
		GroupID: groupOperate,
		Long: `Revisions lists every vessel file that has run in a data folder, with its dates in UTC.
Given a number from the list, or the start of a hash, it prints that file exactly as it ran.
The controller may be running or stopped.`,
		Example: `  nh3guard revisions --data /var/lib/nh3guard
  nh3guard revisions 2 --data /var/lib/nh3guard --out old.yaml
  nh3guard diff old.yaml /etc/nh3guard/vessel.yaml`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			list, err := revisions.List(data)
			switch {
			case err != nil:
				return unusable(err)
			case len(args) == 0 && out != "":
				return unusable(errors.New("--out needs a revision; give its number from the list"))
			case len(args) == 0:
				return printRevisions(cmd.OutOrStdout(), list)
			}
			revision, err := revisions.Find(list, args[0])
			if err != nil {
				return unusable(err)
			}
			source, err := revision.Read(data)
			if err != nil {
				return err
			}
			if out == "" {
				_, err = cmd.OutOrStdout().Write(source)
				return err
			}
			file, err := os.OpenFile(out, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
			if err != nil {
				return unusable(fmt.Errorf("%w; choose another --out", err))
			}
			_, err = file.Write(source)
			return errors.Join(err, file.Close())
		},
	}
	cmd.Flags().StringVar(&data, "data", "", "the controller's data `DIR`")
	cmd.Flags().StringVar(&out, "out", "", "the `FILE` to create, in place of printing")
	cobra.CheckErr(cmd.MarkFlagRequired("data"))
	return cmd
}

func printRevisions(w io.Writer, list []revisions.Revision) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "Number\tFrom (UTC)\tUntil\tSHA-256\tRevision")
	for i, r := range list {
		until := "(the latest)"
		if i+1 < len(list) {
			until = list[i+1].From.Format(time.DateTime)
		}
		fmt.Fprintf(table, "%d\t%s\t%s\t%.16s\t%s\n", i+1, r.From.Format(time.DateTime), until, r.Hash, cmp.Or(api.OneLine(r.Label), "-"))
	}
	return table.Flush()
}
