package storage

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"

	"nh3guard/internal/testkit"
)

var pageBytes = os.Getpagesize()

func rewrite(t *testing.T, path string, change func([]byte) []byte) []byte {
	t.Helper()
	changed := change(must(os.ReadFile(path)))
	ok(t, os.WriteFile(path, changed, fileMode))
	return changed
}

// zeroPageOf wipes, in place, every page that holds some text.
func zeroPageOf(t *testing.T, path, text string) {
	t.Helper()
	file := must(os.OpenFile(path, os.O_RDWR, 0))
	defer file.Close()
	for i, page := range slices.Collect(slices.Chunk(must(io.ReadAll(file)), pageBytes)) {
		if bytes.Contains(page, []byte(text)) {
			must(file.WriteAt(make([]byte, pageBytes), int64(i*pageBytes)))
		}
	}
}

var damages = map[string]func([]byte) []byte{
	"truncated":           func(b []byte) []byte { return b[:4*pageBytes] },
	"truncated to a stub": func(b []byte) []byte { return b[:100] },
	"emptied":             func([]byte) []byte { return nil },
	"zeroed pages":        func(b []byte) []byte { clear(b[2*pageBytes:]); return b },
	"all zero":            func(b []byte) []byte { clear(b); return b },
	"garbage":             func(b []byte) []byte { rand.NewChaCha8([32]byte{1}).Read(b); return b },
	"garbage pages":       func(b []byte) []byte { rand.NewChaCha8([32]byte{2}).Read(b[2*pageBytes:]); return b },
}

// beganAgain checks that a log that had stored up to last was set aside, and that storing goes on.
func beganAgain(t *testing.T, s *Store, last uint64) {
	t.Helper()
	testkit.Eventually(t, "the damage to be reported", func() bool { return errors.Is(s.Fault(), ErrDamaged) })
	store(t, s, events(1)...)
	records := all(t, &s.Log, Query{})
	if len(records) != 2 || records[0].Seq != last+1 || records[0].Kind != StorageDamaged || intact(t, &s.Log).Count != 2 {
		t.Errorf("the new log holds %+v", records)
	}
}

func TestADamagedLogIsSetAsideAtStart(t *testing.T) {
	t.Parallel()
	cases := map[string]func([]byte) []byte{
		"a changed saved value": func(b []byte) []byte { return bytes.ReplaceAll(b, []byte("latched"), []byte("patched")) },
	}
	for name, damage := range damages {
		cases[name] = damage
	}
	for name, damage := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := filled(t, 500)
			broken := rewrite(t, filepath.Join(dir, logName), damage)
			var now clock
			s := open(t, dir, Options{elapsed: now.elapsed})
			if found, err := s.Load("state", new(string)); found || err != nil {
				t.Errorf("state found: %v, %v", found, err)
			}
			beganAgain(t, s, 500)
			kept := setAside(dir, logName)
			if len(kept) != 1 || !bytes.Equal(must(os.ReadFile(kept[0])), broken) || !strings.Contains(s.Fault().Error(), filepath.Base(kept[0])) {
				t.Errorf("set aside: %v; fault: %v", kept, s.Fault())
			}
			now.advance(noticeFor)
			testkit.Eventually(t, "the notice to end", func() bool { return s.Fault() == nil })
		})
	}
}

func TestReadingADamagedLogIsAnErrorAndNotACrash(t *testing.T) {
	t.Parallel()
	sound := must(os.ReadFile(filepath.Join(filled(t, 500), logName)))
	for name, damage := range damages {
		path := filepath.Join(t.TempDir(), "copy.db")
		ok(t, os.WriteFile(path, damage(bytes.Clone(sound)), fileMode))
		reader, err := ReadLog(path)
		if err == nil {
			err = reader.Export(t.Context(), io.Discard, CSV, Query{})
		}
		if !errors.Is(err, ErrDamaged) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestALogThatHasLostItsTailOrGoneIsReported(t *testing.T) {
	t.Parallel()
	dir := filled(t, 5)
	path := filepath.Join(dir, logName)
	older := must(os.ReadFile(path))
	s := open(t, dir, Options{})
	store(t, s, events(3)...)
	ok(t, s.Close())

	ok(t, os.WriteFile(path, older, fileMode))
	if verdict := must(must(ReadLog(dir)).Verify(t.Context())); verdict.OK || verdict.BadSeq != 6 {
		t.Errorf("an older copy: %+v", verdict)
	}
	s = open(t, dir, Options{})
	beganAgain(t, s, 8)
	ok(t, s.Close())

	ok(t, os.Remove(path))
	if _, err := ReadLog(dir); !errors.Is(err, ErrDamaged) {
		t.Errorf("reading a deleted log: %v", err)
	}
	beganAgain(t, open(t, dir, Options{}), 10)
}

func TestDamageMetLaterIsSetAsideToo(t *testing.T) {
	t.Parallel()
	for name, damage := range map[string]func(*testing.T, string){
		"an old page zeroed": func(t *testing.T, path string) { zeroPageOf(t, path, "event 000100.") },
		"truncated":          func(t *testing.T, path string) { ok(t, os.Truncate(path, int64(pageBytes))) },
		"deleted":            func(t *testing.T, path string) { ok(t, os.Remove(path)) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := filled(t, 3000)
			s := open(t, dir, Options{})
			store(t, s, events(1)...)
			damage(t, filepath.Join(dir, logName))
			if name == "an old page zeroed" {
				s.Events(Query{After: 90})
			} else {
				nudge(s.queue.wake)
			}
			beganAgain(t, s, 3001)
			if kept := setAside(dir, logName); len(kept) != 1 && name != "deleted" {
				t.Errorf("set aside: %v", kept)
			}
			ok(t, s.Close())
			if !must(open(t, dir, Options{}).Load("state", new(string))) {
				t.Error("the saved state was not carried over")
			}
		})
	}
}

func TestStartDoesNotWalkTheWholeLog(t *testing.T) {
	t.Parallel()
	dir := filled(t, 3000)
	zeroPageOf(t, filepath.Join(dir, logName), "event 000500.")
	verdict := must(must(ReadLog(dir)).Verify(t.Context()))
	if verdict.OK || verdict.BadSeq > 500 || verdict.BadSeq < 400 {
		t.Errorf("verdict %+v", verdict)
	}
	if s := open(t, dir, Options{}); s.Fault() != nil || !must(s.Load("state", new(string))) {
		t.Errorf("fault %v", s.Fault())
	}
}

func TestDamagedHistoryLeavesTheLogAlone(t *testing.T) {
	t.Parallel()
	dir := filled(t, 5)
	rewrite(t, filepath.Join(dir, historyName), damages["zeroed pages"])
	s := open(t, dir, Options{})
	s.Sample(noon, []string{"AT-301"}, []float64{7})
	trend := must(s.Trend("AT-301", noon, noon.Add(time.Second), 0))
	store(t, s)
	records := all(t, &s.Log, Query{})
	if *trend.Points[0].MaxPPM != 7 || len(records) != 6 || !strings.HasPrefix(records[5].Text, "history.db was damaged") ||
		!errors.Is(s.Fault(), ErrDamaged) || len(setAside(dir, historyName)) != 1 {
		t.Errorf("fault %v; the log ends with %+v", s.Fault(), records[len(records)-1])
	}
}

func TestANewerFormatIsNeverAltered(t *testing.T) {
	t.Parallel()
	for _, name := range []string{logName, historyName} {
		dir := filled(t, 5)
		path := filepath.Join(dir, name)
		edit(t, path, func(tx *bolt.Tx) error {
			tx.DeleteBucket(blocksBucket)
			return tx.Bucket(metaBucket).Put(versionKey, numbers(formatVersion+1))
		})
		before := must(os.ReadFile(path))
		s := open(t, dir, Options{})
		s.Append(events(1))
		s.Sample(noon, []string{"AT-301"}, []float64{7})
		testkit.Eventually(t, "the fault", func() bool { return s.Fault() != nil && strings.Contains(s.Fault().Error(), "newer nh3guard") })
		s.Close()
		if !bytes.Equal(must(os.ReadFile(path)), before) || len(setAside(dir, name)) > 0 {
			t.Errorf("%s was altered", name)
		}
		if _, err := ReadLog(dir); name == logName && !errors.Is(err, errNewer) {
			t.Errorf("reading gave %v", err)
		}
	}
}

func TestTheCheckRunsInAChildProcess(t *testing.T) {
	t.Parallel()
	path := filepath.Join(filled(t, 1), logName)
	if ran, err := checkInChild(path); !ran || err != nil {
		t.Errorf("a sound file: ran %v, %v", ran, err)
	}
	rewrite(t, path, damages["truncated"])
	if ran, err := checkInChild(path); !ran || !errors.Is(err, ErrDamaged) {
		t.Errorf("a truncated file: ran %v, %v", ran, err)
	}
}
