//go:build unix

package storage

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

func awaitFault(t *testing.T, s *Store, text string) {
	t.Helper()
	testkit.Eventually(t, "a fault that says "+text, func() bool {
		fault := s.Fault()
		return fault != nil && strings.Contains(fault.Error(), text)
	})
}

func awaitRecovery(t *testing.T, s *Store) {
	t.Helper()
	store(t, s)
	testkit.Eventually(t, "the fault to clear", func() bool { return s.Fault() == nil })
}

func TestOnAFullDiskEventsWaitAndTheDroppedAreCounted(t *testing.T) {
	if !testkit.Alone(t) {
		return
	}
	s := open(t, filled(t, 10), Options{})
	free := testkit.FillDisk(t)
	s.Append([]logic.Event{{ID: 1}, {ID: 2, CauseID: 1}})
	s.Append(events(maxWaitingEvents - 2 + 7))
	s.Save("state", "reset")
	awaitFault(t, s, logName)

	var state string
	if head, _ := s.Head(); head.Seq != 10 || len(all(t, &s.Log, Query{})) != 10 || !must(s.Load("state", &state)) || state != "latched" {
		t.Errorf("what is not stored was shown: head %v, state %q", head, state)
	}
	free()
	awaitRecovery(t, s)
	store(t, s, logic.Event{Kind: "afterwards"})

	tail := must(s.Events(Query{NewestFirst: true, Limit: 2})).Events
	if tail[0].Kind != "afterwards" || tail[1].Kind != eventsDropped || !strings.HasPrefix(tail[1].Text, "7 events") {
		t.Errorf("the log ends with %+v", tail)
	}
	if second := must(s.Events(Query{After: 11, Limit: 1})).Events[0]; second.Cause != 11 {
		t.Errorf("after the retries, event 12 has cause %d", second.Cause)
	}
	if count := intact(t, &s.Log).Count; count != 10+maxWaitingEvents+2 || !must(s.Load("state", &state)) || state != "reset" {
		t.Errorf("stored %d events, and the state %q", count, state)
	}
}

func TestADiskThatIsFullFromTheFirstStart(t *testing.T) {
	if !testkit.Alone(t) {
		return
	}
	dir := t.TempDir()
	free := testkit.FillDisk(t)
	s := open(t, dir, Options{})
	s.Append(events(3))
	if err := s.Close(); err == nil || !strings.Contains(err.Error(), "3 events were not stored") {
		t.Errorf("closing said %v", err)
	}
	s = open(t, dir, Options{})
	s.Append(events(2))
	if s.Fault() == nil {
		t.Error("no fault")
	}
	free()
	awaitRecovery(t, s)
	if intact(t, &s.Log).Count != 3 || len(setAside(dir, "*")) > 0 {
		t.Errorf("a half-made file was taken for damage: %+v", all(t, &s.Log, Query{}))
	}
}

func TestEventsLostAtAStopLeaveAMarker(t *testing.T) {
	if !testkit.Alone(t) {
		return
	}
	dir := filled(t, 10)
	s := open(t, dir, Options{})
	free := testkit.FillDisk(t)
	s.Append(events(4))
	testkit.Eventually(t, "the marker that a power cut would leave", func() bool { return len(readMarkers(dir)) == 1 })
	if verdict := intact(t, &s.Log); verdict.Unstored != 4 || !strings.Contains(verdict.Text, "not complete") {
		t.Errorf("while events wait: %+v", verdict)
	}
	s.Append(events(1))
	s.Close()
	open(t, dir, Options{}).Close() // a start on the same full disk must not lose the marker
	free()
	if lost := must(ReadLog(dir)).Unstored(); lost != 5 {
		t.Errorf("a reader counts %d lost events", lost)
	}

	s = open(t, dir, Options{})
	store(t, s, events(1)...)
	ok(t, s.Close())
	tail := all(t, must(ReadLog(dir)), Query{After: 10})
	if len(tail) != 2 || tail[0].Kind != eventsDropped || !strings.HasPrefix(tail[0].Text, "At least 5 events, from 2026-03-01T12:00:00Z") || readMarkers(dir) != nil {
		t.Errorf("the log ends with %+v, and the markers are %v", tail, readMarkers(dir))
	}
}

func TestAStalledDiskBlocksNoCaller(t *testing.T) {
	t.Parallel()
	dir := filled(t, 1)
	s := open(t, dir, Options{})
	release := testkit.StallDisk(t, dir)
	s.Append(events(1))
	awaitFault(t, s, "has not answered")

	s.Append(events(5))
	s.Save("state", "reset")
	s.Sample(noon, []string{"AT-301"}, []float64{1})
	if head, _ := s.Head(); head.Seq != 1 || !must(s.Load("state", new(string))) {
		t.Errorf("head %v", head)
	}
	if _, err := s.Events(Query{}); err == nil {
		t.Error("a stalled disk was read")
	}
	release()
	awaitRecovery(t, s)
	if count := intact(t, &s.Log).Count; count != 7 {
		t.Errorf("stored %d events", count)
	}
}

func TestCloseGivesUpOnAStalledDisk(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	s := open(t, dir, Options{})
	release := testkit.StallDisk(t, dir)
	s.Append(events(1))
	if err := s.Close(); err == nil || !strings.Contains(err.Error(), "has not answered") {
		t.Errorf("closing said %v", err)
	}
	release()
	<-s.stopped
}

func TestADiskThatHangsAtStartStillGivesAStore(t *testing.T) {
	t.Parallel()
	dir := filled(t, 3)
	release := testkit.StallDisk(t, dir)
	s := open(t, dir, Options{})
	s.Append(events(2))
	awaitFault(t, s, "has not answered")
	if _, err := s.Load("state", new(string)); err == nil {
		t.Error("a state that cannot be read passed for none")
	}
	release()
	awaitRecovery(t, s)
	if count := intact(t, &s.Log).Count; count != 5 {
		t.Errorf("stored %d events", count)
	}
}

func TestAnUnusableFolderIsTriedAgain(t *testing.T) {
	t.Parallel()
	obstacle := filepath.Join(t.TempDir(), "mount")
	ok(t, os.WriteFile(obstacle, nil, 0o600))
	s := open(t, filepath.Join(obstacle, "data"), Options{})
	s.Append(events(2))
	if fault := s.Fault(); fault == nil || errors.Is(fault, ErrDamaged) {
		t.Errorf("fault %v", fault)
	}
	ok(t, os.Remove(obstacle))
	awaitRecovery(t, s)
	if count := intact(t, &s.Log).Count; count != 2 {
		t.Errorf("stored %d events", count)
	}
}
