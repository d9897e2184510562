package storage

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	bolt "go.etcd.io/bbolt"
)

// maxBackupTime bounds how long a slow reader can keep the log from reusing its pages.
const maxBackupTime = 15 * time.Minute

// Log reads an event log: a running [Store]'s, or a file's, from [ReadLog].
type Log struct {
	view     func(func(*bolt.Tx) error) error
	durable  func() (Head, <-chan struct{}) // a running Store's
	marked   Head                           // a stopped one's
	stopped  *stoppedFile                   // likewise
	unstored func() int
}

// ReadLog reads the log in a data folder, or a backup or set-aside file. It
// creates and changes nothing, and holds the file only during each short read,
// so that it cannot keep a controller from starting. While one is running, the
// error is [ErrInUse]. A damaged file's is [ErrDamaged].
func ReadLog(path string) (*Log, error) {
	lost := 0
	l := &Log{unstored: func() int { return lost }}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		l.marked = readMark(path)
		for _, m := range readMarkers(path) {
			lost += m.count
		}
		path = filepath.Join(path, logName)
	}
	l.stopped = &stoppedFile{path: path, buckets: logBuckets}
	l.view = l.stopped.view
	switch err := l.view(func(*bolt.Tx) error { return nil }); {
	case errors.Is(err, fs.ErrNotExist) && l.marked.Seq > 0:
		return nil, fmt.Errorf("%s: %w", path, damaged("missing, with events up to %d", l.marked.Seq))
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("there is no event log at %s; name the folder that was given to 'run --data', or a backup", path)
	case err != nil:
		return nil, err
	}
	return l, nil
}

// extent returns the event before the first that is kept, and the last that may
// be shown. bbolt lets readers see a commit a moment before it is safe on disk.
func (l *Log) extent(tx *bolt.Tx) (anchor, head Head, err error) {
	if anchor, err = getHead(tx, anchorKey); err != nil {
		return anchor, head, err
	}
	if head, err = getHead(tx, headKey); err != nil || l.durable == nil {
		return anchor, head, err
	}
	if durable, _ := l.durable(); durable.Seq < head.Seq {
		head = durable
	}
	return anchor, head, nil
}

// Backup writes a consistent copy of the log and the saved values: a database
// that [ReadLog] reads, and that a controller can start from. Storing goes on meanwhile.
func (l *Log) Backup(w io.Writer) error {
	if l.stopped != nil {
		return l.stopped.backup(w)
	}
	return l.view(func(tx *bolt.Tx) error { return copyDatabase(tx, w) })
}

func copyDatabase(tx *bolt.Tx, w io.Writer) error {
	written, err := tx.WriteTo(deadlineWriter{w, time.Now().Add(maxBackupTime)})
	if errors.Is(err, io.EOF) {
		return damaged("cut short at %d of %d bytes", written, tx.Size())
	}
	return err
}

type deadlineWriter struct {
	io.Writer
	deadline time.Time
}

func (w deadlineWriter) Write(data []byte) (int, error) {
	if time.Now().After(w.deadline) {
		return 0, fmt.Errorf("the backup took over %v; make it over a faster link", maxBackupTime)
	}
	return w.Writer.Write(data)
}
