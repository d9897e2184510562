package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// A hold without its valves: quick to survey, and bound to fail.
const valvelessVessel = `
version: 1
vessel: {id: skiff, name: Test skiff}
rules: abs-2019
timing: {poll: 20ms, clear_after: 100ms}
links: {plc: {endpoint: "opc.tcp://127.0.0.1:4840", security: none, timeout: 3s}}
spaces:
  - id: hold
    name: Hold
    kind: refrigerated
    detectors: [{tag: GAS, node: ns=1;s=GAS, range_ppm: 1000}]
    outputs: [{tag: HORN, node: ns=1;s=HORN, kind: sounder}, {tag: LAMP, node: ns=1;s=LAMP, kind: beacon}]
  - id: bridge
    name: Bridge
    kind: control_station
    outputs: [{tag: HORN-9, node: ns=1;s=HORN-9, kind: sounder}, {tag: LAMP-9, node: ns=1;s=LAMP-9, kind: beacon}]
`

func TestSurveyExitCodes(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	file := filepath.Join(dir, "vessel.yaml")
	if err := os.WriteFile(file, []byte(valvelessVessel), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, row := range []struct {
		args []string
		code int
		says string
	}{
		{[]string{"--config", file, "--simulate", "--out", dir}, exitFailed, "Hold has no supply isolation_valve output"},
		{[]string{"--config", file, "--simulate", "--out", file}, exitUnusable, "name a folder"},
		{[]string{"--config", file + ".absent", "--simulate", "--out", dir}, exitUnusable, "vessel.yaml.absent"},
		{[]string{"--config", file, "--out", dir}, exitUnusable, "simulate"},
		{[]string{"--config", file, "--simulate", "--url", "http://127.0.0.1:8080", "--out", dir}, exitUnusable, "url"},
		{[]string{"--config", file, "--simulate=false", "--out", dir}, exitUnusable, "URL"},
	} {
		code, stdout, stderr := cli(t, append([]string{"survey"}, row.args...)...)
		if code != row.code || !strings.Contains(stdout+stderr, row.says) {
			t.Errorf("%v: want exit %d and %q; got exit %d and\n%s%s", row.args, row.code, row.says, code, stdout, stderr)
		}
	}
	if _, err := os.Stat(filepath.Join(dir, "report.pdf")); err != nil {
		t.Errorf("a failed survey left no report: %v", err)
	}
}
