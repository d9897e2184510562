package main

import (
	"context"
	"net"
	"regexp"
	"strings"
	"sync"
	"testing"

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

func TestDemoAndRunRefuseWhatTheyCannotUse(t *testing.T) {
	for want, args := range map[string][]string{
		"machinery-leak": {"demo", "--scenario", "fire"},
		"such as 90s":    {"demo", "--for", "-1s"},
		"127.0.0.1:8080": {"demo", "--listen", "8080"},
		`"data"`:         {"run", "--config", "vessel.yaml"},
		"absent.yaml":    {"run", "--config", "absent.yaml", "--data", t.TempDir()},
	} {
		if code, _, stderr := cli(t, args...); code != exitUnusable || !strings.Contains(stderr, want) {
			t.Errorf("%v: exit %d, printed %q", args, code, stderr)
		}
	}
}
