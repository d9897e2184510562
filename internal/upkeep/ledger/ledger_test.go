package ledger

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"nh3guard/internal/testkit"
	"nh3guard/internal/upkeep/gastest"
	"nh3guard/logic"
	"nh3guard/storage"
)

var noon = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

// read adds events, one to a line: the second, the kind, and then any of the space, the alarm or tag, and the ppm.
func read(l *Ledger, script string) *Ledger {
	for line := range strings.Lines(strings.TrimSpace(script)) {
		words := append(strings.Fields(line), "", "", "")
		second, _ := strconv.ParseFloat(words[0], 64)
		e := logic.Event{Time: noon.Add(time.Duration(second * float64(time.Second))), Kind: logic.EventKind(words[1]), Space: words[2], Tag: words[3]}
		if _, tag, isAlarm := strings.Cut(e.Tag, ":"); isAlarm {
			e.Alarm, e.Tag, e.Priority = e.Tag, tag, logic.PriorityAlarm
		}
		if ppm, err := strconv.ParseFloat(words[4], 64); err == nil {
			e.PPM = &ppm
		}
		l.Add(storage.Record{Seq: l.Head.Seq + 1, Event: e})
	}
	return l
}

func show(l *Ledger) string {
	var lines []string
	for _, i := range l.Incidents {
		end := "open"
		if i.Ended != nil {
			end = fmt.Sprint(i.Ended.Sub(noon).Seconds())
		}
		line := fmt.Sprintf("%s %v-%s %v %v", strings.Join(i.Spaces, "+"), i.Began.Sub(noon).Seconds(), end, i.Level, i.PeakPPM)
		if i.Test {
			line += " test"
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "; ")
}

const trip = `
	0 alarm_raised hold gas_alarm:AT-301 26
	5 alarm_raised hold gas_shutdown:AT-301 310
	5 tripped hold AT-301`

func TestWhatMakesAnIncident(t *testing.T) {
	for name, c := range map[string]struct{ script, want string }{
		"a fault is none": {"0 alarm_raised hold detector_fault:AT-301", ""},
		"an alarm ends when it clears": {`
			0 alarm_raised hold gas_alarm:AT-301 26.07
			60 alarm_cleared hold gas_alarm:AT-301`, "hold 0-60 alarm 26"},
		"a trip lasts until its reset, through a restart": {trip + `
			50 alarm_cleared hold gas_shutdown:AT-301
			60 alarm_cleared hold gas_alarm:AT-301
			70 started
			90 reset hold`, "hold 0-90 shutdown 310"},
		"a reset of another space does not end it":  {trip + "\n90 reset factory", "hold 0-open shutdown 310"},
		"alarms that a restart lost do not keep it": {trip + "\n70 started\n85 incident_closed hold", "hold 0-85 shutdown 310"},
		"two spaces are two leaks": {trip + `
			9 alarm_raised factory gas_alarm:AT-201 30`, "hold 0-open shutdown 310; factory 9-open alarm 30"},
		"a corridor's leak lasts until the space that it shut down is reset": {`
			0 alarm_raised corridor gas_shutdown:AT-401 400
			0 tripped machinery AT-401
			9 alarm_cleared corridor gas_shutdown:AT-401
			20 reset machinery`, "corridor+machinery 0-20 shutdown 400"},
		"an alarm that comes and goes unheeded is one leak": {`
			0 alarm_raised hold gas_alarm:AT-301 26
			10 alarm_cleared hold gas_alarm:AT-301
			600 alarm_raised hold gas_alarm:AT-301 28
			620 alarm_cleared hold gas_alarm:AT-301
			1221 alarm_raised hold gas_alarm:AT-301 27`, "hold 0-620 alarm 28; hold 1221-open alarm 27"},
		"after an acknowledgement it is another": {`
			0 alarm_raised hold gas_alarm:AT-301 26
			10 alarm_cleared hold gas_alarm:AT-301
			15 acknowledged hold gas_alarm:AT-301
			20 alarm_raised hold gas_alarm:AT-301 28`, "hold 0-10 alarm 26; hold 20-open alarm 28"},
		"a surveyor's injection is a test": {"0 test_started hold AT-301 310\n1 alarm_raised hold gas_shutdown:AT-301 310", "hold 1-open shutdown 310 test"},
		"real gas above the injection is not": {
			"0 test_started hold AT-301 25\n1 alarm_raised hold gas_shutdown:AT-301 310", "hold 1-open shutdown 310"},
		"nor is gas on the next detector": {`
			0 test_started hold AT-301
			1 alarm_raised hold gas_alarm:AT-301 30
			2 alarm_raised hold gas_alarm:AT-302 26`, "hold 1-open alarm 30"},
		"a restart ends the test": {"0 test_started hold AT-301\n1 started\n2 alarm_raised hold gas_alarm:AT-301 30", "hold 2-open alarm 30"},
	} {
		if got := show(read(New(), c.script)); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestAFullListLosesPlainAlarmsBeforeTrips(t *testing.T) {
	l := read(New(), trip+"\n9 reset hold")
	for n := range maxIncidents + 10 {
		read(l, fmt.Sprintf("%d alarm_raised factory gas_alarm:AT-201 26\n%[1]d alarm_cleared factory gas_alarm:AT-201", 1000*(n+1)))
	}
	if len(l.Incidents) != maxIncidents || l.Incidents[0].Space != "hold" || len(l.Days) > KeptDays+1 {
		t.Errorf("%d incidents, the first in %s, and %d days", len(l.Incidents), l.Incidents[0].Space, len(l.Days))
	}
}

func TestOnlyRealMovementIsTravel(t *testing.T) {
	o := read(New(), `
		0 output_demanded hold XV-301
		2 output_confirmed hold XV-301
		50 started
		51 output_demanded hold XV-301
		51.1 output_confirmed hold XV-301
		60 output_released hold XV-301
		100 output_demanded hold XV-301
		105 alarm_raised hold output_failed:XV-301
		107 output_confirmed hold XV-301
		110 output_released hold XV-301
		200 output_demanded hold XV-301
		230 started
		231 output_confirmed hold XV-301`).Outputs["XV-301"]
	if !slices.Equal(o.FirstTravels, []float64{2, 7}) || o.Travel != 7 || o.Failures != 1 || o.Worked != noon.Add(107*time.Second) {
		t.Errorf("%+v", o)
	}
}

func TestADayCountsAlarmsWaitsAndInhibits(t *testing.T) {
	days := read(New(), `
		0 alarm_raised hold detector_fault:AT-301
		10 alarm_raised hold detector_fault:AT-301
		40 acknowledged hold detector_fault:AT-301
		50 alarm_raised hold detector_fault:AT-301
		60 acknowledged hold detector_fault:AT-301
		100 inhibited hold AT-301
		100 alarm_raised hold inhibited:AT-301
		400 inhibited hold AT-301
		1000 inhibit_ended hold AT-301
		2000 test_started hold AT-302
		2001 alarm_raised hold gas_alarm:AT-302 50`).Days
	want := Tally{Raised: 3, Acknowledged: 2, Seconds: 50, LongestSeconds: 40}
	if day := days[0]; len(days) != 1 || len(day.Alarms) != 1 || *day.Alarms["detector_fault:AT-301"] != want || day.InhibitedSeconds["AT-301"] != 900 {
		t.Errorf("%+v", day)
	}
}

func TestOnlyAPassOrACalibrationEndsAnExposure(t *testing.T) {
	l := read(New(), "0 detector_exposed hold AT-301\n0 detector_exposed hold AT-302\n9 calibrated hold AT-302")
	for n, result := range []gastest.Result{gastest.Incomplete, gastest.Fail, gastest.Pass} {
		test := gastest.Record{Tag: "AT-301", Began: noon.AddDate(0, 0, n), AppliedPPM: 50, Result: result}
		l.AddTest(test) // as it ends, and again from the log
		l.Add(storage.Record{Seq: l.Head.Seq + 1, Event: test.Event("hold")})
		if d := l.Detectors["AT-301"]; d.Exposed.IsZero() != (result == gastest.Pass) || len(d.Tests) != n {
			t.Errorf("after %s: %+v", result, d)
		}
	}
	if d := l.Detectors["AT-302"]; !d.Exposed.IsZero() {
		t.Errorf("after a calibration: %+v", d)
	}
}

// testdata/v1.json is simulated, and was saved during a trip. Never make it again: add a file for each new format.
func TestTheFirstFormatStillOpens(t *testing.T) {
	stored, err := os.ReadFile("testdata/v1.json")
	testkit.Must(t, err)
	l, ok := Decode(stored)
	if !ok {
		t.Fatal("it was refused")
	}
	if again, _ := json.Marshal(l); string(again) != strings.TrimSpace(string(stored)) {
		t.Errorf("it did not open whole:\n%s", again)
	}
	if got := show(read(l, "90 reset hold")); got != "hold 0-90 shutdown 310" {
		t.Error(got)
	}
	for _, spoiled := range []string{
		string(stored[:len(stored)/2]), `{"version":1}`,
		strings.Replace(string(stored), `"version":1`, `"version":2`, 1),
		strings.Replace(string(stored), `"incidents":[`, `"incidents":[null,`, 1),
		strings.Replace(string(stored), `"outputs":{`, `"outputs":{"XV-1":null,`, 1),
		strings.Replace(string(stored), `"detectors":{`, `"detectors":{"AT-1":null,`, 1),
		strings.Replace(string(stored), `"alarms":{`, `"alarms":{"a:b":null,`, 1),
		strings.Replace(string(stored), `"inhibited_s":{`, `"inhibited_s":null,"x":{`, 1),
		strings.Replace(string(stored), `"spaces":["hold"]`, `"spaces":[]`, 1),
	} {
		if _, ok := Decode([]byte(spoiled)); ok {
			t.Errorf("took %.300s", spoiled)
		}
	}
}
