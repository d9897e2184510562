//go:build unix

package storage

import (
	"errors"
	"io"
	"math"
	"os"
	"syscall"
)

// lockFolder locks the folder itself, which works on a disk that is full or
// read-only, and ends with the process however that ends.
func lockFolder(dir string) (io.Closer, error) {
	folder, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	if err := syscall.Flock(int(folder.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
		folder.Close()
		if errors.Is(err, syscall.EWOULDBLOCK) {
			return nil, errFolderLocked
		}
		return nil, err
	}
	return folderLock{folder}, nil
}

type folderLock struct{ folder *os.File }

// Close unlocks first, since a child that is just starting shares the descriptor.
func (l folderLock) Close() error {
	return errors.Join(syscall.Flock(int(l.folder.Fd()), syscall.LOCK_UN), l.folder.Close())
}

// freeBytes is the room on the disk that holds path, or no limit if that is unknown.
func freeBytes(path string) int64 {
	var disk syscall.Statfs_t
	if syscall.Statfs(path, &disk) != nil || disk.Blocks == 0 {
		return math.MaxInt64
	}
	return int64(disk.Bavail) * int64(disk.Bsize)
}
