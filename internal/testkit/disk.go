//go:build unix

package testkit

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
)

const aloneVariable = "NH3GUARD_TEST_ALONE"

// Alone runs the calling top-level test again, in a process of its own. It is
// true in that process; in this one the test is then over, and should return.
func Alone(t *testing.T) bool {
	t.Helper()
	if os.Getenv(aloneVariable) == t.Name() {
		return true
	}
	t.Parallel()
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.timeout=5m", "-test.run=^"+regexp.QuoteMeta(t.Name())+"$")
	child.Env = append(os.Environ(), aloneVariable+"="+t.Name())
	if out, err := child.CombinedOutput(); err != nil || !strings.Contains(string(out), "--- PASS: "+t.Name()) {
		t.Fatalf("%v\n%s", err, out)
	}
	return false
}

// FillDisk makes every write to a file fail, as on a full disk, until free is
// called. That holds for the whole process, so the test must be [Alone].
func FillDisk(t *testing.T) (free func()) {
	t.Helper()
	if os.Getenv(aloneVariable) == "" {
		t.Fatal("FillDisk would fail other tests; call Alone first")
	}
	var before syscall.Rlimit
	err := syscall.Getrlimit(syscall.RLIMIT_FSIZE, &before)
	if err := errors.Join(err, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Max: before.Max})); err != nil {
		t.Fatal(err)
	}
	free = func() {
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &before); err != nil {
			t.Error(err)
		}
	}
	t.Cleanup(free)
	return free
}

// StallDisk hangs the writer of a data folder's log in a system call, at its
// next event or as it starts, until release is called. It does so by putting a
// named pipe in the place of a file that the writer opens each time.
func StallDisk(t testing.TB, dataDir string) (release func()) {
	t.Helper()
	pipe, target := filepath.Join(dataDir, "pipe"), filepath.Join(dataDir, "events.head")
	err := errors.Join(syscall.Mkfifo(pipe, 0o600), os.Link(pipe, pipe+"2"), os.Rename(pipe+"2", target))
	if err != nil {
		t.Fatal(err)
	}
	release = sync.OnceFunc(func() {
		os.Remove(target)
		// Opening both ends wakes whoever is waiting for either.
		ends, err := os.OpenFile(pipe, os.O_RDWR, 0)
		if err := errors.Join(err, ends.Close(), os.Remove(pipe)); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(release)
	return release
}
