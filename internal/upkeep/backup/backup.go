// Package backup puts everything that a new computer needs into one file, and takes it out again.
//
// The file is a ZIP archive. It holds passwords and private keys, and is not encrypted.
package backup

import (
	"archive/zip"
	"compress/flate"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"time"

	"nh3guard/internal/plumbing/buildinfo"
	"nh3guard/internal/upkeep"
	"nh3guard/internal/upkeep/revisions"
)

const (
	formatName    = "nh3guard backup"
	formatVersion = 1

	manifestName = "manifest.json"
	logName      = "events.db"
	historyName  = "history.db"
	// VesselFile is where the vessel file is, in a backup and in a restored folder.
	VesselFile = "vessel/vessel.yaml"

	maxFiles      = 20_000
	maxOtherBytes = 64 << 20 // for any one file but the databases
)

// kept lists what else is copied from the data folder. The copy of the log's head is left out
// on purpose: that is one way by which a controller knows that its saved state is a backup's.
var kept = []string{upkeep.IndexFile, "accounts.json", "nodes.json", "opcua", revisions.Folder}

// Source is what a backup is made from.
type Source struct {
	Dir      string
	Log      func(io.Writer) error
	History  func(io.Writer) error // nil if there is none
	Unstored int                   // events that the disk has refused
	Vessel   []byte                // the vessel file in use; nil if it is not known
	Named    []revisions.Named
}

// Manifest describes a backup. It is the archive's last entry.
type Manifest struct {
	Format   string    `json:"format"`
	Version  int       `json:"version"`
	Made     time.Time `json:"made"`
	Software string    `json:"software"`
	Owner    string    `json:"owner,omitempty"` // the user whose data folder it was
	Files    []File    `json:"files"`
	// Lacks says, a sentence each, what should be in the backup and is not.
	Lacks []string `json:"lacks"`
}

// File is one entry.
type File struct {
	Name   string `json:"name"`
	Bytes  int64  `json:"bytes"`
	SHA256 string `json:"sha256"`
	// Belongs is the place that the vessel file names for it, if that is outside the vessel file's own folder.
	Belongs string `json:"belongs,omitempty"`
}

// Has reports whether the backup holds a file.
func (m *Manifest) Has(name string) bool {
	return slices.ContainsFunc(m.Files, func(f File) bool { return f.Name == name })
}

// LacksEvents words the lack of events that a disk has refused.
func LacksEvents(count int) string {
	return fmt.Sprintf("It lacks %d events that were still waiting for a full or failed disk. "+
		"If the controller is running, repair the disk so that it can store them. Then make another backup.", count)
}

type archive struct {
	zip      *zip.Writer
	manifest Manifest
}

// Write writes a backup. What cannot be read is named in the manifest, except that there is no backup without the log.
func Write(w io.Writer, source Source) error {
	a := &archive{zip.NewWriter(w), Manifest{
		Format: formatName, Version: formatVersion, Made: time.Now().UTC().Truncate(time.Second),
		Software: "nh3guard " + buildinfo.Version(), Owner: ownerName(source.Dir), Lacks: []string{},
	}}
	a.zip.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) { return flate.NewWriter(w, flate.BestSpeed) })
	if source.Unstored > 0 {
		a.lack("%s", LacksEvents(source.Unstored))
	}
	// The index goes before the log, so that it is never ahead of it.
	for _, name := range kept {
		if _, err := os.Lstat(filepath.Join(source.Dir, name)); !errors.Is(err, fs.ErrNotExist) {
			if err := a.addTree(name, filepath.Join(source.Dir, name), ""); err != nil {
				return err
			}
		}
	}
	if err := errors.Join(a.addVessel(source), a.add(File{Name: logName}, source.Log)); err != nil {
		return err
	}
	if err := a.addHistory(source.History); err != nil {
		return err
	}
	manifest, err := json.MarshalIndent(a.manifest, "", "  ")
	if err == nil {
		err = a.add(File{Name: manifestName}, writes(manifest))
	}
	if err != nil {
		return err
	}
	return a.zip.Close()
}

func (a *archive) lack(format string, args ...any) {
	a.manifest.Lacks = append(a.manifest.Lacks, fmt.Sprintf(format, args...))
}

func writes(content []byte) func(io.Writer) error {
	return func(w io.Writer) error { _, err := w.Write(content); return err }
}

// addHistory does without a history that fails before its first byte: the rest is worth more.
func (a *archive) addHistory(write func(io.Writer) error) error {
	if write == nil {
		a.lack("It lacks the reading history, because the data folder has none.")
		return nil
	}
	err := a.add(File{Name: historyName}, write)
	if untouched, ok := errors.AsType[notBegun](err); ok {
		a.lack("It lacks the reading history: %v.", untouched.error)
		return nil
	}
	return err
}

func (a *archive) addVessel(source Source) error {
	if source.Vessel == nil {
		a.lack("It lacks the vessel file, because the data folder keeps none. Name the file with --config.")
		return nil
	}
	if err := a.add(File{Name: VesselFile}, writes(source.Vessel)); err != nil {
		return err
	}
	for i, named := range source.Named {
		name, belongs := path.Join(path.Dir(VesselFile), filepath.ToSlash(named.Written)), ""
		if !filepath.IsLocal(named.Written) {
			name, belongs = path.Join(path.Dir(VesselFile), "elsewhere", fmt.Sprint(i+1), filepath.Base(named.Path)), named.Path
		}
		if err := a.addTree(name, named.Path, belongs); err != nil {
			return err
		}
	}
	return nil
}

// addTree adds a file, or the files directly in a folder. Its error is the archive's, and never theirs.
func (a *archive) addTree(name, from, belongs string) error {
	entries, err := os.ReadDir(from)
	if info, statErr := os.Stat(from); statErr != nil || !info.IsDir() {
		return a.addFile(File{Name: name, Belongs: belongs}, from)
	} else if err != nil {
		a.lack("It lacks %s: %v.", from, err)
	}
	for _, entry := range entries {
		if entry.IsDir() || filepath.Ext(entry.Name()) == ".new" { // a draft that is being written
			continue
		}
		file := File{Name: path.Join(name, entry.Name())}
		if belongs != "" {
			file.Belongs = filepath.Join(belongs, entry.Name())
		}
		if err := a.addFile(file, filepath.Join(from, entry.Name())); err != nil {
			return err
		}
	}
	return nil
}

func (a *archive) addFile(file File, from string) error {
	if a.manifest.Has(file.Name) {
		return nil
	}
	var content []byte
	info, err := os.Stat(from)
	switch {
	case err != nil:
	case !info.Mode().IsRegular():
		err = errors.New("it is not an ordinary file")
	case info.Size() > maxOtherBytes:
		err = fmt.Errorf("it is larger than %d MiB", maxOtherBytes>>20)
	case len(a.manifest.Files) >= maxFiles-4: // the vessel file, the databases and the manifest
		err = errors.New("there are too many files")
	default:
		content, err = os.ReadFile(from)
	}
	if err != nil {
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err
		}
		a.lack("It lacks %s: %v.", from, err)
		return nil
	}
	return a.add(file, writes(content))
}

// notBegun marks a failure that has left the archive as it was.
type notBegun struct{ error }

func (e notBegun) Unwrap() error { return e.error }

func (a *archive) add(file File, write func(io.Writer) error) error {
	header := &zip.FileHeader{Name: file.Name, Method: zip.Deflate, Modified: a.manifest.Made}
	header.SetMode(0o600)
	var entry io.Writer
	sum, begun := sha256.New(), false
	err := write(writerFunc(func(data []byte) (n int, err error) {
		if !begun {
			begun = true
			if entry, err = a.zip.CreateHeader(header); err != nil {
				return 0, err
			}
		}
		sum.Write(data)
		file.Bytes += int64(len(data))
		return entry.Write(data)
	}))
	switch {
	case err != nil && !begun:
		return notBegun{err}
	case err != nil:
		return err
	case !begun:
		return notBegun{errors.New("nothing came")}
	}
	file.SHA256 = hex.EncodeToString(sum.Sum(nil))
	a.manifest.Files = append(a.manifest.Files, file)
	return nil
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(data []byte) (int, error) { return f(data) }
