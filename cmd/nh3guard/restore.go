package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"nh3guard/internal/upkeep/backup"
)

func newRestore() *cobra.Command {
	var data, owner string
	cmd := &cobra.Command{
		Use:     "restore FILE --data DIR",
		Short:   "Fill an empty data folder from a backup",
		GroupID: groupOperate,
		Long: `Restore verifies a file from 'nh3guard backup', and then unpacks it into a folder that is
empty or does not exist. It never overwrites data, and it does not start the controller.

The controller treats the restored state as history: a trip in the backup starts no equipment.

The files go to --owner, or else to the folder's owner. If that is root, or there is no
folder yet, they go to the user who owned them before, if this computer has that user.`,
		Example: "  nh3guard restore /media/usb/backup-2026-03-01.zip --data /var/lib/nh3guard",
		Args:    arguments("the backup file"),
		RunE: func(cmd *cobra.Command, args []string) error {
			from, err := backup.Open(cmd.Context(), args[0])
			if err != nil {
				return unusable(fmt.Errorf("nothing was restored: %w", err))
			}
			defer from.Close()
			done, err := from.Restore(cmd.Context(), data, owner)
			if errors.Is(err, backup.ErrUnusableTarget) {
				return unusable(err)
			} else if err != nil {
				return err
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), strings.Join(describeRestore(from, done, data), "\n"))
			return err
		},
	}
	cmd.Flags().StringVar(&data, "data", "", "the data `DIR` to fill")
	cmd.Flags().StringVar(&owner, "owner", "", "the `USER` that runs the controller")
	cobra.CheckErr(cmd.MarkFlagRequired("data"))
	return cmd
}

func describeRestore(from *backup.Backup, done backup.Restored, data string) []string {
	lines := []string{fmt.Sprintf("Restored the backup of %s UTC into %s. Its log ends at event %d, with the hash %s.",
		from.Made.Format(time.DateTime), data, done.Log.Head.Seq, done.Log.Head.Hash)}
	if len(from.Lacks) > 0 {
		lines = append(append(lines, "The backup was NOT COMPLETE when it was made."), from.Lacks...)
	}
	if done.Owner != "" {
		lines = append(lines, "The files belong to "+done.Owner+". The controller must run as that user.")
	}
	if from.Has(backup.VesselFile) {
		vessel := filepath.Join(data, filepath.FromSlash(backup.VesselFile))
		lines = append(lines, "The vessel file is "+vessel+". Give it to 'run --config', or copy it, with the files beside it, to the service's place for it.")
	}
	for _, file := range from.Files {
		if file.Belongs != "" {
			lines = append(lines, fmt.Sprintf("Copy %q to %q, where the vessel file expects it.", filepath.Join(data, filepath.FromSlash(file.Name)), file.Belongs))
		}
	}
	return append(lines, "Nothing was started. Make sure that the old controller is off before you start this one.")
}
