package report

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
	"nh3guard/internal/testkit/example"
	"nh3guard/internal/upkeep"
	"nh3guard/internal/upkeep/gastest"
	"nh3guard/internal/upkeep/ledger"
	"nh3guard/logic"
	"nh3guard/storage"
)

const (
	day = 24 * time.Hour
	// engineer is a name that a page or a spreadsheet would like to run.
	engineer = "=<b>Hải</b>"
)

// diary writes the simulated records of a trawler: 200 events a day, a leak each week, and gas tests twice a year.
type diary struct {
	vessel *config.Vessel
	dir    string
	store  *storage.Store
	now    time.Time
}

// writeDiary fills a data folder with so many days, up to yesterday.
func writeDiary(t testing.TB, days int) *diary {
	d := &diary{vessel: example.Vessel(t, "trawler"), dir: t.TempDir()}
	first := time.Now().UTC().Truncate(day).Add(-time.Duration(days) * day)
	const daysInARun = 30 // the history's queue has a bound, and closing empties it
	for begin := 0; begin < days; begin += daysInARun {
		var err error
		d.store, err = storage.Open(d.dir, storage.Options{})
		testkit.Must(t, err)
		d.now = first.Add(time.Duration(begin) * day)
		d.add(0, logic.Event{Kind: ledger.Started, Text: "The plant is simulated"})
		for n := begin; n < min(begin+daysInARun, days); n++ {
			left := days - 1 - n
			d.now = first.Add(time.Duration(n) * day)
			d.routine()
			if left%180 == 0 {
				d.gasTests(float64(n / 180))
			}
			if left%7 == 0 {
				d.leak(0.4 + 0.3*float64(n)/365)
			}
		}
		testkit.Must(t, d.store.Close())
	}
	return d
}

func (d *diary) add(seconds float64, e logic.Event) {
	d.now = d.now.Add(time.Duration(seconds * float64(time.Second)))
	e.Time = d.now
	d.store.Append([]logic.Event{e})
}

func (d *diary) routine() {
	for n := range 100 {
		input := d.vessel.Plant.Inputs[n*n%7]
		e := logic.Event{Kind: logic.AlarmRaised, Alarm: string(input.Kind) + ":" + input.Tag, Priority: logic.PriorityWarning, Space: input.Space, Tag: input.Tag, Text: "Simulated alarm of " + input.Tag}
		d.add(300, e)
		e.Kind = logic.Acknowledged
		d.add(20, e)
	}
}

// gasTests tests each detector. AT-301 loses 12 points of its sensitivity each time.
func (d *diary) gasTests(round float64) {
	for _, detector := range d.vessel.Plant.Detectors {
		test := gastest.Record{
			Tag: detector.Tag, Actor: engineer, Began: d.now, Simulated: true, AppliedPPM: 100, Lot: "L-1", Result: gastest.Pass,
			Figures: gastest.Figures{ZeroPPM: new(0.0), AsFoundPPM: new(100.0), ErrorPercent: new(0.0), T90Seconds: new(30.0)},
		}
		if lost := min(12*round, 100); detector.Tag == "AT-301" {
			if test.AsFoundPPM, test.ErrorPercent = new(100-lost), new(-lost); lost > 20 {
				test.Result, test.Reasons = gastest.Fail, []string{"It reads too low."}
			}
		}
		d.add(300, test.Event(detector.Space))
	}
}

// leak rises to 600 ppm on the factory deck. XV-201 shuts in travel seconds, and XV-202 fails.
func (d *diary) leak(travel float64) {
	d.now = d.now.Truncate(time.Second)
	for second := -120; second < 900; second++ {
		ppm := 600 * math.Exp(-math.Pow(float64(second-180)/101, 2))
		d.store.Sample(d.now.Add(time.Duration(second)*time.Second), []string{"AT-201", "AT-202"}, []float64{ppm, ppm / 30})
	}
	for _, step := range []struct {
		after            float64
		kind             logic.EventKind
		alarm, tag, text string
		ppm              float64
	}{
		{0, logic.AlarmRaised, "gas_alarm:AT-201", "AT-201", "Ammonia alarm in Factory deck", 25},
		{96, logic.AlarmRaised, "gas_shutdown:AT-201", "AT-201", "Ammonia shutdown in Factory deck", 300},
		{0, logic.Tripped, "", "AT-201", "", 300},
		{0, logic.OutputDemanded, "", "DELUGE-201", "", 0},
		{0, logic.OutputDemanded, "", "XV-201", "", 0},
		{0, logic.OutputDemanded, "", "XV-202", "", 0},
		{0.05, logic.OutputConfirmed, "", "DELUGE-201", "", 0},
		{travel - 0.05, logic.OutputConfirmed, "", "XV-201", "", 0},
		{2, logic.AlarmRaised, "output_failed:XV-202", "XV-202", "XV-202 did not close", 0},
		{30, logic.Acknowledged, "gas_shutdown:AT-201", "AT-201", "", 0},
		{500, logic.WasReset, "", "", "Factory deck is reset", 0},
		{0, logic.OutputReleased, "", "DELUGE-201", "", 0},
		{0, logic.OutputReleased, "", "XV-201", "", 0},
		{0, logic.OutputReleased, "", "XV-202", "", 0},
	} {
		d.add(step.after, logic.Event{Kind: step.kind, Alarm: step.alarm, Space: "factory", Tag: step.tag, Text: step.text, PPM: &step.ppm, Actor: engineer})
	}
}

// open reads the folder as the report commands do.
func (d *diary) open(t testing.TB) *upkeep.Records {
	log, err := storage.ReadLog(d.dir)
	testkit.Must(t, err)
	history, err := storage.ReadHistory(d.dir)
	testkit.Must(t, err)
	records := upkeep.NewRecords(d.dir, d.vessel, log, history)
	testkit.Must(t, records.CatchUp(t.Context()))
	return records
}

// index leaves the file that a running controller would have kept.
func (d *diary) index(t testing.TB) {
	log, err := storage.ReadLog(d.dir)
	testkit.Must(t, err)
	sum := ledger.New()
	for query, more := (storage.Query{Limit: storage.MaxLimit}), true; more; {
		page, err := log.Events(query)
		testkit.Must(t, err)
		for _, record := range page.Events {
			sum.Add(record)
		}
		query, more = query.Resume(page), page.More
	}
	data, err := json.Marshal(sum)
	testkit.Must(t, err)
	testkit.Must(t, os.WriteFile(filepath.Join(d.dir, upkeep.IndexFile), data, 0o600))
}

func latestAccount(t testing.TB, records *upkeep.Records) *upkeep.Account {
	account, err := records.Account(records.Incidents(0, 1).Incidents[0].ID)
	testkit.Must(t, err)
	return account
}

func BenchmarkRecords(b *testing.B) {
	for _, days := range []int{30, 5 * 365} {
		d := writeDiary(b, days)
		measure := func(name string, do func()) {
			b.Run(fmt.Sprintf("%s/%d days", name, days), func(b *testing.B) {
				for do(); b.Loop(); {
					do()
				}
			})
		}
		measure("start without the index", func() { d.open(b) })
		d.index(b)
		measure("start", func() { d.open(b) })

		store, err := storage.Open(d.dir, storage.Options{})
		testkit.Must(b, err)
		records := upkeep.NewRecords(d.dir, d.vessel, store, store)
		testkit.Must(b, records.CatchUp(b.Context()))
		encode := func(value any, err error) {
			testkit.Must(b, err)
			_, err = json.Marshal(value)
			testkit.Must(b, err)
		}
		measure("history page", func() { encode(store.Events(storage.Query{NewestFirst: true})) })
		measure("trends page", func() { encode(store.Trend("AT-201", d.now.Add(-day), d.now, 600)) })
		measure("incidents page", func() { encode(records.Incidents(0, 100), nil) })
		measure("maintenance page", func() { encode(records.Maintenance(), nil) })
		measure("incident PDF", func() { incidentText(b, latestAccount(b, records), PDF) })
		measure("maintenance PDF", func() { maintenanceText(b, records.Maintenance(), PDF) })
		testkit.Must(b, store.Close())
	}
}
