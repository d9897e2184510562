//go:build !unix

package folder

import "os"

// GiveToOwner has nothing to do where a new file takes its rights from its folder.
func GiveToOwner(string, *os.File, ...string) error { return nil }

// Sync has nothing to do where a folder cannot be synced.
func Sync(string) error { return nil }
