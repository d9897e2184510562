//go:build integration

package main_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"nh3guard/internal/testkit"
	"nh3guard/internal/testkit/nodeplc"
	"nh3guard/logic"
)

// Outputs of the example trawler.
const (
	alarmed  = "HORN-101 LAMP-101 HORN-901 LAMP-901 HORN-911 LAMP-911"
	shutDown = "SCREEN-101 DELUGE-101 PUMP-101 FAN-101 KING-101 COMP-101"
	powerOff = "POWER-101"
)

func TestTheBuiltBinary(t *testing.T) {
	binary := testkit.Binary(t)
	t.Run("three set points, a reset, MQTT and the log", func(t *testing.T) {
		in := install(t, binary, nodeplc.Options{})
		in.start()
		climb(in)
		acknowledgeAndReset(in)
		compareRecords(in)
	})
	t.Run("a trip outlasts kill -9, SIGTERM and the loss of the data folder", func(t *testing.T) {
		outlast(install(t, binary, nodeplc.Options{}))
	})
	t.Run("a secure link is commissioned with probe", func(t *testing.T) {
		commission(install(t, binary, nodeplc.Options{Secure: true, Username: "guard", Password: "correct horse"}))
	})
}

func climb(in *installation) {
	for _, step := range []struct {
		tag    string
		raw    float64
		acting string
	}{
		{"AT-102", 4.39, ""}, // in mA: 24.4 ppm
		{"AT-102", 4.4, alarmed},
		{"AT-101", 299.9, alarmed},
		{"AT-101", 300, alarmed + " " + shutDown},
		{"AT-103", 9999, alarmed + " " + shutDown},
		{"AT-103", 10_000, alarmed + " " + shutDown + " " + powerOff},
	} {
		in.set(step.tag, step.raw)
		in.only(step.acting)
		if writes := in.outputWrites(); len(writes) != len(strings.Fields(step.acting)) {
			in.t.Fatalf("at %v, the writes are %v", step, writes)
		}
	}
	testkit.Eventually(in.t, "the level on MQTT", func() bool {
		return slices.ContainsFunc(in.published("state"), func(text string) bool {
			var view logic.View
			must(in.t, json.Unmarshal([]byte(text), &view))
			return view.Level == logic.LevelDeEnergise && *view.Spaces[0].PPM == 10_000
		})
	})
}

// acknowledgeAndReset uses the control room's buttons, first while there is still gas.
func acknowledgeAndReset(in *installation) {
	const acknowledge, reset = "HS-902", "HS-903"
	in.press(acknowledge)
	in.press(reset)
	neverReleased(in, shutDown+" "+powerOff)

	in.set("AT-101", 0)
	in.set("AT-102", 4)
	in.set("AT-103", 0)
	in.shows("the gas to clear", func(v logic.View) bool { return len(v.Spaces[0].ResetBlockedBy) == 0 })
	neverReleased(in, shutDown+" "+powerOff)
	in.press(reset)
	in.only()
}

func neverReleased(in *installation, tags string) {
	in.t.Helper()
	for _, write := range in.outputWrites() {
		if !write.Acting && slices.Contains(strings.Fields(tags), write.Tag) {
			in.t.Fatalf("%s was released", write.Tag)
		}
	}
}

type storedEvent struct {
	Seq         uint64
	Kind, Alarm string
	Hash        string
}

func parseEvents(t *testing.T, lines []string) (events []storedEvent) {
	for _, line := range lines {
		var event storedEvent
		must(t, json.Unmarshal([]byte(line), &event))
		events = append(events, event)
	}
	return events
}

// compareRecords kills the controller, and finds in its log every event that it published.
func compareRecords(in *installation) {
	testkit.Eventually(in.t, "the reset on MQTT", func() bool {
		return slices.ContainsFunc(parseEvents(in.t, in.published("events")), func(e storedEvent) bool { return e.Kind == "reset" })
	})
	in.stop(syscall.SIGKILL)
	verified, _ := in.command("log", "verify", "--data", in.data)
	exported, text := in.command("log", "export", "--data", in.data, "--format", "jsonl")
	if verified != 0 || exported != 0 {
		in.t.Fatalf("verify exits with %d, export with %d", verified, exported)
	}
	logged, published := parseEvents(in.t, strings.Split(strings.TrimSpace(text), "\n")), parseEvents(in.t, in.published("events"))
	if len(logged) < len(published) || !slices.Equal(logged[:len(published)], published) {
		in.t.Errorf("logged %v\npublished %v", logged, published)
	}

	story := []string{"started ", "alarm_raised gas_alarm:AT-102", "alarm_raised gas_shutdown:AT-101",
		"alarm_raised gas_de_energise:AT-103", "acknowledged ", "reset_refused ", "alarm_cleared ", "reset "}
	for _, event := range logged {
		if len(story) > 0 && strings.HasPrefix(event.Kind+" "+event.Alarm, story[0]) {
			story = story[1:]
		}
	}
	if len(story) > 0 {
		in.t.Errorf("the log lacks %q, in order:\n%s", story, text)
	}
}

func outlast(in *installation) {
	in.start()
	in.set("AT-101", 500)
	in.only(alarmed, shutDown)
	in.set("AT-101", 0)
	in.shows("the gas to clear", func(v logic.View) bool {
		return !slices.ContainsFunc(v.Alarms, func(a logic.Alarm) bool { return a.Active && a.Kind.IsGas() }) && len(v.Alarms) > 0
	})
	in.only("LAMP-101 HORN-901 LAMP-901 HORN-911 LAMP-911", shutDown)
	latched := func(v logic.View) bool { return v.Spaces[0].Latched && v.Spaces[0].PPM != nil }

	in.stop(syscall.SIGKILL)
	in.start()
	in.shows("the latch", latched)
	in.only("LAMP-101 HORN-901 LAMP-901 HORN-911 LAMP-911", shutDown)

	before := len(in.outputWrites())
	if code := in.stop(syscall.SIGTERM); code != 0 {
		in.t.Errorf("exit %d after SIGTERM", code)
	}
	if writes := in.outputWrites(); len(writes) != before {
		in.t.Errorf("stopping wrote %v", writes[before:])
	}

	must(in.t, os.RemoveAll(in.data))
	in.start()
	in.shows("a held output", func(v logic.View) bool {
		return slices.ContainsFunc(v.Alarms, func(a logic.Alarm) bool { return a.Kind == logic.OutputHeld && a.Tag == "KING-101" })
	})
	time.Sleep(time.Second) // for a wrong write to show
	neverReleased(in, shutDown)
}

// commission follows docs/plc.md.
func commission(in *installation) {
	passwordFile := filepath.Join(in.t.TempDir(), "password")
	must(in.t, os.WriteFile(passwordFile, []byte("correct horse\n"), 0o600))
	in.edit("security: none", "security: Basic256Sha256\n    username: guard\n    password_file: "+passwordFile+"\n    #pin")
	probe := func(wantCode int, words string, args ...string) {
		in.t.Helper()
		code, printed := in.command(append([]string{"probe", "--config", in.file, "--data", in.data}, args...)...)
		if code != wantCode || !strings.Contains(printed, words) || strings.Contains(printed, "horse") {
			in.t.Fatalf("exit %d, want %d and %q:\n%s", code, wantCode, words, printed)
		}
	}
	probe(1, "Server fingerprint  "+in.plc.Fingerprint)
	in.edit("#pin", "server_fingerprint: "+in.plc.Fingerprint)
	path := filepath.Join(in.data, "opcua", "client.der")
	probe(1, "add "+path)
	certificate, err := os.ReadFile(path)
	must(in.t, err)
	must(in.t, in.plc.Trust(certificate))
	probe(0, "points match")
	probe(0, ";s=AT-301 ", "--browse")
	if writes := in.written(); len(writes) > 0 {
		in.t.Errorf("probe wrote %v", writes)
	}

	in.start()
	in.set("AT-101", 300)
	in.only(alarmed, shutDown)
	in.stop(syscall.SIGTERM)
	if counts, err := in.plc.Counts(); err != nil || counts.Sessions > 0 {
		in.t.Errorf("left %+v, %v", counts, err)
	}
}
