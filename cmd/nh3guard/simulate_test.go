package main

import (
	"context"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"nh3guard/internal/testkit"
)

func TestSimulateServesTheFilesOwnEndpointAfterItsInputEnds(t *testing.T) {
	t.Parallel()
	address := testkit.FreeAddr(t)
	path := editedTrawler(t, "127.0.0.1:4840", address)
	out, err := os.Create(filepath.Join(t.TempDir(), "out"))
	if err != nil {
		t.Fatal(err)
	}
	defer out.Close()

	ctx, stop := context.WithCancel(t.Context())
	exited := make(chan int, 1)
	go func() {
		exited <- execute(ctx, []string{"simulate", "--config", path}, strings.NewReader("force FAN-101\n"), out, out)
	}()
	testkit.Eventually(t, "the forced output to be printed", func() bool {
		printed, _ := os.ReadFile(out.Name())
		return strings.Contains(string(printed), "FAN-101 acts")
	})
	if conn, err := net.Dial("tcp", address); err != nil {
		t.Error(err)
	} else {
		conn.Close()
	}
	if code, _, stderr := cli(t, "simulate", "--config", path); code != exitUnusable || !strings.Contains(stderr, "--listen") {
		t.Errorf("on a busy port: exit %d, printed %q", code, stderr)
	}
	stop()
	if code := <-exited; code != 0 {
		t.Errorf("exit %d", code)
	}
}

func TestSimulateRefusesWithTheFix(t *testing.T) {
	for want, args := range map[string][]string{
		"or pass --listen":       {"--config", editedTrawler(t, "127.0.0.1:4840", "192.0.2.1:4840")},
		"not a loopback address": {"--config", editedTrawler(t), "--listen", "192.0.2.1:4840"},
		"hold-leak":              {"--config", editedTrawler(t), "--scenario", "flood"},
		"needs the vessel file":  {},
	} {
		if code, _, stderr := cli(t, append([]string{"simulate"}, args...)...); code != exitUnusable || !strings.Contains(stderr, want) {
			t.Errorf("%v: exit %d, printed %q", args, code, stderr)
		}
	}
}
