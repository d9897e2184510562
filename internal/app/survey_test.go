package app

import (
	"strings"
	"testing"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
	"nh3guard/internal/upkeep/gastest"
	"nh3guard/internal/upkeep/revisions"
)

func TestTheSurveyTakesOnlyGasTestsOfTheDetectorAsItIs(t *testing.T) {
	file, _ := config.Example("trawler")
	edited := func(old, new string) *config.Vessel {
		vessel, err := config.Parse("vessel.yaml", []byte(strings.Replace(string(file), old, new, 1)))
		testkit.Must(t, err)
		return vessel
	}
	dir, started := t.TempDir(), time.Now()
	testkit.Must(t, revisions.Keep(dir, edited("", ""), started.Add(-2*time.Hour)))
	for _, c := range []struct {
		name, old, new  string
		result          gastest.Result
		current, counts bool
	}{
		{"the same file", "", "", gastest.Pass, true, true},
		{"another detector changed", "s=AT-302", "s=OTHER", gastest.Pass, true, true},
		{"its node changed", "s=AT-301", "s=OTHER", gastest.Pass, true, false},
		{"over-range gas since", "", "", gastest.Pass, false, false},
		{"it failed", "", "", gastest.Fail, false, true},
	} {
		record := &gastest.Record{Tag: "AT-301", Began: started.Add(-time.Hour), Result: c.result, Lot: "L-7"}
		tests := gasTests{edited(c.old, c.new), dir, started, func(string) (*gastest.Record, bool) { return record, c.current }, map[string]bool{}}
		if got, counts := tests.latest("AT-301"); counts != c.counts || counts && (got.Passed != (c.result == gastest.Pass) || got.Bottle.Lot != "L-7") {
			t.Errorf("%s: %+v, %v", c.name, got, counts)
		}
	}
}
