package main

import (
	"github.com/spf13/cobra"

	"nh3guard/internal/upkeep/backup"
	"nh3guard/storage"
)

func newLogBackup() *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use:   "backup (--data DIR | --url URL) --out FILE",
		Short: "Copy the log to a file, even while the controller runs",
		Long: `Backup copies the events and the saved state, and then verifies the copy. It never
overwrites a file. Read the copy with 'log export --data FILE'.

To copy everything that a new computer needs, use 'nh3guard backup'.`,
		Example: `  nh3guard log backup --data /var/lib/nh3guard --out /media/usb/events-2026-03-01.db`,
	}
	readsLog(cmd, func(log eventLog) error {
		unstored := log.Unstored()
		if err := createBackup(out, 0o640, log.Backup); err != nil {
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
		var lacks []string
		if unstored > 0 {
			lacks = append(lacks, backup.LacksEvents(unstored))
		}
		return reportBackup(cmd, out, verdict, lacks)
	})
	cmd.Flags().StringVar(&out, "out", "", "the `FILE` to create")
	cmd.MarkFlagRequired("out")
	return cmd
}
