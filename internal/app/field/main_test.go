package field

import (
	"context"
	"flag"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"
	"go.uber.org/goleak"

	"nh3guard/controller"
	"nh3guard/controller/config"
	"nh3guard/internal/link/opcua/opctest"
	"nh3guard/internal/plumbing/sleep"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

func TestMain(m *testing.M) {
	flag.Set("test.parallel", "16") // these tests mostly wait
	goleak.VerifyTestMain(m)
}

func node(tag string) string { return "nsu=urn:plant;s=" + tag }

var must = testkit.Must

func loadVessel(t *testing.T) *config.Vessel {
	v, err := config.Load("testdata/vessel.yaml")
	must(t, err)
	return v
}

func setTimeout(v *config.Vessel, timeout time.Duration) {
	for i := range v.Links {
		v.Links[i].Timeout, v.Plant.Links[i].Timeout = timeout, timeout
	}
}

// background runs work until the test ends, or until the function that it returns is called.
func background(t *testing.T, work ...func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	for _, f := range work {
		running.Go(func() { f(ctx) })
	}
	stop = func() {
		cancel()
		running.Wait()
	}
	t.Cleanup(stop)
	return stop
}

// bench is a vessel and a PLC that serves it, at rest.
type bench struct {
	*opctest.Server
	vessel        *config.Vessel
	dataDir       string
	stopHeartbeat func()
}

func newBench(t *testing.T) *bench {
	t.Parallel()
	return serve(t, loadVessel(t), 0)
}

func serve(t *testing.T, v *config.Vessel, link int) *bench {
	b := &bench{Server: opctest.Start(t), vessel: v}
	v.Links[link].Endpoint = b.Link().Endpoint
	b.SetNamespaces("urn:plant")
	for _, d := range v.Detectors {
		b.Set(d.Node, float32(0))
	}
	for _, o := range v.Outputs {
		b.Set(o.Node, o.Invert)
	}
	b.Set(node("FLOW"), false)
	b.Set(node("watchdog"), false)
	b.startHeartbeat(t)
	return b
}

func (b *bench) startHeartbeat(t *testing.T) {
	beat := func() error { b.Set(node("heartbeat"), time.Now()); return nil }
	beat()
	b.stopHeartbeat = background(t, func(ctx context.Context) { sleep.Every(ctx, 20*time.Millisecond, beat) })
}

func (b *bench) leak() { b.Set(node("AT-3"), float32(300)) }

func (b *bench) tripped() bool {
	return b.Get(node("XV-1")) == false && b.Get(node("XV-2")) == true && b.Get(node("DELUGE")) == true
}

// cycles waits for some more polls and read-backs, in which a wrong write would show.
func (b *bench) cycles(t *testing.T) {
	t.Helper()
	before := b.Counts().Reads
	testkit.Eventually(t, "more reads", func() bool { return b.Counts().Reads >= before+30 })
}

func (b *bench) outputWrites() []opctest.Write {
	return b.Writes(node("XV-1"), node("XV-2"), node("DELUGE"), node("HORN"))
}

// reads reports whether a request reads that tag.
func reads(request ua.Request, tag string) bool {
	read, ok := request.(*ua.ReadRequest)
	return ok && slices.ContainsFunc(read.NodesToRead, func(asked *ua.ReadValueID) bool { return asked.NodeID.StringID() == tag })
}

// ship is the real controller on a field. It is also the controller's journal.
type ship struct {
	t          *testing.T
	controller *controller.Controller
	stop       func()

	mu     sync.Mutex
	events []logic.Event
}

func sail(t *testing.T, v *config.Vessel, dataDir string) *ship {
	f, err := New(v, dataDir, slog.New(slog.DiscardHandler))
	must(t, err)
	s := &ship{t: t}
	s.controller = controller.New(controller.Options{Vessel: v, Field: f, Journal: s})
	s.stop = background(t, s.controller.Run, func(ctx context.Context) {
		if err := f.Run(ctx, s.controller.Report); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("alarms raised: %q", s.raised(""))
		}
	})
	return s
}

func (s *ship) Save(string, any)                      {}
func (s *ship) Load(string, any) (bool, error)        { return false, nil }
func (s *ship) Sample(time.Time, []string, []float64) {}
func (s *ship) Append(events []logic.Event) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.events = append(s.events, events...)
}

// raised returns the id and text of each alarm raised so far whose id starts so.
func (s *ship) raised(prefix string) (alarms []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, event := range s.events {
		if event.Kind == logic.AlarmRaised && strings.HasPrefix(event.Alarm, prefix) {
			alarms = append(alarms, event.Alarm+" "+event.Text)
		}
	}
	return alarms
}

func (s *ship) view() logic.View {
	snapshot, _ := s.controller.Latest()
	return snapshot.View
}

// told waits until the alarm list holds that alarm, active or returned, with those words.
func (s *ship) told(id, words string) {
	s.t.Helper()
	testkit.Eventually(s.t, "the alarm "+id+": "+words, func() bool {
		return slices.ContainsFunc(s.view().Alarms, func(a logic.Alarm) bool { return a.ID == id && strings.Contains(a.Text, words) })
	})
}

func (s *ship) returned(id string) {
	s.t.Helper()
	testkit.Eventually(s.t, id+" to return", func() bool {
		return !slices.ContainsFunc(s.view().Alarms, func(a logic.Alarm) bool { return a.ID == id && a.Active })
	})
}

func (s *ship) watching() *ship {
	s.t.Helper()
	testkit.Eventually(s.t, "a reading", func() bool { return s.view().Spaces[0].PPM != nil })
	return s
}

// onlyRaised fails if any alarm but a gas alarm and those was ever raised.
func (s *ship) onlyRaised(ids ...string) {
	s.t.Helper()
	for _, alarm := range s.raised("") {
		if id, _, _ := strings.Cut(alarm, " "); !strings.HasPrefix(id, "gas_") && !slices.Contains(ids, id) {
			s.t.Errorf("also raised %s", alarm)
		}
	}
}
