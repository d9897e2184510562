package simulator

import (
	"fmt"
	"math"
	"time"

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
	live       func() float64 // its value when nothing interferes
	// One of these two is nil.
	input       *logic.Input
	transmitter *transmitter

	held         *float64
	failed       bool
	offline      bool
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
			live:        func() float64 { return p.model.SensedPPM(i) },
			transmitter: &transmitter{wiring, detector.RangePPM, p.vessel.Statuses[detector.Tag]},
		})
	}
	for i := range plant.Inputs {
		input := &plant.Inputs[i]
		rest := physics.RestingValue(input)
		p.signals = append(p.signals, &signal{
			tag: input.Tag, space: input.Space, point: p.vessel.Inputs[i], input: input,
			live: func() float64 { return rest },
		})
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
		w := wire{
			node: config.ParseNode(s.point.Node), name: s.tag, folder: s.space, form: formMeasurement, removed: &s.removed,
			read:      func() (float64, error) { return s.read(p.now()) },
			disturbed: func() bool { return s.failed || s.offline || s.held != nil || p.now().Before(s.pressedUntil) },
		}
		if s.input != nil && s.input.Low == nil && s.input.High == nil {
			w.form = formContact
		}
		wires = append(append(wires, w), s.statusWires()...)
	}
	return wires
}

func (s *signal) statusWires() []wire {
	if s.transmitter == nil {
		return nil
	}
	var wires []wire
	for _, rule := range s.transmitter.rules {
		if rule.Node != "" {
			wires = append(wires, wire{
				node: config.ParseNode(rule.Node), name: s.tag + " status", folder: s.space, form: formWord, removed: &s.removed,
				read:      func() (float64, error) { return s.transmitter.status(rule.Node, s.condition()), nil },
				disturbed: func() bool { return s.condition() != "" },
			})
		}
	}
	return wires
}

// condition is what a detector says about itself. It is empty while the detector measures.
func (s *signal) condition() config.Meaning {
	switch {
	case s.failed:
		return config.MeansFault
	case s.offline:
		return config.MeansOffline
	case s.sensed() > s.transmitter.rangePPM:
		return config.MeansOverRange
	}
	return ""
}

func (s *signal) sensed() float64 {
	if s.held != nil {
		return *s.held
	}
	return s.live()
}

// read returns what the signal's own node holds.
func (s *signal) read(now time.Time) (float64, error) {
	switch {
	case s.transmitter != nil:
		return s.transmitter.value(s.sensed(), s.condition())
	case s.failed:
		return 0, errFailed
	case now.Before(s.pressedUntil):
		if !s.pressRead {
			s.pressRead, s.pressedUntil = true, now.Add(s.input.Delay+pressFor)
		}
		return physics.AssertedValue(s.input), nil
	}
	return s.sensed(), nil
}

func (p *Plant) withSignal(tag string, f func(s *signal)) error {
	s := p.signal[tag]
	if s == nil {
		return fmt.Errorf("the vessel has no detector or input %q", tag)
	}
	p.lock()
	defer p.mu.Unlock()
	f(s)
	return nil
}

func (p *Plant) withInput(tag string, f func(s *signal)) error {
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
	return p.withSignal(tag, func(s *signal) { s.held = &value })
}

// Assert holds an input at its abnormal, or pressed, value until [Plant.Release].
// An analogue one goes to its limit exactly.
func (p *Plant) Assert(tag string) error {
	return p.withInput(tag, func(s *signal) { s.held = new(physics.AssertedValue(s.input)) })
}

// Release gives a held detector back to the air of its space, or lets an input rest.
func (p *Plant) Release(tag string) error {
	return p.withSignal(tag, func(s *signal) { s.held, s.pressedUntil = nil, time.Time{} })
}

// Press asserts an input for long enough to be seen, then lets it go. It does not wait.
func (p *Plant) Press(tag string) error {
	return p.withInput(tag, func(s *signal) {
		s.pressedUntil, s.pressRead = p.now().Add(unreadPressFor), false
	})
}

// FailDetector breaks a detector or an input, or repairs it. A detector with a status for a fault reads 0 ppm
// and sets that status. Otherwise a current loop falls to 0 mA, and anything else cannot be read.
func (p *Plant) FailDetector(tag string, failed bool) error {
	return p.withSignal(tag, func(s *signal) { s.failed = failed })
}

// Offline inhibits a detector at its own keypad, or ends that. It reads 0 ppm in any gas,
// and only a status that means offline, if the vessel file has one, tells the controller.
func (p *Plant) Offline(tag string, offline bool) error {
	if s := p.signal[tag]; s == nil || s.transmitter == nil {
		return fmt.Errorf("the vessel has no detector %q", tag)
	}
	return p.withSignal(tag, func(s *signal) { s.offline = offline })
}
