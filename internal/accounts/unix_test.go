//go:build unix

package accounts

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"nh3guard/internal/testkit"
	"nh3guard/storage"
)

func TestAccountsChangeWhileAControllerHoldsTheFolder(t *testing.T) {
	dir := t.TempDir()
	store, err := storage.Open(dir, storage.Options{})
	must(t, err)
	defer store.Close()
	must(t, Add(dir, station(t, "ecr")))
	must(t, Remove(dir, "ECR"))
	if list, err := Read(dir); len(list) != 0 || err != nil {
		t.Errorf("got %v, %v", list, err)
	}
}

func TestFilesArePrivateToTheFoldersOwner(t *testing.T) {
	dir, owner := t.TempDir(), os.Geteuid()
	if owner == 0 {
		owner = 54321
		must(t, os.Chown(dir, owner, owner))
	}
	must(t, Add(dir, station(t, "ecr")))
	for _, name := range []string{fileName, lockName} {
		info, err := os.Stat(filepath.Join(dir, name))
		must(t, err)
		if uid := int(info.Sys().(*syscall.Stat_t).Uid); uid != owner || info.Mode().Perm() != 0o600 {
			t.Errorf("%s belongs to %d, with mode %v", name, uid, info.Mode())
		}
	}
}

func TestAStalledDiskLeavesTheLastAccountsInForce(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, fileName)
	must(t, Add(dir, station(t, "ecr")))
	book := Open(dir)
	testkit.Eventually(t, "the first read", func() bool { list, _ := book.Current(); return len(list) == 1 })

	// Opening a pipe waits for a writer, as opening a file waits for a stalled disk.
	must(t, os.Remove(path))
	must(t, syscall.Mkfifo(path, 0o600))
	book.Refresh()
	book.Refresh()
	if list, err := book.Current(); len(list) != 1 || list[0].Role != Crew || err != nil {
		t.Errorf("got %v, %v", list, err)
	}
	must(t, os.WriteFile(path, nil, 0o600))
}
