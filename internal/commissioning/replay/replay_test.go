package replay

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
	"nh3guard/internal/testkit/example"
	"nh3guard/logic"
)

func trawler(t testing.TB) *config.Vessel {
	t.Helper()
	return example.Vessel(t, "trawler")
}

func read(t testing.TB, vessel *config.Vessel, file string, options Options) (*Log, error) {
	log, err := Read("log", io.NewSectionReader(strings.NewReader(file), 0, int64(len(file))), vessel, options)
	if err == nil {
		t.Cleanup(func() { testkit.Must(t, log.Close()) })
	}
	return log, err
}

func mustRead(t *testing.T, file string, columns ...string) *Log {
	t.Helper()
	log, err := read(t, trawler(t), file, Options{Columns: columns})
	testkit.Must(t, err)
	return log
}

// story tells each event as "seconds kind subject".
func story(log *Log) []string {
	var lines []string
	for e, err := range log.Events() {
		if err != nil {
			return []string{err.Error()}
		}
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
		"padded with spaces": "DATE         TIME           H2O          AT-101\n2026-03-17   02:10:00.250   5.0000E-01   5.000E-01\n" +
			"2026-03-17   02:10:10.250                2.500E+01\n2026-03-17   02:11:00.250   5.0000E-01   3.125E+02",
		"own headings": "Klokka,CH1\n0,0.5\n10,25\n60,312.5",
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
		head + "1970-01-01;5\n2026-1-1;": "log: row 3: 2026-01-01 00:00:00 is over 20 years from the first reading; correct the time",
		head:                             "log: there is no reading of any of the vessel's detectors; check that it is the right file",
		head + ";mg/m3\n0;5":             `log: row 3: AT-101 is logged in "mg/m3"; convert it to ppm or mA, or give --ppm-per "mg/m3=1.412" (for ammonia at 20 °C)`,
		"time;AT-101 (deg)\n":            `log: row 1: AT-101 is logged in "deg"; convert it to ppm or mA, or give --ppm-per "deg=NUMBER" (how many ppm one of that unit is)`,
		"time;AT-101;at-101\n":           `log: row 1: two columns hold AT-101; delete one, or give --column "at-101=ignore"`,
		"time;CH1\n0;5": "log: no header row found; the log needs a column headed time and one headed by a detector's tag, such as AT-101, " +
			"or else --column HEADING=time and --column HEADING=TAG",
	} {
		if _, err := read(t, trawler(t), file, Options{}); fmt.Sprint(err) != want {
			t.Errorf("%q gave\n%v\nwant\n%s", file, err, want)
		}
	}
}

func FuzzReplay(f *testing.F) {
	f.Add("time,AT-101,AT-103\n0,25,\n10,OVER,1e4\n2000,0,0")
	f.Add("date;time;tag;ppm\n17.03.2026;10:00;AT-301;300,5")
	vessel := trawler(f)
	f.Fuzz(func(t *testing.T, file string) {
		log, err := read(t, vessel, file, Options{})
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
	_, err := read(t, trawler(t), "time,AT-101,Channel 2\n0,1,400\n", Options{Columns: []string{"Chanel 2=AT-102"}})
	if want := `log: --column "Chanel 2=AT-102": no column is headed "Chanel 2"; did you mean "Channel 2"?`; fmt.Sprint(err) != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestALongLogIsPlayedAlikeFromEitherEnd(t *testing.T) {
	rows := make([]string, blockSamples)
	for second := range rows {
		rows[second] = fmt.Sprintf("%d,%d,0,0", second, map[int]int{100: 30, 20_000: 30, len(rows) - 1: 300}[second])
	}
	for range 2 {
		log := mustRead(t, "seconds,AT-301,AT-302,AT-201\n"+strings.Join(rows, "\n"))
		if held := len(log.spool.latest); held > len(rows)/2 {
			t.Errorf("%d rows are held in memory", held)
		}
		expect(t, log, []string{"100 alarm_raised gas_alarm:AT-301", "20006 alarm_cleared gas_alarm:AT-301", "32767 output_demanded XV-301"}, nil)
		slices.Reverse(rows)
	}
}

func TestALongGapIsNoted(t *testing.T) {
	for file, want := range map[string]string{
		"time,AT-101\n0,0\n10,0\n20,0\n900,0\n910,0":                                    "for AT-101. The longest is from 20 s to 900 s.",
		"time,tag,ppm\n0,AT-101,0\n0,AT-301,0\n99,AT-101,0\n198,AT-101,0\n297,AT-101,0": "for AT-301. The longest is from 0 s to 297 s.",
		"time,AT-101\n0,0\n600,0\n1200,0\n1800,0":                                       "",
	} {
		_, got, _ := strings.Cut(strings.Join(mustRead(t, file).Notes, "\n"), "would not show, ")
		if got, _, _ = strings.Cut(got, "\n"); got != want {
			t.Errorf("%q gave %q, want %q", file, got, want)
		}
	}
}

func withHoldKey(t *testing.T, key, file string) *Log {
	t.Helper()
	log, err := read(t, example.Vessel(t, "trawler", "name: Fish hold\n", "name: Fish hold\n    "+key+"\n"), file, Options{})
	testkit.Must(t, err)
	return log
}

func TestATripWaitsForConfirmation(t *testing.T) {
	const key, head, waits = "confirm_within: 20s", "time,AT-301,AT-302\n0,0,0\n10,400,0\n", "10 alarm_raised gas_unconfirmed:AT-301"
	expect(t, withHoldKey(t, key, head+"11,0,0\n100,0,0"), []string{waits}, []string{"XV"})
	expect(t, withHoldKey(t, key, head+"100,400,0"), []string{waits, "30 output_demanded XV-301"}, nil)
	expect(t, withHoldKey(t, key, head+"13,400,25"), []string{waits, "13 output_demanded XV-301"}, nil)
	expect(t, withHoldKey(t, key, head), []string{waits, "30 alarm_raised gas_shutdown:AT-301", "30 output_demanded XV-301"}, []string{"cleared"})
}

func TestARiseShowsHoweverOftenItIsLogged(t *testing.T) {
	for _, every := range []int{1, 10, 30, 60} {
		for ppmPerMin, warns := range map[float64]bool{12: true, 6: false} {
			file := "time,tag,ppm\n"
			for second := 0; second <= 120; second += every {
				file += fmt.Sprintf("%d,AT-301,%.2f\n%[1]d,AT-302,0\n", second, ppmPerMin*float64(second)/60)
			}
			told := strings.Join(story(withHoldKey(t, "rise_ppm_min: 10", file)), "\n")
			if strings.Contains(told, "alarm_raised gas_rising:AT-301") != warns || strings.Contains(told, "gas_alarm") {
				t.Errorf("%v ppm a minute, logged every %d s, gave:\n%s", ppmPerMin, every, told)
			}
		}
	}
	expect(t, withHoldKey(t, "rise_ppm_min: 10", "time,AT-301\n0,0\n60,400"), []string{"60 alarm_raised gas_alarm:AT-301"}, []string{"rising"})
}

func TestAPairsFileIsReplayedAsOneController(t *testing.T) {
	const file = "time,AT-301\n0,0\n10,400\n600,0\n700,0"
	paired, err := read(t, example.Vessel(t, "trawler-pair"), file, Options{})
	testkit.Must(t, err)
	if got, want := story(paired), story(mustRead(t, file)); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
