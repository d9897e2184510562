//go:build unix

package folder

import (
	"errors"
	"os"
	"syscall"
)

// GiveToOwner hands a new file, and any folders made for it, to the owner of dir,
// so that the service can read what root wrote. It follows no link among them.
func GiveToOwner(dir string, file *os.File, made ...string) error {
	if os.Geteuid() != 0 {
		return nil
	}
	info, err := os.Stat(dir)
	if err != nil {
		return err
	}
	owner := info.Sys().(*syscall.Stat_t)
	if owner.Uid == 0 {
		return nil
	}
	uid, gid := int(owner.Uid), int(owner.Gid)
	for _, path := range made {
		err = errors.Join(err, os.Lchown(path, uid, gid))
	}
	return errors.Join(err, file.Chown(uid, gid))
}

// Sync makes a rename in dir survive a power cut.
func Sync(dir string) error {
	opened, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(opened.Sync(), opened.Close())
}
