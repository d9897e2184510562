package simulator

import (
	"context"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/gopcua/opcua"
	"github.com/gopcua/opcua/ua"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
	"nh3guard/logic/rules"
)

const yardNamespace = "urn:yard:plc"

// mixedVessel has two links, which reuse a node id, and every way of naming and scaling a point.
func mixedVessel() *config.Vessel {
	set, _ := rules.Set(rules.ABS2019)
	v := &config.Vessel{
		Plant: &logic.Plant{Rules: set, Spaces: []logic.Space{
			{ID: "machinery", Name: "Machinery room", Kind: logic.Machinery},
			{ID: "bridge", Name: "Bridge", Kind: logic.ControlStation},
		}},
		Links: []config.Link{
			{Name: "fore", Endpoint: "opc.tcp://localhost", Security: config.SecurityNone, Heartbeat: "ns=1;s=Beat", Watchdog: "ns=1;s=Dog"},
			{Name: "aft", Endpoint: "opc.tcp://127.0.0.1:4841/plc", Security: config.SecurityBasic256Sha256, Login: config.Login{Username: "nh3"}},
		},
	}
	detector := func(tag string, link int, node string, signal config.Signal, raw *[2]float64) {
		v.Plant.Detectors = append(v.Plant.Detectors, logic.Detector{Tag: tag, Space: "machinery", RangePPM: 1000})
		v.Detectors = append(v.Detectors, config.Detector{
			Point: config.Point{Link: link, Node: node}, Signal: signal, RawRange: raw, FaultBelowMA: 3.8, FaultAboveMA: 22.5,
		})
	}
	detector("PPM", 0, "ns=1;s=Gas", config.SignalPPM, nil)
	detector("LOOP", 0, "ns=3;i=70000", config.SignalCurrent, nil)
	detector("COUNTS", 0, "nsu="+yardNamespace+";s=Gas", config.SignalCurrent, &[2]float64{0, 27648})
	detector("AFT", 1, "ns=1;s=Gas", config.SignalPPM, nil)
	detector("CARD", 0, "{element: 1, id: ns=1;s=Card}", config.SignalCurrent, &[2]float64{0, 32760})
	detector("SMART", 0, "{element: 2, id: ns=1;s=Card}", config.SignalPPM, nil)
	v.Statuses = map[string][]config.Status{
		"CARD": {{Values: []float64{3}, Means: config.MeansFault}},
		"SMART": {
			{Node: "{bit: 6, id: ns=1;s=Flags}", Means: config.MeansFault},
			{Node: "{bit: 1, id: ns=1;s=Flags}", Means: config.MeansOverRange},
			{Node: "ns=1;s=State", Unless: []float64{1}, Means: config.MeansOffline},
		},
	}
	input := func(in logic.Input, node string) {
		in.Space = "machinery"
		v.Plant.Inputs, v.Inputs = append(v.Plant.Inputs, in), append(v.Inputs, config.Point{Node: node})
	}
	input(logic.Input{Tag: "BUTTON", Kind: "deluge_button"}, "ns=1;s=Button")
	input(logic.Input{Tag: "TANK", Kind: "dump_tank_level", Low: new(60.0)}, "ns=1;s=Tank")
	input(logic.Input{Tag: "TANK-HIGH", Kind: "dump_tank_level", High: new(95.0)}, "ns=1;s=Tank")
	output := func(tag string, kind logic.OutputKind, invert bool) {
		v.Plant.Outputs = append(v.Plant.Outputs, logic.Output{Tag: tag, Space: "machinery", Kind: kind, Feedback: true, Within: time.Second})
		v.Outputs = append(v.Outputs, config.Output{Point: config.Point{Node: "ns=1;s=" + tag}, Invert: invert, Feedback: "ns=1;s=" + tag + ".FB"})
	}
	output("VALVE", logic.IsolationValve, true)
	output("FAN", logic.GasEvacuation, false)
	return v
}

func start(t *testing.T, v *config.Vessel) *Plant {
	t.Helper()
	p, err := Start(v, Options{WatchdogTime: time.Hour})
	must(t, err)
	t.Cleanup(func() { must(t, p.Close()) })
	return p
}

var must = testkit.Must

// client is a plain OPC UA client, which shares no code with the controller's.
type client struct {
	*opcua.Client
	t *testing.T
}

func dial(t *testing.T, endpoint string) (client, error) {
	c, err := opcua.NewClient(endpoint, opcua.AutoReconnect(false), opcua.RequestTimeout(30*time.Second))
	must(t, err)
	ctx, cancel := context.WithTimeout(context.Background(), 30*time.Second)
	defer cancel()
	if err := c.Connect(ctx); err != nil {
		return client{}, err
	}
	t.Cleanup(func() {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		c.Close(ctx)
	})
	return client{c, t}, nil
}

func connect(t *testing.T, p *Plant, link int) client {
	t.Helper()
	c, err := dial(t, p.Vessel().Links[link].Endpoint)
	must(t, err)
	return c
}

func (c client) node(text string) *ua.NodeID {
	parsed, err := ua.ParseExpandedNodeID(text, c.Namespaces())
	must(c.t, err)
	return ua.MustParseNodeID(parsed.NodeID.String())
}

// get returns a node's value, or its status if that is not Good.
func (c client) get(node string) any {
	c.t.Helper()
	response, err := c.Read(context.Background(), &ua.ReadRequest{NodesToRead: []*ua.ReadValueID{{NodeID: c.node(node)}}})
	must(c.t, err)
	if result := response.Results[0]; result.Status != ua.StatusOK {
		return result.Status
	}
	return response.Results[0].Value.Value()
}

func (c client) expect(node string, want any) {
	c.t.Helper()
	if got := c.get(node); !cmp.Equal(got, want) {
		c.t.Errorf("%s is %v (%T), want %v (%T)", node, got, got, want, want)
	}
}

func (c client) put(node string, value any, want ua.StatusCode) {
	c.t.Helper()
	response, err := c.Write(context.Background(), &ua.WriteRequest{NodesToWrite: []*ua.WriteValue{
		{NodeID: c.node(node), AttributeID: ua.AttributeIDValue, Value: &ua.DataValue{EncodingMask: ua.DataValueValue, Value: ua.MustVariant(value)}},
	}})
	must(c.t, err)
	if response.Results[0] != want {
		c.t.Errorf("writing %v to %s: %v, want %v", value, node, response.Results[0], want)
	}
}
