package gastest

import (
	"context"
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"nh3guard/controller"
	"nh3guard/controller/config"
	"nh3guard/internal/accounts/api"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

const vesselFile = `
version: 1
vessel: {id: test}
rules: abs-2019
links: {plc: {endpoint: "opc.tcp://127.0.0.1:4840", security: none}}
spaces:
  - id: hold
    kind: refrigerated
    detectors:
      - {tag: A, node: ns=1;s=A, range_ppm: 1000}
      - {tag: B, node: ns=1;s=B, range_ppm: 1000}
      - {tag: HIGH, node: ns=1;s=H, range_ppm: 20000, levels: [de_energise]}
`

const tick = 250 * time.Millisecond

// ship is the real logic, stepped by the test, in the place of a controller and its journal.
type ship struct {
	t       *testing.T
	vessel  *config.Vessel
	state   *logic.State
	bench   *Bench
	elapsed time.Duration
	ppm     [3]float64 // NaN is a fault
	events  []logic.Event
	saved   []byte
	results []Record
}

func newShip(t *testing.T) *ship { return shipOf(t, vesselFile) }

func shipOf(t *testing.T, file string) *ship {
	t.Parallel()
	vessel, err := config.Parse("test.yaml", []byte(file))
	testkit.Must(t, err)
	s := &ship{t: t, vessel: vessel, state: logic.New(vessel.Plant)}
	s.restart()
	s.wait(time.Second)
	return s
}

func (s *ship) restart() {
	s.bench = newWithClock(s.vessel, s, s, func(r Record) { s.results = append(s.results, r) }, s.now)
}

func (s *ship) now() time.Time { return time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC).Add(s.elapsed) }

func (s *ship) step(in logic.Inputs) logic.Effects {
	in.Now, in.Wall = s.elapsed, s.now()
	effects := s.state.Step(in)
	s.events = append(s.events, effects.Events...)
	return effects
}

func (s *ship) Latest() (*controller.Snapshot, <-chan struct{}) {
	return &controller.Snapshot{Time: s.now(), View: s.state.View()}, nil
}

func (s *ship) Command(_ context.Context, c logic.Command) (logic.Outcome, error) {
	return s.step(logic.Inputs{Commands: []logic.Command{c}}).Outcomes[0], nil
}

func (s *ship) Record(e logic.Event)     { s.events = append(s.events, e) }
func (s *ship) Save(_ string, value any) { s.saved, _ = json.Marshal(value) }
func (s *ship) Load(_ string, into any) (bool, error) {
	return s.saved != nil, json.Unmarshal(s.saved, into)
}

// follow moves detector A towards a level with a time constant, as a cell does.
func (s *ship) follow(level float64, lag, span time.Duration, noise func() float64) {
	from := s.ppm[0]
	for at := tick; at <= span; at += tick {
		s.ppm[0] = level + (from-level)*math.Exp(-float64(at)/float64(lag)) + noise()
		s.wait(tick)
	}
}

func quiet() float64 { return 0 }

func (s *ship) wait(span time.Duration) {
	for end := s.elapsed + span; s.elapsed < end; {
		s.elapsed += min(max(tick, span/2000), time.Second)
		report := &logic.Report{}
		for i, ppm := range s.ppm {
			reading := logic.Reading{Value: ppm, Quality: logic.Good}
			if math.IsNaN(ppm) {
				reading = logic.Reading{Quality: logic.Bad, Fault: "broken loop"}
			}
			report.Detectors = append(report.Detectors, logic.Sample{Index: i, Reading: reading})
		}
		s.step(logic.Inputs{Report: report})
		s.bench.Observe(s.t.Context())
	}
}

func (s *ship) ask(c api.Command) logic.Outcome {
	outcome, err := s.bench.Command(s.t.Context(), "engineer", c)
	testkit.Must(s.t, err)
	return outcome
}

func (s *ship) begin(seconds float64) {
	s.t.Helper()
	if outcome := s.ask(api.Command{Kind: logic.GasTest, Tag: "A", PPM: 500, Lot: "L-1", Expiry: "2026-03", ForSeconds: seconds}); !outcome.Granted {
		s.t.Fatal(outcome.Refusals)
	}
	s.wait(3 * time.Second)
}

func (s *ship) end(reason string) {
	s.ask(api.Command{Kind: logic.EndGasTest, Tag: "A", Reason: reason})
}

func (s *ship) inhibit() *logic.Bypass { return s.state.View().Spaces[0].Detectors[0].Inhibit }

func (s *ship) logged(kind logic.EventKind) bool {
	return slices.ContainsFunc(s.events, func(e logic.Event) bool { return e.Kind == kind })
}

// expect checks the one result, and that the log holds the same.
func (s *ship) expect(result Result, says string) Record {
	s.t.Helper()
	if len(s.results) != 1 || s.results[0].Result != result || !strings.Contains(s.results[0].Summary(), says) {
		s.t.Fatalf("want %s with %q, got %s", result, says, api.Encode(s.results))
	}
	if !slices.ContainsFunc(s.events, func(e logic.Event) bool { r, ok := FromEvent(e); return ok && r.Summary() == s.results[0].Summary() }) {
		s.t.Error("the log lacks the record")
	}
	if s.logged(logic.Calibrated) != (result == Pass) {
		s.t.Errorf("calibrated after a result of %s: %v", result, result != Pass)
	}
	return s.results[0]
}

func near(t *testing.T, what string, got *float64, want, within float64) {
	t.Helper()
	if got == nil || math.Abs(*got-want) > within {
		t.Errorf("%s is %s, want %v", what, api.Encode(got), want)
	}
}

func TestACellIsMeasuredAndJudged(t *testing.T) {
	for name, c := range map[string]struct {
		zero, level, noise float64
		lag                time.Duration
		result             Result
		says               string
	}{
		"sound":        {1, 490, 0, time.Second, Pass, "lot L-1"},
		"noisy":        {2, 520, 5, 15 * time.Second, Pass, ""},
		"at the limit": {0, 400, 0, time.Millisecond, Pass, "error -20 %"},
		"weak":         {0, 399, 0, time.Second, Fail, "The limit is ±20 %"},
		"high":         {0, 620, 0, time.Second, Fail, "ppm in 500 ppm. The limit"},
		"slow":         {0, 500, 0, 70 * time.Second, Fail, "The limit is 120 s"},
		"drifted":      {12, 500, 0, time.Second, Fail, "The zero is 12 ppm"},
		"dead":         {0, 0, 0, time.Second, Fail, "did not respond"},
	} {
		t.Run(name, func(t *testing.T) {
			s, random := newShip(t), rand.New(rand.NewPCG(1, 2))
			noise := func() float64 { return c.noise * (2*random.Float64() - 1) }
			s.follow(c.zero, 1, time.Second, quiet)
			s.begin(3600)
			s.wait(20 * time.Second) // the gas is on its way, which is no part of T90
			s.follow(c.level, c.lag, max(10*c.lag, 10*time.Second), noise)
			s.follow(c.zero, c.lag, max(8*c.lag, 10*time.Second), noise)
			s.end("")
			r := s.expect(c.result, c.says)
			near(t, "the zero", r.ZeroPPM, c.zero, 0)
			near(t, "as found", r.AsFoundPPM, c.level, 3)
			if lag := c.lag.Seconds(); c.level > 0 {
				near(t, "T90", r.T90Seconds, lag*math.Ln10, 0.3+0.1*lag)
				near(t, "the recovery", r.RecoverySeconds, lag*math.Log(9), 0.5+0.2*lag)
			}
			if s.inhibit() != nil || r.AsLeftPPM != nil || s.logged(logic.Tripped) {
				t.Errorf("inhibit %v, as left %v, tripped %v", s.inhibit(), r.AsLeftPPM, s.logged(logic.Tripped))
			}
		})
	}
}

func TestAnOvershootIsNotTheReading(t *testing.T) {
	s := newShip(t)
	s.begin(600)
	s.follow(520, time.Second/2, 3*time.Second, quiet)
	s.follow(350, time.Second, 30*time.Second, quiet)
	s.follow(0, time.Second, 10*time.Second, quiet)
	s.end("")
	s.expect(Fail, "as found 350 ppm")
}

func TestAShortPeakAtTheBottlesValueIsNoPass(t *testing.T) {
	s := newShip(t)
	s.begin(600)
	s.follow(500, time.Millisecond, 1250*time.Millisecond, quiet)
	s.follow(200, time.Millisecond, 12*time.Second, quiet)
	s.follow(0, time.Second, 10*time.Second, quiet)
	s.end("")
	s.expect(Fail, "as found 200 ppm")
}

func TestAnAdjustmentGivesAReadingAsLeft(t *testing.T) {
	for name, between := range map[string]func(*ship){
		"with the gas on":    func(s *ship) { s.bench.Adjust("engineer", "A"); s.wait(time.Minute) },
		"with the gas again": func(s *ship) { s.follow(0, time.Second, 10*time.Second, quiet) },
		"at its keypad": func(s *ship) {
			s.bench.Adjust("engineer", "A")
			s.ppm[0] = math.NaN()
			s.wait(time.Minute)
			s.ppm[0] = 495
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newShip(t)
			s.begin(600)
			s.follow(350, time.Second, 30*time.Second, quiet)
			between(s)
			s.follow(495, time.Second, 20*time.Second, quiet)
			s.follow(0, 20*time.Second, 2*time.Minute, quiet)
			s.end("")
			r := s.expect(Pass, "as found 350 ppm, error -30 %")
			near(t, "as left", r.AsLeftPPM, 495, 1)
		})
	}
}

func TestTheInhibitOutlastsTheGas(t *testing.T) {
	for name, c := range map[string]struct {
		seconds float64
		then    func(*ship)
		result  Result
	}{
		"ended early":      {600, func(s *ship) { s.end("") }, Pass},
		"its time ran out": {20, func(*ship) {}, Pass},
		"a restart":        {20, (*ship).restart, Incomplete},
		"a fault meanwhile": {20, func(s *ship) {
			s.ppm[0] = math.NaN()
			s.wait(time.Minute)
			s.ppm[0] = 500
		}, Incomplete},
	} {
		t.Run(name, func(t *testing.T) {
			s := newShip(t)
			s.begin(c.seconds)
			s.follow(500, time.Second, 10*time.Second, quiet)
			c.then(s)
			s.wait(5 * time.Minute)
			if s.follow(20, time.Second, 20*time.Second, quiet); s.inhibit() == nil || len(s.results) > 0 {
				t.Fatal("the test ended at four fifths of the set point")
			}
			s.follow(0, time.Second, 5*time.Second, quiet)
			if s.expect(c.result, ""); s.inhibit() != nil || s.state.View().Level != logic.LevelNormal {
				t.Errorf("inhibit %v, level %v", s.inhibit(), s.state.View().Level)
			}
		})
	}
}

func TestGasThatNeverClearsIsNotHiddenForEver(t *testing.T) {
	s := newShip(t)
	s.begin(20)
	s.follow(500, time.Second, 10*time.Second, quiet)
	s.wait(holdFor - time.Minute)
	if s.expect(Fail, "did not return to clean air"); s.logged(logic.Tripped) {
		t.Error("it tripped early")
	}
	if s.wait(2 * time.Minute); !s.logged(logic.Tripped) {
		t.Error("it never tripped")
	}
}

func TestRealGasOnAnotherDetectorTripsAndSpoilsTheTest(t *testing.T) {
	s := newShip(t)
	s.begin(600)
	s.follow(500, time.Second, 10*time.Second, quiet)
	s.ppm[1] = 300
	if s.wait(tick); !s.logged(logic.Tripped) {
		t.Error("no trip")
	}
	s.follow(0, time.Second, 10*time.Second, quiet)
	s.end("")
	s.expect(Incomplete, "gas alarm in the space")
}

func TestOnlyATestThatSawNoGasCanBeCancelled(t *testing.T) {
	s := newShip(t)
	s.begin(600)
	s.end("Wrong bottle")
	s.expect(Incomplete, "cancelled before any gas was seen: Wrong bottle")

	s.results = nil
	s.begin(600)
	s.follow(100, time.Second, 10*time.Second, quiet)
	s.follow(0, time.Second, 10*time.Second, quiet)
	s.end("I do not like it")
	s.expect(Fail, "")
}

func TestAnEarlierInhibitIsPutBackAndALaterOneIsLeft(t *testing.T) {
	s := newShip(t)
	inhibit := logic.Command{Kind: logic.Inhibit, Tag: "A", Actor: "chief", Reason: "Painting", For: time.Hour}
	s.Command(t.Context(), inhibit)
	s.begin(600)
	s.end("")
	if got := s.inhibit(); got == nil || got.Actor != "chief" || got.RemainingSeconds != 3597 {
		t.Errorf("the inhibit is %+v", got)
	}
	s.results = nil
	s.begin(600)
	s.Command(t.Context(), inhibit)
	s.wait(time.Second)
	if s.expect(Incomplete, "replaced"); s.inhibit().RemainingSeconds != 3599 {
		t.Errorf("the inhibit is %+v", s.inhibit())
	}
}

func TestRefusals(t *testing.T) {
	s := newShip(t)
	refused := func(says string, c api.Command) {
		t.Helper()
		if outcome := s.ask(c); outcome.Granted || !strings.Contains(strings.Join(outcome.Refusals, " "), says) || s.inhibit() != nil {
			t.Errorf("%+v: %+v", c, outcome)
		}
	}
	const begin = logic.GasTest
	refused("no detector", api.Command{Kind: begin, Tag: "Z", PPM: 100})
	refused("from 20 to 1000 ppm", api.Command{Kind: begin, Tag: "A"})
	refused("from 400 to 20000 ppm", api.Command{Kind: begin, Tag: "HIGH", PPM: 100})
	refused("from 20 to 1000 ppm", api.Command{Kind: begin, Tag: "A", PPM: 1001})
	refused("at most 2 hours", api.Command{Kind: begin, Tag: "A", PPM: 100, ForSeconds: 7201})
	refused("40 characters", api.Command{Kind: begin, Tag: "A", PPM: 100, Lot: strings.Repeat("9", 41)})
	refused("expired on 2026-02-28", api.Command{Kind: begin, Tag: "A", PPM: 100, Expiry: "2026-02-28"})
	refused("year-month-day", api.Command{Kind: begin, Tag: "A", PPM: 100, Expiry: "03/04/27"})
	refused("No gas test is running", api.Command{Kind: logic.EndGasTest, Tag: "A"})
	s.ppm[0] = math.NaN()
	s.wait(5 * time.Second)
	refused("has no reading", api.Command{Kind: begin, Tag: "A", PPM: 100})
	s.ppm[0] = 30
	s.wait(time.Second)
	refused("only in clean air", api.Command{Kind: begin, Tag: "A", PPM: 100})
}

func TestAHighRangeDetectorHasItsOwnZeroLimit(t *testing.T) {
	s := newShip(t)
	if low, high := LimitsOf(s.vessel, &s.vessel.Plant.Detectors[0]), LimitsOf(s.vessel, &s.vessel.Plant.Detectors[2]); low.ZeroPPM != 10 || high.ZeroPPM != 800 {
		t.Errorf("limits %+v and %+v", low, high)
	}
}

// The files in testdata/v1 hold simulated tests. Never make them again: add a folder for each new format.
func TestTheFirstFormatsStillOpen(t *testing.T) {
	s := newShip(t)
	data, err := os.ReadFile("testdata/v1/record.json")
	testkit.Must(t, err)
	const want = "A passed its gas test with 500 ppm, lot L-1: zero 1 ppm, as found 350 ppm, error -30 %, as left 495 ppm, T90 21.5 s, recovery 44 s."
	if r, ok := FromEvent(logic.Event{Kind: "gas_test_passed", Data: string(data)}); !ok || r.Summary() != want {
		t.Errorf("read %v: %s", ok, r.Summary())
	}
	s.saved, err = os.ReadFile("testdata/v1/running.json")
	testkit.Must(t, err)
	if s.restart(); !s.bench.Testing("A") || s.bench.Tests()[0].Phase != Clearing {
		t.Errorf("took up %+v", s.bench.Tests())
	}
}

func TestTwoTestsMayNotLeaveASpaceWithoutADetectorThatSeesALeak(t *testing.T) {
	for third, granted := range map[string]bool{"": true, ", levels: [de_energise]": false, ", levels: [alarm]": false, ", exhaust_duct: true": false} {
		t.Run(third, func(t *testing.T) {
			s := shipOf(t, strings.Replace(vesselFile, "20000, levels: [de_energise]", "20000"+third, 1))
			s.begin(600)
			outcome := s.ask(api.Command{Kind: logic.GasTest, Tag: "B", PPM: 500, Lot: "L-1", Expiry: "2026-03", ForSeconds: 600})
			if outcome.Granted != granted || !granted && !strings.Contains(outcome.Refusals[0], "B is the last detector that protects it") {
				t.Errorf("got %+v", outcome)
			}
		})
	}
}
