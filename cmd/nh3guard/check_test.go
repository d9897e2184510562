package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"nh3guard/controller/config"
)

// editedTrawler saves the example trawler with pairs of old and new text replaced, and returns its path.
func editedTrawler(t *testing.T, oldNew ...string) string {
	t.Helper()
	example, _ := config.Example("trawler")
	path := filepath.Join(t.TempDir(), "vessel.yaml")
	if err := os.WriteFile(path, []byte(strings.NewReplacer(oldNew...).Replace(string(example))), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestCheckExitCodes(t *testing.T) {
	for _, row := range []struct {
		args []string
		code int
		says string
	}{
		{[]string{editedTrawler(t)}, 0, " 0 failed, 0 not checked."},
		{[]string{"--config", editedTrawler(t), "--all"}, 0, "pass  hold: An audible alarm"},
		{nil, exitUnusable, "needs the vessel file"},
		{[]string{editedTrawler(t, "branch_charge_kg: 12", "")}, 0, "remedy:   State branch_charge_kg"},
		{[]string{editedTrawler(t, "tank_l: 11000", "tank_l: 10000")}, exitFailed, "Enlarge the tank by 800 l or more."},
		{[]string{editedTrawler(t, "volume_m3", "volume")}, exitUnusable, "volume_m3"},
		{[]string{filepath.Join(t.TempDir(), "absent.yaml")}, exitUnusable, "absent.yaml"},
		{[]string{editedTrawler(t), "--format", "xml"}, exitUnusable, "use text or json"},
	} {
		code, stdout, stderr := cli(t, append([]string{"check"}, row.args...)...)
		if code != row.code || !strings.Contains(stdout+stderr, row.says) {
			t.Errorf("want exit %d and %q; got exit %d and\n%s%s", row.code, row.says, code, stdout, stderr)
		}
	}
}

func TestCheckAsJSON(t *testing.T) {
	code, stdout, _ := cli(t, "check", editedTrawler(t, "branch_charge_kg: 12", "branch_charge_kg: 13"), "--format", "json")
	var report struct{ Findings []map[string]string }
	if err := json.Unmarshal([]byte(stdout), &report); err != nil || code != exitFailed {
		t.Fatalf("exit %d, %v", code, err)
	}
	failures := 0
	for _, finding := range report.Findings {
		if finding["result"] != "fail" {
			continue
		}
		failures++
		for key, want := range map[string]string{
			"space": "hold", "clause": "5.11.2", "required": "45,000 ppm", "actual": "45,904 ppm", "text": "branch", "remedy": "12.74 kg",
		} {
			if !strings.Contains(finding[key], want) {
				t.Errorf("%s is %q, without %q", key, finding[key], want)
			}
		}
	}
	if failures != 1 {
		t.Errorf("%d failures", failures)
	}
}
