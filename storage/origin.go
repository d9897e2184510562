package storage

import (
	"bytes"
	"io"
	"os"
	"path/filepath"

	bolt "go.etcd.io/bbolt"
)

// stateName is the saved value that holds the controller's latches.
const stateName = "state"

// copiedKey is in the log's meta bucket while its saved state is still a backup's.
var copiedKey = []byte("from_backup")

// FromBackup reports whether the value saved as "state" came from a copy of the
// log, and not from the last run in this folder. Such a state is history: the
// plant may have been reset since. It holds, across restarts, until that value
// is saved again. It never blocks.
func (s *Store) FromBackup() bool { return s.writer.fromBackup.Load() }

// isCopy recognises a log that was put into the folder, and has not been written there.
func isCopy(tx *bolt.Tx, dir string, head Head) bool {
	if tx.Bucket(savedBucket).Get([]byte(stateName)) == nil {
		return false
	}
	return tx.Bucket(metaBucket).Get(copiedKey) != nil ||
		head.Seq > 0 && !exists(filepath.Join(dir, markName)) ||
		hasTwinMetaPages(tx)
}

// hasTwinMetaPages finds the trace that [Log.Backup] leaves, in every release. A database
// begins with two meta pages, for its last two commits. In a backup, both name the same root.
func hasTwinMetaPages(tx *bolt.Tx) bool {
	const rootAt, rootBytes = 32, 32 // the root, the free list and the size, in bbolt's format 2
	file, err := os.Open(tx.DB().Path())
	if err != nil {
		return false
	}
	defer file.Close()
	pageBytes := tx.DB().Info().PageSize
	pages := make([]byte, 2*pageBytes)
	if _, err := io.ReadFull(file, pages); err != nil {
		return false
	}
	return bytes.Equal(pages[rootAt:][:rootBytes], pages[pageBytes+rootAt:][:rootBytes])
}

// noteOrigin writes down that the state is a backup's, since the first commit removes the other signs.
func (w *writer) noteOrigin() error {
	if !w.fromBackup.Load() || w.originNoted {
		return nil
	}
	err := w.file.update(noLimit, func(tx *bolt.Tx) error { return tx.Bucket(metaBucket).Put(copiedKey, numbers(1)) })
	w.originNoted = err == nil
	return err
}
