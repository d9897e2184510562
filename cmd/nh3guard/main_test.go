package main

import (
	"context"
	"strings"
	"testing"
)

// cli runs a command line in this process.
func cli(t *testing.T, args ...string) (code int, stdout, stderr string) {
	t.Helper()
	var out, errs strings.Builder
	code = execute(context.WithoutCancel(t.Context()), args, strings.NewReader(""), &out, &errs)
	return code, out.String(), errs.String()
}

func TestVersion(t *testing.T) {
	if code, stdout, _ := cli(t, "version"); code != 0 || !strings.HasPrefix(stdout, "nh3guard ") {
		t.Errorf("exit %d, printed %q", code, stdout)
	}
}

func TestAWrongCommandLineExitsWith2(t *testing.T) {
	for _, args := range [][]string{{"verison"}, {"version", "--loud"}, {"version", "extra"}} {
		if code, _, stderr := cli(t, args...); code != exitUnusable || !strings.Contains(stderr, "--help") {
			t.Errorf("%v: exit %d, printed %q", args, code, stderr)
		}
	}
}
