package logic_test

import (
	"bytes"
	"encoding/json"
	"testing"

	"nh3guard/logic"
)

// readDisk returns a stored state from testdata/stored. Those files never change: every later
// release must restore them, as the scenarios in stored.txt do.
func readDisk(t testing.TB, name string) (d disk) {
	t.Helper()
	for part, into := range map[string]any{"memory": &d.memory, "exposures": &d.exposures} {
		decoder := json.NewDecoder(bytes.NewReader(readFile(t, "testdata/stored/"+name+"-"+part+".json")))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(into); err != nil {
			t.Fatalf("%s %s: %v", name, part, err)
		}
	}
	return d
}

func TestARestoredMemoryIsSavedAsItWas(t *testing.T) {
	memory := readDisk(t, "v1").memory
	state := logic.New(loadPlant(t, "factory-ship"))
	state.Restore(memory, memory.SavedAt)
	want, _ := json.Marshal(memory)
	if got, _ := json.Marshal(state.Memory()); !bytes.Equal(got, want) {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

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
	plant := loadPlant(t, "factory-ship")
	for i := range plant.Outputs {
		if plant.Outputs[i].Tag == "P-FAN" {
			plant.Outputs[i].Kind = logic.IsolationValve
		}
	}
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
