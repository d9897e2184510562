//go:build unix

package testkit

import (
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// Mosquitto is a real broker on loopback, whose sessions outlast a restart.
type Mosquitto struct {
	Addr string

	t       testing.TB
	config  string
	process *exec.Cmd
}

// MosquittoProgram is where the broker is installed.
func MosquittoProgram() string {
	if program, err := exec.LookPath("mosquitto"); err == nil {
		return program
	}
	return "/usr/sbin/mosquitto" // which is not on every user's path
}

// StartMosquitto runs one until the test ends. The lines follow its listener's
// in the configuration file, and without any it admits everyone.
func StartMosquitto(t testing.TB, lines ...string) *Mosquitto {
	t.Helper()
	me, err := user.Current()
	if err != nil {
		t.Fatal(err)
	}
	if len(lines) == 0 {
		lines = []string{"allow_anonymous true"}
	}
	dir := t.TempDir()
	m := &Mosquitto{Addr: FreeAddr(t), t: t, config: filepath.Join(dir, "mosquitto.conf")}
	host, port, _ := net.SplitHostPort(m.Addr)
	lines = append([]string{
		"user " + me.Username, "persistence true", "persistence_location " + dir + "/",
		"max_queued_messages 100000", "set_tcp_nodelay true", "listener " + port + " " + host,
	}, lines...)
	if err := os.WriteFile(m.config, []byte(strings.Join(lines, "\n")+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(m.Stop)
	m.Start()
	return m
}

// URL is its address without TLS.
func (m *Mosquitto) URL() string { return "tcp://" + m.Addr }

// Start starts it after a [Mosquitto.Stop].
func (m *Mosquitto) Start() {
	m.t.Helper()
	process := exec.Command(MosquittoProgram(), "-c", m.config)
	if err := process.Start(); err != nil {
		m.t.Fatalf("%v; install the mosquitto package", err)
	}
	m.process = process
	Eventually(m.t, "Mosquitto to listen, with "+m.config, func() bool {
		conn, err := net.Dial("tcp", m.Addr)
		return err == nil && conn.Close() == nil
	})
}

// Stop stops it cleanly.
func (m *Mosquitto) Stop() {
	if m.process != nil {
		m.process.Process.Signal(syscall.SIGTERM)
		m.Thaw()
		m.process.Wait()
		m.process = nil
	}
}

// Freeze halts it with its connections open.
func (m *Mosquitto) Freeze() { m.process.Process.Signal(syscall.SIGSTOP) }

// Thaw undoes [Mosquitto.Freeze].
func (m *Mosquitto) Thaw() { m.process.Process.Signal(syscall.SIGCONT) }
