package main

import (
	"strings"
	"testing"
)

func TestDiffExitCodes(t *testing.T) {
	old := editedTrawler(t)
	slow := editedTrawler(t, "after: 2s", "after: 5s")
	for _, row := range []struct {
		args []string
		code int
		says string
	}{
		{[]string{old, editedTrawler(t, "name: Fish hold", "name: Main hold")}, 0, "The protection is the same."},
		{[]string{old, slow}, exitFailed, "LOSSES of protection\n  COMP-101: action after 5 s"},
		{[]string{old, slow, "--format", "json"}, exitFailed, `"kind": "loss"`},
		{[]string{old, editedTrawler(t, "volume_m3", "volume")}, exitUnusable, "volume_m3"},
		{[]string{old}, exitUnusable, "needs the new vessel file"},
	} {
		code, stdout, stderr := cli(t, append([]string{"diff"}, row.args...)...)
		if code != row.code || !strings.Contains(stdout+stderr, row.says) {
			t.Errorf("want exit %d and %q; got exit %d and\n%s%s", row.code, row.says, code, stdout, stderr)
		}
	}
}
