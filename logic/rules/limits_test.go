package rules_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"nh3guard/controller/config"
	"nh3guard/logic"
	"nh3guard/logic/rules"
)

const second = time.Second

func output(tag string, change func(*logic.Output)) edit {
	return func(p *logic.Plant) {
		change(&p.Outputs[slices.IndexFunc(p.Outputs, func(o logic.Output) bool { return o.Tag == tag })])
	}
}

func input(tag string, change func(*logic.Input)) edit {
	return func(p *logic.Plant) {
		change(&p.Inputs[slices.IndexFunc(p.Inputs, func(in logic.Input) bool { return in.Tag == tag })])
	}
}

func withInput(space string, kind logic.InputKind) edit {
	return func(p *logic.Plant) {
		p.Inputs = append(p.Inputs, logic.Input{Tag: space + string(kind), Space: space, Link: "plc", Kind: kind})
	}
}

func link(change func(*logic.Link)) edit { return func(p *logic.Plant) { change(&p.Links[0]) } }

func TestWaits(t *testing.T) {
	after := func(tag string, d time.Duration) edit { return output(tag, func(o *logic.Output) { o.After = d }) }
	within := func(tag string, d time.Duration) edit { return output(tag, func(o *logic.Output) { o.Within = d }) }
	delay := func(tag string, d time.Duration) edit { return input(tag, func(in *logic.Input) { in.Delay = d }) }
	const machinery, hold = "fail machinery own", "fail hold own"
	rows := []row{
		passes("at the limits", after("XV-301", 10*second), within("PUMP-101", 30*second), within("FAN-101", time.Minute),
			delay("HS-104", second), delay("HS-903", 5*second), delay("LS-101", time.Minute)),
		finds("a later shutdown step", "not_checked machinery own", after("COMP-101", time.Minute)),
		finds("too late", machinery, after("COMP-101", 61*second)),
		finds("every step is late", machinery+" | "+machinery, after("COMP-101", 11*second), after("KING-101", 11*second)),
		finds("a return valve", "not_checked hold own", after("XV-302", 11*second)),
		finds("a supply valve", hold, after("XV-301", 11*second)),
		finds("a slow duty pump", machinery, within("PUMP-101", 31*second)),
		finds("slow feedback", machinery, within("FAN-101", 61*second)),
		finds("a duty pump without feedback", machinery, output("PUMP-101", func(o *logic.Output) { o.Feedback = false })),
		finds("a fan without feedback", "not_checked machinery own", output("FAN-101", func(o *logic.Output) { o.Feedback = false })),
		finds("the emergency stop", machinery, delay("HS-104", 2*second)),
		finds("the trapped person's call", hold, delay("HS-301", 2*second)),
		finds("a plant alarm", machinery, delay("FS-101", 61*second)),
		finds("the reset button", "fail ecr own", delay("HS-903", 6*second)),
		finds("timers", "fail  own | fail  own | fail  own", func(p *logic.Plant) {
			p.Timing = logic.Timing{SilenceFor: 121 * second, EscalateAfter: 301 * second}
		}),
		finds("confirmation", "fail hold 5.15.1 iv", func(p *logic.Plant) { p.Space("hold").ConfirmWithin = second }),
		finds("with approval", "not_checked hold 5.15.1 iv", func(p *logic.Plant) {
			p.Space("hold").ConfirmWithin, p.Space("hold").ClassApproval = second, "Letter 12"
		}),
	}
	for _, tag := range []string{"SCREEN-101", "DELUGE-101", "PUMP-101", "FAN-101", "POWER-101"} {
		rows = append(rows, finds(tag+" waits", machinery, after(tag, 11*second)))
	}
	run(t, "trawler", rows)
}

func TestInputLimits(t *testing.T) {
	limits := func(tag string, low, high *float64) edit {
		return input(tag, func(in *logic.Input) { in.Low, in.High = low, high })
	}
	const pressure = "fail machinery 3.3.6 v"
	run(t, "trawler", []row{
		passes("both limits, and a pressure switch", limits("LT-102", new(80.0), new(99.0)), limits("PT-101", nil, nil)),
		finds("only high", pressure, limits("PT-101", nil, new(9.0))),
		finds("low at nothing", pressure, limits("LT-102", new(0.0), nil)),
		finds("inverted", pressure, input("PT-101", func(in *logic.Input) { in.Invert = true })),
		finds("a pH that ammonia never gives", "fail machinery 3.9.4", limits("PH-101", nil, new(11.1))),
		finds("a fan that alarms at a high flow", "fail machinery 3.3.3 ii", limits("FS-101", nil, new(1.0))),
		finds("a bilge that alarms when empty", "fail machinery "+logic.InputKind("bilge_high").Traits().Clause, limits("LS-101", new(1.0), nil)),
		finds("a call that no contact reaches", "not_checked hold own", limits("HS-301", nil, new(5.0))),
	})
}

func TestSignalsAndLinks(t *testing.T) {
	onBus := func(p *logic.Plant) {
		p.Links = append(p.Links, logic.Link{Name: "bus", Timeout: second, Poll: second, Unrated: true})
		detector("AT-301", func(d *logic.Detector) { d.Link = "bus" })(p)
	}
	status := detector("AT-301", func(d *logic.Detector) { d.Status = true })
	counts := detector("AT-301", func(d *logic.Detector) { d.Counts = true })
	noWatchdog := link(func(l *logic.Link) { l.Watchdog = false })
	run(t, "trawler", []row{
		passes("0.5 % of the range", ranged("AT-301", 5000)),
		finds("less", "fail hold own", ranged("AT-301", 5001)),
		finds("a wide detector that serves the alarm", "fail machinery own", limited("AT-103")),
		finds("counts", "not_checked hold own", counts),
		passes("counts with a status", counts, status),
		finds("over-range as a fault", "not_checked machinery own", detector("AT-102", func(d *logic.Detector) { d.FaultAboveMA = 20.5 })),
		finds("no heartbeat", "fail  own", link(func(l *logic.Link) { l.Heartbeat = false })),
		finds("no watchdog", "fail  own", noWatchdog),
		finds("none in a pair", "fail  own", noWatchdog, func(p *logic.Plant) { p.Pair = true }),
		finds("a long timeout", "fail  own", link(func(l *logic.Link) { l.Timeout = 4 * second })),
		finds("a slow poll", "fail  own", link(func(l *logic.Link) { l.Poll = 2 * second })),
		finds("a bus of bare registers", "not_checked  own | not_checked hold own", onBus),
		finds("a bus with statuses", "not_checked  own", onBus, status),
		finds("a bus with an output", "fail  own | fail  own", onBus, status, output("XV-301", func(o *logic.Output) { o.Link = "bus" })),
		passes("a link that nothing uses", func(p *logic.Plant) { p.Links = append(p.Links, logic.Link{Name: "spare"}) }),
	})
}

func TestFailuresComeFirst(t *testing.T) {
	plant := example(t, "trawler")
	all(unset("machinery", charge), without("XV-302"))(plant)
	findings := rules.Check(plant)
	brief, whole := rules.Shortfalls(findings), rules.Text(findings)
	if !strings.HasPrefix(brief, "FAIL  hold") || !strings.Contains(brief, "\nnot checked  machinery") || strings.Contains(brief, "\npass  ") {
		t.Errorf("without the passes:\n%s", brief)
	}
	if !strings.HasPrefix(whole, "FAIL  hold") || strings.Index(whole, "\npass  ") < strings.Index(whole, "\nnot checked  ") {
		t.Errorf("with them:\n%s", whole)
	}
}

func TestSlipsOfAPenDoNotPass(t *testing.T) {
	original, _ := config.Example("trawler")
	for want, change := range map[string][2]string{
		"also the feedback of output PUMP-101": {"s=FAN-101.FB", "s=PUMP-101.FB"},
		"also the node of input HS-101":        {"s=HS-902,", "s=HS-101,"},
		"the server's own":                     {"heartbeat: ns=1;s=", "heartbeat: i=2258 #"},
		"AT-301 status":                        {"s=AT-301,", "s=AT-301, status: [{node: ns=1;s=AT-302, means: offline}],"},
		"State branch_charge_kg":               {"branch_charge_kg: ", "branch_charge_kg: 0 #"},
		"State largest_charge_kg":              {"largest_charge_kg: ", "largest_charge_kg: 0 #"},
	} {
		vessel, err := config.Parse("trawler", []byte(strings.Replace(string(original), change[0], change[1], 1)))
		if err != nil {
			t.Fatal(err)
		}
		if !slices.ContainsFunc(rules.Check(vessel.Plant), func(f rules.Finding) bool {
			return f.Result == rules.NotChecked && strings.Contains(f.Actual+f.Remedy, want)
		}) {
			t.Errorf("no finding says %q", want)
		}
	}
}
