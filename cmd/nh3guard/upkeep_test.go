package main

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
	"nh3guard/internal/testkit/example"
	"nh3guard/internal/upkeep/revisions"
)

// says runs a command line, and wants an exit code and some words among what it prints.
func says(t *testing.T, code int, words string, args ...string) {
	t.Helper()
	if got, stdout, stderr := cli(t, args...); got != code || !strings.Contains(stdout+stderr, words) {
		t.Errorf("%v: exit %d, and printed\n%s%s", args, got, stdout, stderr)
	}
}

func TestReportsComeFromTheFirstReleasesFolder(t *testing.T) {
	t.Parallel()
	vessel, data := example.FirstRelease(t)
	out := filepath.Join(t.TempDir(), "report")
	says(t, 0, "hold     820", "report", "incidents", "--data", data)
	for _, c := range []struct{ command, format, want string }{
		{"incident 2", "html", "Fish hold: shutdown level, peak 820 ppm"},
		{"incident 32", "pdf", "%PDF-"},
		{"maintenance", "csv", "detector,AT-301,hold,"},
	} {
		args := append(strings.Fields("report "+c.command), "--data", data, "--config", vessel, "--out", out+"."+c.format)
		says(t, 0, "Wrote", args...)
		if written, _ := os.ReadFile(out + "." + c.format); !strings.Contains(string(written), c.want) {
			t.Errorf("%s lacks %q", c.command, c.want)
		}
	}
	says(t, exitUnusable, "the latest is 32", "report", "incident", "7", "--data", data, "--out", out+".pdf")
	says(t, exitUnusable, "does not say the format", "report", "incident", "2", "--data", data, "--out", out+".csv")
}

func TestABackupGoesToANewComputer(t *testing.T) {
	t.Parallel()
	vessel, data := example.FirstRelease(t)
	dir := t.TempDir()
	file, restored := filepath.Join(dir, "backup.zip"), filepath.Join(dir, "new", "data")

	says(t, 0, "NOT COMPLETE.\nIt lacks the vessel file", "backup", "--data", data, "--out", file+".partial")
	says(t, 0, "It holds secrets", "backup", "--data", data, "--config", vessel, "--out", file)
	if info, err := os.Stat(file); err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("the backup is %v, %v", info, err)
	}
	says(t, exitUnusable, "choose another --out", "backup", "--data", data, "--out", file)

	says(t, 0, "Its log ends at event 47", "restore", file, "--data", restored)
	says(t, exitUnusable, "never overwrites", "restore", file, "--data", restored)
	says(t, exitUnusable, "it holds only a log", "restore", filepath.Join(data, "events.db"), "--data", t.TempDir())
	says(t, 0, "hold     820", "report", "incidents", "--data", restored) // the peak is only in the history
}

func TestARevisionComesBackAsItRan(t *testing.T) {
	t.Parallel()
	data := t.TempDir()
	says(t, exitUnusable, "no vessel file is kept", "revisions", "--data", data)
	first := example.Vessel(t, "trawler")
	for day, vessel := range []*config.Vessel{first, example.Vessel(t, "small-vessel")} {
		testkit.Must(t, revisions.Keep(data, vessel, time.Date(2026, 3, 1+day, 0, 0, 0, 0, time.UTC)))
	}
	says(t, 0, "2026-03-01 00:00:00  2026-03-02 00:00:00  "+first.Hash[:16], "revisions", "--data", data)
	if _, text, _ := cli(t, "revisions", "1", "--data", data); text != string(first.Source) {
		t.Errorf("it came back as\n%s", text)
	}
	says(t, exitUnusable, "from 1 to 2", "revisions", "3", "--data", data)
}
