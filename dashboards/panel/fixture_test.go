package panel

import (
	"bufio"
	"encoding/json"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/bcrypt"

	"nh3guard/controller"
	"nh3guard/dashboards/internal/displaytest"
	"nh3guard/internal/accounts"
	"nh3guard/internal/accounts/api"
	"nh3guard/internal/testkit"
	"nh3guard/internal/testkit/example"
	"nh3guard/logic"
	"nh3guard/storage"
)

const (
	password = "correct horse"
	patience = 45 * time.Second
)

var quiet = slog.New(slog.DiscardHandler)

// site is a server on loopback, with its data folder.
type site struct {
	t *testing.T
	*Server
	dir, address string
}

// ship is a controller's site, with a real store and an event loop that the test steps.
type ship struct {
	site
	loop  *displaytest.Controller
	store *storage.Store
}

var must = testkit.Must

// newShip's event loop is running; newStillShip's moves only when the test steps it.
func newShip(t *testing.T, adjust ...func(*Options)) *ship {
	s := newStillShip(t, adjust...)
	s.loop.KeepStepping(t)
	return s
}

func newStillShip(t *testing.T, adjust ...func(*Options)) *ship {
	t.Parallel()
	vessel, dir := example.Vessel(t, "trawler"), t.TempDir()
	store, err := storage.Open(dir, storage.Options{Log: quiet})
	must(t, err)
	t.Cleanup(func() { store.Close() })
	loop := displaytest.NewController(controller.Snapshot{Vessel: vessel.ID, View: logic.New(vessel.Plant).View()})
	options := Options{Vessel: vessel, Controller: loop, Store: store, DataDir: dir, Log: quiet}
	for _, f := range adjust {
		f(&options)
	}
	return &ship{serve(t, New(options), dir), loop, store}
}

func serve(t *testing.T, server *Server, dir string) site {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	done := make(chan error)
	go func() { done <- server.Serve(t.Context(), listener) }()
	t.Cleanup(func() { must(t, <-done) })
	return site{t, server, dir, listener.Addr().String()}
}

func (s site) addStation(name string, role accounts.Role) (token string) {
	account, token, err := accounts.NewStation(name, role)
	must(s.t, err)
	must(s.t, accounts.Add(s.dir, account))
	return token
}

func (s site) addPerson(name string, role accounts.Role) {
	hash, err := bcrypt.GenerateFromPassword([]byte(password), bcrypt.MinCost)
	must(s.t, err)
	must(s.t, accounts.Add(s.dir, accounts.Account{Name: name, Role: role, PasswordHash: string(hash)}))
}

// logged returns what callers have caused to be logged, without the changes of account, which come in their own time.
func (s *ship) logged() []logic.Event {
	return slices.DeleteFunc(s.loop.Events(), func(e logic.Event) bool { return e.Actor == "" })
}

// browser calls the handler directly, so its address can be any and no socket leaves loopback.
type browser struct {
	site
	from    string
	header  http.Header
	cookies map[string]*http.Cookie
}

func (s site) browser(from string) *browser {
	return &browser{s, from, http.Header{"Host": {"192.0.2.5:8080"}, "Content-Type": {"application/json"}}, map[string]*http.Cookie{}}
}

func (s site) local() *browser  { return s.browser("127.0.0.1:50000") }
func (s site) remote() *browser { return s.browser("192.0.2.77:50000") }

func (b *browser) with(name, value string) *browser {
	b.header.Set(name, value)
	return b
}

func (b *browser) withToken(token string) *browser { return b.with("Authorization", "Bearer "+token) }

func (b *browser) request(route, body string) *http.Request {
	method, path, _ := strings.Cut(route, " ")
	r := httptest.NewRequestWithContext(b.t.Context(), method, path, strings.NewReader(body))
	r.RemoteAddr, r.Host, r.Header = b.from, b.header.Get("Host"), b.header.Clone()
	for _, cookie := range b.cookies {
		r.AddCookie(cookie)
	}
	return r
}

func (b *browser) call(route, body string) *httptest.ResponseRecorder {
	reply := httptest.NewRecorder()
	b.ServeHTTP(reply, b.request(route, body))
	for _, cookie := range reply.Result().Cookies() {
		b.cookies[cookie.Name] = cookie
	}
	return reply
}

// expect makes a call, and checks its status and that its reply holds each text.
func (b *browser) expect(status int, route, body string, texts ...string) string {
	b.t.Helper()
	reply := b.call(route, body)
	ok := reply.Code == status
	for _, text := range texts {
		ok = ok && strings.Contains(reply.Body.String(), text)
	}
	if !ok {
		b.t.Errorf("%s %.80s: got %d %.400s, want %d with %q", route, body, reply.Code, reply.Body, status, texts)
	}
	return reply.Body.String()
}

func (b *browser) logIn(name string) *browser {
	b.t.Helper()
	b.expect(200, "POST /api/v1/session", loginBody(name, password))
	return b
}

func loginBody(name, password string) string { return string(api.Encode(loginRequest{name, password})) }

func decoded[T any](t *testing.T, text string) (value T) {
	t.Helper()
	must(t, json.Unmarshal([]byte(text), &value))
	return value
}

// reader is an open stream. It yields each message, and closes at the stream's end.
type reader struct {
	t        *testing.T
	messages chan string
}

type pipedReply struct {
	*httptest.ResponseRecorder
	pipe io.Writer
}

func (p pipedReply) Write(data []byte) (int, error) { return p.pipe.Write(data) }

func (b *browser) open(path string) reader {
	b.t.Helper()
	from, to := io.Pipe()
	request := b.request("GET "+path, "")
	go func() {
		b.ServeHTTP(pipedReply{httptest.NewRecorder(), to}, request)
		to.Close()
	}()
	return readStream(b.t, from)
}

func readStream(t *testing.T, body io.ReadCloser) reader {
	t.Helper()
	r := reader{t, make(chan string, 1000)}
	t.Cleanup(func() { body.Close() })
	go func() {
		defer close(r.messages)
		for lines := bufio.NewScanner(body); lines.Scan(); {
			if lines.Text() != "" {
				r.messages <- lines.Text()
			}
		}
	}()
	if first := r.next(); first != "retry: 1000" {
		t.Fatalf("the stream began with %q", first)
	}
	return r
}

// next returns the next line, or nothing at the end.
func (r reader) next() string {
	r.t.Helper()
	select {
	case line := <-r.messages:
		return line
	case <-time.After(patience):
		r.t.Fatal("the stream is silent")
		return ""
	}
}

// await reads up to a line that holds the text or, with none, to the end.
func (r reader) await(text string) {
	r.t.Helper()
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); {
		line := r.next()
		if line == text || text != "" && strings.Contains(line, text) {
			return
		}
		if line == "" {
			break
		}
	}
	r.t.Fatalf("the stream never brought %q", text)
}
