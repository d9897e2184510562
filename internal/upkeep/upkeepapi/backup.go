package upkeepapi

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"net/netip"
	"time"

	"nh3guard/internal/accounts/api"
	"nh3guard/internal/upkeep/backup"
	"nh3guard/internal/upkeep/revisions"
	"nh3guard/logic"
)

const backupMade logic.EventKind = "backup_made"

func (s *service) backup(w http.ResponseWriter, r *http.Request) {
	caller := api.CallerOf(r)
	if from, err := netip.ParseAddrPort(r.RemoteAddr); r.TLS == nil && (err != nil || !from.Addr().IsLoopback()) {
		const why = "A backup holds passwords and keys, so it is not sent over a network without encryption. " +
			"Make it on the controller's own computer, or set panel.tls in the vessel file."
		caller.Refused(why)
		api.WriteError(w, http.StatusForbidden, why)
		return
	}
	s.stream(w, time.Now().UTC().Format("20060102T150405Z")+"-backup.zip", "application/zip", func(out io.Writer) error {
		caller.Note(backupMade, caller.Actor+" began to download a backup, with its accounts and keys")
		return backup.Write(out, backup.Source{
			Dir: s.dataDir, Log: s.store.Backup, History: s.store.BackupHistory, Unstored: s.waiting(r.Context()),
			Vessel: s.vessel.Source, Named: revisions.NamedBy(s.vessel),
		})
	})
}

// waiting gives the disk a moment to store every event, and counts those that it has refused.
func (s *service) waiting(ctx context.Context) int {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	if s.store.Flush(ctx) == nil {
		return 0
	}
	return s.store.Unstored()
}

// Unstored is the answer to GET /api/v1/log/unstored.
type Unstored struct {
	Events int `json:"events"`
}

func (s *service) unstored(w http.ResponseWriter, r *http.Request) {
	api.WriteJSON(w, http.StatusOK, Unstored{s.waiting(r.Context())})
}

func (s *service) historyBackup(w http.ResponseWriter, _ *http.Request) {
	s.stream(w, "history.db", "application/octet-stream", s.store.BackupHistory)
}

func (s *service) stream(w http.ResponseWriter, name, mediaType string, write func(io.Writer) error) {
	select {
	case s.copying <- struct{}{}:
		defer func() { <-s.copying }()
	default:
		w.Header().Set("Retry-After", "10")
		api.WriteError(w, http.StatusTooManyRequests, "Another backup is being made. Try again when it has ended.")
		return
	}
	s.attach(w, name, mediaType)
	w.Header().Set("Cache-Control", "no-store")
	sent := &counter{Writer: w}
	out := bufio.NewWriterSize(sent, 1<<20) // so that an early failure can still be answered in words
	err := write(out)
	if err == nil {
		err = out.Flush()
	}
	if err != nil && sent.bytes > 0 {
		panic(http.ErrAbortHandler) // half a backup must not look whole
	} else if err != nil {
		unavailable(w, err)
	}
}

type counter struct {
	io.Writer
	bytes int
}

func (c *counter) Write(data []byte) (int, error) {
	c.bytes += len(data)
	return c.Writer.Write(data)
}
