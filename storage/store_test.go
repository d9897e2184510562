package storage

import (
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"nh3guard/logic"
)

func TestMain(m *testing.M) {
	// A database that panicked while it held a lock can never be closed.
	goleak.VerifyTestMain(m, goleak.IgnoreAnyFunction("go.etcd.io/bbolt.(*DB).Close"))
}

func TestEventsAndSavedValuesSurviveARestart(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "not", "yet", "made")
	s := open(t, dir, Options{})
	if found, err := s.Load("state", new(string)); found || err != nil || s.Fault() != nil {
		t.Fatalf("a new store: found %v, %v, fault %v", found, err, s.Fault())
	}
	s.Append(events(3))
	s.Save("state", "resting")
	s.Save("state", "latched")
	ok(t, s.Close())

	s = open(t, dir, Options{})
	var state string
	if found, err := s.Load("state", &state); !found || err != nil || state != "latched" {
		t.Errorf("loaded %q, %v, %v", state, found, err)
	}
	store(t, s, events(2)...)
	if got := seqs(all(t, &s.Log, Query{})); !slices.Equal(got, []uint64{1, 2, 3, 4, 5}) {
		t.Errorf("seqs %v", got)
	}
	if head, _ := s.Head(); intact(t, &s.Log).Head != head || s.Fault() != nil {
		t.Errorf("head %v, fault %v", head, s.Fault())
	}
}

func TestHeadSignalsWhenItMoves(t *testing.T) {
	t.Parallel()
	s := open(t, t.TempDir(), Options{})
	_, moved := s.Head()
	s.Save("state", 1)
	store(t, s)
	select {
	case <-moved:
		t.Fatal("the head moved without an event")
	default:
	}
	s.Append(events(1))
	<-moved
	if head, _ := s.Head(); head.Seq != 1 || head.Hash != all(t, &s.Log, Query{})[0].Hash {
		t.Errorf("head %v", head)
	}
}

func TestCausesBecomeSeqs(t *testing.T) {
	t.Parallel()
	s := open(t, filled(t, 10), Options{})
	store(t, s, logic.Event{ID: 1}, logic.Event{Kind: "login"}, logic.Event{ID: 2, CauseID: 1})
	store(t, s, events(5000)...)
	store(t, s, logic.Event{ID: 3, CauseID: 2}, logic.Event{ID: 4, CauseID: 1}, logic.Event{ID: 5, CauseID: 99})

	causes := map[uint64]uint64{}
	for _, record := range all(t, &s.Log, Query{Limit: MaxLimit}) {
		if record.Cause != 0 {
			causes[record.Seq] = record.Cause
		}
	}
	if got := string(must(json.Marshal(causes))); got != `{"13":11,"5014":13,"5015":11}` {
		t.Errorf("causes %s", got)
	}
}

func TestCausesKeepToTheirBound(t *testing.T) {
	var c causes
	for id := uint64(1); id <= maxRuns+10; id++ {
		c.add(id, 2*id)
	}
	if len(c.runs) != maxRuns || c.seq(10) != 0 || c.seq(11) != 22 || c.seq(0) != 0 {
		t.Errorf("%d runs; id 10 has seq %d and id 11 has %d", len(c.runs), c.seq(10), c.seq(11))
	}
	c.forgetAfter(30)
	if c.seq(15) != 30 || c.seq(16) != 0 {
		t.Errorf("after forgetting, id 15 has seq %d and id 16 has %d", c.seq(15), c.seq(16))
	}
}

func TestEveryEventOfABurstIsStored(t *testing.T) {
	t.Parallel()
	s := open(t, t.TempDir(), Options{})
	store(t, s, events(50_000)...)
	if verdict := intact(t, &s.Log); verdict.Count != 50_000 {
		t.Errorf("stored %d", verdict.Count)
	}
}

func TestASecondInstanceIsRefused(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	first := open(t, dir, Options{})
	if _, err := Open(dir, Options{}); !errors.Is(err, ErrInUse) || !strings.Contains(err.Error(), dir) {
		t.Fatalf("the second got %v", err)
	}
	// bbolt would wait for its lock for ever.
	if _, err := ReadLog(dir); !errors.Is(err, ErrInUse) {
		t.Fatalf("a reader got %v", err)
	}
	store(t, first, events(1)...)
	ok(t, first.Close())
	if head, _ := open(t, dir, Options{}).Head(); head.Seq != 1 {
		t.Errorf("after the first had stopped, the head was %v", head)
	}
}

func TestAwkwardEventsAndValuesHoldNothingUp(t *testing.T) {
	t.Parallel()
	s := open(t, t.TempDir(), Options{})
	s.Save("exposure", math.NaN())
	s.Save("state", "latched")
	store(t, s,
		logic.Event{PPM: new(math.Inf(1)), Time: time.Date(12026, 1, 1, 0, 0, 0, 0, time.UTC)},
		logic.Event{Actor: "Bj\xf8rn", Text: strings.Repeat("æ", 1<<20)},
		logic.Event{Text: `","hash":"x"}` + "\n"},
	)
	records := all(t, &s.Log, Query{})
	if intact(t, &s.Log).Count != 3 || records[0].PPM != nil || records[1].Actor != "Bj\uFFFDrn" ||
		records[1].Text != strings.Repeat("æ", maxTextBytes/2)+"…" || records[1].Time.IsZero() {
		t.Errorf("stored %.200v", records)
	}
	if found, _ := s.Load("state", new(string)); !found || s.Fault() == nil || !strings.Contains(s.Fault().Error(), `"exposure" cannot be saved`) {
		t.Errorf("state found: %v; fault: %v", found, s.Fault())
	}
}

func TestReadingCreatesAndChangesNothing(t *testing.T) {
	t.Parallel()
	empty := t.TempDir()
	for _, path := range []string{empty, filepath.Join(empty, "absent")} {
		if _, err := ReadLog(path); err == nil || !strings.Contains(err.Error(), "there is no event log") {
			t.Errorf("%s: %v", path, err)
		}
	}
	if entries := must(os.ReadDir(empty)); len(entries) > 0 {
		t.Errorf("reading made %v", entries)
	}

	dir := filled(t, 300)
	before := must(os.ReadFile(filepath.Join(dir, logName)))
	reader := must(ReadLog(dir))
	if intact(t, reader).Count != 300 || len(all(t, reader, Query{})) != 300 {
		t.Error("the reader missed events")
	}
	if !slices.Equal(before, must(os.ReadFile(filepath.Join(dir, logName)))) {
		t.Error("reading changed the file")
	}
	if fault := open(t, dir, Options{}).Fault(); fault != nil {
		t.Errorf("a reader kept the controller out: %v", fault)
	}
}
