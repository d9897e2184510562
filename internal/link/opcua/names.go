package opcua

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"sync"
	"time"

	"github.com/gopcua/opcua/ua"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/plumbing/sleep"
)

const (
	namesFile    = "nodes.json"
	namesVersion = 1
	// loadPatience is how long a link waits for the file. It then goes on, and compares once the file is read.
	loadPatience = time.Second
	// savePause spaces the attempts to save on a disk that fails.
	savePause = 30 * time.Second
)

var numericID = regexp.MustCompile(`^nsu?=[^;]+;i=\d+$`)

// IsNumeric reports whether a node id is a number, which a new program in the PLC can give to another variable.
func IsNumeric(id string) bool { return numericID.MatchString(id) }

// nameKey is one use of a numeric node. A vessel file that gives the tag another node starts afresh.
type nameKey struct {
	Tag  string `json:"tag"`
	Node string `json:"node"`
}

// numericNode is a use that a link must watch.
type numericNode struct {
	nameKey
	written bool
}

type storedName struct {
	nameKey
	Name string `json:"name"`
}

type storedNames struct {
	Version int          `json:"version"`
	Nodes   []storedName `json:"nodes"`
}

// Names remembers the browse name of each numeric node, because a new program in the PLC
// can give the same number to another variable. Its methods may be called from any goroutine.
type Names struct {
	path    string // empty when there is no data folder
	loaded  chan struct{}
	unsaved chan struct{}

	mu       sync.Mutex
	accepted map[nameKey]string // has every use in the vessel file; empty until a name is known
	found    map[nameKey]string // the latest that differs
}

// NewNames returns the names that are kept in dataDir. It touches no file.
func NewNames(v *config.Vessel, dataDir string) *Names {
	n := &Names{loaded: make(chan struct{}), unsaved: make(chan struct{}, 1), accepted: map[nameKey]string{}, found: map[nameKey]string{}}
	if dataDir != "" {
		n.path = filepath.Join(dataDir, namesFile)
	}
	for i := range v.Links {
		for _, use := range link.Uses(v, i) {
			if id := config.ParseNode(use.Node).ID; IsNumeric(id) {
				n.accepted[nameKey{use.Tag, id}] = ""
			}
		}
	}
	return n
}

// Load reads the file, once. A missing file is no error.
func (n *Names) Load() error {
	defer close(n.loaded)
	text, err := os.ReadFile(n.path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	var stored storedNames
	if err := json.Unmarshal(text, &stored); err != nil {
		return fmt.Errorf("%s is damaged: %w", n.path, err)
	} else if stored.Version != namesVersion {
		return fmt.Errorf("%s has version %d, and this release reads version %d", n.path, stored.Version, namesVersion)
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, entry := range stored.Nodes {
		if _, used := n.accepted[entry.nameKey]; used {
			n.accepted[entry.nameKey] = entry.Name
		} else {
			n.needSave()
		}
	}
	return nil
}

// Keep loads the file, and saves each change until ctx ends. No link waits for a save.
func (n *Names) Keep(ctx context.Context, failed func(error)) {
	if err := n.Load(); err != nil {
		_ = os.Rename(n.path, n.path+".unread") // if this fails too, the error below still says what was lost
		failed(fmt.Errorf("%w; the names are learnt again from the PLC, so compare them with nh3guard probe", err))
	}
	for n.path != "" && ctx.Err() == nil {
		select {
		case <-ctx.Done():
			if len(n.unsaved) == 0 {
				return
			}
		case <-n.unsaved:
		}
		if err := n.save(); err != nil {
			failed(err)
			n.needSave()
			sleep.For(ctx, savePause)
		}
	}
}

func (n *Names) save() error {
	stored := storedNames{Version: namesVersion, Nodes: []storedName{}}
	n.mu.Lock()
	for key, name := range n.accepted {
		if name != "" {
			stored.Nodes = append(stored.Nodes, storedName{key, name})
		}
	}
	n.mu.Unlock()
	slices.SortFunc(stored.Nodes, func(a, b storedName) int { return cmp.Or(cmp.Compare(a.Tag, b.Tag), cmp.Compare(a.Node, b.Node)) })
	text, err := json.MarshalIndent(stored, "", "  ")
	if err != nil {
		return err
	}
	file, err := os.Create(n.path + ".new")
	if err != nil {
		return err
	}
	_, err = file.Write(append(text, '\n'))
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), n.path)
}

func (n *Names) needSave() {
	select {
	case n.unsaved <- struct{}{}:
	default:
	}
}

func (n *Names) awaitLoad(ctx context.Context) {
	select {
	case <-n.loaded:
	case <-ctx.Done():
	case <-time.After(loadPatience):
	}
}

// Changed reports whether any node has another name than the one remembered.
func (n *Names) Changed() bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	return len(n.found) > 0
}

// Accept takes each changed name as the right one, and returns how many there were.
func (n *Names) Accept() int {
	n.mu.Lock()
	defer n.mu.Unlock()
	count := len(n.found)
	for key, name := range n.found {
		n.accepted[key] = name
		n.needSave()
	}
	clear(n.found)
	return count
}

// Accepted returns the name that a tag's node is known by, or nothing.
func (n *Names) Accepted(tag, id string) string {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.accepted[nameKey{tag, id}]
}

// compare says why a node with that browse name cannot be used, or nothing. It learns a first name.
func (n *Names) compare(key nameKey, browseName Value) (why string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	delete(n.found, key)
	switch name, accepted := browseName.asName(), n.accepted[key]; {
	case name == accepted:
	case name == "" && browseName.Status.Bad():
		return browseName.Status.Explain()
	case name == "":
		return "the PLC does not give this point's name, so it may be another variable"
	case accepted == "":
		n.accepted[key] = name
		n.needSave()
	default:
		n.found[key] = name
		return Renamed(accepted, name)
	}
	return ""
}

// Renamed words the fault of a node whose browse name has changed.
func Renamed(was, is string) string {
	return fmt.Sprintf("its node was named %.60q and is now named %.60q; correct the vessel file, or have an engineer accept the new name", was, is)
}

// asName returns the text of a value of the BrowseName attribute, or nothing.
func (v Value) asName() string {
	if name, ok := v.Data.(*ua.QualifiedName); ok && !v.Status.Bad() {
		return name.Name
	}
	return ""
}
