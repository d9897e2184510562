//go:build unix

package opclink

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
)

// inheritOwner gives a folder and a file in it to the owner of the folder above,
// so that the service can read a key that root made while commissioning.
func inheritOwner(dir, file string) error {
	info, err := os.Stat(filepath.Dir(dir))
	if err != nil {
		return err
	}
	owner := info.Sys().(*syscall.Stat_t)
	if os.Geteuid() != 0 || owner.Uid == 0 {
		return nil
	}
	uid, gid := int(owner.Uid), int(owner.Gid)
	return errors.Join(os.Lchown(dir, uid, gid), os.Lchown(file, uid, gid))
}
