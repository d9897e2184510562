package modbus

import (
	"context"
	"fmt"
	"io"
	"net"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/link/modbus/devices"
	"nh3guard/internal/link/modbus/wire"
	"nh3guard/internal/testkit"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const timeout = 300 * time.Millisecond

func node(device uint8, table string, address uint16, layout ...string) config.Node {
	n := config.Node{Element: config.Whole, Bit: config.Whole, Device: device, Table: table, Address: address}
	layout = append(layout, "", "")
	n.Type, n.Order = layout[0], layout[1]
	return n
}

func holding(device uint8, address uint16) config.Node { return node(device, wire.Holding, address) }

// fixture is a session with simulated devices.
type fixture struct {
	*testing.T
	bus     *devices.Bus
	dialer  *Dialer
	session link.Bus

	mu       sync.Mutex
	requests []wire.Request
	refuse   func(wire.Request) error
}

func newFixture(t *testing.T, bus *devices.Bus) *fixture {
	f := &fixture{T: t, bus: bus, dialer: &Dialer{settings: config.Link{Timeout: timeout}, devices: newRoster(), arrears: newArrears()}}
	bus.Asked = func(r wire.Request) error {
		f.mu.Lock()
		defer f.mu.Unlock()
		if f.requests = append(f.requests, r); f.refuse != nil {
			return f.refuse(r)
		}
		return nil
	}
	return f
}

// onLine runs a test on a 9600 baud line, in simulated time.
func onLine(t *testing.T, test func(*fixture)) {
	synctest.Test(t, func(t *testing.T) {
		f := newFixture(t, &devices.Bus{RTU: true, Baud: 9600})
		toDevices, fromDevices := make(chan []byte, 100), make(chan []byte, 100)
		go f.bus.ServeLine(t.Context(), &cable{t.Context(), toDevices, fromDevices, nil})
		f.use(&cable{t.Context(), fromDevices, toDevices, nil})
		test(f)
	})
}

func (f *fixture) use(port io.ReadWriteCloser) {
	f.session = f.dialer.session(newLine(newRTU(port, timeout, f.bus.Baud, f.dialer.arrears)))
	f.Cleanup(f.session.Close)
}

// cable is one end of a line that never makes a sender wait.
type cable struct {
	ctx     context.Context
	in, out chan []byte
	rest    []byte
}

func (c *cable) Read(p []byte) (int, error) {
	if len(c.rest) == 0 {
		select {
		case c.rest = <-c.in:
		case <-c.ctx.Done():
			return 0, io.EOF
		}
	}
	n := copy(p, c.rest)
	c.rest = c.rest[n:]
	return n, nil
}

func (c *cable) Write(p []byte) (int, error) { c.out <- slices.Clone(p); return len(p), nil }
func (c *cable) Close() error                { return nil }

// onNetwork runs a test over real sockets, once for each framing.
func onNetwork(t *testing.T, timeout time.Duration, test func(*fixture)) {
	for name, protocol := range map[string]config.Protocol{"tcp": config.ModbusTCP, "gateway": config.ModbusRTU} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t, &devices.Bus{RTU: protocol == config.ModbusRTU})
			listener, err := net.Listen("tcp", "127.0.0.1:0")
			testkit.Must(t, err)
			go f.bus.Serve(t.Context(), listener)
			f.dialer.settings = config.Link{Protocol: protocol, Endpoint: f.bus.Endpoint(listener.Addr()), Timeout: timeout}
			f.connect()
			test(f)
		})
	}
}

func (f *fixture) connect() {
	s, err := f.dialer.Connect(f.Context())
	testkit.Must(f, err)
	f.Cleanup(s.Close)
	f.session = s.(link.Bus)
}

// number is what the fixture keeps at a node, so that no two nodes hold the same.
func number(n config.Node) float64 { return float64(n.Device)*1000 + float64(n.Address) }

// scan gives each node its number, and prepares to read them.
func (f *fixture) scan(nodes ...config.Node) *link.Scan {
	points := make([]link.Point, len(nodes))
	for i, n := range nodes {
		f.bus.Set(n, number(n))
		points[i].Node = n
	}
	return link.NewScan(f.session, points)
}

// poll reads once, and returns each point's value or fault as text.
func (f *fixture) poll(scan *link.Scan) (texts []string) {
	f.Helper()
	arrivals := make([]int, len(scan.Values))
	testkit.Must(f, scan.Each(func(indexes []int) {
		for _, i := range indexes {
			arrivals[i]++
		}
	}))
	for i, v := range scan.Values {
		if arrivals[i] == 0 {
			f.Fatalf("point %d arrived %d times", i, arrivals[i])
		}
		if texts = append(texts, v.Fault); v.Fault == "" {
			texts[i] = fmt.Sprint(v.Data)
		}
	}
	return texts
}

func (f *fixture) expect(scan *link.Scan, want ...string) {
	f.Helper()
	if got := f.poll(scan); !slices.Equal(got, want) {
		f.Fatalf("read %q, want %q", got, want)
	}
}

// asked returns the requests since it was last called.
func (f *fixture) asked() (requests []wire.Request) {
	f.mu.Lock()
	defer f.mu.Unlock()
	requests, f.requests = f.requests, nil
	return requests
}

func (f *fixture) refusing(refuse func(wire.Request) error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.refuse = refuse
}

func (f *fixture) silence(ids ...uint8) {
	for _, id := range ids {
		f.bus.SetFault(id, devices.Fault{Silent: true})
	}
}

// sixteen is a line of detectors, each read with its status in one request.
func (f *fixture) sixteen() *link.Scan {
	var nodes []config.Node
	for id := range uint8(16) {
		nodes = append(nodes, holding(id+1, 2), holding(id+1, 10))
	}
	return f.scan(nodes...)
}

func (f *fixture) write(writes ...link.Write) (refusals []string) {
	f.Helper()
	testkit.Must(f, f.session.Write(writes))
	for _, w := range writes {
		refusals = append(refusals, w.Refused)
	}
	return refusals
}
