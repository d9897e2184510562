package simulator

import (
	"context"
	"fmt"
	"log"
	"net"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/gopcua/opcua"
	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"go.uber.org/goleak"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

const (
	ppmNode    = "ns=1;s=Gas"
	loopNode   = "ns=3;i=70000"
	countsNode = "nsu=" + yardNamespace + ";s=Gas"
)

// TestOverOPCUA shares one plant, since the library is slow to start a server.
func TestOverOPCUA(t *testing.T) {
	t.Parallel()
	p := start(t, mixedVessel())
	for name, test := range map[string]func(*testing.T, *Plant, client){
		"scaling": testScaling, "failures": testFailures, "links": testLinks, "inputs": testInputs,
		"writes": testWrites, "jam": testJam, "swap": testSwap, "leak": testLeak,
		"heartbeat and watchdog": testHeartbeatAndWatchdog, "cut": testCut, "probes": testBareProbes, "statuses": testStatuses,
	} {
		t.Run(name, func(t *testing.T) {
			test(t, p, connect(t, p, 0))
			p.Restore()
			if diff := cmp.Diff(Status{}, p.Status(), cmpopts.EquateEmpty()); diff != "" {
				t.Errorf("Restore left %s", diff)
			}
			for _, tag := range []string{"VALVE", "FAN"} {
				must(t, p.Force(tag, false))
				testkit.Eventually(t, tag+" to rest", func() bool { return !state(t, p, tag).Achieved })
			}
		})
	}
}

func state(t *testing.T, p *Plant, tag string) OutputState {
	t.Helper()
	state, err := p.Output(tag)
	must(t, err)
	return state
}

func testScaling(t *testing.T, p *Plant, c client) {
	for _, row := range []struct{ held, ppm, milliamperes, counts float64 }{
		{0, 0, 4, 0},
		{250, 250, 8, 6912},
		{1000, 1000, 20, 27648},
		{10_000, 1000, 21, 29376},
	} {
		for _, tag := range []string{"PPM", "LOOP", "COUNTS"} {
			must(t, p.Hold(tag, row.held))
		}
		c.expect(ppmNode, row.ppm)
		c.expect(loopNode, row.milliamperes)
		c.expect(countsNode, row.counts)
	}
}

func testFailures(t *testing.T, p *Plant, c client) {
	for _, tag := range []string{"PPM", "LOOP", "COUNTS", "BUTTON"} {
		must(t, p.FailDetector(tag, true))
	}
	c.expect(ppmNode, ua.StatusBadSensorFailure)
	c.expect(loopNode, 0.0)
	c.expect(countsNode, -6912.0)
	c.expect("ns=1;s=Button", ua.StatusBadSensorFailure)

	must(t, p.Remove("FAN", true))
	c.expect("ns=1;s=FAN.FB", ua.StatusBadNodeIDUnknown)
	c.put("ns=1;s=FAN", true, ua.StatusBadNodeIDUnknown)
	want := Status{Failed: []string{"PPM", "LOOP", "COUNTS", "BUTTON"}, Removed: []string{"FAN"}}
	if diff := cmp.Diff(want, p.Status(), cmpopts.EquateEmpty()); diff != "" {
		t.Error(diff)
	}
}

func testStatuses(t *testing.T, p *Plant, c client) {
	expect := func(card, smart float64, flags, state int64) {
		t.Helper()
		c.expect("ns=1;s=Card", []float64{0, card, smart})
		c.expect("ns=1;s=Flags", flags)
		c.expect("ns=1;s=State", state)
	}
	must(t, p.Hold("CARD", 500))
	must(t, p.Hold("SMART", 2000))
	expect(16380, 1000, 1<<1, 1)
	must(t, p.Offline("SMART", true))
	expect(16380, 0, 0, 0)
	must(t, p.FailDetector("CARD", true))
	must(t, p.FailDetector("SMART", true))
	expect(3, 0, 1<<6, 1)
}

func testLinks(t *testing.T, p *Plant, fore client) {
	must(t, p.Hold("PPM", 1))
	must(t, p.Hold("AFT", 2))
	fore.expect(ppmNode, 1.0)
	aft := connect(t, p, 1)
	aft.expect(ppmNode, 2.0)
	aft.expect("ns=1;s=Button", ua.StatusBadNodeIDUnknown)

	served := p.Vessel().Links[1]
	if served.Security != config.SecurityNone || served.Login.Username != "" {
		t.Errorf("the secure link is served as %+v", served)
	}
	endpoints, err := opcua.GetEndpoints(context.Background(), served.Endpoint+"/any/path")
	if err != nil || len(endpoints) != 1 || endpoints[0].EndpointURL != served.Endpoint {
		t.Errorf("endpoints: %v, %v", endpoints, err)
	}
}

func testInputs(t *testing.T, p *Plant, c client) {
	c.expect("ns=1;s=Button", false)
	must(t, p.Press("BUTTON"))
	c.expect("ns=1;s=Button", true)
	testkit.Eventually(t, "the button to come up", func() bool { return c.get("ns=1;s=Button") == false })

	c.expect("ns=1;s=Tank", 72.0)
	must(t, p.Assert("TANK-HIGH")) // the second input on that node
	c.expect("ns=1;s=Tank", 95.0)
	must(t, p.Release("TANK-HIGH"))
	c.expect("ns=1;s=Tank", 72.0)
}

func testWrites(t *testing.T, p *Plant, c client) {
	seen := len(p.Changes(0))
	c.expect("ns=1;s=VALVE", true)
	c.put("ns=1;s=VALVE", int16(0), ua.StatusBadTypeMismatch)
	c.put(ppmNode, true, ua.StatusBadNotWritable)
	c.put("ns=9;s=Nowhere", true, ua.StatusBadNodeIDUnknown)
	must(t, p.refuseWrites("VALVE", true))
	c.put("ns=1;s=VALVE", false, ua.StatusBadNotWritable)
	must(t, p.refuseWrites("VALVE", false))

	c.put("ns=1;s=VALVE", false, ua.StatusOK)
	c.put("ns=1;s=VALVE", false, ua.StatusOK)
	must(t, p.Force("FAN", true))
	c.expect("ns=1;s=FAN", true)
	testkit.Eventually(t, "feedback", func() bool { return c.get("ns=1;s=VALVE.FB") == true })
	if valve := state(t, p, "VALVE"); !valve.Acting || !valve.AchievedAt.After(valve.ChangedAt) {
		t.Errorf("the valve is %+v", valve)
	}
	want := []Change{{Seq: seen + 1, Tag: "VALVE", Acting: true}, {Seq: seen + 2, Tag: "FAN", Acting: true}}
	if diff := cmp.Diff(want, p.Changes(seen), cmpopts.IgnoreFields(Change{}, "Time")); diff != "" {
		t.Error(diff)
	}
}

func testJam(t *testing.T, p *Plant, c client) {
	must(t, p.Jam("VALVE", true))
	c.put("ns=1;s=VALVE", false, ua.StatusOK)
	c.put("ns=1;s=FAN", true, ua.StatusOK)
	testkit.Eventually(t, "the fan, which is as quick", func() bool { return c.get("ns=1;s=FAN.FB") == true })
	c.expect("ns=1;s=VALVE", false)
	c.expect("ns=1;s=VALVE.FB", false)
	must(t, p.Jam("VALVE", false))
	testkit.Eventually(t, "the freed valve", func() bool { return c.get("ns=1;s=VALVE.FB") == true })
}

func testSwap(t *testing.T, p *Plant, c client) {
	must(t, p.Swap("VALVE", "FAN"))
	c.put("ns=1;s=FAN", true, ua.StatusOK)
	c.expect("ns=1;s=FAN", true)
	testkit.Eventually(t, "the wrong equipment", func() bool { return c.get("ns=1;s=VALVE.FB") == true })
	if state(t, p, "FAN").Acting || !state(t, p, "VALVE").Acting {
		t.Error("the fan's output did not drive the valve alone")
	}
}

func testLeak(t *testing.T, p *Plant, c client) {
	must(t, p.Leak("machinery", 5000))
	testkit.Eventually(t, "over-range", func() bool { return c.get(loopNode) == 21.0 })
	if gas := p.Status().Gas; len(gas) != 1 || gas[0].LeakKgPerHour != 5000 || gas[0].PPM < 1000 {
		t.Errorf("the gas is %+v", gas)
	}
}

func testHeartbeatAndWatchdog(t *testing.T, p *Plant, c client) {
	beat := c.get("ns=1;s=Beat")
	testkit.Eventually(t, "a beat", func() bool { return c.get("ns=1;s=Beat") != beat })
	must(t, p.freezeHeartbeat("fore", true))
	beat = c.get("ns=1;s=Beat")
	must(t, p.Force("FAN", true))
	testkit.Eventually(t, "more than a beat's time", func() bool { return state(t, p, "FAN").Achieved })
	c.expect("ns=1;s=Beat", beat)

	for _, value := range []bool{true, true, false} {
		c.put("ns=1;s=Dog", value, ua.StatusOK)
		c.expect("ns=1;s=Dog", value)
	}
}

func testCut(t *testing.T, p *Plant, c client) {
	must(t, p.Cut("fore", true))
	if _, err := c.Read(context.Background(), &ua.ReadRequest{}); err == nil {
		t.Error("a read crossed the cut link")
	}
	if _, err := dial(t, p.Vessel().Links[0].Endpoint); err == nil {
		t.Error("a client connected to the cut link")
	}
	connect(t, p, 1)
	must(t, p.Cut("fore", false))
	connect(t, p, 0).expect("ns=1;s=Button", false)
}

func testBareProbes(t *testing.T, p *Plant, _ client) {
	for _, probe := range []func(*net.TCPConn){
		func(*net.TCPConn) {},
		func(conn *net.TCPConn) { conn.SetLinger(0); conn.Close() },
		func(conn *net.TCPConn) { fmt.Fprint(conn, "GET / HTTP/1.0\r\n\r\n") },
		func(conn *net.TCPConn) { fmt.Fprint(conn, "HELF\x40\x00\x00\x00half") },
		func(conn *net.TCPConn) { fmt.Fprint(conn, "HELF\x08\x00\x00\x00") },
	} {
		conn, err := net.Dial("tcp", p.links[0].server.Address())
		must(t, err)
		defer conn.Close()
		probe(conn.(*net.TCPConn))
	}
	connect(t, p, 0).expect("ns=1;s=Button", false)
}

func TestALargeSpaceIsBrowsedWhole(t *testing.T) {
	t.Parallel()
	v := mixedVessel()
	v.Plant.Spaces = append(v.Plant.Spaces, logic.Space{ID: "hold", Kind: logic.Refrigerated})
	const count = 1000
	for i := range count {
		tag := fmt.Sprint("AT-", i)
		v.Plant.Detectors = append(v.Plant.Detectors, logic.Detector{Tag: tag, Space: "hold", RangePPM: 1000})
		v.Detectors = append(v.Detectors, config.Detector{Point: config.Point{Link: 1, Node: "nsu=" + yardNamespace + ";s=" + tag}})
	}
	c := connect(t, start(t, v), 1)
	folders, err := c.Node(ua.NewNumericNodeID(0, id.ObjectsFolder)).Children(context.Background(), id.HierarchicalReferences, ua.NodeClassAll)
	must(t, err)
	points, err := folders[len(folders)-1].Children(context.Background(), id.HierarchicalReferences, ua.NodeClassVariable)
	must(t, err)
	if len(points) != count {
		t.Fatalf("browsed %d points, want %d", len(points), count)
	}
	c.expect(points[count-1].ID.String(), 0.0)
}

func TestItStartsQuietlyAndLeavesNothingRunning(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	defer log.SetOutput(log.Writer())
	var logged strings.Builder
	log.SetOutput(&logged)
	v := mixedVessel()
	p := start(t, v)
	if logged.Len() > 0 || log.Writer() != &logged {
		t.Errorf("starting logged %q, or kept the log", &logged)
	}
	c := connect(t, p, 0)
	must(t, p.Close())
	if _, err := c.Read(context.Background(), &ua.ReadRequest{}); err == nil {
		t.Error("the closed plant answered")
	}
	c.Close(context.Background())
	if diff := cmp.Diff(mixedVessel().Links, v.Links); diff != "" {
		t.Errorf("the caller's vessel was changed: %s", diff)
	}
}

func TestAddresses(t *testing.T) {
	v := mixedVessel()
	refused := func(err error, want string) {
		t.Helper()
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	_, err := OwnAddresses(v)
	refused(err, "link aft asks for security Basic256Sha256")

	v.Links[1].Security = config.SecurityNone
	addresses, err := OwnAddresses(v)
	if diff := cmp.Diff([]string{"127.0.0.1:4840", "127.0.0.1:4841"}, addresses); err != nil || diff != "" {
		t.Error(err, diff)
	}
	for endpoint, want := range map[string]string{
		"opc.tcp://192.0.2.1:4840":   "not a loopback address",
		"opc.tcp://plc.invalid:4840": "not a loopback address",
		"opc.tcp://127.0.0.1":        "each needs a port of its own",
	} {
		v.Links[1].Endpoint = endpoint
		_, err = OwnAddresses(v)
		refused(err, want)
	}
	for given, want := range map[string]string{
		"127.0.0.1:1":       "one address for each link",
		"127.0.0.1:1 :4840": "not a loopback address",
		"127.0.0.1:1 4840":  "not a host and port",
	} {
		_, err = listenAddresses(v, strings.Fields(given))
		refused(err, want)
	}
}
