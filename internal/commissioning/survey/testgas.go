package survey

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"nh3guard/logic"
)

// The product's own limits: the rules set none.
const (
	// leastResponse is the part of the bottle's concentration by which a reading must rise to show that gas has arrived.
	leastResponse = 0.1
	// weakestOfRange is the part of a detector's range below which its drift could look like a response.
	weakestOfRange = 0.02
	// recentGasTest is the age up to which an engineer's gas test counts.
	recentGasTest = 30 * 24 * time.Hour

	// A reading is steady when it stays this long in a band of this part of the bottle's concentration.
	steadyFor, steadyBand = 2 * time.Second, 0.1
	// leakFactor times the bottle's concentration cannot come from the bottle.
	leakFactor = 2

	maxLotCharacters = 60
)

// Bottle is test gas, as its label describes it.
type Bottle struct {
	PPM    float64 `json:"ppm"`
	Lot    string  `json:"lot"`
	Expiry string  `json:"expiry"` // its last valid day, such as 2030-06-30
}

func (b *Bottle) String() string {
	return fmt.Sprintf("%s, lot %s, expiry %s", formatPPM(b.PPM), cmp.Or(b.Lot, "not recorded"), cmp.Or(b.Expiry, "not recorded"))
}

// check refuses a bottle that is not fully described, or has expired.
func (b *Bottle) check(today time.Time) error {
	_, err := time.Parse(time.DateOnly, b.Expiry)
	switch {
	case !(b.PPM > 0 && b.PPM <= 1e6):
		return refuse("Give the concentration on the bottle, in ppm.")
	case strings.TrimSpace(b.Lot) == "" || !oneLine(b.Lot, maxLotCharacters):
		return refuse("Give the lot number on the bottle, in one line of at most %d characters.", maxLotCharacters)
	case err != nil:
		return refuse("Give the expiry date on the bottle as year-month-day, such as 2030-06-30.")
	case b.Expiry < today.Format(time.DateOnly):
		return refuse("This bottle expired on %s. Use another bottle.", b.Expiry)
	}
	return nil
}

// weakestGas is the lowest concentration that proves a detector.
func (t table) weakestGas(d *logic.Detector) float64 {
	return min(max(t.setPoint(t.Space(d.Space), logic.LevelAlarm), weakestOfRange*d.RangePPM), d.RangePPM)
}

// sensorSteps gives each detector real gas. An injected value would also pass one that can never alarm.
func (t table) sensorSteps(space *logic.Space) (steps []Step) {
	for _, d := range t.detectors(space) {
		gas := trial{
			label: "Test gas on " + d.Tag, ask: "Apply the test gas to " + d.Tag + ", and keep it there.",
			stimuli: []Stimulus{{Kind: Gas, Tag: d.Tag}}, want: t.nothing(), sensor: true,
		}
		steps = append(steps, Step{
			ID: sensorID(d.Tag), Tag: d.Tag, Title: "The detector measures test gas: " + d.Tag, Clause: t.gasClause(space, logic.LevelAlarm),
			Expected: fmt.Sprintf("With test gas of %s to %s, the reading is within %s of the bottle's concentration.",
				formatPPM(t.weakestGas(d)), formatPPM(d.RangePPM), formatValue(t.tolerancePercent, "%")),
			Ways: []Way{{
				Method: TestGas, Withholds: true, NeedsBottle: true, Warnings: append([]string{}, t.overshoot(d, gas.want, true)...),
				Instruction: "Apply test gas until the reading is steady. If the reading does not rise, stop the step and record a failure.",
			}},
			trials: []trial{gas}, onBoardOnly: "It needs the real detector and real test gas.", periodic: true,
		})
	}
	return steps
}

func sensorID(tag string) string { return "sensor/" + tag }

// sensorObstacles lists why a bottle would prove nothing.
func (r *run) sensorObstacles() []string {
	if !r.step.final().sensor {
		return nil
	}
	switch d := r.gasDetector(); {
	case r.Bottle.PPM < r.weakestGas(d) || r.Bottle.PPM > d.RangePPM:
		return []string{fmt.Sprintf("For %s, use test gas of %s to %s.", d.Tag, formatPPM(r.weakestGas(d)), formatPPM(d.RangePPM))}
	case r.zeroPPM() > r.Bottle.PPM/4:
		return []string{fmt.Sprintf("%s already reads %s. Wait for clean air, adjust its zero, or use stronger gas.", d.Tag, formatPPM(r.zeroPPM()))}
	}
	return nil
}

// zeroPPM is what the detector read before the step.
func (r *run) zeroPPM() float64 {
	if ppm := r.before.detector(r.gasDetector().Tag).PPM; ppm != nil {
		return *ppm
	}
	return 0
}

// steadiness finds the highest level at which a reading has stayed. A spike is none.
type steadiness struct {
	since              time.Time
	low, high, highest float64
}

func (w *watch) noteSensor(ctx context.Context, ppm float64, now time.Time) error {
	d, s := w.gasDetector(), &w.steady
	if ppm >= leakFactor*w.Bottle.PPM && w.level(d, ppm) >= logic.LevelShutdown {
		leak := fmt.Errorf("%s reads %s, far more than the test gas, so this may be a real leak", d.Tag, formatPPM(ppm))
		return errors.Join(leak, w.lease.end(ctx)) // which lets the withheld outputs act
	}
	if s.low, s.high = min(s.low, ppm), max(s.high, ppm); s.high-s.low > steadyBand*w.Bottle.PPM || s.since.IsZero() {
		s.since, s.low, s.high = now, ppm, ppm
	}
	if now.Sub(s.since) >= steadyFor && s.low >= w.zeroPPM()+leastResponse*w.Bottle.PPM {
		s.highest = max(s.highest, ppm)
	}
	return nil
}

func (w *watch) judgeSensor() {
	if w.steady.highest == 0 {
		w.problem("%s reached %s, but the reading was never steady. Apply the gas for longer.", w.step.Tag, formatPPM(w.peakPPM))
		return
	}
	errorPercent := round((w.steady.highest/w.Bottle.PPM - 1) * 100)
	w.Observed = fmt.Sprintf("%s read %s before the test, and %s with test gas of %s. The error is %+.1f %%.",
		w.step.Tag, formatPPM(w.zeroPPM()), formatPPM(w.steady.highest), formatPPM(w.Bottle.PPM), errorPercent)
	if math.Abs(errorPercent) > w.tolerancePercent {
		w.problem("%s The limit is %s. Calibrate it, and check its signal and range in the vessel file.", w.Observed, formatValue(w.tolerancePercent, "%"))
	}
}

// GasTest is an engineer's test of a detector, made outside the survey.
type GasTest struct {
	Time       time.Time
	Actor      string
	Passed     bool
	Bottle     Bottle
	ReadingPPM *float64 // nil if it gave none
	Simulated  bool
}

// GasTests returns the latest finished gas test of a detector, if it has one.
type GasTests func(tag string) (GasTest, bool)

// adoptGasTests gives each detector's step the result of a recent gas test that is newer than
// its own. A failed one counts too: it withdraws an earlier pass.
func (s *Survey) adoptGasTests() (adopted bool) {
	if s.gasTests == nil {
		return false
	}
	t := newTable(s.vessel)
	for i := range t.Detectors {
		d := &t.Detectors[i]
		test, found := s.gasTests(d.Tag)
		test.Time = test.Time.UTC().Truncate(time.Millisecond)
		weak := test.Passed && test.Bottle.PPM < t.weakestGas(d)
		if !found || weak || test.Simulated != s.report.Simulated || time.Since(test.Time).Abs() > recentGasTest {
			continue
		}
		at := slices.IndexFunc(s.report.Steps, func(step Step) bool { return step.Tag == d.Tag && step.ID == sensorID(d.Tag) })
		if at < 0 || !test.Time.After(s.report.Steps[at].Time) {
			continue
		}
		attempt := newAttempt(Summary{Result: Pass, Stimulus: TestGas, Actor: test.Actor, Time: test.Time, Bottle: &test.Bottle})
		reading := "nothing"
		if test.ReadingPPM != nil {
			reading = formatPPM(*test.ReadingPPM)
		}
		attempt.Observed = fmt.Sprintf("%s read %s with test gas of %s, in an engineer's gas test.", d.Tag, reading, formatPPM(test.Bottle.PPM))
		if !test.Passed {
			attempt.Observed += " That test failed."
			attempt.Result, attempt.Problems = Fail, []string{attempt.Observed}
		}
		s.logResult(&s.report.Steps[at], attempt)
		s.report.Steps[at].take(attempt)
		adopted = true
	}
	return adopted
}
