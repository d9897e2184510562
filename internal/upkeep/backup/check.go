package backup

import (
	"archive/zip"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"nh3guard/storage"
)

// ErrUnsound is the error for a file that is not a whole backup.
var ErrUnsound = errors.New("is not a sound backup")

// Backup is a file whose every entry matches its manifest.
type Backup struct {
	Manifest
	archive *zip.ReadCloser
}

// Open checks a backup's entries, and writes nothing. The caller must close it.
func Open(ctx context.Context, name string) (*Backup, error) {
	archive, err := zip.OpenReader(name)
	if _, unreadable := errors.AsType[*fs.PathError](err); unreadable {
		return nil, err
	} else if err != nil {
		if _, logErr := storage.ReadLog(name); logErr == nil {
			return nil, fmt.Errorf("%s %w: it holds only a log, from 'log backup'. To use it, copy it into an empty data folder as %s", name, ErrUnsound, logName)
		}
		return nil, fmt.Errorf("%s %w: it is cut short, or is another kind of file. Use another copy", name, ErrUnsound)
	}
	b := &Backup{archive: archive}
	if err := b.check(ctx); err != nil {
		archive.Close()
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		return nil, fmt.Errorf("%s %w: %w", name, ErrUnsound, err)
	}
	return b, nil
}

// Close closes the file.
func (b *Backup) Close() error { return b.archive.Close() }

func (b *Backup) check(ctx context.Context) error {
	manifest, err := b.archive.Open(manifestName)
	if err != nil {
		return errors.New("it has no " + manifestName + ". Give a file that 'nh3guard backup' wrote")
	}
	defer manifest.Close()
	text, err := io.ReadAll(io.LimitReader(manifest, maxOtherBytes))
	switch {
	case err != nil || json.Unmarshal(text, &b.Manifest) != nil || b.Format != formatName:
		return errors.New("its " + manifestName + " is damaged. Use another copy")
	case b.Version > formatVersion:
		return fmt.Errorf("it was written by a newer program, %.64s. Install that version", b.Software)
	case len(b.Files) > maxFiles || len(b.Files)+1 != len(b.archive.File) || !b.Has(logName):
		return errors.New("files have been added to it, or removed. Use another copy")
	}
	seen := map[string]bool{}
	for _, file := range b.Files {
		if seen[file.Name] || !belongsInBackup(file) {
			return fmt.Errorf("it holds %.200q, which is no part of a backup", file.Name)
		}
		seen[file.Name] = true
		if err := b.extract(ctx, file, io.Discard); err != nil {
			return fmt.Errorf("%s in it is damaged. Use another copy", file.Name)
		}
	}
	return nil
}

// belongsInBackup keeps a restore from writing outside its folder, or anything that a controller would not.
func belongsInBackup(file File) bool {
	if file.Name == logName || file.Name == historyName {
		return true
	}
	top, _, _ := strings.Cut(file.Name, "/")
	_, err := filepath.Localize(file.Name)
	return err == nil && file.Bytes <= maxOtherBytes && (slices.Contains(kept, top) || strings.HasPrefix(VesselFile, top+"/"))
}

func (b *Backup) extract(ctx context.Context, file File, to io.Writer) error {
	entry, err := b.archive.Open(file.Name)
	if err != nil {
		return err
	}
	defer entry.Close()
	sum := sha256.New()
	size, err := io.Copy(writerFunc(func(data []byte) (int, error) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		sum.Write(data)
		return to.Write(data)
	}), io.LimitReader(entry, file.Bytes+1))
	if err == nil && (size != file.Bytes || hex.EncodeToString(sum.Sum(nil)) != file.SHA256) {
		return errors.New(file.Name + " does not match its checksum")
	}
	return err
}

// VerifyLog checks the hash chain of the log in the backup. It needs room in scratch for a copy of the log.
func (b *Backup) VerifyLog(ctx context.Context, scratch string) (storage.Verdict, error) {
	copied, err := os.CreateTemp(scratch, ".nh3guard-check-*")
	if err != nil {
		return storage.Verdict{}, err
	}
	defer os.Remove(copied.Name())
	log := b.Files[slices.IndexFunc(b.Files, func(f File) bool { return f.Name == logName })]
	if err := errors.Join(b.extract(ctx, log, copied), copied.Close()); err != nil {
		return storage.Verdict{}, err
	}
	return verify(ctx, copied.Name())
}

func verify(ctx context.Context, path string) (storage.Verdict, error) {
	log, err := storage.ReadLog(path)
	if errors.Is(err, storage.ErrDamaged) {
		return storage.Verdict{Text: "The log cannot be read: it is damaged."}, nil
	} else if err != nil {
		return storage.Verdict{}, err
	}
	return log.Verify(ctx)
}
