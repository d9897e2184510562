package panel

import (
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"nh3guard/internal/commissioning/matrix"
	"nh3guard/internal/testkit"
	"nh3guard/internal/testkit/example"
	"nh3guard/logic"
	"nh3guard/storage"
)

var noon = time.Date(2026, 1, 31, 12, 0, 0, 0, time.UTC)

// withEvents stores events 1 to 10, a minute apart. The even ones are resets in the hold.
func (s *ship) withEvents() *browser {
	for i := 1; i <= 10; i++ {
		event := logic.Event{Time: noon.Add(time.Duration(i) * time.Minute), Kind: logic.AlarmRaised, Tag: "AT-101", Text: "=1+1"}
		if i%2 == 0 {
			event.Kind, event.Space, event.Tag = logic.WasReset, "hold", ""
		}
		s.store.Append([]logic.Event{event})
	}
	must(s.t, s.store.Flush(s.t.Context()))
	return s.local()
}

func TestEventsArePagedAndFiltered(t *testing.T) {
	b := newShip(t).withEvents()
	for query, want := range map[string]string{
		"limit=3":                            "[1 2 3] next 3",
		"limit=3&after=8":                    "[9 10]",
		"limit=2&order=desc":                 "[10 9] next 9",
		"limit=2&order=desc&before=2":        "[1]",
		"space=hold&before=7":                "[2 4 6]",
		"tag=AT-101&after=6":                 "[7 9]",
		"kind=none,reset&kind=other&after=6": "[8 10]",
		"kind=none":                          "[]",
		"since=2026-01-31T13:04:00+01:00&until=2026-01-31T12:06:00Z": "[4 5]",
	} {
		page := decoded[eventPage](t, b.expect(200, "GET /api/v1/events?"+query, "", `"events":[`))
		var seqs []uint64
		for _, event := range page.Events {
			seqs = append(seqs, event.Seq)
		}
		got := fmt.Sprint(seqs)
		if page.Next != nil {
			got += fmt.Sprint(" next ", *page.Next)
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", query, got, want)
		}
	}
}

func TestABadParameterIsNamed(t *testing.T) {
	b := newShip(t).local()
	for query, want := range map[string]string{
		"events?limit=1001":         "limit must be a whole number from 1 to 1000",
		"events?after=-1":           "after must be",
		"events?order=up":           "order must be asc or desc",
		"events?since=yesterday":    "since must be a time",
		"events?spaec=hold":         "spaec",
		"events?space=a&space=b":    "only once",
		"events?space=%zz":          "query string",
		"events/export?format=xlsx": "jsonl or csv",
		"log/verify?head=12":        "head must be",
		"trend":                     "tag must name",
		"trend?tag=AT-101&points=1": "points must be",
		"trend?tag=AT-101&from=2026-01-02T00:00:00Z&to=2026-01-01T00:00:00Z": "before to",
	} {
		b.expect(400, "GET /api/v1/"+query, "", want)
	}
}

func TestExportVerifyAndBackup(t *testing.T) {
	s := newShip(t)
	b := s.withEvents()
	if lines := b.expect(200, "GET /api/v1/events/export?space=hold", "", `"seq":10`); strings.Count(lines, "\n") != 5 {
		t.Errorf("exported %s", lines)
	}
	b.expect(200, "GET /api/v1/events/export?format=csv", "", "seq,time,kind", "'=1+1")

	head, _ := s.store.Head()
	b.expect(200, "GET /api/v1/log/verify?head=10:"+head.Hash, "", `"ok":true`, `"count":10`)
	b.expect(200, "GET /api/v1/log/verify?head=9:"+head.Hash, "", `"ok":false`)

	path := filepath.Join(t.TempDir(), "copy.db")
	must(t, os.WriteFile(path, []byte(b.expect(200, "GET /api/v1/log/backup", "")), 0o600))
	copied, err := storage.ReadLog(path)
	must(t, err)
	if verdict, err := copied.Verify(t.Context(), head); err != nil || !verdict.OK {
		t.Errorf("the backup gives %+v, %v", verdict, err)
	}

	must(t, s.store.Close())
	for _, path := range []string{"events", "events/export", "events/export?format=csv", "log/verify", "log/backup"} {
		b.expect(503, "GET /api/v1/"+path, "", "cannot be read")
	}
	b.expect(200, state, "")
}

func TestADownloadThatFailsHalfWayIsBrokenOff(t *testing.T) {
	s := newShip(t, func(o *Options) {
		o.OnPanic = func(err error) { t.Errorf("alarmed: %v", err) }
		o.extra = []route{{Pattern: "GET /half", Handler: func(w http.ResponseWriter, _ *http.Request) {
			newRecords(nil, o.Vessel).download(w, "half", "text/plain", func(out io.Writer) error {
				io.WriteString(out, "first line\n")
				return errors.New("a bad sector")
			})
		}}}
	})
	reply, err := http.Get("http://" + s.address + "/half")
	must(t, err)
	defer reply.Body.Close()
	if body, err := io.ReadAll(reply.Body); err == nil || string(body) != "first line\n" {
		t.Errorf("got %q, %v", body, err)
	}
}

func TestLongReadsAreBounded(t *testing.T) {
	r := newRecords(nil, nil)
	var statuses []int
	var nested http.HandlerFunc
	nested = r.long(func(http.ResponseWriter, *http.Request) {
		reply := httptest.NewRecorder()
		nested(reply, nil)
		statuses = append(statuses, reply.Code)
	})
	nested(httptest.NewRecorder(), nil)
	if !slices.Equal(statuses, []int{429, 200}) || len(r.longReads) != 0 {
		t.Errorf("got %v, with %d turns still held", statuses, len(r.longReads))
	}
}

func TestATrendKeepsItsGaps(t *testing.T) {
	s := newShip(t)
	start := time.Now().Truncate(time.Minute).Add(-time.Minute).UTC()
	for i, ppm := range []float64{12, math.NaN(), 0} {
		s.store.Sample(start.Add(time.Duration(i)*time.Second), []string{"AT-101"}, []float64{ppm})
	}
	route := fmt.Sprintf("GET /api/v1/trend?tag=AT-101&from=%s&to=%s", start.Format(time.RFC3339), start.Add(3*time.Second).Format(time.RFC3339))
	at := start.Unix()
	want := fmt.Sprintf(`{"tag":"AT-101","step_s":1,"time":[%d,%d,%d],"min":[12,null,0],"max":[12,null,0]}`+"\n", at, at+1, at+2)
	testkit.Eventually(t, want, func() bool { return s.local().call(route, "").Body.String() == want })
}

func TestTheMatrixIsTheVessels(t *testing.T) {
	got := decoded[matrix.Matrix](t, newShip(t).local().expect(200, "GET /api/v1/matrix", ""))
	if len(got.Outputs) != len(example.Vessel(t, "trawler").Plant.Outputs) || len(got.Causes) == 0 {
		t.Errorf("%d outputs and %d causes", len(got.Outputs), len(got.Causes))
	}
}
