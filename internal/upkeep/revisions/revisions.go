// Package revisions keeps every vessel file that has run, with its dates.
//
// They are plain files in the data folder, so they can be read while the controller runs.
package revisions

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/upkeep/internal/safefile"
)

// Folder is where in the data folder the revisions are.
const Folder = "revisions"

const (
	indexName     = "index.json"
	formatVersion = 1
)

var hashPattern = regexp.MustCompile(`^[0-9a-f]{64}$`)

// ErrNone means that the folder has no record of a vessel file.
var ErrNone = errors.New("no vessel file is kept")

// Revision is one period in which a vessel file was in use. It lasts until the next begins.
type Revision struct {
	Hash  string    `json:"hash"` // the file's SHA-256, as in the log
	From  time.Time `json:"from"`
	Label string    `json:"label,omitempty"` // the file's own vessel.revision
	Named []Named   `json:"named,omitempty"`
}

// Named is a file or folder that a vessel file names, such as a key.
type Named struct {
	Written string `json:"written"` // as the vessel file has it
	Path    string `json:"path"`    // where that is on this computer
}

type index struct {
	Version   int        `json:"version"`
	Revisions []Revision `json:"revisions"`
}

// NamedBy lists the other files that a vessel needs.
func NamedBy(vessel *config.Vessel) (named []Named) {
	asWritten, err := config.Parse("vessel.yaml", vessel.Source)
	if err != nil {
		return nil // a vessel that a program built has no file
	}
	written, paths := pathsOf(asWritten), pathsOf(vessel)
	for i := range min(len(written), len(paths)) {
		path, err := filepath.Abs(paths[i])
		if file := (Named{written[i], path}); err == nil && written[i] != "" && paths[i] != "" && !slices.Contains(named, file) {
			named = append(named, file)
		}
	}
	return named
}

func pathsOf(v *config.Vessel) []string {
	paths := []string{
		v.MQTT.Login.PasswordFile, v.MQTT.Reader.PasswordFile, v.MQTT.CAFile, v.MQTT.TLS.CertFile, v.MQTT.TLS.KeyFile,
		v.Panel.TLS.CertFile, v.Panel.TLS.KeyFile, v.Panel.MessagesDir, v.Pair.SecretFile, v.Plan.Drawing,
	}
	for _, link := range v.Links {
		paths = append(paths, link.Login.PasswordFile)
	}
	return paths
}

// Keep records that a vessel file is in use from now.
func Keep(dataDir string, vessel *config.Vessel, now time.Time) error {
	dir, current := filepath.Join(dataDir, Folder), Revision{hashOf(vessel.Source), now.UTC().Truncate(time.Millisecond), vessel.Particulars.Revision, NamedBy(vessel)}
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return err
	}
	if _, err := current.Read(dataDir); err != nil {
		if err := safefile.Replace(current.path(dataDir), vessel.Source); err != nil {
			return err
		}
	}
	list, err := List(dataDir)
	if errors.Is(err, errDamaged) { // the files are still there, and the log has their dates
		err = os.Rename(filepath.Join(dir, indexName), filepath.Join(dir, indexName+".damaged-"+now.UTC().Format("20060102T150405Z")))
	}
	if err != nil && !errors.Is(err, ErrNone) {
		return err
	}
	if last := len(list) - 1; last >= 0 && list[last].Hash == current.Hash {
		if slices.Equal(list[last].Named, current.Named) {
			return nil
		}
		current.From, list = list[last].From, list[:last] // the same file, in another folder
	}
	data, err := json.MarshalIndent(index{formatVersion, append(list, current)}, "", "  ")
	if err != nil {
		return err
	}
	return safefile.Replace(filepath.Join(dir, indexName), append(data, '\n'))
}

var errDamaged = errors.New("is damaged")

// List returns the revisions, oldest first. There is at least one, or else an error.
func List(dataDir string) ([]Revision, error) {
	path := filepath.Join(dataDir, Folder, indexName)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w in %s; a controller keeps one each time that it starts", ErrNone, dataDir)
	} else if err != nil {
		return nil, err
	}
	var stored index
	err = json.Unmarshal(data, &stored)
	switch {
	case stored.Version > formatVersion:
		return nil, fmt.Errorf("%s was written by a newer nh3guard; install that version", path)
	case err != nil || len(stored.Revisions) == 0 || slices.ContainsFunc(stored.Revisions, func(r Revision) bool { return !hashPattern.MatchString(r.Hash) }):
		return nil, fmt.Errorf("%s %w; the vessel files are beside it", path, errDamaged)
	}
	return stored.Revisions, nil
}

// Find chooses a revision by its number in the list, from 1, or by the start of its hash.
func Find(list []Revision, name string) (Revision, error) {
	const shortestHash = 6
	if number, err := strconv.Atoi(name); err == nil && len(name) < shortestHash && number >= 1 && number <= len(list) {
		return list[number-1], nil
	}
	var found Revision
	for _, r := range list {
		if len(name) >= shortestHash && strings.HasPrefix(r.Hash, strings.ToLower(name)) {
			if found.Hash != "" && found.Hash != r.Hash {
				return Revision{}, fmt.Errorf("more than one hash begins with %s; give more of it", name)
			}
			found = r
		}
	}
	if found.Hash == "" {
		return found, fmt.Errorf("there is no revision %.64q; give a number from 1 to %d, or at least %d characters of a hash", name, len(list), shortestHash)
	}
	return found, nil
}

func (r Revision) path(dataDir string) string { return filepath.Join(dataDir, Folder, r.Hash+".yaml") }

// Read returns the vessel file, exactly as it ran.
func (r Revision) Read(dataDir string) ([]byte, error) {
	source, err := os.ReadFile(r.path(dataDir))
	if err == nil && hashOf(source) != r.Hash {
		return nil, fmt.Errorf("%s has been changed since it ran; take it from a backup", r.path(dataDir))
	}
	return source, err
}

// Vessel reads and parses the vessel file.
func (r Revision) Vessel(dataDir string) (*config.Vessel, error) {
	source, err := r.Read(dataDir)
	if err != nil {
		return nil, err
	}
	return config.Parse(r.path(dataDir), source)
}

// VesselAt returns the vessel as it was described at a time.
func VesselAt(dataDir string, at time.Time) (*config.Vessel, error) {
	list, err := List(dataDir)
	if err != nil {
		return nil, err
	}
	for _, r := range slices.Backward(list) {
		if !r.From.After(at) {
			return r.Vessel(dataDir)
		}
	}
	return nil, ErrNone
}

func hashOf(source []byte) string {
	sum := sha256.Sum256(source)
	return hex.EncodeToString(sum[:])
}
