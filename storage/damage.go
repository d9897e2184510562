package storage

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	bolt "go.etcd.io/bbolt"
)

// unchanged notices a file that was deleted, replaced or cut while it was open.
func (f *file) unchanged(seen fs.FileInfo) error {
	switch info, err := os.Stat(f.path); {
	case errors.Is(err, fs.ErrNotExist):
		return damaged("deleted while in use")
	case err != nil:
		return err
	case !os.SameFile(info, seen):
		return damaged("replaced while in use")
	case info.Size() < seen.Size():
		return damaged("cut short while in use")
	}
	return nil
}

// condemn takes db out of use, for the owner to set aside.
func (f *file) condemn(db *bolt.DB, damage error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if db == nil || db != f.db {
		return
	}
	f.db, f.damage = nil, damage
	// Closing waits for readers, and for ever if a panic left a lock held.
	go guard(db.Close)
	nudge(f.wake)
}

// setAside renames the file to a name that nothing else has.
func (f *file) setAside(damage error) error {
	stem := f.path + ".damaged-" + time.Now().UTC().Format("20060102T150405Z")
	aside := stem
	for n := 2; exists(aside); n++ {
		aside = fmt.Sprint(stem, "-", n)
	}
	outcome := "it is kept as " + filepath.Base(aside) + ", and a new one begun"
	if err := os.Rename(f.path, aside); errors.Is(err, fs.ErrNotExist) {
		outcome = "a new one was begun"
	} else if err != nil {
		return fmt.Errorf("%w, and cannot be set aside: %w", damage, err)
	}
	f.mu.Lock()
	f.damage = nil
	f.mu.Unlock()
	f.reportDamage(fmt.Errorf("%w; %s", damage, outcome))
	return nil
}

func (f *file) reportDamage(damage error) {
	err := fmt.Errorf("%s was %w", filepath.Base(f.path), damage)
	f.note(StorageDamaged, err.Error()+".")
	f.announce(err)
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func (f *file) reportedDamage() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return errors.Is(f.notice, ErrDamaged)
}
