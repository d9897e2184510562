package storage

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"

	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

var noon = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var ok = testkit.Must

// open opens a store that is closed when the test ends.
func open(t testing.TB, dir string, options Options) *Store {
	t.Helper()
	s, err := Open(dir, options)
	ok(t, err)
	t.Cleanup(func() { s.Close() })
	return s
}

// clock is running time that a test moves by hand, while no job is under way.
type clock struct{ atomic.Int64 }

func (c *clock) elapsed() time.Duration  { return time.Duration(c.Load()) }
func (c *clock) advance(d time.Duration) { c.Add(int64(d)) }

// events makes simulated events, a second apart from noon, numbered in their text from 1.
func events(count int) []logic.Event {
	made := make([]logic.Event, count)
	for i := range made {
		made[i] = logic.Event{
			Time: noon.Add(time.Duration(i) * time.Second), Kind: logic.AlarmRaised,
			Space: "hold", Tag: "AT-301", Text: fmt.Sprintf("Simulated event %06d.", i+1),
		}
	}
	return made
}

// store appends events and waits until they are on disk.
func store(t testing.TB, s *Store, events ...logic.Event) {
	t.Helper()
	s.Append(events)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	ok(t, s.Flush(ctx))
}

// filled returns the folder of a stopped controller that stored count events and a state.
func filled(t testing.TB, count int) string {
	t.Helper()
	dir := t.TempDir()
	s := open(t, dir, Options{})
	s.Save("state", "latched")
	store(t, s, events(count)...)
	ok(t, s.Close())
	return dir
}

// all follows a query through its pages.
func all(t testing.TB, l *Log, q Query) (records []Record) {
	t.Helper()
	for {
		page, err := l.Events(q)
		ok(t, err)
		if records = append(records, page.Events...); !page.More {
			return records
		}
		q = q.Resume(page)
	}
}

func seqs(records []Record) []uint64 {
	numbers := []uint64{}
	for _, record := range records {
		numbers = append(numbers, record.Seq)
	}
	return numbers
}

func intact(t testing.TB, l *Log) Verdict {
	t.Helper()
	verdict, err := l.Verify(t.Context())
	if err != nil || !verdict.OK {
		t.Fatalf("the log does not verify: %+v, %v", verdict, err)
	}
	return verdict
}

// edit changes a stopped controller's database, as a person with bbolt's tools could.
func edit(t testing.TB, path string, change func(*bolt.Tx) error) {
	t.Helper()
	db := must(bolt.Open(path, fileMode, nil))
	ok(t, db.Update(change))
	ok(t, db.Close())
}

func setAside(dir, name string) []string {
	return must(filepath.Glob(filepath.Join(dir, name+".damaged-*")))
}

func size(path string) int64 { return must(os.Stat(path)).Size() }
