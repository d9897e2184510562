package backup

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"nh3guard/internal/plumbing/folder"
	"nh3guard/storage"
)

// ErrUnusableTarget is the error for a folder or an owner to which nothing can be restored.
var ErrUnusableTarget = errors.New("nothing was restored")

// Restored tells how a restore went.
type Restored struct {
	Log   storage.Verdict
	Owner string // the user to whom the files belong; empty where that has no meaning
}

// Restore fills an empty or missing data folder. The files are first written to a folder of their
// own, and verified there. They go to the user named, or else to the folder's owner, or else to the backup's.
func (b *Backup) Restore(ctx context.Context, dir, user string) (done Restored, err error) {
	owner, err := chooseOwner(dir, user, b.Owner)
	if err == nil {
		err = requireEmpty(dir, "")
	}
	if err != nil {
		return done, fmt.Errorf("%w: %w", ErrUnusableTarget, err)
	}
	if _, statErr := os.Stat(dir); statErr != nil {
		if err := errors.Join(os.MkdirAll(filepath.Dir(filepath.Clean(dir)), 0o755), os.Mkdir(dir, 0o750)); err != nil {
			return done, fmt.Errorf("%w: %w", ErrUnusableTarget, err)
		}
		defer func() {
			if err != nil {
				os.Remove(dir)
			}
		}()
	}
	// Inside the folder, which may be a disk of its own.
	stage, err := os.MkdirTemp(dir, ".restoring-")
	if err != nil {
		return done, fmt.Errorf("%w: %w", ErrUnusableTarget, err)
	}
	defer os.RemoveAll(stage)
	if err := b.unpack(ctx, stage, owner); err != nil {
		return done, fmt.Errorf("nothing was restored: %w", err)
	}
	if done.Log, err = verify(ctx, filepath.Join(stage, logName)); err != nil {
		return done, fmt.Errorf("nothing was restored: %w", err)
	} else if !done.Log.OK {
		return done, fmt.Errorf("nothing was restored, because the log in the backup is not intact. %s Use another backup", done.Log.Text)
	}
	if err := requireEmpty(dir, filepath.Base(stage)); err != nil { // a controller may have started meanwhile
		return done, fmt.Errorf("%w: %w", ErrUnusableTarget, err)
	}
	if err := errors.Join(owner.takeFolder(dir), moveUp(stage, dir)); err != nil {
		return done, fmt.Errorf("the restore is not complete: %w; empty %s, and try again", err, dir)
	}
	done.Owner = owner.name
	return done, nil
}

func requireEmpty(dir, except string) error {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, entry := range entries {
		if name := entry.Name(); name != except && name != "lost+found" {
			return fmt.Errorf("%s is not empty: it holds %s. A restore never overwrites data. "+
				"Stop the controller and rename the folder, or choose another --data", dir, name)
		}
	}
	return nil
}

// unpack works through an [os.Root], so that no link can lead root's writes out of the folder.
func (b *Backup) unpack(ctx context.Context, stage string, owner owner) error {
	root, err := os.OpenRoot(stage)
	if err != nil {
		return err
	}
	defer root.Close()
	for _, file := range b.Files {
		name, mode := filepath.FromSlash(file.Name), fs.FileMode(0o600)
		if name == logName || name == historyName {
			mode = 0o640
		}
		if err := root.MkdirAll(filepath.Dir(name), 0o700); err != nil {
			return err
		}
		out, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
		if err != nil {
			return err
		}
		if err := errors.Join(b.extract(ctx, file, out), out.Sync(), out.Close()); err != nil {
			return err
		}
	}
	return fs.WalkDir(root.FS(), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		if entry.IsDir() {
			err = folder.Sync(filepath.Join(stage, name))
		}
		return errors.Join(err, owner.take(root, name))
	})
}

// moveUp moves the log last, so that a folder which has the log has everything.
func moveUp(stage, dir string) error {
	entries, err := os.ReadDir(stage)
	if err != nil {
		return err
	}
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	for _, name := range append(slices.DeleteFunc(names, func(name string) bool { return name == logName }), logName) {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
			return fmt.Errorf("another program has just made %s", name)
		}
		if err := os.Rename(filepath.Join(stage, name), filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	return folder.Sync(dir)
}
