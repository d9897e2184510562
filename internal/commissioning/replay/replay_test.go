package replay

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit/example"
	"nh3guard/logic"
)

func trawler(t testing.TB) *config.Vessel {
	t.Helper()
	return example.Vessel(t, "trawler")
}

func mustRead(t *testing.T, file string, columns ...string) *Log {
	t.Helper()
	log, err := Read("log", []byte(file), trawler(t), Options{Columns: columns})
	if err != nil {
		t.Fatal(err)
	}
	return log
}

// story tells each event as "seconds kind subject".
func story(log *Log) []string {
	var lines []string
	for e := range log.Events() {
		subject := e.Alarm
		if subject == "" {
			subject = e.Tag
		}
		lines = append(lines, fmt.Sprint(e.Time.Sub(log.start).Seconds(), " ", e.Kind, " ", subject))
	}
	return lines
}

func expect(t *testing.T, log *Log, wanted, unwanted []string) {
	t.Helper()
	lines := story(log)
	all := strings.Join(lines, "\n")
	for _, line := range wanted {
		if !slices.Contains(lines, line) {
			t.Errorf("no %q in:\n%s", line, all)
		}
	}
	for _, word := range unwanted {
		if strings.Contains(all, word) {
			t.Errorf("%q in:\n%s", word, all)
		}
	}
}

func TestTimersRunOutBetweenRows(t *testing.T) {
	expect(t, mustRead(t, "time,AT-101\n0,24.9\n10,25\n20,299.9\n30,300\n600,0\n900000,0\n"), []string{
		"10 alarm_raised gas_alarm:AT-101", "30 output_demanded KING-101", "32 output_demanded COMP-101", "130 output_demanded CALL-901",
		"605 alarm_cleared gas_shutdown:AT-101", "605 output_released HORN-101", "1830 alarm_raised deluge_time:DELUGE-101",
	}, []string{"link_lost", "output_failed", "output_held", "detector_fault", "blind", "PUMP-102", "POWER", "released KING", "confirmed"})
}

func TestOnlyASequenceGoesOnPastTheLastRow(t *testing.T) {
	expect(t, mustRead(t, "time,AT-101,AT-301\n0,0,30\n1,0,0\n5,300,0\n"), []string{"7 output_demanded COMP-101"}, []string{"cleared", "released", "escalated"})
}

func TestCleanAirRaisesNothing(t *testing.T) {
	log := mustRead(t, "Date,AT-101,Temperature\n2026-01-01,0,5\n2026-06-01,-2,5\n")
	var out strings.Builder
	if err := log.WriteText(&out); err != nil || len(story(log)) > 0 || !strings.Contains(out.String(), "Nothing would have happened.") {
		t.Errorf("got %v and:\n%s", err, &out)
	}
	if notes := strings.Join(log.Notes, "\n"); !strings.Contains(notes, `not used: "Temperature"`) || !strings.Contains(notes, "as if not fitted: AT-102, ") {
		t.Errorf("the notes are:\n%s", notes)
	}
}

func TestACellWithoutAReadingIsAFaultAndClearsNothing(t *testing.T) {
	for _, cell := range []string{"", " ", "NaN", "n/a", "-", "ERR", "#DIV/0!", "-9999"} {
		expect(t, mustRead(t, "time,AT-301\n0,40\n10,"+cell+"\n100,"+cell+"\n"),
			[]string{"10 alarm_raised detector_fault:AT-301", "10 alarm_raised blind:hold"}, []string{"cleared", "released", "XV"})
	}
}

func TestOverRangeIsGas(t *testing.T) {
	for _, cell := range []string{"OVER", "> 1000", "1000 ppm"} {
		expect(t, mustRead(t, "time,AT-301\n0,"+cell), []string{"0 output_demanded XV-301"}, []string{"fault"})
	}
}

func TestLogsAsLoggersWriteThem(t *testing.T) {
	want := story(mustRead(t, "time,AT-101\n0,0.5\n10,25\n60,312.5\n"))
	for name, file := range map[string]string{
		"semicolons":       "\uFEFFLogger 7\r\n\r\nTID;at 101 (ppm);\r\n17.03.2026 23:59:30;0,5\r\n;\r\n17.03.2026 23:59:40;25\r\n18.03.2026 00:00:30;312,500\r\nEnd of report",
		"date and time":    "Date\tT\tTime\tAT-101\n03/12/2026\t4\t11:59:30 PM\t0.5\n03/12/2026\t4\t11:59:40 PM\t25\n03/13/2026\t4\t12:00:30 AM\t312.5",
		"times of day":     "time,AT-101\n9:59:00,0.5\n9:59:10,25\n10:00,312.5",
		"newest first":     "time,AT-101\n60,312.5\n10,25\n0,0.5",
		"Unix time":        "timestamp,AT-101\n1773713400,0.5\n1773713410,25\n1773713460,312.5",
		"milliseconds":     "timestamp,AT-101\n1773713400000,0.5\n1773713410000,25\n1773713460000,312.5",
		"summer time ends": "time,AT-101\n2026-10-25T02:59:30+02:00,0.5\n2026-10-25T02:59:40+02:00,25\n2026-10-25T02:00:30+01:00,312.5",
		"a reading a row":  "Time (s),Tag,Value\n46000,AT-101,0.5\n46005,TT-9,900\n46010,at-101,25\n46060,AT-101,312.5",
		"milliamps":        "time,AT-101 [mA]\n0,4.1\n10,4.4\n60,9",
		"a row of units":   "time,AT-101\ns,mA\n0,4.1\n10,4.4\n60,9",
		"own headings":     "Klokka,CH1\n0,0.5\n10,25\n60,312.5",
	} {
		columns := map[string][]string{"own headings": {"klokka=time", "CH1=AT-101"}}[name]
		if got := story(mustRead(t, file, columns...)); len(got) == 0 || !slices.Equal(got, want) {
			t.Errorf("%s gave %q, want %q", name, got, want)
		}
	}
}

func TestMistakesNameTheirRows(t *testing.T) {
	const head = "time;AT-101\n"
	for file, want := range map[string]string{
		head + "0;3O0":                   `log: row 2: AT-101: "3O0" is not a number; correct it, or empty the cell to replay it as a fault`,
		head + "0;1,250":                 `log: row 2: AT-101: "1,250" could mean 1250 or 1.25; give --decimal point or --decimal comma`,
		head + "01/02/2026 10:00;5":      `log: row 2: "01/02/2026 10:00" could mean 1 February 2026 or 2 January 2026; give --dates dmy, mdy or ymd`,
		head + "0;5\n;400":               "log: row 3: the time is empty; fill it in, or delete the row",
		head + "0;5\n1O;OVER":            `log: row 3: "1O" is not a time; write it like 2026-03-31 14:05:00 or as seconds, or delete the row`,
		head + "0;5\nMax;400":            `log: row 3: "Max" is not a time; write it like 2026-03-31 14:05:00 or as seconds, or delete the row`,
		head + "0;5\n10:00;5":            `log: row 3: the time "10:00" is not written like those above it; write them all alike`,
		head + "46098,5;5":               `log: row 2: the time "46098,5" could be seconds or a spreadsheet's count of days; head the column seconds, or format it as a date and save again`,
		head + "23:59;5\n00:00;5":        "log: row 3: the time goes back from 23:59:00 to 00:00:00; sort the rows by time, add a date if the log passes midnight, or split it where the clock was changed",
		head + "1970-01-01;5\n2026-1-1;": "log: row 3: 2026-01-01 00:00:00 is over 20 years after the first reading; correct the time",
		head:                             "log: there is no reading of any of the vessel's detectors; check that it is the right file",
		head + ";mg/m3\n0;5":             `log: row 2: AT-101 is logged in "mg/m3"; convert it to ppm or mA, or if that is no unit, remove it`,
		"time;AT-101 (%LEL)\n":           `log: row 1: AT-101 is logged in "%LEL"; convert it to ppm or mA, or if that is no unit, remove it`,
		"time;AT-101;at-101\n":           "log: row 1: two columns hold AT-101; delete or rename one",
		"time;CH1\n0;5": "log: no header row found; the log needs a column headed time and one headed by a detector's tag, such as AT-101, " +
			"or else --column HEADING=time and --column HEADING=TAG",
	} {
		if _, err := Read("log", []byte(file), trawler(t), Options{}); fmt.Sprint(err) != want {
			t.Errorf("%q gave\n%v\nwant\n%s", file, err, want)
		}
	}
}

func FuzzReplay(f *testing.F) {
	f.Add("time,AT-101,AT-103\n0,25,\n10,OVER,1e4\n2000,0,0")
	f.Add("date;time;tag;ppm\n17.03.2026;10:00;AT-301;300,5")
	vessel := trawler(f)
	f.Fuzz(func(t *testing.T, file string) {
		log, err := Read("log", []byte(file), vessel, Options{})
		if err != nil {
			return
		}
		last := log.start
		for e := range log.Events() {
			if e.Time.Before(last) || strings.HasPrefix(e.Alarm, string(logic.LinkLost)) || strings.HasPrefix(e.Alarm, string(logic.OutputFailed)) {
				t.Fatalf("after %v came %+v", last, e)
			}
			last = e.Time
		}
		if err := log.WriteJSONLines(io.Discard); err != nil {
			t.Error(err)
		}
	})
}

func TestAColumnOptionMustNameAColumn(t *testing.T) {
	_, err := Read("log", []byte("time,AT-101,Channel 2\n0,1,400\n"), trawler(t), Options{Columns: []string{"Chanel 2=AT-102"}})
	if want := `log: --column "Chanel 2=AT-102": no column is headed "Chanel 2"; did you mean "Channel 2"?`; fmt.Sprint(err) != want {
		t.Errorf("got %v, want %s", err, want)
	}
}
