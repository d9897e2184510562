package panel

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"
	"time"

	"nh3guard/internal/plumbing/contain"
)

const (
	// rereadAfter keeps a flood of requests from becoming a flood of disk reads.
	rereadAfter = time.Second
	// diskPatience is how long a page waits for one of the owner's files.
	diskPatience = 3 * time.Second
)

// rereader follows files that an owner may change while the controller runs.
type rereader[T any] struct {
	read func() T

	mu      sync.Mutex
	value   *T
	at      time.Time
	reading chan struct{} // closed when the read in progress ends
}

// latest reads the files again. While the disk hangs, it gives the last value, or else the fallback.
func (r *rereader[T]) latest(fallback T) T {
	select {
	case <-r.refresh():
	case <-time.After(diskPatience):
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.value == nil {
		return fallback
	}
	return *r.value
}

func (r *rereader[T]) refresh() <-chan struct{} {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.reading == nil || !r.at.IsZero() && time.Since(r.at) >= rereadAfter {
		done := make(chan struct{})
		r.reading, r.at = done, time.Time{}
		go func() {
			defer close(done)
			var value T
			failed := contain.Call(func() error { value = r.read(); return nil })
			r.mu.Lock()
			defer r.mu.Unlock()
			if r.at = time.Now(); failed == nil {
				r.value = &value
			}
		}()
	}
	return r.reading
}

// readAtMost reads an ordinary file. Its errors name no path, since they are shown to viewers.
func readAtMost(path string, limit int64) ([]byte, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("it is not a file")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, withoutPath(err)
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, limit+1))
	if int64(len(content)) > limit {
		return nil, fmt.Errorf("it is larger than %d KiB", limit>>10)
	}
	return content, withoutPath(err)
}

func withoutPath(err error) error {
	if failure := new(fs.PathError); errors.As(err, &failure) {
		return failure.Err
	}
	return err
}
