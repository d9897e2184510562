package storage

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"nh3guard/logic"
)

var oneTag = []string{"AT-301"}

// recorder drives a history by hand, with no goroutine, on clocks of its own.
type recorder struct {
	*history
	t       *testing.T
	running clock
	wall    time.Time
}

func newRecorder(t *testing.T, dir string, options Options, wall time.Time) *recorder {
	r := &recorder{t: t, wall: wall}
	options.elapsed = r.running.elapsed
	r.history = newHistory(dir, options.withDefaults(), func(_ logic.EventKind, text string) { t.Error(text) })
	ok(t, r.drain())
	t.Cleanup(r.file.close)
	return r
}

// record samples each second's number in the minute, as ppm.
func (r *recorder) record(d time.Duration) {
	for range d / time.Second {
		r.sample(r.wall, oneTag, []float64{float64(r.wall.Second())})
		r.pass(time.Second)
	}
	ok(r.t, r.drain())
}

func (r *recorder) pass(d time.Duration) {
	r.wall = r.wall.Add(d)
	r.running.advance(d)
}

// detail says how a second that record sampled is now kept.
func (r *recorder) detail(at time.Time) string {
	switch text := show(must(r.trend(oneTag[0], newGrid(at.Unix(), at.Unix()+1, 2)))); text {
	case fmt.Sprint(at.Second()):
		return "second"
	case "0..59":
		return "minute"
	default:
		return text
	}
}

func (r *recorder) expect(want string, times ...time.Time) {
	r.t.Helper()
	for _, at := range times {
		if got := r.detail(at); got != want {
			r.t.Errorf("at %v, %v is kept as %q, not %q", r.wall, at, got, want)
		}
	}
}

func show(trend Trend) string {
	var points []string
	for _, p := range trend.Points {
		switch {
		case p.MinPPM == nil && p.MaxPPM == nil:
			points = append(points, "gap")
		case *p.MinPPM == *p.MaxPPM:
			points = append(points, fmt.Sprint(*p.MaxPPM))
		default:
			points = append(points, fmt.Sprint(*p.MinPPM, "..", *p.MaxPPM))
		}
	}
	return strings.Join(points, " ")
}

func TestTrendsKeepPeaksAndGapsAcrossARestart(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	s := open(t, dir, Options{})
	tags := []string{"B", "A"}
	for second, ppm := range map[int]float64{0: 0, 1: 24.99, 2: math.NaN(), 3: 10_000, 7: -1.5, 8: 0.3, 9: math.Inf(1)} {
		s.Sample(noon.Add(time.Duration(second)*time.Second), tags, []float64{5, ppm})
	}
	for range 2 {
		for _, c := range []struct {
			tag       string
			span      time.Duration
			maxPoints int
			want      string
		}{
			{"A", 10 * time.Second, 0, "0 24.9 gap 10000 gap gap gap -1.5 0.3 1e+06"},
			{"A", 8 * time.Second, 4, "0..24.9 10000 gap -1.5"},
			{"B", 3 * time.Minute, 3, "5 gap gap"},
			{"C", 2 * time.Second, 0, "gap gap"},
		} {
			if got := show(must(s.Trend(c.tag, noon, noon.Add(c.span), c.maxPoints))); got != c.want {
				t.Errorf("%+v: got %s", c, got)
			}
		}
		ok(t, s.Close())
		s = open(t, dir, Options{})
	}
	// The same minute goes on after the restart, with other detectors.
	s.Sample(noon.Add(5*time.Second), []string{"A", "C"}, []float64{2, 3})
	if got := show(must(s.Trend("A", noon.Add(3*time.Second), noon.Add(6*time.Second), 0))); got != "10000 gap 2" {
		t.Errorf("got %s", got)
	}
}

func TestATrendHasNoMorePointsThanAskedFor(t *testing.T) {
	t.Parallel()
	s := open(t, t.TempDir(), Options{})
	random := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		from := noon.AddDate(-random.IntN(100), 0, 0).Add(time.Duration(random.Int64N(int64(day))))
		to, limit := from.Add(1+time.Duration(random.Int64N(1<<random.IntN(63)))), 2+random.IntN(1<<random.IntN(11))
		trend := must(s.Trend("A", from, to, limit))
		end := trend.Points[len(trend.Points)-1].Time.Unix() + trend.StepSeconds
		if len(trend.Points) > limit || trend.Points[0].Time.After(from) || time.Unix(end, 0).Before(to) {
			t.Fatalf("%v to %v in %d points: %d steps of %d s", from, to, limit, len(trend.Points), trend.StepSeconds)
		}
	}
	if _, err := s.Trend("A", noon, noon, 0); err == nil {
		t.Error("an empty span was accepted")
	}
}

func TestALateTickIsNoGap(t *testing.T) {
	t.Parallel()
	s := open(t, t.TempDir(), Options{})
	for i, ms := range []time.Duration{999, 2001, 4001} {
		s.Sample(noon.Add(ms*time.Millisecond), oneTag, []float64{float64(i + 1)})
	}
	if got := show(must(s.Trend(oneTag[0], noon, noon.Add(5*time.Second), 0))); got != "1 2 2 gap 3" {
		t.Errorf("got %s", got)
	}
}

func TestSecondsThenMinutesThenTripsExpire(t *testing.T) {
	t.Parallel()
	dir, options := t.TempDir(), Options{KeepEvents: 365 * day}
	r := newRecorder(t, dir, options, noon)
	r.record(30*time.Minute + 30*time.Second)
	trip := r.wall
	r.noteTrip()
	r.record(90 * time.Second)
	r.file.close() // the trip has cut the power
	r = newRecorder(t, dir, options, r.wall)
	r.record(28 * time.Minute)

	near := []time.Time{trip.Add(-10 * time.Minute), trip, trip.Add(10 * time.Minute)}
	far := []time.Time{noon.Add(5 * time.Second), trip.Add(-13 * time.Minute), trip.Add(13 * time.Minute)}
	for _, stage := range []struct {
		age       time.Duration
		near, far string
	}{
		{48*time.Hour - time.Minute, "second", "second"},
		{50 * time.Hour, "second", "minute"},
		{90 * day, "second", "minute"},
		{91 * day, "second", "gap"},
		{366 * day, "gap", "gap"},
	} {
		r.pass(noon.Add(stage.age).Sub(r.wall))
		r.record(time.Second)
		r.expect(stage.near, near...)
		r.expect(stage.far, far...)
	}
}

func TestTripsAndManualStartsAreNoticed(t *testing.T) {
	t.Parallel()
	for kind, want := range map[logic.EventKind]bool{logic.Tripped: true, logic.ManualStart: true, logic.AlarmRaised: false} {
		s := open(t, t.TempDir(), Options{})
		s.Sample(noon, oneTag, []float64{1})
		s.Append([]logic.Event{{Kind: logic.Silenced}, {Kind: kind}})
		if s.history.nearTrip() != want {
			t.Errorf("%s: kept in detail is %v", kind, !want)
		}
	}
}

func TestASteppedClockWipesNoHistory(t *testing.T) {
	t.Parallel()
	r := newRecorder(t, t.TempDir(), Options{}, noon)
	var visited []time.Time
	for _, years := range []int{0, 40, -60, 0} {
		r.wall = noon.AddDate(years, 0, 0)
		visited = append(visited, r.wall.Add(70*time.Second))
		r.record(2 * time.Minute)
	}
	r.expect("second", visited...)

	r.sample(noon.Add(30*time.Second), oneTag, []float64{3}) // a second that has been lived twice
	r.expect("3..30", noon.Add(30*time.Second))
}

// noisy returns tags, and a function that gives their next readings.
func noisy(detectors int) ([]string, func() []float64) {
	random, tags, ppm := rand.New(rand.NewPCG(5, 6)), make([]string, detectors), make([]float64, detectors)
	for i := range tags {
		tags[i] = fmt.Sprintf("AT-%04d", i)
	}
	return tags, func() []float64 {
		for i := range ppm {
			ppm[i] = 3 * random.Float64()
		}
		return ppm
	}
}

func TestHistoryKeepsToItsSize(t *testing.T) {
	t.Parallel()
	r := newRecorder(t, t.TempDir(), Options{MaxHistoryBytes: 1 << 20}, noon)
	tags, next := noisy(100)
	for second := range 4 * 3600 {
		r.sample(r.wall, tags, next())
		if r.pass(time.Second); second%300 == 0 {
			ok(t, r.drain())
		}
	}
	gaps := func(from time.Time, span, points int64) int {
		return strings.Count(show(must(r.trend(tags[99], newGrid(from.Unix(), from.Unix()+span, points)))), "gap")
	}
	if bytes := size(r.file.path); bytes > 1<<20 || gaps(noon, 4*3600, 240) > 0 || gaps(r.wall.Add(-30*time.Minute), 1800, 1800) > 0 {
		t.Errorf("%d bytes, with %d minutes missing", bytes, gaps(noon, 4*3600, 240))
	}
}

func TestHistoryLeavesTheLastOfTheDiskToTheLog(t *testing.T) {
	t.Parallel()
	r := newRecorder(t, t.TempDir(), Options{}, noon)
	if free := r.freeBytes(r.file.path); free <= 0 {
		t.Errorf("the disk has %d bytes free", free)
	}
	const room = 6 << 20
	r.freeBytes = func(path string) int64 { return logReserveBytes + room - size(path) }
	tags, next := noisy(1000)
	for second := range 2 * 3600 { // which would take over 8 MiB
		r.sample(r.wall, tags, next())
		if r.pass(time.Second); second%300 == 0 {
			ok(t, r.drain())
		}
	}
	from := r.wall.Add(-30 * time.Minute).Unix()
	if recent := show(must(r.trend(tags[0], newGrid(from, from+1800, 1800)))); size(r.file.path) > room || strings.ContainsAny(recent, "g") || strings.Contains(recent, "..") {
		t.Errorf("%d bytes hold %.200s", size(r.file.path), recent)
	}
}

func TestUnwrittenHistoryIsBounded(t *testing.T) {
	t.Parallel()
	r := newRecorder(t, t.TempDir(), Options{}, noon)
	tags, next := noisy(1000)
	for range 120 {
		r.sample(r.wall, tags, next())
		r.pass(time.Minute)
	}
	held := 0
	for _, c := range r.unwritten {
		held += len(c.columns)
	}
	if held > maxUnwrittenReadings || held < maxUnwrittenReadings/2 || !slices.Contains(r.unwritten, r.open[minuteTier]) {
		t.Errorf("%d readings are held", held)
	}
}

func FuzzColumnsRoundTrip(f *testing.F) {
	f.Add(uint64(1), 0.0)
	f.Add(uint64(2), 2e6)
	f.Fuzz(func(t *testing.T, seed uint64, scale float64) {
		random := rand.New(rand.NewPCG(seed, 0))
		c := newChunk(minuteTier, 0, 0, []string{"b", "", "a"})
		for range random.IntN(200) {
			c.add(random.Int64N(3600), []float64{scale * random.NormFloat64(), scale, math.NaN()})
		}
		got := make([]reading, minuteTier.columnLength)
		for i, tag := range c.tags {
			if !decodeColumn(c.encode(), tag, got) || !slices.Equal(got, c.column(i)) {
				t.Fatalf("%q: got %v, want %v", tag, got, c.column(i))
			}
		}
	})
}
