package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
)

func TestInitWritesExamplesThatPassTheirChecks(t *testing.T) {
	for _, name := range config.ExampleNames() {
		path := filepath.Join(t.TempDir(), "vessel.yaml")
		if code, _, stderr := cli(t, "init", path, "--example", name); code != 0 {
			t.Fatalf("%s: exit %d: %s", name, code, stderr)
		}
		if code, stdout, stderr := cli(t, "check", path); code != 0 {
			t.Errorf("%s: exit %d: %s%s", name, code, stdout, stderr)
		}
	}
	if code, _, stderr := cli(t, "init", "-", "--example", "trawlr"); code != exitUnusable || !strings.Contains(stderr, `did you mean "trawler"?`) {
		t.Errorf("exit %d: %s", code, stderr)
	}
}

func TestInitAndImportNeverOverwrite(t *testing.T) {
	list := filepath.Join(testkit.Root(t), "docs", "examples", "io-list.csv")
	t.Chdir(t.TempDir())
	if err := os.WriteFile(defaultVesselFile, []byte("mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, args := range [][]string{{"init"}, {"import", list}} {
		code, _, stderr := cli(t, args...)
		if kept, _ := os.ReadFile(defaultVesselFile); code != exitUnusable || !strings.Contains(stderr, "already exists") || string(kept) != "mine" {
			t.Errorf("%v: exit %d, left %.20q: %s", args, code, kept, stderr)
		}
	}
}

func TestFromAnIOListToAReplay(t *testing.T) {
	examples := filepath.Join(testkit.Root(t), "docs", "examples")
	list, logger := filepath.Join(examples, "io-list.csv"), filepath.Join(examples, "logger.csv")
	t.Chdir(t.TempDir())
	if code, _, stderr := cli(t, "import", logger); code != exitUnusable || !strings.Contains(stderr, "no header row") {
		t.Errorf("a log as a list: exit %d: %s", code, stderr)
	}
	if code, _, stderr := cli(t, "import", list, "--decimal", "point", "--dates", "dmy"); code != 0 || !strings.Contains(stderr, "Detectors: 12.") {
		t.Fatalf("exit %d: %s", code, stderr)
	}
	for format, want := range map[string]string{
		"text":  "2026-03-17 02:10:52\n  output demanded  COMP-101 (Stop the compressors)\n",
		"csv":   "\n2026-03-17 02:10:52,8,output_demanded,,machinery,COMP-101,342,ABS 5-12-8/3.15.2 ii c,",
		"jsonl": `{"time":"2026-03-17 02:10:52","row":8,"kind":"output_demanded","space":"machinery","tag":"COMP-101","ppm":342,`,
	} {
		if code, stdout, stderr := cli(t, "replay", logger, "--format", format); code != 0 || !strings.Contains(stdout, want) {
			t.Errorf("%s: exit %d: %s%s", format, code, stdout, stderr)
		}
	}
	for _, args := range [][]string{{list}, {"absent.csv"}, {logger, "--format", "pdf"}, {logger, "--dates", "us"}, {logger, "--column", "CH1=AT-999"}} {
		if code, _, stderr := cli(t, append([]string{"replay"}, args...)...); code != exitUnusable {
			t.Errorf("%v: exit %d: %s", args, code, stderr)
		}
	}
}

func TestTheVesselFileIsAFlagOrAnArgument(t *testing.T) {
	logger := filepath.Join(testkit.Root(t), "docs", "examples", "logger.csv")
	t.Chdir(t.TempDir())
	if code, _, stderr := cli(t, "init", "--config", "ship.yaml"); code != 0 {
		t.Fatalf("exit %d: %s", code, stderr)
	}
	text, _ := os.ReadFile("ship.yaml")
	testkit.Must(t, os.WriteFile("ship.yaml", []byte(strings.Replace(string(text), "name: Fish hold", "name: Fish hold #2", 1)), 0o600))
	for _, c := range []struct {
		args []string
		code int
		want string
	}{
		{[]string{"replay", logger, "ship.yaml"}, 0, `YAML reads "#2" as a comment`},
		{[]string{"replay", logger, "--config", "ship.yaml", "--format", "csv", "--bom"}, 0, "\uFEFFtime,row,"},
		{[]string{"replay", logger, "ship.yaml", "--bom"}, exitUnusable, "--bom is only for CSV"},
		{[]string{"replay", logger}, exitUnusable, "vessel.yaml: "},
		{[]string{"replay"}, exitUnusable, "replay needs the log to replay\n"},
		{[]string{"import"}, exitUnusable, "import needs the I/O list"},
		{[]string{"init", "a.yaml", "b.yaml"}, exitUnusable, `"b.yaml"`},
	} {
		if code, stdout, stderr := cli(t, c.args...); code != c.code || !strings.Contains(stdout+stderr, c.want) {
			t.Errorf("%v: exit %d: %.200s%s", c.args, code, stdout, stderr)
		}
	}
}
