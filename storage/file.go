package storage

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"time"

	bolt "go.etcd.io/bbolt"

	"nh3guard/internal/plumbing/contain"
	"nh3guard/internal/plumbing/folder"
	"nh3guard/logic"
)

const (
	fileMode   = 0o640
	folderMode = 0o750

	// noticeFor is how long damage that has been dealt with stays a fault.
	noticeFor = time.Minute
)

var (
	errClosed  = errors.New("the store is closed")
	errNotOpen = errors.New("not open at the moment")
)

// file is one database that looks after itself: it is checked before use, set
// aside when damaged, and watched for stalls. One goroutine, its owner, opens and
// writes it; any may call view, fault and stall.
type file struct {
	path     string
	maxBytes int64
	buckets  [][]byte
	elapsed  func() time.Duration
	log      *slog.Logger
	note     func(logic.EventKind, string)
	wake     chan struct{} // the owner's, for damage that a reader meets

	clockAtOpen time.Duration // the running time when elapsed was zero

	mu          sync.Mutex // never held while waiting for the disk
	db          *bolt.DB
	seen        fs.FileInfo // of the open file, after its last write
	damage      error       // met, and not yet dealt with
	failure     error       // of the owner's last job
	busy        bool
	busySince   time.Duration
	notice      error
	noticeUntil time.Duration
}

// job runs a piece of the owner's work. Its failure is the fault until one succeeds.
func (f *file) job(work func() error) error {
	f.mu.Lock()
	f.busy, f.busySince = true, f.elapsed()
	f.mu.Unlock()

	err := contain.Call(work)
	if err != nil {
		err = f.explain(err)
	}

	f.mu.Lock()
	before := f.failure
	f.busy, f.failure = false, err
	f.mu.Unlock()
	switch {
	case err != nil && before == nil && !errors.Is(err, errFolderLocked):
		f.log.Error("storage failed; protection goes on", "error", err)
	case err == nil && before != nil:
		f.log.Info("storage works again", "file", f.path)
	}
	return err
}

func (f *file) explain(err error) error { return fmt.Errorf("%s: %w", f.path, err) }

func (f *file) stall() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.busy && f.elapsed()-f.busySince >= stallAfter {
		return f.explain(fmt.Errorf("the disk has not answered for over %v", stallAfter))
	}
	return nil
}

func (f *file) fault() error {
	stall := f.stall()
	f.mu.Lock()
	defer f.mu.Unlock()
	if err := cmp.Or(stall, f.failure); err != nil || f.elapsed() >= f.noticeUntil {
		return err
	}
	return f.notice
}

// failing is true while the file takes no writes.
func (f *file) failing() bool {
	stall := f.stall()
	f.mu.Lock()
	defer f.mu.Unlock()
	return stall != nil || f.failure != nil
}

// announce makes err the fault for long enough that the crew is told.
func (f *file) announce(err error) {
	f.mu.Lock()
	f.notice, f.noticeUntil = err, f.elapsed()+noticeFor
	f.mu.Unlock()
	f.log.Error("storage needs attention", "error", err)
}

// now is the file's running time.
func (f *file) now() time.Duration { return f.clockAtOpen + f.elapsed() }

// ensureOpen opens the file unless it is open and sound. A damaged one is set
// aside. A missing one is created and given to fill. Then load reads it.
func (f *file) ensureOpen(fill, load func(*bolt.Tx) error) error {
	f.mu.Lock()
	db, seen, err := f.db, f.seen, f.damage
	f.mu.Unlock()
	if err == nil && db != nil {
		if err = f.unchanged(seen); !errors.Is(err, ErrDamaged) {
			return err
		}
	}
	if err == nil {
		err = f.open(fill, load)
	}
	if !errors.Is(err, ErrDamaged) {
		return err
	}
	f.condemn(db, err)
	if err := f.setAside(err); err != nil {
		return err
	}
	return f.open(fill, load)
}

func (f *file) open(fill, load func(*bolt.Tx) error) error {
	_, err := os.Stat(f.path)
	if errors.Is(err, fs.ErrNotExist) {
		err = f.create(fill)
	} else if err == nil {
		err = check(f.path)
	}
	if err != nil {
		return err
	}
	options := bolt.Options{FreelistType: bolt.FreelistMapType}
	if runtime.GOOS != "windows" { // where the file would grow to fill the map
		// Mapping it all at once means that no writer waits for a reader.
		options.InitialMmapSize = int(min(2*f.maxBytes, math.MaxInt/4))
	}
	db, err := openDatabase(f.path, options)
	if errors.Is(err, ErrInUse) {
		// A reader delays only the writing. What was saved is needed now, and can be read beside it.
		if loadErr := viewFile(f.path, load); errors.Is(loadErr, ErrDamaged) {
			return loadErr
		}
		return errors.New("another program has it open; events wait until that program ends")
	}
	if err != nil {
		return err
	}
	db.AllocSize = int(min(f.maxBytes/32, 1<<20))
	info, err := os.Stat(f.path)
	if err == nil {
		err = guard(func() error {
			return db.View(func(tx *bolt.Tx) error {
				f.clockAtOpen = max(f.clockAtOpen, runningTime(tx)-f.elapsed())
				return load(tx)
			})
		})
	}
	if err != nil {
		return errors.Join(err, db.Close())
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.db, f.seen = db, info
	return nil
}

// create makes the file under another name first, so that a power cut cannot
// leave one that is half made, and an empty file always means damage.
func (f *file) create(fill func(*bolt.Tx) error) error {
	draft := f.path + ".new"
	if err := os.Remove(draft); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	db, err := bolt.Open(draft, fileMode, &bolt.Options{Timeout: readerPatience})
	if err != nil {
		return err
	}
	err = db.Update(func(tx *bolt.Tx) error {
		for _, name := range append([][]byte{metaBucket}, f.buckets...) {
			if _, err := tx.CreateBucket(name); err != nil {
				return err
			}
		}
		meta := tx.Bucket(metaBucket)
		return errors.Join(meta.Put(versionKey, numbers(formatVersion)), meta.Put(clockKey, numbers(uint64(f.now()))), fill(tx))
	})
	if err := errors.Join(err, db.Close()); err != nil {
		return err
	}
	if err := os.Rename(draft, f.path); err != nil {
		return err
	}
	return folder.Sync(filepath.Dir(f.path))
}

// view runs read in a read transaction.
func (f *file) view(read func(*bolt.Tx) error) error {
	// A page fault on a dead disk cannot be interrupted, and would hold up the
	// garbage collector and with it the whole program.
	if err := f.stall(); err != nil {
		return err
	}
	f.mu.Lock()
	db, seen, why := f.db, f.seen, cmp.Or(f.failure, f.explain(errNotOpen))
	f.mu.Unlock()
	if db == nil {
		return why
	}
	err := f.unchanged(seen)
	if err == nil {
		err = guard(func() error { return db.View(read) })
	}
	if errors.Is(err, ErrDamaged) {
		f.condemn(db, err)
		return f.explain(err)
	}
	return err
}

// noLimit is for deletions, which need a few pages before they free any.
const noLimit = 0

// update runs write in a transaction, which fails if it would grow the file past maxBytes.
func (f *file) update(maxBytes int64, write func(*bolt.Tx) error) error {
	f.mu.Lock()
	db, damage := f.db, f.damage
	f.mu.Unlock()
	if db == nil {
		return cmp.Or(damage, errClosed)
	}
	db.MaxSize = int(min(maxBytes, math.MaxInt))
	err := guard(func() error {
		return db.Update(func(tx *bolt.Tx) error {
			if err := write(tx); err != nil {
				return err
			}
			return tx.Bucket(metaBucket).Put(clockKey, numbers(uint64(f.now())))
		})
	})
	if errors.Is(err, ErrDamaged) {
		f.condemn(db, err)
	} else if info, err := os.Stat(f.path); err == nil {
		f.mu.Lock()
		if os.SameFile(info, f.seen) && info.Size() > f.seen.Size() {
			f.seen = info
		}
		f.mu.Unlock()
	}
	return err
}

// excessBytes is how far the pages in use are over three quarters of the limit.
// The last quarter is room for a burst, and for pages that a reader still holds.
func (f *file) excessBytes(tx *bolt.Tx) int64 {
	stats := tx.DB().Stats()
	freeBytes := int64(stats.FreePageN+stats.PendingPageN) * int64(tx.DB().Info().PageSize)
	return tx.Size() - freeBytes - f.maxBytes/4*3
}

// close waits for readers, but not for long.
func (f *file) close() {
	f.mu.Lock()
	db := f.db
	f.db = nil
	f.mu.Unlock()
	if db == nil {
		return
	}
	closed := make(chan error, 1)
	go func() { closed <- guard(db.Close) }()
	select {
	case <-closed:
	case <-time.After(readerPatience):
	}
}
