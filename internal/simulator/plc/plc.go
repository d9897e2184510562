// Package plc is the program that docs/plc.md asks of a PLC. It is pure: time is passed in.
package plc

import (
	"time"

	"nh3guard/logic"
)

// DefaultWatchdogTime is the watchdog timer that the manual recommends.
const DefaultWatchdogTime = 10 * time.Second

// Side is one of the controllers. A single controller is A.
type Side int

// The sides.
const (
	A Side = iota
	B
)

// Program combines the controllers' demands, watches their watchdogs, and keeps its own latches.
// What it drives changes only in [Program.Scan].
type Program struct {
	watchdogTime time.Duration
	watchdogs    [2]watchdog
	heeded       [2]bool
	failSafe     bool
	outputs      []*Output
}

type watchdog struct {
	value, alive bool
	expires      time.Duration
}

// Output is one output of a program.
type Output struct {
	// Demanded holds each side's variable: true is the acting value. The program never writes them.
	Demanded [2]bool

	kind          logic.OutputKind
	asked, driven bool
	stopped       bool // it waits for the start command
}

// New returns a program at rest. Its watchdog timer starts with the first toggle.
func New(watchdogTime time.Duration) *Program {
	return &Program{watchdogTime: watchdogTime, heeded: [2]bool{true, true}}
}

// Add gives the program one more output.
func (p *Program) Add(kind logic.OutputKind) *Output {
	o := &Output{kind: kind}
	p.outputs = append(p.outputs, o)
	return o
}

// Driven reports whether the equipment is told to act.
func (o *Output) Driven() bool { return o.driven }

// Asked reports whether a side that the program obeys demands the output.
func (o *Output) Asked() bool { return o.asked }

// StopsPlant reports whether outputs of a kind act in the fail-safe state.
func StopsPlant(kind logic.OutputKind) bool {
	return kind == logic.IsolationValve || kind == logic.ShutdownStep
}

// Feed writes a side's watchdog. Only a change of value is a sign of life.
func (p *Program) Feed(side Side, value bool, now time.Duration) {
	if w := &p.watchdogs[side]; value != w.value {
		*w = watchdog{value: value, alive: true, expires: now + p.watchdogTime}
	}
}

// Watchdog returns the value of a side's watchdog, and whether it has changed within the timer.
func (p *Program) Watchdog(side Side) (value, alive bool) {
	return p.watchdogs[side].value, p.watchdogs[side].alive
}

// Expiry returns when the next watchdog expires, unless it is fed first.
func (p *Program) Expiry() (at time.Duration, running bool) {
	for _, w := range p.watchdogs {
		if w.alive && (!running || w.expires < at) {
			at, running = w.expires, true
		}
	}
	return at, running
}

// FailSafe reports whether the program has latched its fail-safe state.
func (p *Program) FailSafe() bool { return p.failSafe }

// Scan runs the program once.
func (p *Program) Scan(now time.Duration) {
	wasFed := p.fed()
	for i := range p.watchdogs {
		w := &p.watchdogs[i]
		w.alive = w.alive && now < w.expires
	}
	switch {
	case p.fed():
		p.heeded = [2]bool{p.watchdogs[A].alive, p.watchdogs[B].alive}
	case wasFed: // the last side to live is still obeyed, so that its water and fans go on
		p.failSafe = true
	}
	for _, o := range p.outputs {
		o.asked = p.heeded[A] && o.Demanded[A] || p.heeded[B] && o.Demanded[B]
		o.driven = o.asked || o.stopped || p.failSafe && StopsPlant(o.kind)
		o.stopped = o.driven && (StopsPlant(o.kind) || o.kind == logic.PowerIsolation)
	}
}

func (p *Program) fed() bool { return p.watchdogs[A].alive || p.watchdogs[B].alive }

// Start is the PLC's own start command. It ends the fail-safe state, and restarts whatever
// is not demanded. It is refused in the fail-safe state while no watchdog is alive.
func (p *Program) Start() (accepted bool) {
	if p.failSafe && !p.fed() {
		return false
	}
	p.failSafe = false
	for _, o := range p.outputs {
		o.stopped = false
	}
	return true
}

// PowerUp restarts the program, which knows of no living side and so begins in the fail-safe state.
func (p *Program) PowerUp() {
	p.watchdogs, p.heeded, p.failSafe = [2]watchdog{}, [2]bool{true, true}, true
}
