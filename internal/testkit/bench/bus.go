//go:build linux

package main

import (
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/link/modbus/devices"
	"nh3guard/internal/link/modbus/wire"
)

// relays is the unit id that has the outputs and the buttons.
const relays = 200

// bus is simulated Modbus devices that note each request, on this process's clock.
type bus struct {
	devices.Bus
	listener net.Listener
	stop     func()

	mu       sync.Mutex
	requests []request
	leak     *config.Node // to read 300 ppm from the next request for it
}

type request struct {
	wire.Request
	at   time.Time
	leak bool // it is the first to be served the leak
}

func newBus(baud int) *bus {
	b := &bus{Bus: devices.Bus{RTU: baud > 0, Baud: baud}, listener: must(net.Listen("tcp", "127.0.0.1:0"))}
	b.Asked = func(r wire.Request) error {
		b.mu.Lock()
		defer b.mu.Unlock()
		leak := b.leak != nil && b.leak.Device == r.Device
		if b.requests = append(b.requests, request{r, time.Now(), leak}); leak {
			b.Set(*b.leak, 300)
			b.leak = nil
		}
		return nil
	}
	ctx, stop := context.WithCancel(context.Background())
	go b.Serve(ctx, b.listener)
	b.stop = stop
	return b
}

// equip gives the bus the points of a link, with healthy detectors in clean air.
func (b *bus) equip(v *config.Vessel, index int) {
	for _, use := range link.Uses(v, index) {
		node := config.ParseNode(use.Node)
		b.Set(node, 0)
		if use.Role == link.Status {
			b.Set(node, map[uint16]float64{6: 1, 10: 4}[node.Address]) // an XNX's normal state, and ppm
		}
	}
}

func (b *bus) startLeak(node config.Node) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.leak = &node
}

// take returns the requests since it was last called.
func (b *bus) take() (requests []request) {
	b.mu.Lock()
	defer b.mu.Unlock()
	requests, b.requests = b.requests, nil
	return requests
}

// awaitPolling returns when a client has been polling for a while, and forgets the requests so far.
func (b *bus) awaitPolling(warmUp time.Duration) {
	b.take()
	await("a poll", func() bool { return slices.ContainsFunc(b.take(), func(r request) bool { return r.Device == 1 }) })
	time.Sleep(warmUp)
	b.take()
}

// gaps returns the times between the requests to one device.
func gaps(requests []request, device uint8) (between []time.Duration) {
	var last time.Time
	for _, r := range requests {
		if r.Device == device {
			if !last.IsZero() {
				between = append(between, r.at.Sub(last))
			}
			last = r.at
		}
	}
	return between
}

// busShip is a vessel on Modbus. Its buttons are on the first of its buses.
type busShip struct {
	*workshop
	vessel *config.Vessel
	file   string
	buses  []*bus
}

const busShipHead = `version: 1
vessel: {id: bench, name: Made-up benchmark ship}
rules: abs-2019
timing: {poll: 50ms, clear_after: %[1]v}
mqtt: {listen: "%[2]s"}
links:
%[3]s
spaces:
  - id: ecr
    kind: control_station
    inputs:
      - {tag: ACK, link: io, node: {device: %[4]d, discrete: 0}, kind: acknowledge_button}
      - {tag: RESET, link: io, node: {device: %[4]d, discrete: 1}, kind: reset_button}
`

// holds makes up refrigerated spaces with XNX detectors at unit ids from 1, and two valves each.
func holds(linkName string, detectors int) string {
	var b strings.Builder
	for i := range detectors {
		if hold := i / detectorsPerSpace; i%detectorsPerSpace == 0 {
			fmt.Fprintf(&b, `  - id: hold-%[1]d
    kind: refrigerated
    outputs:
      - {tag: SUPPLY-%[1]d, link: %[2]s, node: {device: %[3]d, coil: %[4]d}, kind: isolation_valve, line: supply}
      - {tag: RETURN-%[1]d, link: %[2]s, node: {device: %[3]d, coil: %[5]d}, kind: isolation_valve, line: return}
    detectors:
`, hold, linkName, relays, 2*hold, 2*hold+1)
		}
		fmt.Fprintf(&b, "      - {tag: AT-%[1]d, link: %[2]s, device: %[1]d, model: honeywell-xnx, range_ppm: 1000}\n", i+1, linkName)
	}
	return b.String()
}

func (w *workshop) newBusShip(links, spaces string, buses ...*bus) *busShip {
	text := fmt.Appendf(nil, busShipHead+spaces, clearAfter, freeAddress(), links, relays)
	s := &busShip{w, must(config.Parse("bench", text)), filepath.Join(w.folder(), "vessel.yaml"), buses}
	check(os.WriteFile(s.file, text, 0o644))
	for i, b := range buses {
		b.equip(s.vessel, i)
	}
	return s
}

func (s *busShip) close() {
	for _, b := range s.buses {
		b.stop()
	}
}

// lastHold returns the last detector in the file, and a valve that it shuts.
func (s *busShip) lastHold() (detector, valve config.Node) {
	v := s.vessel
	return config.ParseNode(v.Detectors[len(v.Detectors)-1].Node), config.ParseNode(v.Outputs[len(v.Outputs)-2].Node)
}

// trip starts a leak at the last detector, which is on the first bus, and resets its valve, which is on the last.
func (s *busShip) trip() {
	detector, valve := s.lastHold()
	first, last := s.buses[0], s.buses[len(s.buses)-1]
	first.startLeak(detector)
	await("the trip", func() bool { return last.Get(valve) == 1 })
	first.Set(detector, 0)
	time.Sleep(clearAfter + seenWithin)
	await("the reset", func() bool {
		for _, value := range []float64{1, 0} {
			for _, button := range s.vessel.Inputs {
				first.Set(config.ParseNode(button.Node), value)
			}
			time.Sleep(seenWithin)
		}
		return last.Get(valve) == 0
	})
}

func (s *busShip) startBareLoop(url string, detectors int) process {
	_, valve := s.lastHold()
	return spawn(s.program("barebus"), "-url", url, "-detectors", fmt.Sprint(detectors), "-relays", fmt.Sprint(relays), "-coil", fmt.Sprint(valve.Address))
}
