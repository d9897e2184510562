package accounts

import (
	"bytes"
	"slices"
	"sync/atomic"
	"time"

	"nh3guard/internal/plumbing/contain"
)

// diskPatience is how long a read may take before requests go by the accounts last
// read, and wait no more. A stalled disk must not keep the crew from acknowledging.
const diskPatience = 2 * time.Second

// Book follows a data folder's accounts while other processes change them.
type Book struct {
	dir     string
	reading chan struct{}             // holds a value during a read, so a stalled disk holds one goroutine
	began   atomic.Pointer[time.Time] // of the read under way, if there is one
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

// Current returns the accounts last read. While the file is unusable the error says
// why, and they are all viewers: displays stay lit, but nobody can give a command.
func (b *Book) Current() (List, error) {
	current := b.current.Load()
	return current.list, current.err
}

// Refresh reads the file again, and waits for that unless the disk has stalled.
func (b *Book) Refresh() {
	wait := diskPatience
	if began := b.began.Load(); began != nil {
		wait -= time.Since(*began)
	}
	if b.dir == "" || wait <= 0 {
		return
	}
	patience := time.After(wait)
	select {
	case b.reading <- struct{}{}:
	case <-patience:
		return
	}
	b.began.Store(new(time.Now()))
	done := make(chan struct{})
	go func() {
		b.read()
		b.began.Store(nil)
		<-b.reading
		close(done)
	}()
	select {
	case <-done:
	case <-patience:
	}
}

func (b *Book) read() {
	if err := contain.Call(b.load); err != nil {
		b.demote(err)
	}
}

// load compares the bytes, since two changes can leave the same size and time stamp.
func (b *Book) load() error {
	data, err := readFile(b.dir)
	if err != nil {
		return err
	}
	if last := b.current.Load(); len(data) > 0 && bytes.Equal(data, last.data) {
		return nil
	}
	list, err := parse(b.dir, data)
	if err == nil {
		b.current.Store(&edition{data: data, list: list})
	}
	return err
}

func (b *Book) demote(why error) {
	viewers := slices.Clone(b.current.Load().list)
	for i := range viewers {
		viewers[i].Role = Viewer
	}
	b.current.Store(&edition{list: viewers, err: why})
}
