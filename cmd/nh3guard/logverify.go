package main

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"nh3guard/storage"
)

var headPattern = regexp.MustCompile(`^([1-9]\d{0,17}):([0-9a-f]{64})$`)

func newLogVerify() *cobra.Command {
	var witnesses []storage.Head
	cmd := &cobra.Command{
		Use:   "verify (--data DIR | --url URL)",
		Short: "Check the log's hash chain",
		Long: `Verify checks each event against the one before it, and names the first that is
altered or missing. Someone who can write to the disk could rewrite the whole chain:
to detect that, give --head a number and hash that were recorded elsewhere.

It exits with 0 if the log is intact, 1 if it is not, and 2 if there is no log to read.`,
		Example: `  nh3guard log verify --data /var/lib/nh3guard
  nh3guard log verify --url http://127.0.0.1:8080 --head "$(cat head-at-last-survey.txt)"`,
	}
	readsLog(cmd, func(log eventLog) error {
		verdict, err := log.Verify(cmd.Context(), witnesses...)
		switch {
		case err != nil:
			return unusable(err)
		case !verdict.OK:
			return errors.New("the log is not intact. " + verdict.Text)
		}
		_, err = fmt.Fprintln(cmd.OutOrStdout(), verdict.Text)
		return err
	})
	cmd.Flags().Func("head", "also require the event `SEQ:HASH`; may be repeated", func(text string) error {
		parts := headPattern.FindStringSubmatch(strings.ToLower(strings.TrimSpace(text)))
		if parts == nil {
			return errors.New("give an event's number, a colon, and all 64 characters of its hash")
		}
		seq, err := strconv.ParseUint(parts[1], 10, 64)
		witnesses = append(witnesses, storage.Head{Seq: seq, Hash: parts[2]})
		return err
	})
	return cmd
}
