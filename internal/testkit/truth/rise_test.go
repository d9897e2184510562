package truth

import (
	"flag"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/simulator/physics"
	"nh3guard/logic"
	"nh3guard/sensors"
)

var quietDays = flag.Int("days", 1, "how many days of noise must raise no early warning")

const watchedHold = `
version: 1
vessel: {id: rise, name: Simulated hold}
rules: abs-2019
links: {plc: {endpoint: "opc.tcp://127.0.0.1:4840", security: none}}
spaces:
  - {id: hold, name: Hold, kind: refrigerated, volume_m3: 400, ventilation: {normal_m3_h: 2400}, rise_ppm_min: 10,
     detectors: [{tag: AT-1, node: ns=1;s=AT-1, range_ppm: 1000}]}
`

const risePoll = 250 * time.Millisecond

// noisyCell is an electrochemical cell in a working hold. The figures are assumed, not measured.
type noisyCell struct {
	random         *rand.Rand
	jitter, wander float64
	spike          float64
	spikeUntil     time.Duration
}

func (c *noisyCell) errorPPM(now time.Duration) float64 {
	walk := func(value *float64, sigmaPPM float64, memory time.Duration) {
		kept := math.Exp(-risePoll.Seconds() / memory.Seconds())
		*value = *value*kept + sigmaPPM*math.Sqrt(1-kept*kept)*c.random.NormFloat64()
	}
	walk(&c.jitter, 0.7, 2*time.Second)
	walk(&c.wander, 1.5, 20*time.Minute)
	if c.random.Int64N(int64(20*time.Minute/risePoll)) == 0 { // a radio, or a splash
		c.spike, c.spikeUntil = 8*c.random.Float64(), now+time.Duration(c.random.Int64N(int64(5*time.Second)))
	}
	daily := 3 * (1 - math.Cos(2*math.Pi*now.Hours()/24))
	return c.jitter + c.wander + daily + pick(now < c.spikeUntil, c.spike, 0)
}

// watchHold starts a leak after two quiet minutes, and returns when each kind of alarm was first raised after that.
func watchHold(t *testing.T, seed uint64, kgPerHour float64, length time.Duration) map[logic.AlarmKind]time.Duration {
	const leakAt = 2 * time.Minute
	vessel, err := config.Parse("the simulated hold", []byte(watchedHold))
	if err != nil {
		t.Fatal(err)
	}
	model, state := physics.New(vessel.Plant), logic.New(vessel.Plant)
	scale, cell := sensors.NewDetector(vessel.Detectors[0], 1000), noisyCell{random: rand.New(rand.NewPCG(seed, 0))}
	raised, report := map[logic.AlarmKind]time.Duration{}, &logic.Report{Detectors: make([]logic.Sample, 1)}
	for now := time.Duration(0); now < leakAt+length && raised[logic.GasAlarm] == 0; now += risePoll {
		if model.Advance(now); now == leakAt {
			model.SetLeak(0, kgPerHour)
		}
		report.Detectors[0].Reading = scale.Read(link.Good(model.SensedPPM(0) + cell.errorPPM(now)))
		for _, event := range state.Step(logic.Inputs{Now: now, Wall: epoch.Add(now), Report: report}).Events {
			if kind, _, _ := strings.Cut(event.Alarm, ":"); event.Kind == logic.AlarmRaised && raised[logic.AlarmKind(kind)] == 0 {
				raised[logic.AlarmKind(kind)] = now - leakAt
			}
		}
	}
	return raised
}

func TestARiseWarnsBeforeTheAlarm(t *testing.T) {
	t.Parallel()
	const seeds = 20
	for _, row := range []struct {
		kgPerHour float64
		leastLead time.Duration // zero where the leak is too slow or too fast for a warning to be promised
	}{{0.1, 0}, {0.2, time.Minute}, {0.35, 30 * time.Second}, {0.5, 20 * time.Second}, {0.7, 8 * time.Second}, {1, 0}, {2, 0}} {
		var alarm, lead time.Duration
		warned, least := 0, forever
		for seed := range uint64(seeds) {
			raised := watchHold(t, seed, row.kgPerHour, 20*time.Minute)
			alarm += raised[logic.GasAlarm]
			if at := raised[logic.GasRising]; at != 0 {
				warned, lead, least = warned+1, lead+raised[logic.GasAlarm]-at, min(least, raised[logic.GasAlarm]-at)
			}
		}
		t.Logf("%.2f kg/h: 25 ppm after %.0f s; %d of %d warned, %.0f s ahead on average and %.0f s at least",
			row.kgPerHour, alarm.Seconds()/seeds, warned, seeds, lead.Seconds()/float64(max(warned, 1)), pick(warned > 0, least, 0).Seconds())
		if row.leastLead > 0 && (warned < seeds || least < row.leastLead) {
			t.Errorf("%v kg/h must always warn %v ahead", row.kgPerHour, row.leastLead)
		}
	}
}

func TestNoiseAndDriftRaiseNoWarning(t *testing.T) {
	t.Parallel()
	if raised := watchHold(t, 1, 0, time.Duration(*quietDays)*24*time.Hour); len(raised) > 0 {
		t.Errorf("clean air raised %v", raised)
	}
}
