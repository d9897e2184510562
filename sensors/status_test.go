package sensors

import (
	"strings"
	"testing"

	"github.com/gopcua/opcua/ua"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/link/opcua"
	"nh3guard/internal/link/opcua/opctest"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

func TestAReadingIsJudgedWithItsStatus(t *testing.T) {
	rules := []config.Status{
		{Node: "fault", Means: config.MeansFault},
		{Node: "state", Unless: []float64{1}, Means: config.MeansOffline},
		{Node: "warning", Means: config.MeansUncertain},
		{Node: "over", Values: []float64{2, 4}, Means: config.MeansOverRange},
		{Values: []float64{-9}, Means: config.MeansOverRange},
	}
	const fault, state, warning, over = 0, 1, 2, 3
	silent, forced := link.Fault("no answer"), with(ua.StatusGoodLocalOverride, int16(3))
	for name, c := range map[string]struct {
		raw      link.Value
		statuses map[int]link.Value
		want     logic.Reading // with a part of its fault
	}{
		"healthy":                    {good(7.0), nil, logic.Reading{Value: 7, Quality: logic.Good}},
		"failed":                     {good(900.0), map[int]link.Value{fault: good(true)}, logic.Reading{Quality: logic.Bad, Fault: "reports a fault"}},
		"offline":                    {good(0.0), map[int]link.Value{state: good(uint8(3))}, logic.Reading{Quality: logic.Bad, Fault: "inhibited", Offline: true}},
		"offline in test gas":        {good(900.0), map[int]link.Value{state: good(uint8(0))}, logic.Reading{Quality: logic.Bad, Fault: "inhibited", Offline: true}},
		"failed and offline":         {good(0.0), map[int]link.Value{fault: good(true), state: good(uint8(3))}, logic.Reading{Quality: logic.Bad, Fault: "reports a fault"}},
		"uncertain":                  {good(400.0), map[int]link.Value{warning: good(int16(-1))}, logic.Reading{Value: 400, Quality: logic.Uncertain, Fault: "uncertain"}},
		"status unreadable":          {good(400.0), map[int]link.Value{fault: silent}, logic.Reading{Value: 400, Quality: logic.Uncertain, Fault: "status cannot be read: no answer"}},
		"status is text":             {good(0.0), map[int]link.Value{state: good("1")}, logic.Reading{Quality: logic.Uncertain, Fault: "status cannot be read"}},
		"forced offline":             {good(400.0), map[int]link.Value{state: forced}, logic.Reading{Value: 400, Quality: logic.Uncertain, Fault: "forced"}},
		"over range":                 {good(0.0), map[int]link.Value{over: good(uint8(4))}, logic.Reading{Value: 1000, Quality: logic.Good}},
		"over range, no value":       {silent, map[int]link.Value{over: good(uint8(2))}, logic.Reading{Value: 1000, Quality: logic.Uncertain, Fault: "no answer"}},
		"over range by its own code": {good(int16(-9)), nil, logic.Reading{Value: 1000, Quality: logic.Good}},
		"no value":                   {silent, nil, logic.Reading{Quality: logic.Bad, Fault: "no answer"}},
	} {
		statuses := []link.Value{good(false), good(uint8(1)), good(int16(0)), good(uint8(1))}
		for i, value := range c.statuses {
			statuses[i] = value
		}
		d := NewDetector(direct, 1000)
		got := d.withStatus(c.raw, rules, statuses)
		if c.want.Fault != "" && strings.Contains(got.Fault, c.want.Fault) {
			got.Fault = c.want.Fault
		}
		if got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

// These are the recipes of docs/plc.md.
func TestABrokenLoopIsAFaultOnEveryCardAndALargeLeakIsGas(t *testing.T) {
	flagged := []config.Status{{Node: "status", Means: config.MeansFault}}
	for card, c := range map[string]struct {
		full         float64
		rules        []config.Status
		broken, over int16
	}{
		"Siemens":      {27648, nil, 32767, 31000},
		"WAGO 750-455": {32760, []config.Status{{Values: []float64{3}, Means: config.MeansFault}}, 3, 32767},
		"with a flag":  {32767, flagged, 0, 32767},
	} {
		wiring := countedLoop
		wiring.RawRange = &[2]float64{0, c.full}
		d := NewDetector(wiring, 1000)
		if got := d.withStatus(good(c.broken), c.rules, []link.Value{good(true)}); got.Quality != logic.Bad {
			t.Errorf("%s: a broken loop reads %+v", card, got)
		}
		if got := d.withStatus(good(c.over), c.rules, []link.Value{good(false)}); got.Quality != logic.Good || got.Value < 1000 {
			t.Errorf("%s: a large leak reads %+v", card, got)
		}
	}
}

func TestAForcedValueIsUncertain(t *testing.T) {
	for _, got := range []logic.Reading{
		readDetector(direct, 1000, with(ua.StatusGoodLocalOverride, float32(1))), Contact(with(ua.StatusGoodLocalOverride, true)),
	} {
		if got.Value != 1 || got.Quality != logic.Uncertain || !strings.Contains(got.Fault, "forced") {
			t.Errorf("got %+v", got)
		}
	}
}

func parse(t *testing.T, spaces string) *config.Vessel {
	v, err := config.Parse("vessel.yaml", []byte(`version: 1
vessel: {id: test, name: Test vessel}
rules: abs-2019
links: {plc: {endpoint: "opc.tcp://127.0.0.1:4840", security: none}}
spaces:`+spaces))
	testkit.Must(t, err)
	return v
}

func TestAZeroSunkByMoreThanTheLowestSetPointIsAFault(t *testing.T) {
	v := parse(t, `
  - id: hold
    kind: refrigerated
    detectors:
      - {tag: AT-1, node: ns=1;s=AT-1, range_ppm: 10000}
      - {tag: AT-2, node: ns=1;s=AT-2, range_ppm: 10000, levels: [shutdown]}
      - {tag: AT-3, node: ns=1;s=AT-3, range_ppm: 100}
`)
	for i, lowestPPM := range []float64{-25, -300, -5} {
		d := NewDetector(v.Detectors[i], v.Plant.Detectors[i].RangePPM).Serving(v.Plant, i)
		wantGood(t, d.Read(good(lowestPPM)), 0, lowestPPM)
		wantBad(t, d.Read(good(lowestPPM-0.1)), "below zero", lowestPPM)
	}
}

func TestADetectorWaitsForTheStatusOfTheSamePoll(t *testing.T) {
	v := parse(t, `
  - id: hold
    kind: refrigerated
    detectors:
      - tag: AT-1
        node: {id: ns=1;s=Gas, element: 1}
        range_ppm: 1000
        status: [{node: {id: ns=1;s=Flags, bit: 6}, means: offline}]
    inputs:
      - {tag: HS-1, node: {id: ns=1;s=Flags, bit: 0}, kind: deluge_button}
`)
	plc := opctest.Start(t)
	plc.Set("i=11705", uint32(1)) // MaxNodesPerRead
	testkit.Must(t, link.Visit(t.Context(), opcua.New(plc.Link(), nil), func(s link.Session) error {
		poller := NewPoller(v, 0, s)
		for _, flags := range []uint16{1, 64, 0} {
			plc.Set("ns=1;s=Gas", []float32{900, 7})
			plc.Set("ns=1;s=Flags", flags)
			before, reports := plc.Counts().Reads, 0
			testkit.Must(t, poller.Poll(func(r *logic.Report) {
				reports++
				if gas := r.Detectors[0]; gas.Offline != (flags == 64) || !gas.Offline && gas.Value != 7 || r.Inputs[0].Value != float64(flags&1) || r.Partial {
					t.Errorf("flags %d: reported %+v", flags, r)
				}
			}))
			if reads := plc.Counts().Reads - before; reports != 1 || reads != 2 {
				t.Errorf("%d reports from %d reads", reports, reads)
			}
		}
		return nil
	}))
}
