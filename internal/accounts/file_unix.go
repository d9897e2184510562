//go:build unix

package accounts

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"nh3guard/internal/plumbing/folder"
)

// lock takes a lock that the system lets go of if the process dies.
// It is on a file of its own, since a running controller holds the folder's.
func lock(dir string) (unlock func(), err error) {
	file, err := openLock(dir)
	if err != nil {
		return nil, err
	}
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
		if err == nil {
			return func() { file.Close() }, nil
		}
		if !errors.Is(err, syscall.EWOULDBLOCK) || time.Now().After(deadline) {
			file.Close()
			return nil, &os.PathError{Op: "lock", Path: file.Name(), Err: err}
		}
	}
}

// openLock gives away only a file that it made itself: root must not follow a link that the folder's owner left.
func openLock(dir string) (*os.File, error) {
	path := filepath.Join(dir, lockName)
	file, err := os.OpenFile(path, os.O_RDONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return os.OpenFile(path, os.O_RDONLY|syscall.O_NOFOLLOW, 0)
	}
	if err != nil {
		return nil, err
	}
	if err := folder.GiveToOwner(dir, file); err != nil {
		file.Close()
		return nil, err
	}
	return file, nil
}
