// Package safefile writes files that a power cut cannot leave half made.
package safefile

import (
	"errors"
	"os"
	"path/filepath"

	"nh3guard/internal/plumbing/folder"
)

// Replace gives path a new content, or leaves it as it was. Only one goroutine may write a path.
func Replace(path string, content []byte) error {
	draft, err := os.OpenFile(path+".new", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o640)
	if err != nil {
		return err
	}
	_, err = draft.Write(content)
	if err = errors.Join(err, draft.Sync(), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), path)
	}
	if err != nil {
		os.Remove(draft.Name())
		return err
	}
	return folder.Sync(filepath.Dir(path))
}
