//go:build !unix

package backup

import (
	"errors"
	"os"
)

// owner has no work here: new files take the rights of their folder.
type owner struct{ name string }

func ownerName(string) string { return "" }

func chooseOwner(_, wanted, _ string) (owner, error) {
	if wanted != "" {
		return owner{}, errors.New("--owner has no meaning on this system; set the folder's rights instead")
	}
	return owner{}, nil
}

func (owner) take(*os.Root, string) error { return nil }
func (owner) takeFolder(string) error     { return nil }
