package app

import (
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"nh3guard/controller"
	"nh3guard/controller/config"
	"nh3guard/internal/simulator"
	"nh3guard/internal/testkit"
	"nh3guard/internal/testkit/example"
	"nh3guard/internal/upkeep"
	"nh3guard/internal/upkeep/backup"
	"nh3guard/logic"
)

func (s *trawler) get(route string) (status int, body []byte) {
	s.t.Helper()
	response, err := http.Get(s.URL + route)
	s.must(err)
	defer response.Body.Close()
	body, err = io.ReadAll(response.Body)
	s.must(err)
	return response.StatusCode, body
}

func (s *trawler) incidents() []upkeep.Incident {
	s.t.Helper()
	s.must(s.upkeep.Refresh(s.t.Context()))
	return s.upkeep.Incidents(0, 10).Incidents
}

func (s *trawler) awaitSnapshot(what string, holds func(*controller.Snapshot) bool) {
	s.t.Helper()
	testkit.Eventually(s.t, what, func() bool {
		snapshot, _ := s.Controller.Latest()
		return holds(snapshot)
	})
}

// withEveryRight lets a visitor on loopback give any command, as in the demonstration.
func withEveryRight(s *trawler) {
	s.stop()
	s.options.Simulator = s.plant
	s.start()
}

func TestALeakIsOneIncidentAcrossARestart(t *testing.T) {
	t.Parallel()
	ship := launchTrawler(t, nil)
	ship.must(ship.plant.Jam("XV-201", true))
	ship.must(ship.plant.Hold("AT-201", 450))
	ship.awaitAlarm("output_failed:XV-201", true)
	withEveryRight(ship)

	ship.plant.Restore()
	testkit.Eventually(t, "the reset", func() bool {
		snapshot, _ := ship.Controller.Latest()
		all := logic.Command{Kind: logic.Acknowledge, Actor: "mate"}
		for _, alarm := range snapshot.Alarms {
			all.Alarms = append(all.Alarms, logic.AlarmRef{ID: alarm.ID, Occurrence: alarm.Occurrence})
		}
		_, err := ship.Controller.Command(t.Context(), all)
		ship.must(err)
		outcome, err := ship.Controller.Command(t.Context(), logic.Command{Kind: logic.Reset, Actor: "chief", Space: "factory"})
		return err == nil && outcome.Granted
	})
	ship.awaitSnapshot("its end in the state", func(s *controller.Snapshot) bool {
		return s.Upkeep != nil && len(s.Upkeep.Incidents) == 1 && s.Upkeep.Incidents[0].Ended != nil
	})
	leak := ship.incidents()[0]
	if leak.Space != "factory" || leak.PeakPPM != 450 || leak.Test {
		t.Errorf("%+v", leak)
	}
	_, page := ship.get("/api/v1/incidents/" + leak.ID + "/report?format=html")
	for _, want := range []string{"peak 450 ppm", "XV-201 failed", "The controller started again", "acknowledged by mate", "is reset by chief"} {
		if !strings.Contains(string(page), want) {
			t.Errorf("the report lacks %q", want)
		}
	}
	for route, want := range map[string]int{
		"/api/v1/incidents/0/report": 404, "/api/v1/incidents?limit=0": 400, "/api/v1/maintenance/report?format=doc": 400,
	} {
		if status, body := ship.get(route); status != want {
			t.Errorf("%s: %d %s", route, status, body)
		}
	}
}

func TestGasOverTheRangeAsksForATestEvenAfterARestart(t *testing.T) {
	t.Parallel()
	ship := launchTrawler(t, nil)
	ship.must(ship.plant.Hold("AT-301", 1100))
	ship.awaitAlarm("detector_exposed:AT-301", true)
	ship.plant.Restore()
	ship.stop()
	ship.must(os.Remove(filepath.Join(ship.options.DataDir, upkeep.IndexFile))) // the log alone is enough
	ship.start()
	ship.must(ship.upkeep.Refresh(t.Context()))
	detectors := ship.upkeep.Maintenance().Detectors
	if d := detectors[slices.IndexFunc(detectors, func(d upkeep.DetectorState) bool { return d.Tag == "AT-301" })]; d.Status != upkeep.Exposed {
		t.Errorf("%+v", d)
	}
}

func TestABackupTakenDuringATripStartsNothing(t *testing.T) {
	t.Parallel()
	old := launchTrawler(t, nil)
	withEveryRight(old)
	old.must(old.plant.Hold("AT-103", 10_000))
	old.awaitOutput("POWER-101", true)
	status, content := old.get("/api/v1/backup")
	if status != http.StatusOK {
		t.Fatalf("%d %s", status, content)
	}
	file, dir := filepath.Join(t.TempDir(), "backup.zip"), t.TempDir()
	old.must(os.WriteFile(file, content, 0o600))
	archive, err := backup.Open(t.Context(), file)
	old.must(err)
	defer archive.Close()
	_, err = archive.Restore(t.Context(), dir, "")
	old.must(err)

	ship := launchTrawler(t, func(o *Options) { o.DataDir = dir })
	ship.tripHold() // by now it has read the plant, and written what it would
	for _, change := range ship.plant.Changes(0) {
		if change.Acting && strings.HasSuffix(change.Tag, "-101") {
			t.Errorf("%s was started in clean air", change.Tag)
		}
	}
	if leaks := ship.incidents(); len(leaks) != 2 || leaks[1].Level != logic.LevelDeEnergise {
		t.Errorf("the history has %+v", leaks)
	}
}

func TestAnUpgradeFromTheFirstReleaseKeepsItsLatchAndItsIncidents(t *testing.T) {
	t.Parallel()
	file, dir := example.FirstRelease(t)
	vessel, err := config.Load(file)
	testkit.Must(t, err)
	vessel.MQTT.Listen = "127.0.0.1:0"
	plant, err := simulator.Start(vessel, simulator.Options{})
	testkit.Must(t, err)
	defer plant.Close()
	ship := &trawler{t: t, plant: plant, options: Options{Vessel: plant.Vessel(), DataDir: dir}}
	ship.start()
	defer ship.stop()

	ship.awaitOutput("XV-201", true)
	leaks := ship.incidents()
	if len(leaks) != 2 || leaks[0].Space != "factory" || leaks[0].Ended != nil || leaks[1].PeakPPM != 820 || leaks[1].Ended == nil {
		t.Errorf("%+v", leaks)
	}
	if records := ship.stored(); records[46].Kind != stopped || len(ofKind(records, vesselChanged)) > 0 {
		t.Errorf("the old log ends with %+v", records[46])
	}
}
