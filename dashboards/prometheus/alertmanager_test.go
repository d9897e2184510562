//go:build integration

package prometheus_test

import (
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/textproto"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"nh3guard/internal/testkit"
)

// inbox keeps what a receiver is sent.
type inbox struct {
	mu       sync.Mutex
	messages []string
}

func (in *inbox) add(from io.Reader) {
	message, _ := io.ReadAll(from)
	in.mu.Lock()
	defer in.mu.Unlock()
	in.messages = append(in.messages, string(message))
}

func (in *inbox) has(text string) bool {
	in.mu.Lock()
	defer in.mu.Unlock()
	return slices.ContainsFunc(in.messages, func(message string) bool { return strings.Contains(message, text) })
}

// serveMail speaks enough SMTP to accept any mail.
func (in *inbox) serveMail(listener net.Listener) {
	for {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		go func() {
			text := textproto.NewConn(conn)
			defer text.Close()
			for text.PrintfLine("220 test"); ; text.PrintfLine("250 ok") {
				switch line, err := text.ReadLine(); {
				case err != nil || line == "QUIT":
					text.PrintfLine("221 bye")
					return
				case line == "DATA":
					text.PrintfLine("354 go on")
					in.add(text.DotReader())
				}
			}
		}()
	}
}

func TestAShutdownCallsAndAWarningIsOnlyMailed(t *testing.T) {
	var mail, calls inbox
	smtp, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	defer smtp.Close()
	go mail.serveMail(smtp)
	caller := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { calls.add(r.Body) }))
	defer caller.Close()

	example, err := os.ReadFile("alertmanager.yaml")
	testkit.Must(t, err)
	settings := strings.NewReplacer(
		"mail.example:587", smtp.Addr().String()+"\n  smtp_require_tls: false", "https://calls.example", caller.URL, "group_wait: 10s", "group_wait: 1s",
	).Replace(string(example))
	if !strings.Contains(settings, smtp.Addr().String()) || !strings.Contains(settings, caller.URL) {
		t.Fatal("the example's receivers were not moved to loopback")
	}
	dir, address := t.TempDir(), testkit.FreeAddr(t)
	path := filepath.Join(dir, "alertmanager.yaml")
	testkit.Must(t, os.WriteFile(path, []byte(settings), 0o600))
	process := exec.CommandContext(t.Context(), "prometheus-alertmanager",
		"--config.file", path, "--storage.path", dir, "--web.listen-address", address, "--cluster.listen-address=")
	process.Stderr = t.Output()
	if err := process.Start(); err != nil {
		t.Fatalf("%v; install the prometheus-alertmanager package", err)
	}
	t.Cleanup(func() { process.Wait() })

	const alerts = `[
		{"labels": {"alertname": "AmmoniaShutdown", "severity": "critical", "vessel": "trawler"}, "annotations": {"summary": "Simulated shutdown"}},
		{"labels": {"alertname": "AmmoniaSensorFault", "severity": "warning", "vessel": "trawler"}, "annotations": {"summary": "Simulated fault"}}]`
	testkit.Eventually(t, "Alertmanager to accept the alerts", func() bool {
		response, err := http.Post("http://"+address+"/api/v2/alerts", "application/json", strings.NewReader(alerts))
		return err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusOK
	})
	testkit.Eventually(t, "the call and both mails", func() bool {
		return calls.has("Simulated shutdown") && mail.has("Subject: FIRING: Simulated shutdown") && mail.has("Subject: FIRING: Simulated fault")
	})
	if calls.has("Simulated fault") {
		t.Error("a warning made a call")
	}
}
