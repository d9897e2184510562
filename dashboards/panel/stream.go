package panel

import (
	"net/http"
	"slices"
	"sync"
	"time"

	"nh3guard/controller"
	"nh3guard/internal/accounts"
)

const (
	maxAnonymousStreams = 256

	// streamGap is the least time between two messages, so that a storm of changes costs little.
	streamGap = 100 * time.Millisecond
	// accountsCheck is how soon an open stream notices that its account has gone.
	accountsCheck = 250 * time.Millisecond
	// freshFor is how old a snapshot may be and still open a stream.
	freshFor = time.Second
)

const (
	messageStart   = "data: "
	messageEnd     = "\n\n"
	streamOpening  = "retry: 1000\n\n"
	sessionMessage = "event: session\ndata: {}\n\n"
)

// feed encodes a source's snapshots: each at most once, and only if somebody wants it.
type feed struct {
	source controller.Source
	// stale reports that the source's latest snapshot is not the present. It is
	// told whether the source has just announced one.
	stale func(announced bool) bool

	mu       sync.Mutex
	snapshot *controller.Snapshot
	message  message
}

// message is a snapshot as a server-sent event.
type message []byte

func (m message) json() []byte { return m[len(messageStart) : len(m)-len(messageEnd)] }

// latest is as [controller.Source.Latest].
func (f *feed) latest() (message, <-chan struct{}) {
	f.mu.Lock()
	defer f.mu.Unlock()
	snapshot, newer := f.source.Latest()
	if snapshot != f.snapshot {
		f.snapshot, f.message = snapshot, slices.Concat([]byte(messageStart), encode(snapshot), []byte(messageEnd))
	}
	return f.message, newer
}

// present is latest, but with no message in place of a stale one.
func (f *feed) present(announced bool) (message, <-chan struct{}) {
	wasStale := f.stale(announced)
	latest, newer := f.latest()
	if wasStale || f.stale(announced) {
		return nil, newer
	}
	return latest, newer
}

// stream sends a feed until the reader goes, falls behind or loses the right to view.
// It sends no keep-alive: silence is how a page learns that the controller is lost.
func (s *Server) stream(w http.ResponseWriter, r *http.Request, feed *feed) {
	if CallerOf(r).anonymous() {
		select {
		case s.anonymousStreams <- struct{}{}:
			defer func() { <-s.anonymousStreams }()
		default:
			w.Header().Set("Retry-After", "5")
			WriteError(w, http.StatusTooManyRequests, "Too many displays are open. Close one, log in, or enrol this one as a station.")
			return
		}
	}
	if connection := connectionOf(r); connection != nil {
		connection.beginStream()
	}
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("Connection", "close")
	w.Header().Set("X-Accel-Buffering", "no")
	if r.Method == http.MethodHead || !send(w, []byte(streamOpening)) {
		return
	}
	first, newer := feed.present(false)
	if first == nil || send(w, first) {
		s.follow(w, r, feed, newer)
	}
}

func (s *Server) follow(w http.ResponseWriter, r *http.Request, feed *feed, newer <-chan struct{}) {
	offered, rights := s.credentialsOf(r), s.rightsOf(CallerOf(r))
	check := time.NewTicker(accountsCheck)
	defer check.Stop()
	for {
		var next message
		select {
		case <-newer:
			next, newer = feed.present(true)
		case <-check.C:
		case <-r.Context().Done():
			return
		}
		if now := s.rightsOf(s.identify(offered)); now != rights {
			rights = now
			if !send(w, []byte(sessionMessage)) || rights.caller.Role < accounts.Viewer {
				return
			}
		}
		if next != nil {
			if !send(w, next) {
				return
			}
			time.Sleep(streamGap)
		}
	}
}

// rights is what a page shows of its session.
type rights struct {
	caller Caller
	notice string
}

func (s *Server) rightsOf(caller Caller) rights { return rights{caller, s.notice()} }

func send(w http.ResponseWriter, data []byte) bool {
	_, err := w.Write(data)
	return err == nil && http.NewResponseController(w).Flush() == nil
}
