//go:build linux

package main

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/plumbing/freeport"
	"nh3guard/internal/testkit"
	"nh3guard/internal/testkit/nodeplc"
)

const (
	detectorsPerSpace = 8
	clearAfter        = 100 * time.Millisecond
	// seenWithin is long enough for a poll, a write and its read-back.
	seenWithin = 130 * time.Millisecond
)

// vesselFile makes up a ship of refrigerated spaces, each with a sounder, a beacon and two valves.
func vesselFile(detectors int) string {
	var b strings.Builder
	fmt.Fprintf(&b, `version: 1
vessel: {id: bench, name: Made-up benchmark ship}
rules: abs-2019
timing: {poll: 50ms, clear_after: %v}
links:
  plc: {endpoint: "opc.tcp://127.0.0.1:4840", security: none, heartbeat: ns=1;s=Heartbeat, watchdog: ns=1;s=Watchdog}
spaces:
  - id: ecr
    kind: control_station
    inputs:
      - {tag: ACK, node: ns=1;s=ACK, kind: acknowledge_button}
      - {tag: RESET, node: ns=1;s=RESET, kind: reset_button}
    outputs:
      - {tag: HORN, node: ns=1;s=HORN, kind: sounder}
      - {tag: LAMP, node: ns=1;s=LAMP, kind: beacon}
`, clearAfter)
	for i := range detectors {
		if i%detectorsPerSpace == 0 {
			fmt.Fprintf(&b, `  - id: hold-%[1]d
    kind: refrigerated
    outputs:
      - {tag: HORN-%[1]d, node: ns=1;s=HORN-%[1]d, kind: sounder}
      - {tag: LAMP-%[1]d, node: ns=1;s=LAMP-%[1]d, kind: beacon}
      - {tag: SUPPLY-%[1]d, node: ns=1;s=SUPPLY-%[1]d, kind: isolation_valve, line: supply}
      - {tag: RETURN-%[1]d, node: ns=1;s=RETURN-%[1]d, kind: isolation_valve, line: return}
    detectors:
`, i/detectorsPerSpace)
		}
		fmt.Fprintf(&b, "      - {tag: AT-%[1]d, node: ns=1;s=AT-%[1]d, range_ppm: 1000}\n", i)
	}
	return b.String()
}

// ship is a PLC and a broker, and a vessel file that names them.
type ship struct {
	*workshop
	plc    *nodeplc.PLC
	broker process
	file   string
	// The last detector, whose batch comes last, and a valve that it shuts.
	detector, valve string
}

func (w *workshop) generatedShip(detectors int) *ship {
	return w.shipOf(vesselFile(detectors), detectors)
}

// shipOf takes the text of vesselFile, perhaps changed.
func (w *workshop) shipOf(text string, detectors int) *ship {
	s := w.newShip(text, true)
	s.detector, s.valve = fmt.Sprint("AT-", detectors-1), fmt.Sprint("SUPPLY-", (detectors-1)/detectorsPerSpace)
	check(s.plc.TimePolls(s.detector))
	return s
}

func (w *workshop) newShip(text string, ownBroker bool) *ship {
	dir := w.folder()
	s := &ship{workshop: w, file: filepath.Join(dir, "vessel.yaml")}
	s.plc = must(nodeplc.Start(must(config.Parse("bench", []byte(text))), nodeplc.Options{Dir: dir}))

	host, port, _ := net.SplitHostPort(freeAddress())
	settings := filepath.Join(dir, "mosquitto.conf")
	check(os.WriteFile(settings, fmt.Appendf(nil, "listener %s %s\nallow_anonymous true\n", port, host), 0o644))
	s.broker = spawn(testkit.MosquittoProgram(), "-c", settings)

	// The file's own mqtt section, if it has one, gives way.
	if before, after, found := strings.Cut(text, "\nmqtt:"); found {
		text = before + after[strings.Index(after, "\nspaces:"):]
	}
	if ownBroker {
		text += fmt.Sprintf("mqtt: {broker: \"tcp://%s:%s\"}\n", host, port)
	} else {
		text += fmt.Sprintf("mqtt: {listen: %q}\n", freeAddress())
	}
	check(os.WriteFile(s.file, []byte(strings.Replace(text, "opc.tcp://127.0.0.1:4840", s.plc.Endpoint, 1)), 0o644))
	return s
}

func (s *ship) close() {
	s.broker.kill()
	s.plc.Close()
}

// controller is the real binary, running.
type controller struct {
	process
	url, data string
}

func (s *ship) startController(data string) controller { return s.runController(s.file, data) }

func (w *workshop) runController(file, data string, flags ...string) controller {
	address := freeAddress()
	args := append([]string{"run", "--config", file, "--data", data, "--listen", address}, flags...)
	return controller{spawn(w.program("nh3guard"), args...), "http://" + address, data}
}

func (s *ship) startBaseline() process {
	return spawn(s.program("baseline"), "-endpoint", s.plc.Endpoint, "-detectors", fmt.Sprint(len(s.plc.Vessel().Detectors)), "-output", s.valve)
}

// awaitPolling returns when a client has been polling for a while, and forgets the record so far.
func (s *ship) awaitPolling(warmUp time.Duration) {
	must(s.plc.Take())
	await("a poll", func() bool { return len(must(s.plc.Take()).Polls) > 0 })
	time.Sleep(warmUp)
	must(s.plc.Take())
}

// restore takes the gas away, and acknowledges and resets as a crew would.
func (s *ship) restore(detector string) {
	check(s.plc.Set(detector, 0))
	time.Sleep(clearAfter + seenWithin)
	for _, value := range []float64{1, 0} {
		check(s.plc.Set("ACK", value))
		check(s.plc.Set("RESET", value))
		time.Sleep(seenWithin)
	}
}

// freeAddress keeps the port for as long as the benchmark runs.
func freeAddress() string {
	address, release, err := freeport.Reserve("127.0.0.1")
	check(err)
	releases = append(releases, release) // or the collector would close what holds it
	return address.String()
}

var releases []func()
