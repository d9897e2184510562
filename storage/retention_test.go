package storage

import (
	"bytes"
	"errors"
	"path/filepath"
	"strings"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

const day = 24 * time.Hour

// runFor runs a controller for some running time, and then logs events.
func runFor(t *testing.T, dir string, options Options, running time.Duration, events []logic.Event) {
	t.Helper()
	var now clock
	options.elapsed = now.elapsed
	w := newWriter(dir, options.withDefaults(), newQueue())
	ok(t, w.pass())
	now.advance(running)
	w.queue.append(events)
	ok(t, w.drain())
	ok(t, w.drain()) // for the note of any expiry
	w.close()
}

func TestEventsExpireByRunningTimeAndTheRestVerify(t *testing.T) {
	t.Parallel()
	dir, options := t.TempDir(), Options{KeepEvents: 30 * day}
	runFor(t, dir, options, 0, events(1100))
	runFor(t, dir, options, 29*day, events(600))
	if first := intact(t, must(ReadLog(dir))).First; first != 1 {
		t.Fatalf("after 29 days the log begins at %d", first)
	}
	runFor(t, dir, options, 2*day, events(1))

	reader := must(ReadLog(dir))
	records := all(t, reader, Query{})
	if verdict := intact(t, reader); verdict.First != 1024 || records[0].Seq != 1024 {
		t.Errorf("after 31 days: %+v", verdict)
	}
	if last := records[len(records)-1]; last.Kind != eventsExpired || !strings.HasPrefix(last.Text, "Events 1 to 1023 were deleted because of their age.") {
		t.Errorf("the log ends with %+v", last)
	}
	// Deleting under a cursor would have left some behind.
	ok(t, reader.view(func(tx *bolt.Tx) error {
		if lines, blocks := tx.Bucket(eventsBucket).Stats().KeyN, tx.Bucket(blocksBucket).Stats().KeyN; lines != len(records) || blocks != 3 {
			t.Errorf("%d events are kept as %d lines in %d blocks", len(records), lines, blocks)
		}
		return <-tx.Check()
	}))
}

func TestASteppedClockExpiresNothing(t *testing.T) {
	t.Parallel()
	s := open(t, t.TempDir(), Options{KeepEvents: day})
	for _, years := range []int{0, -56, 80, 0} {
		stepped := events(600)
		for i := range stepped {
			stepped[i].Time = stepped[i].Time.AddDate(years, 0, 0)
		}
		store(t, s, stepped...)
	}
	if verdict := intact(t, &s.Log); verdict.First != 1 || verdict.Count != 2400 {
		t.Errorf("%+v", verdict)
	}
}

func TestTheLogKeepsToItsSize(t *testing.T) {
	t.Parallel()
	dir, options := t.TempDir(), Options{MaxLogBytes: 1 << 20}
	s := open(t, dir, options)
	for range 4 {
		s.Append(events(4000))
		intact(t, &s.Log) // while events expire under it
	}
	store(t, s)
	ok(t, s.Close())
	before := intact(t, must(ReadLog(dir)))
	if bytes := size(filepath.Join(dir, logName)); bytes > options.MaxLogBytes || before.Count < 2000 || before.Head.Seq < 16_000 {
		t.Errorf("%d bytes hold %+v", bytes, before)
	}
	// The file never shrinks, so its size must not be taken for what is in use.
	for range 3 {
		runFor(t, dir, Options{MaxLogBytes: 1<<20 + 1<<15}, 0, nil)
	}
	if after := intact(t, must(ReadLog(dir))); after != before {
		t.Errorf("restarts changed the log to %+v", after)
	}
}

func TestALoweredLimitIsMetWithoutLosingNewEvents(t *testing.T) {
	t.Parallel()
	dir := filled(t, 20_000)
	s := open(t, dir, Options{MaxLogBytes: 1 << 20})
	store(t, s, logic.Event{Kind: logic.Tripped})
	testkit.Eventually(t, "the log to shrink", func() bool { return intact(t, &s.Log).Count < 4000 })
	if len(all(t, &s.Log, Query{Kinds: []logic.EventKind{logic.Tripped}})) != 1 {
		t.Error("the new event is missing")
	}
}

func TestNoTransactionPassesTheLimit(t *testing.T) {
	t.Parallel()
	w := newWriter(t.TempDir(), Options{MaxLogBytes: 1 << 20}.withDefaults(), newQueue())
	ok(t, w.pass())
	defer w.close()
	if err := w.commit(batch{events: events(8000)}); !errors.Is(err, bolterrors.ErrMaxSizeReached) || size(w.file.path) > 1<<20 {
		t.Errorf("%v, with %d bytes", err, size(w.file.path))
	}
}

func TestExpiryDoesNotHideAnAlteration(t *testing.T) {
	t.Parallel()
	dir := filled(t, 20_000)
	rewrite(t, filepath.Join(dir, logName), func(b []byte) []byte { return bytes.ReplaceAll(b, []byte("000013."), []byte("000031.")) })
	s := open(t, dir, Options{MaxLogBytes: 1 << 20})
	beganAgain(t, s, 20_000)
	if verdict := must(must(ReadLog(setAside(dir, logName)[0])).Verify(t.Context())); verdict.BadSeq != 13 {
		t.Errorf("the file set aside: %+v", verdict)
	}
}
