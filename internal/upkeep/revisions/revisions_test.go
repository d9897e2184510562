package revisions

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
	"nh3guard/internal/testkit/example"
)

func day(n int) time.Time { return time.Date(2026, 3, n, 0, 0, 0, 0, time.UTC) }

// history runs a file on two days, another on the third, and the first again on the fourth.
func history(t *testing.T) (dir string, first *config.Vessel, list []Revision) {
	dir, first = t.TempDir(), example.Vessel(t, "trawler")
	for i, vessel := range []*config.Vessel{first, first, example.Vessel(t, "trawler", "Example trawler", "Renamed"), first} {
		testkit.Must(t, Keep(dir, vessel, day(i+1)))
	}
	list, err := List(dir)
	testkit.Must(t, err)
	return dir, first, list
}

func TestEachPeriodHasItsVesselFile(t *testing.T) {
	dir, first, list := history(t)
	if len(list) != 3 || list[0].Hash != first.Hash || list[0].From != day(1) || list[2].From != day(4) {
		t.Errorf("%+v", list)
	}
	for n, want := range map[int]string{2: "Example trawler", 3: "Renamed", 9: "Example trawler"} {
		if vessel, err := VesselAt(dir, day(n)); err != nil || vessel.Name != want {
			t.Errorf("on day %d: %v", n, err)
		}
	}
	if _, err := VesselAt(dir, day(0)); err != ErrNone {
		t.Errorf("before the first: %v", err)
	}
	for name, found := range map[string]bool{"2": true, strings.ToUpper(list[1].Hash[:6]): true, list[1].Hash[:5]: false, "0": false, "../x": false} {
		if r, err := Find(list, name); (err == nil && r.Hash == list[1].Hash) != found {
			t.Errorf("%s: %v, %v", name, r, err)
		}
	}
}

func TestAnAlteredCopyIsNotGivenBack(t *testing.T) {
	dir, _, list := history(t)
	testkit.Must(t, os.WriteFile(list[1].path(dir), []byte("version: 1\n"), 0o600))
	if _, err := list[1].Read(dir); err == nil || !strings.Contains(err.Error(), "has been changed") {
		t.Errorf("got %v", err)
	}
}

func TestADamagedIndexIsPutAsideAndANewerOneIsLeftAlone(t *testing.T) {
	dir, first, _ := history(t)
	index := filepath.Join(dir, Folder, indexName)
	testkit.Must(t, os.WriteFile(index, []byte(`{"version":1,"revisions":[{"hash":"../../accounts"}]}`), 0o600))
	testkit.Must(t, Keep(dir, first, day(5)))
	if aside, _ := filepath.Glob(index + ".damaged-*"); len(aside) != 1 {
		t.Errorf("put aside: %v", aside)
	}
	testkit.Must(t, os.WriteFile(index, []byte(`{"version":2}`), 0o600))
	if err := Keep(dir, first, day(6)); err == nil || !strings.Contains(err.Error(), "newer") {
		t.Errorf("got %v", err)
	}
}

// Never make testdata/v1 again: add a folder for each new format.
func TestTheFirstFormatStillOpens(t *testing.T) {
	list, err := List("testdata/v1")
	testkit.Must(t, err)
	if r := list[0]; len(list) != 1 || r.From != day(1) || r.Label != "B" || r.Named[0] != (Named{"secret", "/etc/nh3guard/secret"}) {
		t.Errorf("%+v", list)
	}
	if source, err := list[0].Read("testdata/v1"); err != nil || !strings.HasPrefix(string(source), "version: 1") {
		t.Errorf("%q, %v", source, err)
	}
}
