package example

import (
	"archive/zip"
	"bytes"
	_ "embed"
	"os"
	"path/filepath"
	"testing"

	"nh3guard/internal/testkit"
)

// Never make this again: add a file for each release.
//
//go:embed release1.zip
var firstRelease []byte

// FirstRelease unpacks a vessel file and a data folder, as the first release left them on a simulated trawler.
// A leak in the hold reached 820 ppm and was reset. Then the factory deck tripped at 400 ppm, and is still latched.
func FirstRelease(t testing.TB) (vesselFile, dataDir string) {
	t.Helper()
	archive, err := zip.NewReader(bytes.NewReader(firstRelease), int64(len(firstRelease)))
	testkit.Must(t, err)
	dir := t.TempDir()
	testkit.Must(t, os.CopyFS(dir, archive))
	return filepath.Join(dir, "vessel.yaml"), filepath.Join(dir, "data")
}
