package storage

import (
	"bytes"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"nh3guard/logic"
)

func TestQueriesAgreeWithAPlainFilter(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	stored := events(1500)
	for i := range stored {
		e := &stored[i]
		e.Kind, e.Space, e.Tag = logic.EventKind(pick("reset", "reset_refused", "tripped")), pick("", "hold", "<deck>"), pick("", "hold", "AT-1")
		if i >= 700 && i < 900 { // the clock is set back, and later put right
			e.Time = e.Time.Add(-10 * time.Minute)
		}
	}
	s := open(t, t.TempDir(), Options{})
	store(t, s, stored...)

	sometimes := func(limit int) int { return random.IntN(2) * random.IntN(limit) }
	for range 150 {
		q := Query{
			After: uint64(sometimes(1600)), Before: uint64(sometimes(1600)), Space: pick("", "", "hold", "<deck>"), Tag: pick("", "", "AT-1"),
			Kinds: []logic.EventKind{"reset", "tripped"}[:random.IntN(3)], Limit: sometimes(2000), NewestFirst: random.IntN(2) == 0,
		}
		for _, bound := range []*time.Time{&q.Since, &q.Until} {
			if halves := sometimes(3000); halves > 0 {
				*bound = noon.Add(time.Duration(halves) * time.Second / 2)
			}
		}
		want := []uint64{}
		for i, e := range stored {
			seq := uint64(i + 1)
			if seq > q.After && (q.Before == 0 || seq < q.Before) && !e.Time.Before(q.Since) && (q.Until.IsZero() || e.Time.Before(q.Until)) &&
				(q.Space == "" || e.Space == q.Space) && (q.Tag == "" || e.Tag == q.Tag) && (len(q.Kinds) == 0 || slices.Contains(q.Kinds, e.Kind)) {
				want = append(want, seq)
			}
		}
		if q.NewestFirst {
			slices.Reverse(want)
		}
		if got := seqs(all(t, &s.Log, q)); !slices.Equal(got, want) {
			t.Fatalf("%+v\n got %v\nwant %v", q, got, want)
		}
	}
	if page := must(s.Events(Query{After: math.MaxUint64})); page.More || page.Events == nil || len(page.Events) > 0 {
		t.Errorf("past the end: %+v", page)
	}
}

func TestTheWorkOfOneCallIsBounded(t *testing.T) {
	t.Parallel()
	reader := must(ReadLog(filled(t, maxExamined+500)))
	if page := must(reader.Events(Query{Tag: "absent"})); !page.More || page.Next != maxExamined {
		t.Errorf("a search in vain: %+v", page)
	}
	if page := must(reader.Events(Query{Limit: math.MaxInt})); len(page.Events) != MaxLimit {
		t.Errorf("a page of %d", len(page.Events))
	}
	// By time, whole blocks are passed over, so one call reaches the end.
	if page := must(reader.Events(Query{Since: noon.Add((maxExamined + 490) * time.Second)})); page.More || len(page.Events) != 10 {
		t.Errorf("by time: %d events, more %v", len(page.Events), page.More)
	}
}

func TestCSVKeepsTextAsText(t *testing.T) {
	t.Parallel()
	s := open(t, t.TempDir(), Options{})
	store(t, s,
		logic.Event{ID: 1, Time: noon, Kind: logic.AlarmRaised, Alarm: "gas_alarm:hold", Priority: "alarm", Space: "hold", Tag: "AT-301", PPM: new(-0.5), Clause: "5.11"},
		logic.Event{ID: 2, CauseID: 1, Time: noon, Kind: logic.InhibitBegan, Actor: "@Bjørn", Text: `=SUM(1,"2")`},
		logic.Event{Time: noon},
	)
	var out strings.Builder
	ok(t, s.Export(t.Context(), &out, CSV, Query{Limit: 2}))
	records := all(t, &s.Log, Query{})
	want := "seq,time,kind,alarm,priority,space,tag,ppm,actor,clause,cause,text,hash\n" +
		"1,2026-03-01T12:00:00Z,alarm_raised,gas_alarm:hold,alarm,hold,AT-301,-0.5,,5.11,,," + records[0].Hash + "\n" +
		`2,2026-03-01T12:00:00Z,inhibited,,,,,,'@Bjørn,,1,"'=SUM(1,""2"")",` + records[1].Hash + "\n"
	if got := strings.ReplaceAll(strings.TrimPrefix(out.String(), "\uFEFF"), "\r\n", "\n"); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

// A long read stalls bbolt's writer when the file outgrows its map.
func TestAStuckReaderHoldsUpNoEvent(t *testing.T) {
	t.Parallel()
	for name, read := range map[string]func(*Store, io.Writer) error{
		"backup": func(s *Store, w io.Writer) error { return s.Backup(w) },
		"export": func(s *Store, w io.Writer) error { return s.Export(t.Context(), w, JSONLines, Query{}) },
	} {
		s := open(t, filled(t, 2000), Options{})
		from, to := io.Pipe()
		go func() { to.CloseWithError(read(s, to)) }()
		first := make([]byte, 1)
		must(from.Read(first))
		store(t, s, events(20_000)...)

		output := append(first, must(io.ReadAll(from))...)
		count := uint64(bytes.Count(output, []byte("\n")))
		if name == "backup" { // a controller can start from it
			dir := t.TempDir()
			ok(t, os.WriteFile(filepath.Join(dir, logName), output, fileMode))
			restored := open(t, dir, Options{})
			if count = intact(t, &restored.Log).Count; restored.Fault() != nil || !must(restored.Load("state", new(string))) {
				t.Errorf("restored with the fault %v", restored.Fault())
			}
		}
		if count != 2000 {
			t.Errorf("the %s holds %d events", name, count)
		}
	}
}
