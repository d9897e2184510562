package simulator

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/gopcua/opcua/ua"

	"nh3guard/controller/config"
	"nh3guard/internal/simulator/physics"
	"nh3guard/logic"
)

const (
	// A button stays down this long after the first read of it, besides its own delay,
	// so that no poll misses it. One that nobody reads comes up by itself.
	pressFor       = 300 * time.Millisecond
	unreadPressFor = 10 * time.Second
)

// signal is a detector or an input.
type signal struct {
	tag, space string
	point      config.Point
	input      *logic.Input // nil for a detector
	// live is its value when nothing interferes, and encode turns a value into the node's.
	live   func() float64
	encode func(value float64) any
	// broken is what the node holds when it has failed, or nil for a Bad status.
	broken any

	held         *float64
	failed       bool
	removed      bool
	pressedUntil time.Time
	pressRead    bool
}

func (p *Plant) addSignals() {
	plant := p.vessel.Plant
	for i, detector := range plant.Detectors {
		wiring := &p.vessel.Detectors[i]
		p.signals = append(p.signals, &signal{
			tag: detector.Tag, space: detector.Space, point: wiring.Point,
			live:   func() float64 { return p.model.SensedPPM(i) },
			encode: func(ppm float64) any { return transmit(wiring, detector.RangePPM, ppm) },
			broken: brokenLoop(wiring),
		})
	}
	for i := range plant.Inputs {
		input := &plant.Inputs[i]
		rest := physics.RestingValue(input)
		s := &signal{
			tag: input.Tag, space: input.Space, point: p.vessel.Inputs[i], input: input,
			live:   func() float64 { return rest },
			encode: func(value float64) any { return value },
		}
		if isContact(input) {
			s.encode = func(value float64) any { return value != 0 }
		}
		p.signals = append(p.signals, s)
	}
	for _, s := range p.signals {
		p.signal[s.tag] = s
	}
}

func (p *Plant) signalWires(link int) []wire {
	var wires []wire
	for _, s := range p.signals {
		if s.point.Link != link {
			continue
		}
		n := node{name: s.tag, dataType: ua.TypeIDDouble, removed: &s.removed, signals: []*signal{s}}
		if s.input != nil && isContact(s.input) {
			n.dataType = ua.TypeIDBoolean
		}
		wires = append(wires, wire{s.point.Node, s.space, n})
	}
	return wires
}

// readSignals serves whichever of a node's signals is being interfered with, or else the first.
func (n *node) readSignals(now time.Time) (any, ua.StatusCode) {
	i := slices.IndexFunc(n.signals, func(s *signal) bool {
		return s.failed || s.held != nil || now.Before(s.pressedUntil)
	})
	return n.signals[max(i, 0)].read(now)
}

func (s *signal) read(now time.Time) (any, ua.StatusCode) {
	switch {
	case s.failed && s.broken == nil:
		return nil, ua.StatusBadSensorFailure
	case s.failed:
		return s.broken, ua.StatusOK
	case now.Before(s.pressedUntil):
		if !s.pressRead {
			s.pressRead, s.pressedUntil = true, now.Add(s.input.Delay+pressFor)
		}
		return s.encode(physics.AssertedValue(s.input)), ua.StatusOK
	case s.held != nil:
		return s.encode(*s.held), ua.StatusOK
	}
	return s.encode(s.live()), ua.StatusOK
}

func (p *Plant) withSignal(tag string, f func(s *signal, now time.Time)) error {
	s := p.signal[tag]
	if s == nil {
		return fmt.Errorf("the vessel has no detector or input %q", tag)
	}
	now := p.lock()
	defer p.mu.Unlock()
	f(s, now)
	return nil
}

func (p *Plant) withInput(tag string, f func(s *signal, now time.Time)) error {
	if s := p.signal[tag]; s == nil || s.input == nil {
		return fmt.Errorf("the vessel has no input %q", tag)
	}
	return p.withSignal(tag, f)
}

// Hold pins a detector at a concentration in ppm, or an input at a value, at once and until [Plant.Release].
// A detector still saturates at its range. A contact takes 0 or 1, as the PLC would serve it.
func (p *Plant) Hold(tag string, value float64) error {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return fmt.Errorf("%s cannot be held at %v: give a number", tag, value)
	}
	return p.withSignal(tag, func(s *signal, _ time.Time) { s.held = &value })
}

// Assert holds an input at its abnormal, or pressed, value until [Plant.Release].
// An analogue one goes to its limit exactly.
func (p *Plant) Assert(tag string) error {
	return p.withInput(tag, func(s *signal, _ time.Time) { s.held = new(physics.AssertedValue(s.input)) })
}

// Release gives a held detector back to the air of its space, or lets an input rest.
func (p *Plant) Release(tag string) error {
	return p.withSignal(tag, func(s *signal, _ time.Time) { s.held, s.pressedUntil = nil, time.Time{} })
}

// Press asserts an input for long enough to be seen, then lets it go. It does not wait.
func (p *Plant) Press(tag string) error {
	return p.withInput(tag, func(s *signal, now time.Time) {
		s.pressedUntil, s.pressRead = now.Add(unreadPressFor), false
	})
}

// FailDetector breaks a detector or an input, or mends it.
// A current loop falls to 0 mA; anything else gets a Bad status.
func (p *Plant) FailDetector(tag string, failed bool) error {
	return p.withSignal(tag, func(s *signal, _ time.Time) { s.failed = failed })
}
