package storage

import (
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// testdata/v1 is a data folder of simulated events and readings, as the first
// release wrote it. Never make it again: add a folder for each new format.
func TestTheFirstFormatStillOpens(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for _, name := range []string{logName, markName, historyName} {
		packed := must(os.Open(filepath.Join("testdata", "v1", name+".gz")))
		defer packed.Close()
		ok(t, os.WriteFile(filepath.Join(dir, name), must(io.ReadAll(must(gzip.NewReader(packed)))), fileMode))
	}
	s := open(t, dir, Options{})
	var export strings.Builder
	ok(t, s.Export(t.Context(), &export, JSONLines, Query{Since: noon}))
	if want := string(must(os.ReadFile("testdata/v1/export.jsonl"))); export.String() != want {
		t.Errorf("exported\n%swant\n%s", &export, want)
	}
	var state string
	if head, _ := s.Head(); readMark(dir) != head || !must(s.Load("state", &state)) || state != "latched" {
		t.Errorf("head %v, mark %v, state %q", head, readMark(dir), state)
	}
	for span, want := range map[time.Duration]string{4 * time.Second: "0 24.9 gap 312.5", 4 * time.Minute: "0..312.5 gap gap gap"} {
		if got := show(must(s.Trend("AT-301", noon, noon.Add(span), 4))); got != want {
			t.Errorf("over %v the trend is %s", span, got)
		}
	}
	store(t, s, events(1)...)
	if verdict := intact(t, &s.Log); verdict.Count != 4 || s.Fault() != nil {
		t.Errorf("%+v, fault %v", verdict, s.Fault())
	}
}
