// Package testkit holds what the tests of several packages share.
package testkit

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"nh3guard/internal/plumbing/freeport"
)

// patience is generous, so that a busy machine fails no test.
const patience = 45 * time.Second

// Must ends the test if there is an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Eventually waits until holds is true, and fails the test if it never is.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited %v for %s", patience, what)
		}
	}
}

// FreeAddr returns a loopback address on which nothing listens, and keeps it for the test.
func FreeAddr(t testing.TB) string {
	t.Helper()
	address, release, err := freeport.Reserve("127.0.0.1")
	Must(t, err)
	t.Cleanup(release)
	return address.String()
}

// Root returns the folder that holds go.mod.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	for ; err == nil && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	t.Fatal("no go.mod above the test's folder")
	return ""
}

// Binary builds nh3guard into the test's own folder and returns its path.
// Linking takes seconds, so call it once and share the result between subtests.
func Binary(t testing.TB) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "nh3guard")
	cmd := exec.Command("go", "build", "-ldflags=-s -w", "-o", path, "./cmd/nh3guard")
	cmd.Dir = Root(t)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("building nh3guard: %v\n%s", err, out)
	}
	return path
}
