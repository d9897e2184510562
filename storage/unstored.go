package storage

import (
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// While the disk refuses events, an empty file says so. Its name holds the facts, because
// a full disk still takes a name: the format's version, the count, and the first one's Unix time.
const (
	markerPrefix = "events.unstored-"
	markerFormat = markerPrefix + "v1-%d-%d"
)

// marker is such a file. One that a controller finds at its start tells of events that are lost.
type marker struct {
	count int
	since int64
}

func (m marker) path(dir string) string {
	return filepath.Join(dir, fmt.Sprintf(markerFormat, m.count, m.since))
}

func readMarkers(dir string) (markers []marker) {
	entries, _ := os.ReadDir(dir) // a folder that cannot be read fails in other ways too
	for _, entry := range entries {
		var m marker
		if _, err := fmt.Sscanf(entry.Name(), markerFormat, &m.count, &m.since); err == nil {
			markers = append(markers, m)
		}
	}
	return markers
}

// reportLosses puts what earlier runs could not store at the front of this run's events.
func (w *writer) reportLosses() {
	w.losses = readMarkers(w.dir)
	for _, m := range w.losses {
		w.queue.noteFirst(eventsDropped, fmt.Sprintf(
			"At least %d events, from %s, were lost: the controller stopped before the disk could store them.",
			m.count, time.Unix(m.since, 0).UTC().Format(time.RFC3339)))
	}
}

// markUnstored keeps the marker true after a try at storing. It is done at every
// failure, and not only at a stop, so that a power cut leaves the marker too.
func (w *writer) markUnstored(failure error) {
	count, since := w.queue.backlog()
	count -= len(w.losses) // their own markers remain
	var next marker
	if failure == nil {
		for _, m := range w.losses {
			os.Remove(m.path(w.dir))
		}
		w.losses = nil
	} else if count > 0 {
		next = marker{count, since.Unix()}
	}
	if next == w.marker || !w.holdsFolder() {
		return
	}
	if next.count > 0 && os.WriteFile(next.path(w.dir), nil, fileMode) != nil {
		return // the old marker is better than none
	}
	if w.marker.count > 0 {
		os.Remove(w.marker.path(w.dir))
	}
	w.marker = next
}

// Unstored counts the events that the disk has refused, and that no export or backup holds.
// With a running controller they wait in its memory. With a stopped one they are lost.
func (l *Log) Unstored() int { return l.unstored() }

func (s *Store) refusedEvents() int {
	if !s.writer.file.failing() {
		return 0
	}
	count, _ := s.queue.backlog()
	return count
}
