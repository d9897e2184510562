package main

import (
	"strings"
	"testing"
)

func TestModbusMapFormats(t *testing.T) {
	path := editedTrawler(t)
	for want, args := range map[string][]string{
		"detector  AT-301":        {path},
		"\n100,40101,space,":      {"--config", path, "--format", "csv"},
		"\uFEFFaddress,register,": {path, "--format", "csv", "--bom"},
	} {
		if code, stdout, stderr := cli(t, append([]string{"modbus-map"}, args...)...); code != 0 || !strings.Contains(stdout, want) {
			t.Errorf("%v: exit %d, without %q\n%s", args, code, want, stderr)
		}
	}
	for _, args := range [][]string{{path, "--format", "pdf"}, {path, "--bom"}, {path + ".absent"}} {
		if code, stdout, _ := cli(t, append([]string{"modbus-map"}, args...)...); code != exitUnusable || stdout != "" {
			t.Errorf("%v: exit %d, printed %q", args, code, stdout)
		}
	}
}
