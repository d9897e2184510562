//go:build unix

package backup

import (
	"fmt"
	"os"
	"os/user"
	"strconv"
	"syscall"
)

// owner is the user who must be able to open the restored files.
type owner struct {
	name     string
	uid, gid int
}

func ownerOf(dir string) (owner, bool) {
	info, err := os.Stat(dir)
	if err != nil {
		return owner{}, false
	}
	stat := info.Sys().(*syscall.Stat_t)
	return named(int(stat.Uid), int(stat.Gid)), true
}

func named(uid, gid int) owner {
	if account, err := user.LookupId(strconv.Itoa(uid)); err == nil {
		return owner{account.Username, uid, gid}
	}
	return owner{"user " + strconv.Itoa(uid), uid, gid}
}

// ownerName is a name, because a number may mean another user on another computer.
func ownerName(dir string) string {
	o, _ := ownerOf(dir)
	return o.name
}

func lookUp(name string) (owner, bool) {
	account, err := user.Lookup(name)
	if err != nil {
		return owner{}, false
	}
	uid, uidErr := strconv.Atoi(account.Uid)
	gid, gidErr := strconv.Atoi(account.Gid)
	return owner{name, uid, gid}, uidErr == nil && gidErr == nil
}

func chooseOwner(dir, wanted, original string) (owner, error) {
	self := named(os.Geteuid(), os.Getegid())
	chosen, exists := ownerOf(dir)
	if wanted != "" {
		if chosen, exists = lookUp(wanted); !exists {
			return owner{}, fmt.Errorf("this computer has no user %q; install the package first, or correct --owner", wanted)
		}
	} else if !exists || chosen.uid == 0 {
		if chosen, exists = lookUp(original); !exists || self.uid != 0 {
			chosen = self
		}
	}
	if self.uid != 0 && chosen.uid != self.uid {
		return owner{}, fmt.Errorf("the files must belong to %s; run this as root, or as that user", chosen.name)
	}
	return chosen, nil
}

func (o owner) take(root *os.Root, name string) error {
	if os.Geteuid() != 0 {
		return nil
	}
	return root.Lchown(name, o.uid, o.gid)
}

func (o owner) takeFolder(dir string) error {
	if now, _ := ownerOf(dir); os.Geteuid() != 0 || now.uid == o.uid {
		return nil
	}
	return os.Chown(dir, o.uid, o.gid)
}
