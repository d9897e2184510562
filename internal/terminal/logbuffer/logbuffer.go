// Package logbuffer keeps a stuck terminal or journal from holding up whoever logs.
package logbuffer

import (
	"bytes"
	"fmt"
	"io"
	"sync/atomic"
	"time"
)

const (
	maxLines    = 2048
	drainWithin = time.Second
)

// Writer passes each write on from a goroutine of its own. Past maxLines waiting,
// it drops new ones, and later says how many.
type Writer struct {
	lines   chan []byte
	dropped atomic.Int64
	closing chan struct{}
	drained chan struct{}
}

// New returns a writer to out, which the caller must close.
func New(out io.Writer) *Writer {
	w := &Writer{lines: make(chan []byte, maxLines), closing: make(chan struct{}), drained: make(chan struct{})}
	go w.copyTo(out)
	return w
}

// Write never blocks, and never fails.
func (w *Writer) Write(line []byte) (int, error) {
	select {
	case w.lines <- bytes.Clone(line):
	default:
		w.dropped.Add(1)
	}
	return len(line), nil
}

// Close writes what is waiting, unless that takes over a second.
func (w *Writer) Close() {
	close(w.closing)
	select {
	case <-w.drained:
	case <-time.After(drainWithin):
	}
}

func (w *Writer) copyTo(out io.Writer) {
	defer close(w.drained)
	for {
		select {
		case line := <-w.lines:
			_, _ = out.Write(line) // there is nowhere to report it
		case <-w.closing:
			if len(w.lines) == 0 {
				return
			}
		}
		if len(w.lines) == 0 && w.dropped.Load() > 0 {
			fmt.Fprintf(out, "level=WARN msg=\"log lines were dropped\" count=%d\n", w.dropped.Swap(0))
		}
	}
}
