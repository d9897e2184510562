package main

import (
	"context"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
)

// screen is a terminal that a test can read while a command writes to it.
type screen struct {
	mutex sync.Mutex
	text  strings.Builder
}

func (s *screen) Write(text []byte) (int, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.text.Write(text)
}

func (s *screen) String() string {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.text.String()
}

func TestTheDemoAvoidsABusyPortTellsItsStoryAndStopsCleanly(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	busy, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer busy.Close()

	var out screen
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	exit := make(chan int, 1)
	go func() {
		exit <- execute(ctx, []string{"demo", "--scenario", "failed-detector", "--listen", busy.Addr().String()}, nil, &out, &out)
	}()
	testkit.Eventually(t, "the fault and its sounder", func() bool {
		return regexp.MustCompile(`(?s)WARNING +Sensor fault.*acts +HORN-901`).MatchString(out.String())
	})

	url := regexp.MustCompile(`http://\S+`).FindString(out.String())
	if code, stdout, stderr := cli(t, "status", "--url", url); code != 0 || !strings.Contains(stdout, "(SIMULATED)") || !strings.Contains(stdout, "Sensor fault") {
		t.Errorf("status exits %d:\n%s%s", code, stdout, stderr)
	}
	interrupt()
	if code := <-exit; code != 0 || !strings.Contains(out.String(), "Stopped.") {
		t.Errorf("exit %d:\n%s", code, &out)
	}
	if code, _, _ := cli(t, "status", "--url", url); code != exitFailed {
		t.Errorf("status of a stopped controller exits %d", code)
	}
}

func TestTheDemoEndsByItself(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	if code, stdout, stderr := cli(t, "demo", "--for", "100ms", "--listen", "127.0.0.1:0"); code != 0 || !strings.Contains(stdout, "Stopped.") {
		t.Errorf("exit %d:\n%s%s", code, stdout, stderr)
	}
}

func TestTheDemoOfAPairUsesThePortsGiven(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	broker, plc := testkit.FreeAddr(t), testkit.FreeAddr(t)
	code, stdout, stderr := cli(t, "demo", "--pair", "--for", "100ms", "--listen", "127.0.0.1:0", "--mqtt-listen", broker, "--plc-listen", plc)
	for _, want := range []string{broker, plc, "Controller B's is http://"} {
		if code != 0 || !strings.Contains(stdout, want) {
			t.Fatalf("exit %d, and no %q in:\n%s%s", code, want, stdout, stderr)
		}
	}
}

func TestRunWarnsWhenNobodyCanAcknowledge(t *testing.T) {
	var out screen
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	file := editedTrawler(t, "127.0.0.1:4840", testkit.FreeAddr(t), "127.0.0.1:1883", "127.0.0.1:0", "tank_l: 11000", "tank_l: 100")
	exit := make(chan int, 1)
	args := []string{"run", file, "--data", t.TempDir(), "--listen", "127.0.0.1:0"}
	go func() { exit <- execute(ctx, args, nil, &out, &out) }()
	for _, want := range []string{"nh3guard user add NAME --role engineer", "Design check failed (vessel file): "} {
		testkit.Eventually(t, want, func() bool { return strings.Contains(out.String(), want) })
	}
	interrupt()
	if code := <-exit; code != 0 {
		t.Errorf("exit %d:\n%s", code, &out)
	}
}

func exampleFile(t *testing.T, name string, oldNew ...string) string {
	example, _ := config.Example(name)
	path := filepath.Join(t.TempDir(), "vessel.yaml")
	testkit.Must(t, os.WriteFile(path, []byte(strings.NewReplacer(oldNew...).Replace(string(example))), 0o600))
	return path
}

func TestDemoAndRunRefuseWhatTheyCannotUse(t *testing.T) {
	for want, args := range map[string][]string{
		"machinery-leak":       {"demo", "--scenario", "fire"},
		"such as 90s":          {"demo", "--for", "-1s"},
		"127.0.0.1:8080":       {"demo", "--listen", "8080"},
		"--plc-listen":         {"demo", "--plc-listen", "4840"},
		"--side a or --side b": {"run", exampleFile(t, "trawler-pair"), "--data", t.TempDir()},
		"use a or b":           {"run", exampleFile(t, "trawler-pair"), "--data", t.TempDir(), "--side", "c"},
		"has none":             {"run", exampleFile(t, "trawler"), "--data", t.TempDir(), "--side", "a"},
		`"data"`:               {"run", "--config", "vessel.yaml"},
		"absent.yaml":          {"run", "--config", "absent.yaml", "--data", t.TempDir()},
	} {
		if code, _, stderr := cli(t, args...); code != exitUnusable || !strings.Contains(stderr, want) {
			t.Errorf("%v: exit %d, printed %q", args, code, stderr)
		}
	}
}
