// Package storage keeps the event log, the saved state and the reading history.
//
// Append, Save, Sample, Load, Head and Fault touch only memory, so the event
// loop may call them whatever the disk is doing. Two goroutines do the writing:
// one for the log and the saved values, and one for the history, which has a
// file of its own so that it cannot crowd the log out.
package storage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"sync"
	"time"

	bolt "go.etcd.io/bbolt"

	"nh3guard/logic"
)

// Errors that callers tell apart with [errors.Is].
var (
	ErrInUse   = errors.New("in use by a running controller")
	ErrDamaged = errors.New("damaged")
)

const (
	// stallAfter is how long the disk may take over one job before that is a
	// fault. Open and Close wait no longer for it either.
	stallAfter = 5 * time.Second
	// A failed job is tried again after firstRetry, and then less and less often.
	firstRetry = 250 * time.Millisecond
	lastRetry  = 4 * time.Second

	minFileBytes = 1 << 20
)

// Options bound the data folder. A zero field takes its default.
type Options struct {
	KeepEvents      time.Duration // of running time; five years by default
	MaxLogBytes     int64         // 512 MiB by default, and at least 1 MiB
	MaxHistoryBytes int64         // 2 GiB by default, and at least 1 MiB
	Log             *slog.Logger

	elapsed func() time.Duration // since Open, on the monotonic clock
}

func (o Options) withDefaults() Options {
	o.KeepEvents = cmp.Or(o.KeepEvents, 5*366*24*time.Hour)
	o.MaxLogBytes = max(cmp.Or(o.MaxLogBytes, 512<<20), minFileBytes)
	o.MaxHistoryBytes = max(cmp.Or(o.MaxHistoryBytes, 2<<30), minFileBytes)
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	if o.elapsed == nil {
		opened := time.Now()
		o.elapsed = func() time.Duration { return time.Since(opened) }
	}
	return o
}

// Store is a data folder, open for writing. It is safe for concurrent use.
type Store struct {
	Log

	queue   *queue
	writer  *writer
	history *history

	stop    context.CancelFunc
	stopped chan struct{}
}

// Open opens the data folder, creating it if need be. It fails only with
// [ErrInUse]. Any other trouble gives a working Store that keeps trying and
// meanwhile has a [Store.Fault], because some protection beats none.
func Open(dir string, options Options) (*Store, error) {
	options = options.withDefaults()
	ctx, stop := context.WithCancel(context.Background())
	s := &Store{queue: newQueue(), stop: stop, stopped: make(chan struct{})}
	s.writer = newWriter(dir, options, s.queue)
	s.history = newHistory(dir, options, s.queue.note)
	s.Log = Log{view: s.writer.file.view, durable: s.Head, unstored: s.refusedEvents}

	first := make(chan error, 1)
	go s.run(ctx, first)
	select {
	case err := <-first:
		if errors.Is(err, errFolderLocked) {
			stop()
			return nil, fmt.Errorf("the data folder %s is %w", dir, ErrInUse)
		}
	case <-time.After(stallAfter + stallAfter/50): // by when Fault says why
	}
	return s, nil
}

// run owns the folder until ctx ends. It reports how the first try at opening went.
func (s *Store) run(ctx context.Context, first chan<- error) {
	defer close(s.stopped)
	defer s.writer.close()
	first <- s.writer.pass()

	var history sync.WaitGroup
	history.Go(func() {
		select {
		case <-s.writer.locked:
		case <-ctx.Done():
		}
		if s.writer.holdsFolder() {
			s.history.run(ctx)
		}
	})
	s.writer.run(ctx)
	s.writer.drain() // now, in case the history is slow to stop
	history.Wait()
}

// Close stores what is waiting and releases the folder. It gives up on a
// stalled disk after a few seconds, and its error says what was lost.
func (s *Store) Close() error {
	s.stop()
	for stopping := true; stopping; {
		select {
		case <-s.stopped:
			stopping = false
		case <-time.After(stallAfter / 50):
			stopping = s.writer.file.stall() == nil && s.history.file.stall() == nil
		}
	}
	if lost, _ := s.queue.backlog(); lost > 0 {
		return fmt.Errorf("%d events were not stored: %w", lost, cmp.Or(s.Fault(), errClosed))
	}
	return nil
}

// Append adds events to the log. It never blocks, and copies the slice. While
// the disk takes nothing, events wait in memory; past the bound on that, new
// ones are dropped, trips last, and an events_dropped event counts them.
func (s *Store) Append(events []logic.Event) {
	if len(events) == 0 {
		return
	}
	s.queue.append(events)
	for i := range events {
		if e := &events[i]; rankOf(e) == ofTrip || e.Kind == logic.AlarmRaised && aboutGas(e) {
			s.KeepDetail()
			return
		}
	}
}

// KeepDetail keeps every second's readings, for ten minutes before and after now, for as long
// as the events. A gas alarm, a trip and a reset do so by themselves. It never blocks.
func (s *Store) KeepDetail() { s.history.noteTrip() }

// BackupHistory writes a consistent copy of the readings that are on disk. Storing goes on meanwhile.
func (s *Store) BackupHistory(w io.Writer) error {
	s.awaitHistory()
	return s.history.file.view(func(tx *bolt.Tx) error { return copyDatabase(tx, w) })
}

// awaitHistory waits for the first try at opening the history.
func (s *Store) awaitHistory() {
	if s.writer.holdsFolder() {
		pause(s.history.firstTry, stallAfter, nil)
	}
}

// Save stores value as JSON under name, never ahead of the events appended
// before it. It never blocks, and takes value over. The latest value wins.
func (s *Store) Save(name string, value any) { s.queue.save(name, value) }

// Load decodes the stored value of name into into, and reports whether there is
// one. It fails for as long as the log has not yet been opened.
func (s *Store) Load(name string, into any) (bool, error) { return s.writer.load(name, into) }

// Flush waits until all that was appended or saved before the call is on disk.
func (s *Store) Flush(ctx context.Context) error {
	goal, _, _ := s.queue.progress()
	for {
		_, stored, moved := s.queue.progress()
		if stored >= goal {
			return nil
		}
		select {
		case <-moved:
		case <-s.stopped:
			if _, stored, _ := s.queue.progress(); stored < goal {
				return errClosed
			}
		case <-ctx.Done():
			return errors.Join(ctx.Err(), s.Fault())
		}
	}
}

// Head returns the last event that is safely on disk, and a channel that
// closes when there is a later one.
func (s *Store) Head() (Head, <-chan struct{}) { return s.writer.watchHead() }

// Sample records each detector's highest reading in the second at; NaN means
// none. It never blocks, and copies its arguments.
func (s *Store) Sample(at time.Time, tags []string, ppm []float64) { s.history.sample(at, tags, ppm) }

// Fault says what the crew should know about the disk, or nil. It never blocks.
// For a minute after a file is set aside it is an [ErrDamaged], although
// storing has resumed, so that a caller who polls it raises an alarm.
func (s *Store) Fault() error {
	return cmp.Or(s.writer.file.fault(), s.history.file.fault())
}
