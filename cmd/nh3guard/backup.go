package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"nh3guard/internal/upkeep/backup"
	"nh3guard/internal/upkeep/revisions"
	"nh3guard/storage"
)

const secretsWarning = "It holds secrets: password hashes, passwords and private keys. It is not encrypted. Keep it as safe as the controller."

func newBackup() *cobra.Command {
	var out, vesselPath string
	cmd := &cobra.Command{
		Use:     "backup (--data DIR | --url URL) --out FILE",
		Short:   "Put everything that a new computer needs into one file",
		GroupID: groupOperate,
		Long: `Backup copies the log, the reading history, the accounts, the keys, the vessel file in use
and the files that it names. The controller may be running or stopped. With --url, log in
as an engineer. Backup verifies the copy, says what it lacks, and never overwrites a file.

The file holds secrets, and is not encrypted. Keep it as safe as the controller.`,
		Example: "  nh3guard backup --data /var/lib/nh3guard --out /media/usb/backup-2026-03-01.zip",
		Args:    cobra.NoArgs,
	}
	readsRecords(cmd, "the controller's data `DIR`", func(from source) error {
		write := func(w io.Writer) error { return download(cmd.Context(), from.running, w, "/api/v1/backup", nil) }
		if from.data != "" {
			source, err := backupSource(cmd, from, vesselPath)
			if err != nil {
				return err
			}
			write = func(w io.Writer) error { return backup.Write(w, source) }
		}
		if err := createBackup(out, 0o600, write); err != nil {
			return err
		}
		defer fmt.Fprintln(cmd.OutOrStdout(), secretsWarning)
		if info, err := os.Stat(out); err == nil && info.Mode().Perm()&0o077 != 0 {
			defer fmt.Fprintln(cmd.OutOrStdout(), "That disk cannot limit who reads the file.")
		}
		written, err := backup.Open(cmd.Context(), out)
		if err != nil {
			return err
		}
		defer written.Close()
		verdict, err := written.VerifyLog(cmd.Context(), filepath.Dir(out))
		if err != nil {
			return fmt.Errorf("wrote %s, but the log in it could not be checked: %w", out, err)
		}
		return reportBackup(cmd, out, verdict, written.Lacks)
	})
	cmd.Flags().StringVar(&out, "out", "", "the `FILE` to create")
	cmd.Flags().StringVar(&vesselPath, "config", "", "the vessel `FILE`, if the data folder keeps none")
	cobra.CheckErr(cmd.MarkFlagRequired("out"))
	cmd.MarkFlagsMutuallyExclusive("config", "url")
	return cmd
}

// backupSource reads the small files from the folder itself. Whoever can do so needs no login to get its secrets.
func backupSource(cmd *cobra.Command, from source, vesselPath string) (backup.Source, error) {
	if info, err := os.Stat(from.data); err != nil || !info.IsDir() {
		return backup.Source{}, unusable(fmt.Errorf("%s is not a folder; give the one that was given to 'run --data'", from.data))
	}
	log := from.eventLog(cmd.Context())
	source := backup.Source{Dir: from.data, Log: log.Backup, Unstored: log.Unstored()}
	if from.running != nil {
		source.History = func(w io.Writer) error {
			return download(cmd.Context(), from.running, w, "/api/v1/history/backup", nil)
		}
	} else if history, err := storage.ReadHistory(from.data); err == nil {
		source.History = history.BackupHistory
	} else if !errors.Is(err, fs.ErrNotExist) {
		source.History = func(io.Writer) error { return err }
	}

	if list, err := revisions.List(from.data); err == nil {
		current := list[len(list)-1]
		if source.Vessel, err = current.Read(from.data); err == nil {
			source.Named = current.Named
			return source, nil
		}
	}
	if vesselPath != "" {
		vessel, err := loadVessel(cmd, vesselPath)
		if err != nil {
			return source, err
		}
		source.Vessel, source.Named = vessel.Source, revisions.NamedBy(vessel)
	}
	return source, nil
}

// reportBackup never calls a backup intact that lacks something.
func reportBackup(cmd *cobra.Command, path string, verdict storage.Verdict, lacks []string) error {
	if !verdict.OK {
		return fmt.Errorf("wrote %s, but the log in it is not intact. %s", path, verdict.Text)
	}
	text := fmt.Sprintf("Wrote %s. %s", path, verdict.Text)
	if len(lacks) > 0 {
		text = fmt.Sprintf("Wrote %s, but it is NOT COMPLETE.\n%s\nIts log ends at event %d, with the hash %s.",
			path, strings.Join(lacks, "\n"), verdict.Head.Seq, verdict.Head.Hash)
	}
	_, err := fmt.Fprintln(cmd.OutOrStdout(), text)
	return err
}

// createBackup writes a backup to a file that must not exist yet.
func createBackup(path string, mode fs.FileMode, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return unusable(fmt.Errorf("%w; choose another --out", err))
	}
	if err := cmp.Or(write(file), file.Sync(), file.Close()); err != nil {
		os.Remove(path) // half a backup would be taken for a whole one
		return fmt.Errorf("no backup was made: %w", err)
	}
	return nil
}
