package storage

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	bolt "go.etcd.io/bbolt"
)

func TestStateFromABackupIsKnownUntilItIsSavedAgain(t *testing.T) {
	t.Parallel()
	for name, restore := range map[string]func(dir string){
		"a stopped controller's backup": func(dir string) {
			var copied bytes.Buffer
			ok(t, must(ReadLog(dir)).Backup(&copied))
			ok(t, os.WriteFile(filepath.Join(dir, logName), copied.Bytes(), fileMode))
		},
		"a backup as the first release made it": func(dir string) {
			var copied bytes.Buffer
			ok(t, viewFile(filepath.Join(dir, logName), func(tx *bolt.Tx) error { _, err := tx.WriteTo(&copied); return err }))
			ok(t, os.WriteFile(filepath.Join(dir, logName), copied.Bytes(), fileMode))
		},
		"a plain copy of the file": func(dir string) { ok(t, os.Remove(filepath.Join(dir, markName))) },
	} {
		dir := filled(t, 3)
		run := func(want bool, work func(*Store)) {
			t.Helper()
			s := open(t, dir, Options{})
			if s.FromBackup() != want || !must(s.Load(stateName, new(string))) {
				t.Errorf("%s: FromBackup is %v", name, !want)
			}
			work(s)
			ok(t, s.Close())
		}
		run(false, func(*Store) {})
		restore(dir)
		run(true, func(s *Store) { s.Save("other", 1); store(t, s, events(1)...) })
		run(true, func(s *Store) {
			s.Save(stateName, "own")
			if store(t, s); s.FromBackup() {
				t.Errorf("%s: its own state is taken for a backup's", name)
			}
		})
		run(false, func(*Store) {})
	}
}

func TestASlowBackupDoesNotHoldUpAStart(t *testing.T) {
	t.Parallel()
	dir := filled(t, 2000)
	from, to := io.Pipe()
	reader := must(ReadLog(dir))
	go func() { to.CloseWithError(reader.Backup(to)) }()
	must(from.Read(make([]byte, 1)))

	s := open(t, dir, Options{})
	if found, err := s.Load(stateName, new(string)); !found || s.Fault() != nil {
		t.Errorf("state found: %v, %v; fault: %v", found, err, s.Fault())
	}
	store(t, s, events(1)...)
	if _, err := io.ReadAll(from); !errors.Is(err, ErrInUse) {
		t.Errorf("a copy of a file that changed ended with %v", err)
	}
}

func TestAReaderThatKeepsTheLockCostsNoState(t *testing.T) {
	t.Parallel()
	dir := filled(t, 3)
	reader := must(bolt.Open(filepath.Join(dir, logName), fileMode, &bolt.Options{ReadOnly: true}))
	s := open(t, dir, Options{})
	s.Append(events(2))
	if found, err := s.Load(stateName, new(string)); !found || s.Fault() == nil {
		t.Errorf("state found: %v, %v; fault: %v", found, err, s.Fault())
	}
	ok(t, reader.Close())
	if store(t, s); intact(t, &s.Log).Count != 5 {
		t.Error("events were lost")
	}
}
