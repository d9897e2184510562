package logic_test

import (
	"bytes"
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"testing"

	"nh3guard/logic"
)

// readDisk returns a stored state from testdata/stored. Those files never change: every later
// release must restore them, as the scenarios in stored.txt do.
func readDisk(t testing.TB, name string) disk {
	return disk{readStored[logic.Memory](t, name+"-memory"), readStored[logic.Exposures](t, name+"-exposures")}
}

func readStored[T any](t testing.TB, name string) (stored T) {
	t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(readFile(t, "testdata/stored/"+name+".json")))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&stored); err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return stored
}

func TestARestoredMemoryIsSavedAsItWas(t *testing.T) {
	memory := readDisk(t, "v1").memory
	state := logic.New(loadPlant(t, "factory-ship"))
	state.Restore(memory, memory.SavedAt)
	want, _ := json.Marshal(memory)
	got, _ := json.Marshal(state.Memory())
	if !bytes.Equal(derived.ReplaceAll(got, nil), derived.ReplaceAll(want, nil)) {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

// derived matches what is worked out afresh from the plant: an alarm's sentence, and an output's wiring.
var derived = regexp.MustCompile(`"cause":{"text":"[^"]*"|,"wiring":{[^}]*}`)

func TestAnUnknownFormatIsReportedAndNotGuessedAt(t *testing.T) {
	s := newShip(t, loadPlant(t, "factory-ship"))
	s.disk = readDisk(t, "v1")
	s.disk.memory.Version, s.disk.exposures.Version = 2, 2
	s.must("restart killed",
		"expect only HORN LAMP",
		"expect alarm state_lost:restart since=2026-06-01T12:00:00Z text=Saved state lost (restart): it is in format 2, and this release reads format 1",
		"expect space tunnel exposure.1.ppm=null")
}

func TestARestoredStopCannotHoldAValveOpen(t *testing.T) {
	plant := refitted(t, "factory-ship", func(p *logic.Plant) { output(p, "P-FAN").Kind = logic.IsolationValve })
	newShip(t, plant).must("restart from=v1",
		"expect acting P-FAN",
		"expect event stop_ended text=P-FAN: the vessel file now makes it an output that nobody may stop")
}

func TestADamagedMemoryCannotLengthenABypassOrInventALatch(t *testing.T) {
	s := newShip(t, loadPlant(t, "factory-ship"))
	s.disk = readDisk(t, "v1")
	s.disk.memory.Inhibits["L1"].RemainingSeconds = 1e6
	s.disk.memory.Latches[0].Trigger = "foam"
	s.must("restart killed",
		"expect detector L1 inhibit.remaining_s=28800",
		"expect alarm state_lost:restart text=Saved state lost (restart): the vessel file no longer has a place for the foam latch of plant")
}

func TestAnAlarmThatNothingCouldClearIsNotRestored(t *testing.T) {
	s := newShip(t, loadPlant(t, "trawler"))
	s.must("cut plc", "force XV-201 acting", "mend plc", "read LS-101 1", "fail AT-111")
	s.plant = refitted(t, "trawler", func(p *logic.Plant) {
		p.Detectors = slices.DeleteFunc(p.Detectors, func(d logic.Detector) bool { return d.Tag == "AT-111" })
		p.Inputs[slices.IndexFunc(p.Inputs, func(in logic.Input) bool { return in.Tag == "LS-101" })].Kind = "status"
		output(p, "XV-201").Kind = logic.Beacon
	})
	s.must("restart", "expect alarms link_lost:plc state_lost:restart")
}

func TestForgettingIsDatedAndBrief(t *testing.T) {
	state := logic.New(loadPlant(t, "trawler"))
	state.Forget("the file is damaged", launch)
	if since := state.View().Alarms[0].Since; !since.Equal(launch) {
		t.Errorf("the alarm is dated %v", since)
	}

	memory := readDisk(t, "v1").memory
	memory.Latches, memory.Alarms = memory.Latches[:5], nil
	state.Restore(memory, launch)
	if text := state.View().Alarms[0].Text; !strings.HasSuffix(text, "the blind latch of lobby") {
		t.Errorf("five losses are told as %q", text)
	}
}
