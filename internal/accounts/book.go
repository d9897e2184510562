package accounts

import (
	"bytes"
	"sync/atomic"
	"time"

	"nh3guard/internal/contain"
)

// diskPatience is how long a request waits for the file before it goes by the
// accounts last read. A stalled disk must not keep the crew from acknowledging.
const diskPatience = 300 * time.Millisecond

// Book follows a data folder's accounts while other processes change them.
type Book struct {
	dir     string
	reading chan struct{} // holds a value during a read, so a stalled disk holds one goroutine
	current atomic.Pointer[edition]
}

type edition struct {
	data []byte
	list List
	err  error
}

// Open reads the accounts in a data folder. With no folder there are none.
func Open(dir string) *Book {
	book := &Book{dir: dir, reading: make(chan struct{}, 1)}
	book.current.Store(&edition{})
	book.Refresh()
	return book
}

// Current returns the accounts last read. If the file is unusable there are none, and the error says why.
func (b *Book) Current() (List, error) {
	current := b.current.Load()
	return current.list, current.err
}

// Refresh reads the file again, and waits a short while for that.
func (b *Book) Refresh() {
	if b.dir == "" {
		return
	}
	patience := time.After(diskPatience)
	select {
	case b.reading <- struct{}{}:
	case <-patience:
		return
	}
	done := make(chan struct{})
	go func() {
		if err := contain.Call(b.read); err != nil {
			b.current.Store(&edition{err: err})
		}
		<-b.reading
		close(done)
	}()
	select {
	case <-done:
	case <-patience:
	}
}

// read compares the bytes, since two changes can leave the same size and time stamp.
func (b *Book) read() error {
	data, err := readFile(b.dir)
	if err != nil {
		return err
	}
	if last := b.current.Load(); len(data) > 0 && bytes.Equal(data, last.data) {
		return nil
	}
	list, err := parse(b.dir, data)
	b.current.Store(&edition{data, list, err})
	return nil
}
