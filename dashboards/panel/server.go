// Package panel serves the alarm panel's pages and the HTTP interface that
// openapi.yaml describes, at a controller or at a repeater.
package panel

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"golang.org/x/sync/errgroup"

	"nh3guard/controller/config"
	"nh3guard/internal/accounts"
	"nh3guard/internal/plumbing/contain"
)

// mode is what a server stands in front of.
type mode string

const (
	modeController mode = "controller"
	modeDemo       mode = "demo"
	modeRepeater   mode = "repeater"
)

// route is one line of the route table.
type route struct {
	Pattern string        // as for [http.ServeMux], with a method
	Role    accounts.Role // the least that a caller needs
	Handler http.HandlerFunc
}

// Server is a controller's panel, or a repeater's.
type Server struct {
	mode     mode
	settings config.Panel
	log      *slog.Logger
	onPanic  func(error)

	accounts *accounts.Book
	logins   *logins
	attempts *attempts
	audit    *audit
	origins  http.CrossOriginProtection
	// anonymousStreams holds a value for each stream whose reader has no account.
	anonymousStreams chan struct{}

	routes []route
	mux    http.ServeMux
	chores []func(context.Context) // run for as long as Serve does
}

func newServer(mode mode, settings config.Panel, dataDir string, log *slog.Logger, audit *audit) *Server {
	s := &Server{
		mode: mode, settings: settings, log: log, audit: audit,
		accounts:         accounts.Open(dataDir),
		logins:           newLogins(),
		attempts:         newAttempts(),
		anonymousStreams: make(chan struct{}, maxAnonymousStreams),
	}
	s.chores = append(s.chores, newAccountWatch(s.accounts, audit, log).run, audit.run)
	s.add(
		route{"GET /api/v1/session", accounts.Anyone, s.getSession},
		route{"POST /api/v1/session", accounts.Anyone, s.logIn},
		route{"DELETE /api/v1/session", accounts.Anyone, s.logOut},
		route{"POST /api/v1/session/station", accounts.Anyone, s.enrol},
		route{"GET /api/v1/openapi.yaml", accounts.Anyone, serveOpenAPI},
		route{"GET /api/v1/messages", accounts.Anyone, serveMessages(settings)},
		// Pages hold no data, so a display can always load one and say what it lacks.
		route{"GET /bridge", accounts.Anyone, servePage("bridge.html")},
		route{"GET /login", accounts.Anyone, servePage("login.html")},
		route{"GET /static/", accounts.Anyone, serveStatic},
	)
	return s
}

func (s *Server) add(routes ...route) {
	for _, route := range routes {
		s.routes = append(s.routes, route)
		s.mux.Handle(route.Pattern, s.guard(route))
	}
}

// Scheme is "https" if the server has a certificate, and otherwise "http".
func (s *Server) Scheme() string {
	if s.settings.TLS.CertFile != "" {
		return "https"
	}
	return "http"
}

// Serve answers requests until ctx ends, and then returns nil. It always closes
// the listener. After an error it may be called again with a new one.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	defer listener.Close()
	connections := limitConnections(listener, maxConnections)
	secured, err := s.secure(connections)
	if err != nil {
		return err
	}
	group, running := errgroup.WithContext(ctx)
	server := &http.Server{
		Handler:           s,
		BaseContext:       func(net.Listener) context.Context { return running },
		ConnContext:       withConnection,
		ConnState:         noteIdleness,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       30 * time.Second,
		IdleTimeout:       time.Minute,
		MaxHeaderBytes:    16 << 10,
		// Anyone on the network can cause these, so they must not fill the journal.
		ErrorLog: slog.NewLogLogger(s.log.Handler(), slog.LevelDebug),
	}
	start := func(part func() error) { group.Go(func() error { return contain.Call(part) }) }
	for _, chore := range s.chores {
		start(func() error { chore(running); return nil })
	}
	start(func() error { return server.Serve(secured) })
	start(func() error {
		<-running.Done()
		grace, cancel := context.WithTimeout(context.Background(), 500*time.Millisecond)
		defer cancel()
		_ = server.Shutdown(grace) // whatever outlasts it is closed next
		connections.closeAll()
		return nil
	})
	if err := group.Wait(); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// secure adds TLS, if there is a certificate. It offers HTTP/1.1 alone, so that
// the limit on connections is also one on requests.
func (s *Server) secure(listener net.Listener) (net.Listener, error) {
	files := s.settings.TLS
	if files.CertFile == "" {
		if !addressOf(listener.Addr().String()).IsLoopback() {
			s.log.Warn("the panel has no TLS certificate, so passwords and tokens cross the network unencrypted", "address", listener.Addr())
		}
		return listener, nil
	}
	certificate, err := tls.LoadX509KeyPair(files.CertFile, files.KeyFile)
	if err != nil {
		return nil, fmt.Errorf("the panel's certificate %s and key %s cannot be used: %w; give a matching pair of PEM files", files.CertFile, files.KeyFile, err)
	}
	return tls.NewListener(listener, &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}), nil
}
