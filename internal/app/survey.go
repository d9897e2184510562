package app

import (
	"cmp"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/commissioning/survey"
	"nh3guard/internal/upkeep/gastest"
	"nh3guard/internal/upkeep/revisions"
)

// startSurvey counts the survey among the displays, so that it stops before the event loop, and can end its test.
func (a *App) startSurvey() {
	snapshot, _ := a.Controller.Latest()
	tests := &gasTests{
		vessel: a.options.Vessel, dataDir: a.options.DataDir, started: snapshot.Started,
		last: a.upkeep.LastTest, unchanged: map[string]bool{},
	}
	a.Survey = survey.New(a.options.Vessel, a.Controller, a.Store, tests.latest)
	a.supervise(a.displays, "survey", a.Survey.Run)
}

// gasTests offers the engineers' gas tests to the survey, which asks for one at a time.
type gasTests struct {
	vessel  *config.Vessel
	dataDir string
	started time.Time
	last    func(tag string) (test *gastest.Record, current bool)
	// unchanged says, by tag, whether the last test from before this start was of the detector as it is now.
	unchanged map[string]bool
}

func (g *gasTests) latest(tag string) (survey.GasTest, bool) {
	test, current := g.last(tag)
	if test == nil || test.Result == gastest.Pass && !(current && g.sameDetector(test)) {
		return survey.GasTest{}, false
	}
	return survey.GasTest{
		Time: test.Began, Actor: test.Actor, Passed: test.Result == gastest.Pass, Simulated: test.Simulated,
		Bottle:     survey.Bottle{PPM: test.AppliedPPM, Lot: test.Lot, Expiry: test.Expiry},
		ReadingPPM: cmp.Or(test.AsLeftPPM, test.AsFoundPPM),
	}, true
}

// sameDetector is false once the vessel file reads the detector in another way: the test says nothing about that.
func (g *gasTests) sameDetector(test *gastest.Record) bool {
	if test.Began.After(g.started) {
		return true
	}
	same, known := g.unchanged[test.Tag]
	if !known {
		then, err := revisions.VesselAt(g.dataDir, test.Began)
		same = err == nil && survey.SameDetector(then, g.vessel, test.Tag)
		g.unchanged[test.Tag] = same
	}
	return same
}
