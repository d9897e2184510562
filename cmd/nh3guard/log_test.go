package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/app"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
	"nh3guard/storage"
)

// loggedFolder returns a stopped controller's data folder, with three simulated events.
func loggedFolder(t *testing.T) (dir string, head storage.Head) {
	t.Helper()
	dir = t.TempDir()
	store, err := storage.Open(dir, storage.Options{})
	if err != nil {
		t.Fatal(err)
	}
	march := time.Date(2020, 3, 1, 12, 0, 0, 0, time.UTC)
	store.Append([]logic.Event{
		{Time: march, Kind: logic.Tripped, Space: "hold", Tag: "AT-301", Text: "Simulated first"},
		{Time: march.AddDate(0, 0, 20), Kind: logic.WasReset, Space: "hold", Text: "Simulated second"},
		{Time: time.Now().Add(-30 * time.Hour), Kind: logic.Tripped, Space: "factory", Text: "Simulated third"},
	})
	if err := store.Close(); err != nil {
		t.Fatal(err)
	}
	head, _ = store.Head()
	return dir, head
}

// checkExports tries each filter on the events of loggedFolder.
func checkExports(t *testing.T, source ...string) {
	t.Helper()
	for flags, want := range map[string]string{
		"":                                      "first second third",
		"--format CSV":                          "first second third",
		"--since 2020-03-02":                    "second third",
		"--since 2020-03-01T13:00:00+01:00":     "first second third",
		"--since 21.03.2020 --until 2021-01-01": "second",
		"--since 2d":                            "third",
		"--since 24h":                           "",
		"--after 1 --kind tripped,silenced":     "third",
		"--space hold":                          "first second",
		"--tag AT-301":                          "first",
	} {
		code, stdout, stderr := cli(t, append(append([]string{"log", "export"}, source...), strings.Fields(flags)...)...)
		var got []string
		for _, word := range []string{"first", "second", "third"} {
			if strings.Contains(stdout, "Simulated "+word) {
				got = append(got, word)
			}
		}
		if code != 0 || strings.Join(got, " ") != want || strings.Contains(flags, "CSV") != strings.Contains(stdout, "seq,time,") {
			t.Errorf("%v %s: exit %d, printed %s%s", source, flags, code, stdout, stderr)
		}
	}
}

func expectLog(t *testing.T, wantCode int, says string, args ...string) {
	t.Helper()
	if code, stdout, stderr := cli(t, append([]string{"log"}, args...)...); code != wantCode || !strings.Contains(stdout+stderr, says) {
		t.Errorf("%v: exit %d, printed %s%s", args, code, stdout, stderr)
	}
}

func TestLogOfAStoppedController(t *testing.T) {
	t.Parallel()
	dir, head := loggedFolder(t)
	backup := filepath.Join(t.TempDir(), "backup.db")
	checkExports(t, "--data", dir)
	expectLog(t, 0, "3 events, 1 to 3. The last has the hash "+head.Hash, "verify", "--data", dir, "--head", "3:"+strings.ToUpper(head.Hash))
	expectLog(t, exitFailed, "Event 2 does not have the hash", "verify", "--data", dir, "--head", "2:"+head.Hash)
	expectLog(t, 0, head.Hash, "backup", "--data", dir, "--out", backup)
	expectLog(t, exitUnusable, "choose another --out", "backup", "--data", dir, "--out", backup)
	checkExports(t, "--data", backup)

	path := filepath.Join(dir, "events.db")
	content, _ := os.ReadFile(path)
	os.WriteFile(path, bytes.ReplaceAll(content, []byte("second"), []byte("Second")), 0o600)
	expectLog(t, exitFailed, "Event 2 has been altered", "verify", "--data", dir)
	expectLog(t, exitFailed, "the log in it is not intact", "backup", "--data", dir, "--out", backup+"2")
	os.WriteFile(path, content[:9000], 0o600)
	expectLog(t, exitFailed, "damaged", "verify", "--data", dir)
	expectLog(t, exitFailed, "damaged", "export", "--data", dir)
}

func TestLogOfARunningController(t *testing.T) {
	t.Parallel()
	dir, head := loggedFolder(t)
	vessel, err := config.Load(editedTrawler(t, "127.0.0.1:4840", testkit.FreeAddr(t)))
	if err != nil {
		t.Fatal(err)
	}
	vessel.MQTT.Listen = "127.0.0.1:0"
	running, err := app.Start(t.Context(), app.Options{Vessel: vessel, DataDir: dir, Listen: "127.0.0.1:0"})
	if err != nil {
		t.Fatal(err)
	}
	defer running.Close()
	testkit.Eventually(t, "the URL file", func() bool { return announcedURL(dir) != "" })

	checkExports(t, "--url", running.URL)
	for _, source := range [][2]string{{"--url", running.URL}, {"--data", dir}, {"--data", filepath.Join(dir, "events.db")}} {
		expectLog(t, 0, "Simulated first", "export", source[0], source[1])
		expectLog(t, 0, "intact", "verify", source[0], source[1], "--head", fmt.Sprint("3:", head.Hash))
		expectLog(t, exitFailed, "Event 2 ", "verify", source[0], source[1], "--head", fmt.Sprint("2:", head.Hash))
		expectLog(t, 0, "intact", "backup", source[0], source[1], "--out", filepath.Join(t.TempDir(), "backup.db"))
	}
	os.Remove(filepath.Join(dir, app.URLFile))
	expectLog(t, exitUnusable, "give that controller's --url", "export", "--data", dir)
}

func TestLogRefusesWithTheFix(t *testing.T) {
	t.Parallel()
	dir, _ := loggedFolder(t)
	empty := t.TempDir()
	for says, args := range map[string][]string{
		"[data url] is required":  {"export"},
		"none of the others":      {"verify", "--data", dir, "--url", "http://127.0.0.1:1"},
		"there is no event log":   {"verify", "--data", empty},
		"use jsonl or csv":        {"export", "--data", dir, "--format", "xml"},
		"an age such as 24h":      {"export", "--data", dir, "--since", "01/02/2026"},
		"later than --since":      {"export", "--data", dir, "--since", "1h", "--until", "2h"},
		"all 64 characters":       {"verify", "--data", dir, "--head", "3:abc"},
		`"out" not set`:           {"backup", "--data", dir},
		`unknown command "check"`: {"check"},
	} {
		expectLog(t, exitUnusable, says, args...)
	}
	expectLog(t, exitFailed, "no backup was made", "backup", "--url", testkit.FreeAddr(t), "--out", filepath.Join(empty, "backup.db"))
	if left, _ := os.ReadDir(empty); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}
