// Package upkeep keeps the engineer's records: gas tests, incidents and maintenance.
//
// All of them are drawn from the event log and the reading history, away from the trip path.
package upkeep

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"sync"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/upkeep/internal/safefile"
	"nh3guard/internal/upkeep/ledger"
	"nh3guard/logic"
	"nh3guard/storage"
)

// IndexFile holds the ledger in the data folder. Without it, the ledger is made again from the log.
const IndexFile = "upkeep.json"

// Log is a running controller's event log, or a stopped one's.
type Log interface {
	Events(storage.Query) (storage.Page, error)
}

// History is the same for readings.
type History interface {
	Trend(tag string, from, to time.Time, maxPoints int) (storage.Trend, error)
}

// Records answers questions about one data folder. It is safe for concurrent use.
type Records struct {
	dir     string
	vessel  *config.Vessel
	log     Log
	history History
	now     func() time.Time

	reading         sync.Mutex // held while the ledger catches up
	loaded, checked bool

	mu     sync.Mutex // never held while waiting for the disk
	ledger *ledger.Ledger
}

// NewRecords reads nothing until [Records.CatchUp]. The vessel and the history are nil if the folder has none.
func NewRecords(dir string, vessel *config.Vessel, log Log, history History) *Records {
	if vessel == nil {
		vessel = &config.Vessel{Plant: &logic.Plant{}}
	}
	return &Records{dir: dir, vessel: vessel, log: log, history: history, now: time.Now, ledger: ledger.New()}
}

// with runs use on the ledger, which it must not keep.
func (r *Records) with(use func(*ledger.Ledger)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	use(r.ledger)
}

func (r *Records) head() (head storage.Head) {
	r.with(func(l *ledger.Ledger) { head = l.Head })
	return head
}

func (r *Records) replace(l *ledger.Ledger) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.ledger = l
}

// CatchUp reads the events that are new since the last call, or since the index was saved.
func (r *Records) CatchUp(ctx context.Context) error {
	r.reading.Lock()
	defer r.reading.Unlock()
	if err := r.load(); err != nil {
		return err
	}
	for query := (storage.Query{After: r.head().Seq, Limit: storage.MaxLimit}); ctx.Err() == nil; {
		page, err := r.log.Events(query)
		if err != nil {
			return err
		}
		r.with(func(l *ledger.Ledger) {
			for _, record := range page.Events {
				l.Add(record)
			}
		})
		if !page.More {
			return nil
		}
		query = query.Resume(page)
	}
	return ctx.Err()
}

// load takes up the index, if that is of this log. One that is missing, damaged or newer is made again.
func (r *Records) load() error {
	if !r.loaded {
		data, _ := os.ReadFile(filepath.Join(r.dir, IndexFile))
		if saved, ok := ledger.Decode(data); ok {
			r.replace(saved)
		}
		r.loaded = true
	}
	if head := r.head(); !r.checked && head.Seq > 0 {
		page, err := r.log.Events(storage.Query{After: head.Seq - 1, Limit: 1})
		if err != nil {
			return err
		}
		// A log that begins later has expired or was damaged, and the index is all that is left of it.
		if len(page.Events) == 0 || page.Events[0].Seq == head.Seq && page.Events[0].Hash != head.Hash {
			r.replace(ledger.New())
		}
	}
	r.checked = true
	return nil
}

func (r *Records) save() (err error) {
	var data []byte
	r.with(func(l *ledger.Ledger) { data, err = json.Marshal(l) })
	if err != nil {
		return err
	}
	return safefile.Replace(filepath.Join(r.dir, IndexFile), data)
}

func spaceName(plant *logic.Plant, id string) string {
	if space := plant.Space(id); space != nil {
		return space.Name
	}
	return id
}
