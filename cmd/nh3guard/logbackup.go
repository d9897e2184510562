package main

import (
	"cmp"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"nh3guard/storage"
)

func newLogBackup() *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use:   "backup (--data DIR | --url URL) --out FILE",
		Short: "Copy the log to a file, even while the controller runs",
		Long: `Backup copies the events and the saved state, and then verifies the copy. It never
overwrites a file. Read the copy with 'log export --data FILE'.`,
		Example: `  nh3guard log backup --data /var/lib/nh3guard --out /media/usb/events-2026-03-01.db`,
	}
	readsLog(cmd, func(log eventLog) error {
		if err := writeBackup(log, out); err != nil {
			return err
		}
		copied, err := storage.ReadLog(out)
		if err != nil {
			return err
		}
		verdict, err := copied.Verify(cmd.Context())
		if err != nil {
			return err
		}
		if !verdict.OK {
			return fmt.Errorf("wrote %s, but the log in it is not intact. %s", out, verdict.Text)
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. %s\n", out, verdict.Text)
		return err
	})
	cmd.Flags().StringVar(&out, "out", "", "the `FILE` to create")
	cmd.MarkFlagRequired("out")
	return cmd
}

func writeBackup(log eventLog, path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o640)
	if err != nil {
		return unusable(fmt.Errorf("%w; choose another --out", err))
	}
	if err := cmp.Or(log.Backup(file), file.Sync(), file.Close()); err != nil {
		os.Remove(path) // half a backup would be taken for a whole one
		return fmt.Errorf("no backup was made: %w", err)
	}
	return nil
}
