package report

import (
	"encoding/csv"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"nh3guard/internal/testkit"
	"nh3guard/internal/upkeep"
	"nh3guard/logic"
	"nh3guard/storage"
)

var keep = flag.String("keep", "", "a folder in which to leave each report, to look at")

func printed(t testing.TB, format Format, write func(*strings.Builder) (string, error)) string {
	var text strings.Builder
	if warning, err := write(&text); err != nil || warning != "" {
		t.Fatal(warning, err)
	}
	if *keep != "" {
		testkit.Must(t, os.WriteFile(filepath.Join(*keep, t.Name()+"."+string(format)), []byte(text.String()), 0o644))
	}
	return text.String()
}

func incidentText(t testing.TB, a *upkeep.Account, format Format) string {
	return printed(t, format, func(w *strings.Builder) (string, error) { return WriteIncident(w, a, format) })
}

func maintenanceText(t testing.TB, m *upkeep.Maintenance, format Format) string {
	return printed(t, format, func(w *strings.Builder) (string, error) { return WriteMaintenance(w, m, format) })
}

func wantIn(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("it lacks %q", want)
		}
	}
	if strings.Contains(text, engineer) {
		t.Error("a name became markup")
	}
}

func pages(pdf string) int { return strings.Count(pdf, "/Type /Page\n") }

func TestAnIncidentIsToldOnOnePage(t *testing.T) {
	t.Parallel()
	account := latestAccount(t, writeDiary(t, 1).open(t))
	wantIn(t, incidentText(t, account, HTML),
		"Factory deck: shutdown level, peak 600 ppm", "SIMULATED PLANT", "Confirmed in 0.40 s", "Set in PLC in 0.05 s", "FAILED",
		"XV-202 did not close", "reset by =&lt;b&gt;Hải", "AT-202", account.Last.Hash)
	if n := pages(incidentText(t, account, PDF)); n != 1 {
		t.Errorf("it has %d pages", n)
	}
}

func TestALongIncidentKeepsItsFailureAndItsResetOnTheFirstPage(t *testing.T) {
	t.Parallel()
	account := latestAccount(t, writeDiary(t, 1).open(t))
	for n := range 30 {
		at, tag := account.Began.Add(time.Duration(n)*time.Second), fmt.Sprint("XV-9", n)
		account.Events = slices.Insert(account.Events, 1+4*n,
			storage.Record{Event: logic.Event{Time: at, Kind: logic.OutputDemanded, Tag: tag}},
			storage.Record{Event: logic.Event{Time: at, Kind: logic.OutputConfirmed, Tag: tag}},
			storage.Record{Event: logic.Event{Time: at, Kind: logic.StopBegan, Tag: tag, Text: tag + strings.Repeat(" for a long reason", 11)}},
			storage.Record{Event: logic.Event{Time: at, Kind: logic.AlarmRaised, Alarm: "detector_fault:" + tag, Text: tag + " has a fault"}})
	}
	first, details, _ := strings.Cut(incidentText(t, account, HTML), ">Details<")
	wantIn(t, first, "FAILED", "Factory deck is reset", account.Last.Hash)
	wantIn(t, details, "XV-929 has a fault", "XV-929 for a long reason")
	incidentText(t, account, PDF)
}

func TestWithoutReadingsThePeakIsALowerBound(t *testing.T) {
	t.Parallel()
	d := writeDiary(t, 1)
	log, err := storage.ReadLog(d.dir)
	testkit.Must(t, err)
	records := upkeep.NewRecords(d.dir, nil, log, nil)
	testkit.Must(t, records.CatchUp(t.Context()))
	wantIn(t, incidentText(t, latestAccount(t, records), HTML), "peak 300 ppm or more", "there are no curves", "The vessel file is not known")
}

func TestMaintenanceShowsADyingCellAndASlowValve(t *testing.T) {
	t.Parallel()
	m := writeDiary(t, 2*365).open(t).Maintenance()
	wantIn(t, maintenanceText(t, m, HTML),
		fmt.Sprintf("passed gas test: %d of %d", len(m.Detectors)-1, len(m.Detectors)), "sensitivity 100, 88, 76, 64, 52 %", "Its sensitivity is falling",
		"It has become slower", "not been seen to work since it last failed", "Never seen", "20 s")
	maintenanceText(t, m, PDF)

	rows, err := csv.NewReader(strings.NewReader(maintenanceText(t, m, CSV))).ReadAll()
	testkit.Must(t, err)
	row := rows[slices.IndexFunc(rows, func(row []string) bool { return row[1] == "AT-301" })]
	for column, want := range map[string]string{"status": "failed", "actor": "'" + engineer, "error_percent": "-48", "sensitivity_change": "-12", "simulated": "true"} {
		if got := row[slices.Index(rows[0], column)]; got != want {
			t.Errorf("%s is %q", column, got)
		}
	}
}

func TestAnIndexOfAnotherLogIsNotBelieved(t *testing.T) {
	t.Parallel()
	other, d := writeDiary(t, 2), writeDiary(t, 8)
	other.index(t)
	testkit.Must(t, os.Rename(filepath.Join(other.dir, upkeep.IndexFile), filepath.Join(d.dir, upkeep.IndexFile)))
	records := d.open(t)
	newest := records.Incidents(0, 1)
	if all := records.Incidents(0, 10); len(all.Incidents) != 2 || all.Next != nil || *newest.Next != all.Incidents[0].ID {
		t.Errorf("%+v", all)
	}
}
