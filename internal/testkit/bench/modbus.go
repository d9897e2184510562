//go:build linux

package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"time"

	"nh3guard/internal/link/modbus/devices"
	"nh3guard/internal/link/modbus/wire"
)

const (
	tcpDetectors  = 64
	lineDetectors = 16
	lineBaud      = 9600
)

func measureModbusTCP(w *workshop) {
	b := newBus(0)
	links := fmt.Sprintf(`  io: {endpoint: "%s", watchdog: {device: %d, coil: 100}}`, b.Endpoint(b.listener.Addr()), relays)
	s := w.newBusShip(links, holds("io", tcpDetectors), b)
	defer s.close()
	var baseline, ours timings
	for range *rounds {
		s.time(&baseline, s.startBareLoop("tcp://"+b.listener.Addr().String(), tcpDetectors))
		s.time(&ours, w.runController(s.file, w.folder()).process)
	}
	printHeading(fmt.Sprintf("%d detectors, %d leaks each", tcpDetectors, len(ours.reactions)))
	baseline.print("baseline", nil)
	ours.print("nh3guard", &baseline)
}

// time starts leaks under a client, and then ends it.
func (s *busShip) time(into *timings, client process) {
	defer client.kill()
	b := s.buses[0]
	b.awaitPolling(time.Second)
	for range *trials {
		time.Sleep(rand.N(250 * time.Millisecond))
		s.trip()
	}
	requests := b.take()
	detector, valve := s.lastHold()
	into.gaps = append(into.gaps, gaps(requests, detector.Device)...)
	for i, r := range requests {
		if r.leak {
			write := slices.IndexFunc(requests[i:], func(r request) bool { return r.trips() && r.Address == valve.Address })
			into.reactions = append(into.reactions, requests[i+write].at.Sub(r.at))
		}
	}
	into.residentMB = max(into.residentMB, client.residentMB())
}

func (r request) trips() bool { return r.Values != nil && r.Values[0] == 1 }

// airtime is how long a request and its answer take on the line, each with the gap that the standard puts after it.
func (r request) airtime() time.Duration {
	const framing = 3 // unit id and CRC
	return wire.Airtime(len(r.PDU())+len(r.Reply(make([]uint16, r.Count)))+2*framing, lineBaud) + 2*wire.Gap(lineBaud)
}

// measureModbusRTU puts detectors and valves on a paced line, behind a pseudo-terminal. One more detector
// is on a second link, so that a trip can come at any moment of a request.
func measureModbusRTU(w *workshop) {
	io, line, port := newBus(0), newBus(lineBaud), filepath.Join(w.folder(), "port")
	links := fmt.Sprintf("  io: {endpoint: %q}\n  line: {endpoint: %q, baud: %d, parity: none, timeout: 300ms}",
		io.Endpoint(io.listener.Addr()), "modbus+serial://"+port, lineBaud)
	s := w.newBusShip(links, holds("line", lineDetectors)+"      - {tag: AT-0, link: io, node: {holding: 0}, range_ppm: 1000}\n", io, line)
	defer s.close()
	plug := func() process {
		os.Remove(port)
		cable := spawn("socat", "pty,raw,echo=0,link="+port, "tcp:"+line.listener.Addr().String()+",nodelay")
		await("socat", func() bool { _, err := os.Stat(port); return err == nil })
		return cable
	}
	frames := lineDetectors * request{Request: wire.Request{Table: wire.Holding, Count: 9}}.airtime()
	fmt.Printf("%d detectors at %d baud, whose frames take %.0f ms; ms\n%-28s %7s %7s %7s\n", lineDetectors, lineBaud, milliseconds(frames), "cycle", "median", "max", "count")
	watch := func(name string, span time.Duration, againstMS float64, against string) (medianMS float64) {
		line.take()
		time.Sleep(span)
		cycles := gaps(line.take(), 1)
		medianMS = percentile(cycles, 50)
		fmt.Printf("%-28s %7.0f %7.0f %7d   median x%.2f %s\n", name, medianMS, percentile(cycles, 100), len(cycles), medianMS/againstMS, against)
		return medianMS
	}

	cable, client := plug(), s.startBareLoop("rtu://"+port, lineDetectors)
	defer func() { client.kill(); cable.kill() }()
	line.awaitPolling(0)
	watch("baseline", *watchFor/2, milliseconds(frames), "the frames")
	client.kill()
	cable.kill()

	cable, client = plug(), w.runController(s.file, w.folder()).process
	line.awaitPolling(time.Second)
	healthy := watch("nh3guard", *watchFor/2, milliseconds(frames), "the frames")
	s.timeTripsOnLine()
	for _, id := range []uint8{5, 11} {
		line.SetFault(id, devices.Fault{Silent: true})
	}
	watch("  two devices silent", *watchFor, healthy, "the healthy cycle")
}

func (s *busShip) timeTripsOnLine() {
	io, line := s.buses[0], s.buses[1]
	var waits []time.Duration
	most := 0
	for range *trials {
		time.Sleep(rand.N(100 * time.Millisecond))
		s.trip()
		served, requests := io.take(), line.take()
		leakAt := served[slices.IndexFunc(served, func(r request) bool { return r.leak })].at
		requests = slices.DeleteFunc(requests, func(r request) bool { return r.at.Before(leakAt) })
		write := slices.IndexFunc(requests, request.trips)
		waits, most = append(waits, requests[write].at.Sub(leakAt)), max(most, write)
	}
	fmt.Printf("  %d trips: the write was behind at most %d requests; it arrived after %.0f ms (median), %.0f ms (longest)\n",
		len(waits), most, percentile(waits, 50), percentile(waits, 100))
}
