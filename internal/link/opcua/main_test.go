package opcua

import (
	"flag"
	"fmt"
	"strings"
	"testing"

	"github.com/gopcua/opcua/ua"
	"go.uber.org/goleak"

	"nh3guard/internal/link"
	"nh3guard/internal/link/opcua/opctest"
)

func TestMain(m *testing.M) {
	flag.Set("test.parallel", "16") // these tests mostly wait
	goleak.VerifyTestMain(m)
}

// open returns a session that closes with the test.
func open(t *testing.T, l *Link) *Session {
	t.Helper()
	s, err := l.connect(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

// try connects once, and returns why it could not.
func try(t *testing.T, l *Link) error {
	return link.Visit(t.Context(), l, func(link.Session) error { return nil })
}

// numbered serves count nodes, each holding its own index, and returns their ids.
func numbered(plc *opctest.Server, count int, prefix string) []string {
	ids := make([]string, count)
	for i := range ids {
		ids[i] = fmt.Sprintf("ns=1;s=%s%d", prefix, i)
		plc.Set(ids[i], int32(i))
	}
	return ids
}

func resolve(s *Session, ids ...string) (nodes []Node) {
	for _, id := range ids {
		nodes = append(nodes, s.Resolve(id))
	}
	return nodes
}

func read(t *testing.T, s *Session, ids ...string) []Value {
	t.Helper()
	values, err := s.readOnce(resolve(s, ids...), ua.AttributeIDValue)
	if err != nil {
		t.Fatal(err)
	}
	return values
}

// on intercepts one kind of request.
func on[R ua.Request](plc *opctest.Server, f func(R, func() ua.Response) ua.Response) {
	plc.Intercept(func(request ua.Request, serve func() ua.Response) ua.Response {
		if r, ok := request.(R); ok {
			return f(r, serve)
		}
		return serve()
	})
}

func wantError(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Fatalf("got %v, want an error with %q", err, word)
		}
	}
}
