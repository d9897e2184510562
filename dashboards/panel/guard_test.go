package panel

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"nh3guard/controller/config"
	"nh3guard/internal/accounts"
	"nh3guard/internal/accounts/api"
	"nh3guard/internal/plumbing/contain"
	"nh3guard/internal/terminal/client"
)

func TestViewingNeedsALoginOffLoopback(t *testing.T) {
	s := newShip(t)
	s.addPerson("chief", accounts.Engineer)
	for _, route := range s.routes {
		if route.Role == accounts.Viewer {
			s.remote().expect(401, route.Pattern, "", "Log in")
		}
	}
	for from, status := range map[string]int{"127.0.0.1:1": 200, "[::1]:1": 200, "[::ffff:127.0.0.1]:1": 200, "[2001:db8::1]:1": 401, "@": 401} {
		s.browser(from).expect(status, state, "")
	}
	for _, header := range []string{"X-Forwarded-For", "Forwarded", "X-Real-IP"} {
		s.local().with(header, "192.0.2.1").expect(401, state, "")
		s.remote().with(header, "127.0.0.1").expect(401, state, "")
	}
	s.remote().expect(200, whoAmI, "", `"may_view":false`)
	s.remote().expect(200, "GET /healthz", "")
	s.remote().withToken(s.addStation("prometheus", accounts.Viewer)).expect(200, "GET /metrics", "", "nh3guard_info")
}

func TestOpenViewingGrantsNoCommand(t *testing.T) {
	b := newShip(t, func(o *Options) { o.Vessel.Panel.OpenViewing = true }).remote()
	b.expect(200, state, "")
	b.expect(401, commands, silence)
}

func TestHostAndOrigin(t *testing.T) {
	s := newShip(t, func(o *Options) { o.Vessel.Panel.Hosts = []string{"nh3.ship.example"} })
	for host, status := range map[string]int{
		"localhost:8080": 200, "[::1]:8080": 200, "[::1]": 200, "192.0.2.5": 200, "NH3.Ship.Example.:8443": 200,
		"other.example": 421, "localhost.other.example": 421, "127.0.0.1.other.example:8080": 421, "": 421,
	} {
		s.local().with("Host", host).expect(status, state, "")
	}
	token := s.addStation("ecr", accounts.Crew)
	for _, c := range []struct {
		header, value string
		status        int
	}{
		{"Origin", "http://192.0.2.5:8080", 200},
		{"Origin", "http://192.0.2.5:9090", 403},
		{"Origin", "null", 403},
		{"Sec-Fetch-Site", "same-origin", 200},
		{"Sec-Fetch-Site", "same-site", 403},
	} {
		s.remote().withToken(token).with(c.header, c.value).expect(c.status, commands, reset)
	}
	if passed, logged := len(s.loop.Commands()), len(s.logged()); passed != 2 || logged != 3 {
		t.Errorf("%d passed on, and %d logged", passed, logged)
	}
	s.remote().expect(413, logIn, loginBody("chief", strings.Repeat("x", maxAnonymousBodyBytes)))
}

func TestPages(t *testing.T) {
	b := newShip(t).remote()
	for _, path := range []string{"/", "/bridge", "/space/hold", "/login", "/static/favicon.svg", "/api/v1/openapi.yaml"} {
		reply := b.call("GET "+path, "")
		policy := reply.Header().Get("Content-Security-Policy")
		if reply.Code != 200 || !strings.HasPrefix(policy, "default-src 'self';") || strings.Contains(policy, "unsafe") {
			t.Errorf("%s: %d %v", path, reply.Code, reply.Header())
		}
		b.with("If-None-Match", reply.Header().Get("ETag")).expect(304, "GET "+path, "")
	}
	for _, path := range []string{"/static/", "/static/none.js", "/static/%2e%2e/web.go", "/other", "/api/v1/simulation", "/api/v1/vessels"} {
		b.expect(404, "GET "+path, "")
	}
}

func TestAnAddedRouteIsGuardedAndItsPanicIsContained(t *testing.T) {
	panics := make(chan error, 2)
	s := newShip(t, func(o *Options) {
		o.OnPanic = func(err error) { panics <- err }
		o.extra = []route{
			{"POST /extra", accounts.Surveyor, func(w http.ResponseWriter, r *http.Request) { api.WriteJSON(w, 200, callerOf(r).Actor) }},
			{"GET /early", accounts.Viewer, func(http.ResponseWriter, *http.Request) { panic("early") }},
			{"GET /late", accounts.Viewer, func(w http.ResponseWriter, r *http.Request) {
				newMessageWriter(w, r).send(newMessage([]byte("half")))
				panic("late")
			}},
		}
	})
	s.remote().withToken(s.addStation("ecr", accounts.Engineer)).expect(403, "POST /extra", "", "surveyor role")
	s.remote().withToken(s.addStation("class", accounts.Surveyor)).expect(200, "POST /extra", "", `"class"`)
	if events := s.logged(); len(events) != 1 || events[0].Actor != "ecr" {
		t.Errorf("logged %+v", events)
	}

	s.local().expect(500, "GET /early", "", "Protection continues")
	reply, err := http.Get("http://" + s.address + "/late")
	must(t, err)
	defer reply.Body.Close()
	if _, err := io.ReadAll(reply.Body); err == nil {
		t.Error("half a reply passed for a whole one")
	}
	for _, want := range []string{"GET /early: panic: early", "GET /late: panic: late"} {
		if err := <-panics; !errors.As(err, new(*contain.Panic)) || err.Error() != want {
			t.Errorf("reported %v", err)
		}
	}
	s.local().expect(200, state, "")
}

// writeKeyPair saves the standard library's test certificate, which is for 127.0.0.1.
func writeKeyPair(t *testing.T) config.KeyPair {
	donor := httptest.NewTLSServer(nil)
	defer donor.Close()
	certificate, dir := donor.TLS.Certificates[0], t.TempDir()
	key, err := x509.MarshalPKCS8PrivateKey(certificate.PrivateKey)
	pair := config.KeyPair{CertFile: filepath.Join(dir, "cert.pem"), KeyFile: filepath.Join(dir, "key.pem")}
	must(t, errors.Join(err,
		os.WriteFile(pair.CertFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate.Certificate[0]}), 0o600),
		os.WriteFile(pair.KeyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600)))
	return pair
}

func TestTLS(t *testing.T) {
	var pair config.KeyPair
	s := newShip(t, func(o *Options) { pair = writeKeyPair(t); o.Vessel.Panel.TLS = pair })
	s.addPerson("chief", accounts.Engineer)
	url := s.Scheme() + "://" + s.address
	for want, options := range map[string]client.Options{
		"":          {URL: url, CAFile: pair.CertFile, User: "chief", Password: password},
		"--ca-file": {URL: url},
	} {
		c, err := client.New(options)
		must(t, err)
		err = c.Post(t.Context(), "/api/v1/commands", map[string]string{"kind": "reset"}, nil)
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", options, err, want)
		}
		c.Close()
	}

	request, reply := s.remote().request(logIn, loginBody("chief", password)), httptest.NewRecorder()
	request.TLS = new(tls.ConnectionState)
	if s.ServeHTTP(reply, request); !reply.Result().Cookies()[0].Secure {
		t.Error("the cookie could be sent in the clear")
	}
}

func TestABadCertificateNeverFallsBackToPlainHTTP(t *testing.T) {
	pair := writeKeyPair(t)
	pair.KeyFile = pair.CertFile
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	err = NewRepeater(RepeaterOptions{Panel: config.Panel{TLS: pair}}).Serve(t.Context(), listener)
	if err == nil || !strings.Contains(err.Error(), pair.CertFile) {
		t.Errorf("got %v", err)
	}
	if _, err := listener.Accept(); !errors.Is(err, net.ErrClosed) {
		t.Errorf("the listener gives %v", err)
	}
}
