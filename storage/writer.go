package storage

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	bolt "go.etcd.io/bbolt"

	"nh3guard/internal/plumbing/contain"
	"nh3guard/logic"
)

const (
	// gatherFor lets a step's events and its saved state share a transaction, and
	// leaves the processor to the output writes that a trip has just set off.
	gatherFor = 3 * time.Millisecond
	// maxBatchBytes is some 6,000 events.
	maxBatchBytes = 2 << 20
	// tidyEvery is the longest wait between looks for expired events.
	tidyEvery = time.Minute
)

var (
	logBuckets      = [][]byte{eventsBucket, blocksBucket, savedBucket}
	errFolderLocked = errors.New("the folder is " + ErrInUse.Error())
)

// writer is the one goroutine that numbers events and commits them.
type writer struct {
	dir        string
	keepEvents time.Duration
	queue      *queue
	file       *file
	causes     causes

	lock   io.Closer
	locked chan struct{} // closes once lock is held

	marker      marker   // on disk for this run, or zero
	losses      []marker // of earlier runs, until the log tells of them
	fromBackup  atomic.Bool
	originNoted bool

	mu    sync.Mutex // for other goroutines' reads; only the writer writes
	head  Head
	moved chan struct{}
	saved map[string][]byte // as on disk; nil until the log is first opened
}

func newWriter(dir string, options Options, q *queue) *writer {
	return &writer{
		dir: dir, keepEvents: options.KeepEvents, queue: q,
		locked: make(chan struct{}), moved: make(chan struct{}),
		file: &file{
			path: filepath.Join(dir, logName), maxBytes: options.MaxLogBytes, buckets: logBuckets,
			elapsed: options.elapsed, log: options.Log, note: q.noteFirst, wake: q.wake,
		},
	}
}

func (w *writer) run(ctx context.Context) {
	for retry := firstRetry; ctx.Err() == nil; {
		if w.drain() != nil {
			pause(ctx, retry, nil)
			retry = min(2*retry, lastRetry)
			continue
		}
		retry = firstRetry
		pause(ctx, tidyEvery, w.queue.wake)
		pause(ctx, gatherFor, nil)
	}
}

// pause waits for a time, a nudge or the end of ctx.
func pause(ctx context.Context, longest time.Duration, wake <-chan struct{}) {
	select {
	case <-time.After(longest):
	case <-wake:
	case <-ctx.Done():
	}
}

// drain stores everything that was waiting when it was called.
func (w *writer) drain() (err error) {
	defer func() { w.markUnstored(err) }()
	goal, _, _ := w.queue.progress()
	for {
		if err := w.pass(); err != nil {
			return err
		}
		if _, stored, _ := w.queue.progress(); stored >= goal {
			return nil
		}
	}
}

// pass opens what is not open, stores one batch, and expires what is due.
func (w *writer) pass() error {
	return w.file.job(func() error {
		if err := w.claimFolder(); err != nil {
			return err
		}
		if err := w.file.ensureOpen(w.begin, w.resume); err != nil {
			return err
		}
		if err := w.noteOrigin(); err != nil {
			return err
		}
		err := w.commit(w.queue.peek(int(min(maxBatchBytes, w.file.maxBytes/16))))
		return cmp.Or(w.expire(err), err)
	})
}

func (w *writer) claimFolder() (err error) {
	if w.holdsFolder() {
		return nil
	}
	if err := os.MkdirAll(w.dir, folderMode); err != nil {
		return err
	}
	if w.lock, err = lockFolder(w.dir); err == nil {
		w.reportLosses()
		close(w.locked)
	}
	return err
}

func (w *writer) holdsFolder() bool {
	select {
	case <-w.locked:
		return true
	default:
		return false
	}
}

func (w *writer) close() {
	if w.holdsFolder() {
		w.drain() // what is left is counted by Close
		w.file.close()
		w.lock.Close()
	}
}

// lastKnown is the latest event that is known to have been stored.
func (w *writer) lastKnown() Head {
	if marked := readMark(w.dir); marked.Seq > w.head.Seq {
		return marked
	}
	return w.head
}

// begin fills a new log. It carries on from the one before, so that no seq is used twice.
func (w *writer) begin(tx *bolt.Tx) error {
	head := w.lastKnown()
	if head.Seq > 0 && !w.file.reportedDamage() {
		w.file.reportDamage(fmt.Errorf("%w; a new one was begun", damaged("missing, with events up to %d", head.Seq)))
	}
	return errors.Join(putHead(tx, headKey, head), putHead(tx, anchorKey, head), putSaved(tx, w.saved))
}

// resume reads a log that has just been opened.
func (w *writer) resume(tx *bolt.Tx) error {
	head, headErr := getHead(tx, headKey)
	_, anchorErr := getHead(tx, anchorKey)
	saved, savedErr := readSaved(tx)
	if err := cmp.Or(headErr, anchorErr, savedErr); err != nil {
		return err
	}
	if known := w.lastKnown(); known.Seq > head.Seq {
		return damaged("it ends at event %d, but %d had been stored", head.Seq, known.Seq)
	}
	if w.saved == nil {
		w.fromBackup.Store(isCopy(tx, w.dir, head))
	}
	w.publish(head, saved)
	return nil
}

// commit stores a batch. If it fails, the next try gives the same events the
// same numbers, so it does not matter whether this one reached the disk after all.
func (w *writer) commit(b batch) error {
	if len(b.events) == 0 && len(b.values) == 0 {
		w.queue.remove(b) // its ticket may still be awaited
		return nil
	}
	head, values := w.head, w.encode(b.values)
	_, ownState := values[stateName]
	err := w.file.update(w.file.maxBytes, func(tx *bolt.Tx) (err error) {
		if head, err = w.putEvents(tx, b.events); err != nil {
			return err
		}
		if ownState {
			err = tx.Bucket(metaBucket).Delete(copiedKey)
		}
		return errors.Join(err, putSaved(tx, values))
	})
	if err != nil {
		w.causes.forgetAfter(w.head.Seq)
		return err
	}
	if ownState {
		w.fromBackup.Store(false)
	}
	if head != w.head || ownState && w.originNoted {
		w.originNoted = w.originNoted && !ownState
		if err := writeMark(w.dir, head); err != nil {
			w.file.log.Debug("the copy of the log's head is out of date", "error", err)
		}
	}
	w.publish(head, values)
	w.queue.remove(b)
	return nil
}

func (w *writer) putEvents(tx *bolt.Tx, events []logic.Event) (Head, error) {
	lines, blocks := tx.Bucket(eventsBucket), tx.Bucket(blocksBucket)
	lines.FillPercent, blocks.FillPercent = 1, 1 // nothing is ever inserted between
	head, now := w.head, w.file.now()
	for _, event := range events {
		event = storable(event)
		w.causes.add(event.ID, head.Seq+1)
		line, next, err := link(head, event, w.causes.seq(event.CauseID))
		if err != nil {
			return head, err
		}
		head = next

		key, at := numbers(head.Seq/blockEvents), event.Time.Unix()
		summary := block{at, at, now}
		if data := blocks.Get(key); data != nil {
			before := decodeBlock(data)
			summary.earliest, summary.latest = min(at, before.earliest), max(at, before.latest)
		}
		if err := errors.Join(lines.Put(numbers(head.Seq), line), blocks.Put(key, summary.encode())); err != nil {
			return head, err
		}
	}
	return head, putHead(tx, headKey, head)
}

// encode leaves out a value that cannot be stored, which must not hold up the log.
func (w *writer) encode(values map[string]unsaved) map[string][]byte {
	encoded := make(map[string][]byte, len(values))
	for name, v := range values {
		err := contain.Call(func() error {
			if name == "" || len(name) > maxFieldBytes {
				return errors.New("its name is empty or too long")
			}
			data, err := json.Marshal(v.value)
			if err == nil {
				encoded[name] = data
			}
			return err
		})
		if err != nil {
			w.file.announce(fmt.Errorf("%q cannot be saved: %w", name, err))
		}
	}
	return encoded
}

// publish shows other goroutines what is now on disk.
func (w *writer) publish(head Head, values map[string][]byte) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.saved == nil {
		w.saved = map[string][]byte{}
	}
	maps.Copy(w.saved, values)
	if head != w.head {
		w.head = head
		close(w.moved)
		w.moved = make(chan struct{})
	}
}

func (w *writer) watchHead() (Head, <-chan struct{}) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.head, w.moved
}

func (w *writer) load(name string, into any) (bool, error) {
	w.mu.Lock()
	data, found := w.saved[name]
	opened := w.saved != nil
	w.mu.Unlock()
	if !opened {
		return false, fmt.Errorf("the saved %s cannot be read yet: %w", name, cmp.Or(w.file.fault(), errNotOpen))
	}
	if !found {
		return false, nil
	}
	if err := json.Unmarshal(data, into); err != nil {
		return false, fmt.Errorf("the saved %s: %w", name, err)
	}
	return true, nil
}
