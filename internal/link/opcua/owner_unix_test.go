//go:build unix

package opcua

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestTheKeyBelongsToTheDataFoldersOwner(t *testing.T) {
	t.Parallel()
	dir, owner := t.TempDir(), os.Geteuid()
	if owner == 0 { // as under sudo
		owner = 12345
		if err := os.Chown(dir, owner, owner); err != nil {
			t.Fatal(err)
		}
	}
	certificateIn(t, dir)
	for _, name := range []string{"opcua", "opcua/client.pem"} {
		if info, err := os.Stat(filepath.Join(dir, name)); err != nil || int(info.Sys().(*syscall.Stat_t).Uid) != owner {
			t.Errorf("%s: %+v, %v", name, info, err)
		}
	}
}
