package backup

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"nh3guard/internal/testkit"
	"nh3guard/internal/testkit/example"
	"nh3guard/internal/upkeep/revisions"
	"nh3guard/storage"
)

var must = testkit.Must

// folderToCopy is a stopped controller's, with accounts, a key, and a vessel file that names two more files.
func folderToCopy(t *testing.T) Source {
	_, dir := example.FirstRelease(t)
	elsewhere := t.TempDir()
	must(t, os.Mkdir(filepath.Join(dir, "opcua"), 0o700))
	for path, text := range map[string]string{
		filepath.Join(dir, "accounts.json"): "accounts", filepath.Join(dir, "opcua", "client.key"): "key",
		filepath.Join(elsewhere, "near"): "password", filepath.Join(elsewhere, "far"): "secret",
	} {
		must(t, os.WriteFile(path, []byte(text), 0o600))
	}
	log, err := storage.ReadLog(dir)
	must(t, err)
	history, err := storage.ReadHistory(dir)
	must(t, err)
	far := filepath.Join(elsewhere, "far")
	return Source{
		Dir: dir, Log: log.Backup, History: history.BackupHistory, Vessel: []byte("vessel"),
		Named: []revisions.Named{{Written: "keys/near", Path: filepath.Join(elsewhere, "near")}, {Written: far, Path: far}},
	}
}

func written(t *testing.T, source Source) []byte {
	var content bytes.Buffer
	must(t, Write(&content, source))
	return content.Bytes()
}

func open(t *testing.T, content []byte) (*Backup, error) {
	name := filepath.Join(t.TempDir(), "backup.zip")
	must(t, os.WriteFile(name, content, 0o600))
	b, err := Open(t.Context(), name)
	if err == nil {
		t.Cleanup(func() { b.Close() })
	}
	return b, err
}

func TestEverythingComesBackAndSecretsStayPrivate(t *testing.T) {
	t.Parallel()
	b, err := open(t, written(t, folderToCopy(t)))
	must(t, err)
	dir := filepath.Join(t.TempDir(), "data")
	done, err := b.Restore(t.Context(), dir, "")
	if err != nil || done.Log.Head.Seq != 47 || len(b.Lacks) > 0 {
		t.Fatalf("%+v, %v, lacking %v", done, err, b.Lacks)
	}
	for name, want := range map[string]string{
		"accounts.json": "accounts", "opcua/client.key": "key", VesselFile: "vessel", "vessel/keys/near": "password", "vessel/elsewhere/2/far": "secret",
	} {
		got, _ := os.ReadFile(filepath.Join(dir, name))
		if info, err := os.Stat(filepath.Join(dir, name)); err != nil || string(got) != want || info.Mode().Perm() != 0o600 {
			t.Errorf("%s holds %q: %v, %v", name, got, info, err)
		}
	}
	store, err := storage.Open(dir, storage.Options{})
	must(t, err)
	defer store.Close()
	if !store.FromBackup() {
		t.Error("a controller would take up the old trip")
	}
}

func TestABackupSaysWhatItLacks(t *testing.T) {
	t.Parallel()
	source := folderToCopy(t)
	source.Unstored, source.History = 12, func(io.Writer) error { return storage.ErrDamaged }
	must(t, os.Remove(source.Named[0].Path))
	b, err := open(t, written(t, source))
	must(t, err)
	for _, want := range []string{"lacks 12 events", "reading history: damaged", "near: "} {
		if !strings.Contains(strings.Join(b.Lacks, " "), want) {
			t.Errorf("no %q in %q", want, b.Lacks)
		}
	}
	if source.Log = source.History; Write(io.Discard, source) == nil {
		t.Error("it made a backup without a log")
	}
}

// repacked rewrites a backup. With honest set, the manifest is made to match the change.
func repacked(t *testing.T, content []byte, honest bool, change func(files map[string][]byte, m *Manifest)) []byte {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	must(t, err)
	files := map[string][]byte{}
	for _, entry := range archive.File {
		files[entry.Name], err = fs.ReadFile(archive, entry.Name)
		must(t, err)
	}
	var m Manifest
	must(t, json.Unmarshal(files[manifestName], &m))
	delete(files, manifestName)
	if change(files, &m); honest {
		m.Files = nil
		for name, data := range files {
			sum := sha256.Sum256(data)
			m.Files = append(m.Files, File{Name: name, Bytes: int64(len(data)), SHA256: hex.EncodeToString(sum[:])})
		}
	}
	files[manifestName], _ = json.Marshal(m)
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for name, data := range files {
		entry, err := w.Create(name)
		must(t, err)
		entry.Write(data)
	}
	must(t, w.Close())
	return out.Bytes()
}

func TestASpoiledBackupRestoresNothing(t *testing.T) {
	t.Parallel()
	whole := written(t, folderToCopy(t))
	adding := func(name string) []byte {
		return repacked(t, whole, true, func(files map[string][]byte, _ *Manifest) { files[name] = []byte("x") })
	}
	for want, content := range map[string][]byte{
		"cut short":                      whole[:len(whole)/2],
		"accounts.json in it is damaged": repacked(t, whole, false, func(files map[string][]byte, _ *Manifest) { files["accounts.json"][0]++ }),
		"added to it, or removed":        repacked(t, whole, false, func(files map[string][]byte, _ *Manifest) { delete(files, historyName) }),
		"a newer program":                repacked(t, whole, false, func(_ map[string][]byte, m *Manifest) { m.Version++ }),
		`"opcua/../../outside", which`:   adding("opcua/../../outside"),
		`"events.head", which`:           adding("events.head"),
		"is not intact": repacked(t, whole, true, func(files map[string][]byte, _ *Manifest) {
			files[logName] = bytes.ReplaceAll(files[logName], []byte(`"ppm":350`), []byte(`"ppm":150`))
		}),
	} {
		dir := filepath.Join(t.TempDir(), "data")
		b, err := open(t, content)
		if err == nil {
			_, err = b.Restore(t.Context(), dir, "")
		}
		if _, statErr := os.Stat(dir); err == nil || !strings.Contains(err.Error(), want) || statErr == nil {
			t.Errorf("wanted %q, and got %v; the folder: %v", want, err, statErr)
		}
	}
}

func TestARestoreNeedsAnEmptyFolderAndAKnownOwner(t *testing.T) {
	t.Parallel()
	source := folderToCopy(t)
	b, err := open(t, written(t, source))
	must(t, err)
	for dir, owner := range map[string]string{source.Dir: "", t.TempDir(): "no-such-user"} {
		before, _ := os.ReadDir(dir)
		_, err := b.Restore(t.Context(), dir, owner)
		if after, _ := os.ReadDir(dir); !errors.Is(err, ErrUnusableTarget) || len(after) != len(before) {
			t.Errorf("got %v, and left %v", err, after)
		}
	}
}

// testdata/v1.zip is of a simulated trawler. Never make it again: add a file for each new format.
func TestTheFirstFormatStillRestores(t *testing.T) {
	t.Parallel()
	b, err := Open(t.Context(), "testdata/v1.zip")
	must(t, err)
	defer b.Close()
	dir := t.TempDir()
	done, err := b.Restore(t.Context(), dir, "")
	must(t, err)
	if vessel, err := revisions.VesselAt(dir, b.Made); err != nil || vessel.ID != "trawler" || done.Log.Head.Seq < 47 || !b.Has(historyName) {
		t.Errorf("%+v, %v", done, err)
	}
}
