package client

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"

	"nh3guard/internal/testkit"
)

func connect(t *testing.T, options Options, handler http.HandlerFunc) *Client {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	options.URL = server.Listener.Addr().String() + "/bridge" // as copied from a browser
	c, err := New(options)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestItLogsInOnceAgainAfterARestartAndOutAtTheEnd(t *testing.T) {
	var run, logins, logouts atomic.Int64
	c := connect(t, Options{User: "chief", Password: "secret"}, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		cookie, _ := r.Cookie("login")
		switch route := r.Method + " " + r.URL.RequestURI(); {
		case route == "POST "+sessionPath && string(body) == `{"name":"chief","password":"secret"}`:
			logins.Add(1)
			http.SetCookie(w, &http.Cookie{Name: "login", Value: fmt.Sprint(run.Load()), Path: "/"})
		case cookie == nil || cookie.Value != fmt.Sprint(run.Load()):
			w.WriteHeader(http.StatusUnauthorized)
		case route == "DELETE "+sessionPath:
			logouts.Add(1)
		case route == "GET /answer?to=all":
			fmt.Fprint(w, 42)
		}
	})
	for i := range 4 {
		run.Store(int64(i / 2))
		var answer int
		if err := c.Get(t.Context(), "/answer", url.Values{"to": {"all"}}, &answer); err != nil || answer != 42 {
			t.Fatalf("got %d, %v", answer, err)
		}
	}
	if c.Close(); logins.Load() != 2 || logouts.Load() != 1 {
		t.Errorf("%d logins and %d logouts", logins.Load(), logouts.Load())
	}
}

func TestRefusalsKeepTheirStatusAndWords(t *testing.T) {
	for _, want := range []struct {
		status     int
		body, text string
	}{
		{401, `{"error":"Log in."}`, "Log in. (Use --user or --token-file.)"},
		{409, `{"granted":false,"refusals":["One.","Two."]}`, "One. Two."},
		{404, "<html>", "check that it is an nh3guard controller"},
		{307, "", "307"},
	} {
		c := connect(t, Options{}, func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path == "/elsewhere" {
				t.Error("a redirect was followed")
			}
			w.Header().Set("Location", "/elsewhere")
			w.WriteHeader(want.status)
			io.WriteString(w, want.body)
		})
		refusal, ok := errors.AsType[*Error](c.Post(t.Context(), "/x", 1, nil))
		if !ok || refusal.Status != want.status || !strings.Contains(refusal.Message, want.text) {
			t.Errorf("got %v, want %+v", refusal, want)
		}
	}
}

func TestBadOptionsAndAnAbsentController(t *testing.T) {
	for want, options := range map[string]Options{
		"not a controller's URL":  {URL: "tcp://127.0.0.1:1883"},
		"cannot hold a name":      {URL: "http://chief:secret@127.0.0.1"},
		"holds no certificate":    {URL: "https://127.0.0.1", CAFile: "client.go"},
		"the token cannot be one": {URL: "127.0.0.1", Token: "secret\nmore"},
		"no controller answers":   {URL: testkit.FreeAddr(t)},
	} {
		c, err := New(options)
		if err == nil && strings.HasPrefix(want, "no controller") {
			_, err = c.Open(t.Context(), "/", nil)
		}
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
