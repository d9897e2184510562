package panel

import (
	"fmt"
	"io"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/accounts"
	"nh3guard/internal/accounts/api"
	"nh3guard/logic"
	"nh3guard/storage"
)

const (
	maxQueries   = 1 // pages and trends at once; each is short, so the others wait their turn
	maxLongReads = 2 // exports, checks and backups at once; the others are refused

	defaultEvents  = 100
	defaultPoints  = 600
	maxTrendPoints = 5000
)

// records holds the routes that read the event log and the reading history.
type records struct {
	store              *storage.Store
	vessel             *config.Vessel
	queries, longReads chan struct{}
}

type eventPage struct {
	Events []storage.Record `json:"events"`
	Next   *uint64          `json:"next"`
}

// trend is in columns, as a chart wants it.
type trend struct {
	Tag         string     `json:"tag"`
	StepSeconds int64      `json:"step_s"`
	Time        []int64    `json:"time"`
	Min         []*float64 `json:"min"`
	Max         []*float64 `json:"max"`
}

func newRecords(store *storage.Store, vessel *config.Vessel) *records {
	return &records{store, vessel, make(chan struct{}, maxQueries), make(chan struct{}, maxLongReads)}
}

func (s *records) routes() []route {
	return []route{
		{"GET /api/v1/events", accounts.Viewer, s.events},
		{"GET /api/v1/trend", accounts.Viewer, s.trend},
		{"GET /api/v1/events/export", accounts.Viewer, s.long(s.export)},
		{"GET /api/v1/log/verify", accounts.Viewer, s.long(s.verify)},
		{"GET /api/v1/log/backup", accounts.Viewer, s.long(s.backup)},
	}
}

// query answers with what read returns. It holds its turn for the reading alone, not for a slow browser.
func (s *records) query(w http.ResponseWriter, r *http.Request, read func() (any, error)) {
	reply, err := func() (any, error) {
		select {
		case s.queries <- struct{}{}:
			defer func() { <-s.queries }()
			return read()
		case <-r.Context().Done():
			return nil, r.Context().Err()
		}
	}()
	if err != nil {
		writeStorageError(w, err)
		return
	}
	api.WriteJSON(w, http.StatusOK, reply)
}

func (s *records) long(handler http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		select {
		case s.longReads <- struct{}{}:
			defer func() { <-s.longReads }()
			handler(w, r)
		default:
			w.Header().Set("Retry-After", "10")
			api.WriteError(w, http.StatusTooManyRequests, "Other exports, checks or backups of the log are running. Try again when they have ended.")
		}
	}
}

func writeStorageError(w http.ResponseWriter, err error) {
	api.WriteError(w, http.StatusServiceUnavailable, fmt.Sprintf("The records cannot be read: %v. Protection continues. Check the controller's disk.", err))
}

func filters(p *parameters) storage.Query {
	query := storage.Query{
		After:  p.number("after", 0, math.MaxInt64, 0),
		Before: p.number("before", 1, math.MaxInt64, 0),
		Since:  p.time("since", time.Time{}),
		Until:  p.time("until", time.Time{}),
		Space:  p.text("space"),
		Tag:    p.text("tag"),
	}
	const maxKinds = 64
	for _, kind := range p.list("kind") {
		query.Kinds = append(query.Kinds, logic.EventKind(kind))
	}
	if len(query.Kinds) > maxKinds {
		p.fail("Give at most %d kinds.", maxKinds)
	}
	return query
}

func (s *records) events(w http.ResponseWriter, r *http.Request) {
	p := parametersOf(r)
	query := filters(p)
	query.Limit = int(p.number("limit", 1, storage.MaxLimit, defaultEvents))
	query.NewestFirst = p.choice("order", "asc", "desc") == "desc"
	if !p.usable(w) {
		return
	}
	s.query(w, r, func() (any, error) {
		page, err := s.store.Events(query)
		if page.More {
			return eventPage{page.Events, &page.Next}, err
		}
		return eventPage{page.Events, nil}, err
	})
}

func (s *records) trend(w http.ResponseWriter, r *http.Request) {
	p := parametersOf(r)
	tag := p.text("tag")
	to := p.time("to", time.Now())
	from := p.time("from", to.Add(-time.Hour))
	points := p.number("points", 2, maxTrendPoints, defaultPoints)
	if !slices.ContainsFunc(s.vessel.Plant.Detectors, func(d logic.Detector) bool { return d.Tag == tag }) {
		p.fail("tag must name one of the vessel's detectors, and %q does not.", tag)
	}
	if !from.Before(to) || from.Year() < 1 {
		p.fail("from must be a time before to.")
	}
	if !p.usable(w) {
		return
	}
	s.query(w, r, func() (any, error) {
		stored, err := s.store.Trend(tag, from, to, int(points))
		reply := trend{tag, stored.StepSeconds, []int64{}, []*float64{}, []*float64{}}
		for _, point := range stored.Points {
			reply.Time = append(reply.Time, point.Time.Unix())
			reply.Min, reply.Max = append(reply.Min, point.MinPPM), append(reply.Max, point.MaxPPM)
		}
		return reply, err
	})
}

func (s *records) verify(w http.ResponseWriter, r *http.Request) {
	p := parametersOf(r)
	var witnesses []storage.Head
	for _, text := range p.list("head") {
		number, hash, _ := strings.Cut(text, ":")
		seq, err := strconv.ParseUint(number, 10, 64)
		if err != nil || hash == "" {
			p.fail("head must be an event's seq, a colon and its hash.")
		}
		witnesses = append(witnesses, storage.Head{Seq: seq, Hash: strings.ToLower(hash)})
	}
	if !p.usable(w) {
		return
	}
	verdict, err := s.store.Verify(r.Context(), witnesses...)
	if err != nil {
		writeStorageError(w, err)
		return
	}
	api.WriteJSON(w, http.StatusOK, verdict)
}

func (s *records) export(w http.ResponseWriter, r *http.Request) {
	p := parametersOf(r)
	query := filters(p)
	format := storage.Format(p.choice("format", string(storage.JSONLines), string(storage.CSV)))
	if !p.usable(w) {
		return
	}
	contentType := "application/jsonl"
	if format == storage.CSV {
		contentType = "text/csv; charset=utf-8"
	}
	s.download(w, "events."+string(format), contentType, func(out io.Writer) error {
		return s.store.Export(r.Context(), &pacedWriter{out, time.Now()}, format, query)
	})
}

func (s *records) backup(w http.ResponseWriter, _ *http.Request) {
	s.download(w, "log.db", "application/octet-stream", s.store.Backup)
}

func (s *records) download(w http.ResponseWriter, name, contentType string, write func(io.Writer) error) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="%s-%s-%s"`, s.vessel.ID, time.Now().UTC().Format("20060102T150405Z"), name))
	out := &watchedWriter{ResponseWriter: w}
	if err := write(out); err != nil {
		if out.begun {
			_ = http.NewResponseController(w).Flush() // what could be read may still be of use
			panic(http.ErrAbortHandler)
		}
		writeStorageError(w, err)
	}
}

// pacedWriter rests between writes, so that making an export takes only a share of one processor.
type pacedWriter struct {
	io.Writer
	rested time.Time
}

func (w *pacedWriter) Write(data []byte) (int, error) {
	const restPerWork, longestRest = 4, 100 * time.Millisecond
	time.Sleep(min(restPerWork*time.Since(w.rested), longestRest))
	defer func() { w.rested = time.Now() }()
	return w.Writer.Write(data)
}
