package pair

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

const secret = "0123456789abcdef0123456789abcdef"

// end is a running link, and what it has heard.
type end struct {
	*Link
	heard atomic.Pointer[logic.Share]
}

func secretFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "pair.secret")
	testkit.Must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func start(t *testing.T, settings config.Pair, side logic.Side, listen, text string) *end {
	settings.SecretFile = secretFile(t, text)
	e := &end{Link: New(settings, side, listen)}
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() {
		if err := e.Run(t.Context(), func(_ context.Context, share *logic.Share) { e.heard.Store(share) }); t.Context().Err() == nil {
			t.Errorf("side %s stopped: %v", side, err)
		}
	})
	return e
}

func addresses(t *testing.T) config.Pair {
	return config.Pair{A: testkit.FreeAddr(t), B: testkit.FreeAddr(t)}
}

// tell repeats a share, as the event loop does, until it is heard.
func tell(t *testing.T, from, to *end, sent time.Duration) {
	t.Helper()
	testkit.Eventually(t, "the share", func() bool {
		from.Tell(&logic.Share{Sent: sent})
		heard := to.heard.Load()
		return heard != nil && heard.Sent == sent
	})
}

func TestSharesGoBothWaysAndResumeAfterACut(t *testing.T) {
	settings := addresses(t)
	behind := settings.B
	relay := testkit.NewRelay(t, behind)
	settings.B = relay.Addr
	a, b := start(t, settings, logic.SideA, "", secret+"\n"), start(t, settings, logic.SideB, behind, "\ufeff"+secret+"\r\n")
	a.SetURL("http://192.0.2.21:8080")
	tell(t, a, b, 1)
	tell(t, b, a, 1)
	if url := b.heard.Load().URL; url != "http://192.0.2.21:8080" {
		t.Errorf("side b was given the URL %q", url)
	}
	relay.Cut()
	tell(t, b, a, 2)
	relay.Mend()
	tell(t, a, b, 3)
}

func TestAnotherSecretOrTheSameSideIsRefusedAndNamed(t *testing.T) {
	for name, stranger := range map[string]struct {
		side   logic.Side
		secret string
	}{"another secret": {logic.SideB, strings.ToUpper(secret)}, "the same side": {logic.SideA, secret}} {
		t.Run(name, func(t *testing.T) {
			settings := addresses(t)
			a := start(t, settings, logic.SideA, "", secret)
			other := start(t, config.Pair{A: settings.A, B: settings.A}, stranger.side, settings.B, stranger.secret)
			a.Tell(&logic.Share{Sent: 1})
			other.Tell(&logic.Share{Sent: 1})
			testkit.Eventually(t, "both to name the cause", func() bool {
				return errors.Is(a.Fault(), errStranger) && errors.Is(other.Fault(), errStranger)
			})
			if a.heard.Load() != nil || other.heard.Load() != nil {
				t.Error("a share was taken in")
			}
		})
	}
}

func TestWhatIsUnauthenticatedOrMalformedIsNotHeard(t *testing.T) {
	settings := addresses(t)
	a := start(t, settings, logic.SideA, "", secret)
	dial := func() (conn net.Conn) {
		testkit.Eventually(t, "side a to listen", func() bool {
			conn, _ = net.Dial("tcp", settings.A)
			return conn != nil
		})
		t.Cleanup(func() { conn.Close() })
		return conn
	}
	partner, err := trust(logic.SideB, []byte(secret))
	testkit.Must(t, err)
	impostor, err := trust(logic.SideB, []byte("guess"))
	testkit.Must(t, err)
	impostor.VerifyConnection = nil // it trusts anyone, so only side a can refuse

	const valid = `{"version":1,"needs":1,"side":"b","run":"1","sent":1}` + "\n"
	for _, try := range []struct {
		settings *tls.Config
		text     string
	}{
		{nil, valid}, {impostor, valid}, {&tls.Config{InsecureSkipVerify: true}, valid},
		{partner, "{\n" + valid}, {partner, `{"version":1,"latches":7}` + "\n" + valid},
	} {
		conn := dial()
		if try.settings != nil {
			conn = tls.Client(conn, try.settings)
		}
		io.WriteString(conn, try.text)
		io.Copy(io.Discard, conn) // until side a hangs up
		if share := a.heard.Load(); share != nil {
			t.Fatalf("after %q, side a heard %+v", try.text, share)
		}
	}

	for range 3 * mostCallers { // idle callers do not keep the other side out
		dial()
	}
	tell(t, start(t, settings, logic.SideB, "", secret), a, 1)
}

func TestALaterFormatThatDoesNotFitStillSaysWhatItIs(t *testing.T) {
	share := decode([]byte(`{"version":3,"needs":2,"side":"b","run":"1","sent":1,"latches":7,"demands":["XV-301"]}`))
	if share == nil || share.Needs != 2 || share.Demands != nil {
		t.Errorf("it was read as %+v", share)
	}
}

func TestASecretThatIsMissingOrShortIsNamedWithItsFix(t *testing.T) {
	for _, path := range []string{filepath.Join(t.TempDir(), "absent"), secretFile(t, "hunter2\n")} {
		err := New(config.Pair{SecretFile: path}, logic.SideA, "").Run(t.Context(), nil)
		if err == nil || !strings.Contains(err.Error(), path) || !strings.Contains(err.Error(), "openssl rand") || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("the error is %v", err)
		}
	}
}
