package storage

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"

	bolt "go.etcd.io/bbolt"
)

const (
	// A starting controller tries for a database's lock every 50 ms. After holding
	// it for holdFor, a reader leaves it free for long enough that one try succeeds.
	holdFor = 400 * time.Millisecond
	freeFor = 75 * time.Millisecond
)

// stoppedFile reads a database that no controller has open, and makes way for one that starts.
type stoppedFile struct {
	path    string
	buckets [][]byte

	mu   sync.Mutex
	held time.Duration // since the lock was last left free
}

func (f *stoppedFile) view(read func(*bolt.Tx) error) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.held >= holdFor {
		time.Sleep(freeFor)
		f.held = 0
	}
	defer func(began time.Time) { f.held += time.Since(began) }(time.Now())

	var readErr error
	err := viewFile(f.path, func(tx *bolt.Tx) error {
		// A file that is cut short is read as far as it goes.
		if err := checkVersion(tx, f.buckets); err != nil {
			return err
		}
		readErr = read(tx)
		return readErr
	})
	if err != nil && (err != readErr || errors.Is(err, ErrDamaged)) {
		return fmt.Errorf("%s: %w", f.path, err)
	}
	return err
}

// backup copies the file without its lock, because w may be slow, and then checks that nothing wrote to it.
func (f *stoppedFile) backup(w io.Writer) error {
	var commit int
	var size int64
	var metaPages prefix
	err := f.view(func(tx *bolt.Tx) error {
		commit, size, metaPages.limit = tx.ID(), tx.Size(), 2*tx.DB().Info().PageSize
		if _, err := tx.WriteTo(&metaPages); len(metaPages.data) < metaPages.limit {
			return err
		}
		return nil
	})
	if err != nil {
		return err
	}
	file, err := os.Open(f.path)
	if err != nil {
		return err
	}
	defer file.Close()
	rest := io.NewSectionReader(file, int64(metaPages.limit), size-int64(metaPages.limit))
	if written, err := io.Copy(w, io.MultiReader(bytes.NewReader(metaPages.data), rest)); err != nil {
		return err
	} else if written < size {
		return fmt.Errorf("%s: %w", f.path, damaged("cut short at %d of %d bytes", written, size))
	}
	err = f.view(func(tx *bolt.Tx) error {
		if tx.ID() != commit {
			return ErrInUse
		}
		return nil
	})
	if errors.Is(err, ErrInUse) {
		return fmt.Errorf("%s came to be %w during the copy; run the command again", f.path, ErrInUse)
	}
	return err
}

// prefix keeps the first bytes that are written to it, and then fails.
type prefix struct {
	data  []byte
	limit int
}

func (p *prefix) Write(data []byte) (int, error) {
	if len(p.data)+len(data) > p.limit {
		return 0, io.ErrShortWrite
	}
	p.data = append(p.data, data...)
	return len(data), nil
}

// History reads the readings in a stopped controller's data folder.
type History struct{ file stoppedFile }

// ReadHistory is [ReadLog] for the readings. If the folder has none, the error is [fs.ErrNotExist].
func ReadHistory(dir string) (*History, error) {
	h := &History{stoppedFile{path: filepath.Join(dir, historyName), buckets: historyBuckets}}
	if !exists(h.file.path) {
		return nil, fmt.Errorf("%s: %w", h.file.path, fs.ErrNotExist)
	}
	if err := h.file.view(func(*bolt.Tx) error { return nil }); err != nil {
		return nil, err
	}
	return h, nil
}

// Trend is as [Store.Trend].
func (h *History) Trend(tag string, from, to time.Time, maxPoints int) (Trend, error) {
	g, err := gridFor(from, to, maxPoints)
	if err != nil {
		return Trend{}, err
	}
	return g.fill(tag, nil, h.file.view)
}

// BackupHistory is as [Store.BackupHistory].
func (h *History) BackupHistory(w io.Writer) error { return h.file.backup(w) }
