package panel

import (
	"net/http"
	"time"

	"nh3guard/internal/accounts"
	"nh3guard/internal/accounts/api"
	"nh3guard/internal/plumbing/sleep"
)

const (
	maxAnonymousStreams = 256

	// streamGap is the least time between two messages, so that a storm of changes costs little.
	streamGap = 100 * time.Millisecond
	// accountsCheck is how soon an open stream notices that its account has gone.
	accountsCheck = time.Second
	// freshFor is how old a snapshot may be and still open a stream.
	freshFor = time.Second
)

var (
	streamOpening  = newMessage([]byte("retry: 1000\n\n"))
	sessionMessage = newMessage([]byte("event: session\ndata: {}\n\n"))
)

// stream sends a feed until the reader goes, falls behind or loses the right to view.
// It sends no keep-alive: silence is how a page learns that the controller is lost.
func (s *Server) stream(w http.ResponseWriter, r *http.Request, feed *feed) {
	if callerOf(r).anonymous() {
		select {
		case s.anonymousStreams <- struct{}{}:
			defer func() { <-s.anonymousStreams }()
		default:
			w.Header().Set("Retry-After", "5")
			api.WriteError(w, http.StatusTooManyRequests, "Too many displays are open. Close one, log in, or enrol this one as a station.")
			return
		}
	}
	if connection := connectionOf(r); connection != nil {
		connection.beginStream()
	}
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("Connection", "close")
	w.Header().Set("X-Accel-Buffering", "no")
	out := newMessageWriter(w, r)
	defer out.close()
	if r.Method == http.MethodHead || !out.send(streamOpening) {
		return
	}
	first, newer := feed.present(false)
	if first == nil || out.send(first) {
		s.follow(out, r, feed, newer)
	}
}

func (s *Server) follow(out *messageWriter, r *http.Request, feed *feed, newer <-chan struct{}) {
	offered, rights := s.credentialsOf(r), s.rightsOf(callerOf(r))
	for {
		var next *message
		select {
		case <-newer:
			next, newer = feed.present(true)
		case <-sleep.OffBeat(accountsCheck):
		case <-r.Context().Done():
			return
		}
		if now := s.rightsOf(s.identify(offered)); now != rights {
			rights = now
			if !out.send(sessionMessage) || rights.caller.Role < accounts.Viewer {
				return
			}
		}
		if next != nil {
			if !out.send(next) {
				return
			}
			time.Sleep(streamGap)
		}
	}
}

// rights is what a page shows of its session.
type rights struct {
	caller caller
	notice string
}

func (s *Server) rightsOf(caller caller) rights { return rights{caller, s.notice()} }
