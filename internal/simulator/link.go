package simulator

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/simulator/plc"
)

const (
	heartbeatPeriod    = 50 * time.Millisecond
	heartbeatBitPeriod = 330 * time.Millisecond
)

// sideSuffix ends the name of each side's variables.
var sideSuffix = [...]string{plc.A: "", plc.B: " side b"}

// server serves one link in its protocol.
type server interface {
	Address() string
	Cut(cut bool)
	Close() error
}

// link is one simulated PLC, or one bus.
type link struct {
	name    string
	server  server
	program *plc.Program

	cut    bool
	frozen bool // its heartbeat
	beat   int

	failSafes  int
	failSafeAt time.Time
	startAsked bool // the start command is held down until the program accepts it
}

// PLCState is what an engineer would see at the PLC itself.
type PLCState struct {
	FailSafe   bool      // latched, since every watchdog stopped
	FailSafeAt time.Time // when it last failed safe; zero until it has
	FailSafes  int       // how often it has
	// Whether each side's watchdog has changed within the timer. A single controller is the first.
	Alive, AliveB bool
}

func (p *Plant) linkWires(index int) []wire {
	const folder = "PLC"
	var wires []wire
	l, settings := p.links[index], &p.vessel.Links[index]
	for side, node := range [...]string{plc.A: settings.Watchdog, plc.B: settings.WatchdogB} {
		if node == "" {
			continue
		}
		wires = append(wires, wire{
			node: config.ParseNode(node), name: "Watchdog" + sideSuffix[side], folder: folder,
			read: func() (float64, error) {
				value, _ := l.program.Watchdog(plc.Side(side))
				return number(value), nil
			},
			write: func(on bool) error {
				l.program.Feed(plc.Side(side), on, p.elapsed)
				p.scan(l)
				return nil
			},
		})
	}
	if settings.Heartbeat != "" {
		node := config.ParseNode(settings.Heartbeat)
		wires = append(wires, wire{node: node, name: "Heartbeat", folder: folder, form: formWord, read: func() (float64, error) {
			if !l.frozen {
				l.beat = beatAt(node, p.elapsed)
			}
			return float64(l.beat), nil
		}})
	}
	return wires
}

// beatAt returns a heartbeat's value: a count that fits any register, or one bit that is slow enough for any poll.
func beatAt(node config.Node, elapsed time.Duration) int {
	if node.Bit != config.Whole || node.Table == "coil" || node.Table == "discrete" {
		return int(elapsed / heartbeatBitPeriod % 2)
	}
	return int(elapsed / heartbeatPeriod % math.MaxInt16)
}

// scan runs a link's program, and drives whatever is wired to its outputs.
func (p *Plant) scan(l *link) {
	wasFailSafe := l.program.FailSafe()
	if l.startAsked || !p.manualStart && !wasFailSafe {
		l.startAsked = !l.program.Start()
	}
	l.program.Scan(p.elapsed)
	if l.program.FailSafe() && !wasFailSafe {
		l.failSafes, l.failSafeAt, l.startAsked = l.failSafes+1, p.now(), p.noLatch
	}
	for _, o := range p.outputs {
		if o.link == l {
			p.drive(o)
		}
	}
}

// nextExpiry returns the link whose watchdog expires first, if one does by then.
func (p *Plant) nextExpiry(by time.Duration) (first *link, at time.Duration) {
	for _, l := range p.links {
		if expiry, running := l.program.Expiry(); running && expiry <= by {
			first, by = l, expiry
		}
	}
	return first, by
}

func (p *Plant) withLink(name string, f func(*link)) error {
	i := slices.IndexFunc(p.links, func(l *link) bool { return l.name == name })
	if i < 0 {
		return fmt.Errorf("the vessel has no link %q", name)
	}
	p.lock()
	defer p.mu.Unlock()
	f(p.links[i])
	return nil
}

// PLC returns the state of the PLC on a link.
func (p *Plant) PLC(name string) (state PLCState, err error) {
	err = p.withLink(name, func(l *link) {
		state = PLCState{FailSafe: l.program.FailSafe(), FailSafeAt: l.failSafeAt, FailSafes: l.failSafes}
		_, state.Alive = l.program.Watchdog(plc.A)
		_, state.AliveB = l.program.Watchdog(plc.B)
	})
	return state, err
}

// Restart gives every PLC its own start command. That ends the fail-safe state, and
// restarts each valve, compressor and breaker that no controller demands.
func (p *Plant) Restart() error {
	p.lock()
	defer p.mu.Unlock()
	var errs []error
	for _, l := range p.links {
		if !l.program.Start() {
			errs = append(errs, fmt.Errorf("the PLC on link %s stays in its fail-safe state, because no controller feeds its watchdog", l.name))
		}
		p.scan(l)
	}
	return errors.Join(errs...)
}

// Cut drops a link's connections and refuses new ones, or repairs the link.
func (p *Plant) Cut(name string, cut bool) error {
	return p.withLink(name, func(l *link) { l.setCut(cut) })
}

func (l *link) setCut(cut bool) {
	if l.cut = cut; l.server != nil {
		l.server.Cut(cut)
	}
}

// freezeHeartbeat stops a link's heartbeat, or lets it go on. Every other value stays Good.
func (p *Plant) freezeHeartbeat(name string, frozen bool) error {
	for _, l := range p.vessel.Links {
		if l.Name == name && l.Heartbeat == "" {
			return fmt.Errorf("link %q has no heartbeat in the vessel file", name)
		}
	}
	return p.withLink(name, func(l *link) { l.frozen = frozen })
}
