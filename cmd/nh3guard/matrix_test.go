package main

import (
	"strings"
	"testing"
)

func TestMatrixFormats(t *testing.T) {
	path := editedTrawler(t)
	for format, want := range map[string]string{"text": "after 2 s: COMP-101", "csv": ",HORN-101,", "html": "<!doctype html>"} {
		if code, stdout, stderr := cli(t, "matrix", path, "--format", format); code != 0 || !strings.Contains(stdout, want) {
			t.Errorf("%s: exit %d, without %q\n%s", format, code, want, stderr)
		}
	}
	if _, stdout, _ := cli(t, "matrix", "--config", path, "--format", "csv", "--bom"); !strings.HasPrefix(stdout, "\ufeffspace,") {
		t.Errorf("with --bom it begins %.20q", stdout)
	}
	for _, args := range [][]string{{"matrix", path, "--bom"}, {"matrix", path, "--format", "pdf"}, {"matrix", path + ".absent"}} {
		if code, stdout, _ := cli(t, args...); code != exitUnusable || stdout != "" {
			t.Errorf("%v: exit %d, printed %q", args, code, stdout)
		}
	}
}
