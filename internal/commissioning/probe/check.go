package probe

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/gopcua/opcua/ua"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/link/opcua"
	"nh3guard/internal/plumbing/sleep"
	"nh3guard/logic"
	"nh3guard/sensors"
)

const (
	// heartbeatTimeouts is how long the controller lets a heartbeat stand still.
	heartbeatTimeouts = 3
	serverTimeNode    = "i=2258"
	clockTolerance    = 10 * time.Minute
	// A reading between these, said to be in ppm, looks like a current loop in clean air.
	idleLoopFromMA, idleLoopToMA = 3.8, 4.3
)

// check gathers the findings on one link. A mismatch would raise a fault alarm,
// or fail a trip. A note is something that may be as it should.
type check struct {
	vessel *config.Vessel
	link   int

	rows              [][]string
	notes, mismatches []string
}

// point is a node that the vessel file names, and how the controller would take it.
type point struct {
	tag, role, node string
	written         bool
	read            func(link.Value) logic.Reading
	interpret       func(value float64) (meaning, note string)
}

func (c *check) run(ctx context.Context, s *opcua.Session) error {
	points := c.points()
	nodes := make([]opcua.Node, len(points))
	for i, p := range points {
		nodes[i] = s.Resolve(p.node)
	}
	found, err := inspect(s, nodes)
	if err != nil {
		return err
	}
	for i, p := range points {
		c.judge(p, found[i])
	}
	if err := c.watchHeartbeat(ctx, s); err != nil {
		return err
	}
	return c.compareClock(s)
}

func (c *check) points() []point {
	var points []point
	add := func(link int, p point) {
		if link == c.link && p.node != "" {
			points = append(points, p)
		}
	}
	v := c.vessel
	for i, wiring := range v.Detectors {
		d := &v.Plant.Detectors[i]
		scale := sensors.NewDetector(wiring, d.RangePPM)
		add(wiring.Link, point{tag: d.Tag, role: "detector", node: wiring.Node, read: scale.Read, interpret: c.gas(d, wiring)})
	}
	for i, wiring := range v.Inputs {
		in := &v.Plant.Inputs[i]
		read := func(value link.Value) logic.Reading { return sensors.Input(in, value) }
		add(wiring.Link, point{tag: in.Tag, role: "input", node: wiring.Node, read: read, interpret: signal(in)})
	}
	for i, wiring := range v.Outputs {
		o := &v.Plant.Outputs[i]
		add(wiring.Link, point{tag: o.Tag, role: "output", node: wiring.Node, written: true, read: sensors.Contact, interpret: position(o, wiring.Invert)})
		add(wiring.Link, point{tag: o.Tag, role: "feedback", node: wiring.Feedback, read: sensors.Contact, interpret: effect})
	}
	link := v.Links[c.link]
	add(c.link, point{tag: link.Name, role: "heartbeat", node: link.Heartbeat, read: sensors.Heartbeat})
	add(c.link, point{tag: link.Name, role: "watchdog", node: link.Watchdog, written: true, read: sensors.Contact})
	return points
}

func (c *check) judge(p point, f facts) {
	about := fmt.Sprintf("%s %s (%s): ", p.tag, p.role, p.node)
	reading, meaning, note := p.read(f.value.Plain()), none, ""
	switch {
	case reading.Quality != logic.Good:
		meaning = "FAULT"
		c.mismatches = append(c.mismatches, about+reading.Fault)
	case p.interpret != nil:
		meaning, note = p.interpret(reading.Value)
	}
	if note != "" {
		c.notes = append(c.notes, about+note)
	}
	if p.written && f.writable() == no {
		c.mismatches = append(c.mismatches, about+"the controller may not write it; allow that at the PLC")
	} else if p.written && f.writable() == none && reading.Quality == logic.Good {
		c.notes = append(c.notes, about+"the PLC does not say whether it may be written")
	}
	c.rows = append(c.rows, slices.Concat([]string{p.tag, p.role, p.node}, f.cells(), []string{meaning}))
}

func (c *check) gas(d *logic.Detector, wiring config.Detector) func(float64) (string, string) {
	return func(ppm float64) (meaning, note string) {
		alarmPPM, _ := c.vessel.Plant.SetPoint(c.vessel.Plant.Space(d.Space), logic.LevelAlarm)
		switch unscaled := wiring.Signal != config.SignalCurrent && wiring.RawRange == nil; {
		case unscaled && ppm >= idleLoopFromMA && ppm <= idleLoopToMA:
			note = `if this is 4 mA and not 4 ppm, add "signal: 4-20mA", or no leak will ever trip it`
		case ppm >= alarmPPM:
			note = "it reads gas now; if the air is clean, check signal and raw_range before the controller acts on it"
		}
		return fmt.Sprintf("%g ppm", ppm), note
	}
}

func signal(in *logic.Input) func(float64) (string, string) {
	return func(value float64) (meaning, note string) {
		if !in.Asserted(value) {
			return "normal", ""
		}
		if in.Kind.Traits().Role != logic.Shows {
			note = "it is asserted now; if it should not be, check invert and its limits"
		}
		return "asserted", note
	}
}

func position(o *logic.Output, invert bool) func(float64) (string, string) {
	return func(value float64) (meaning, note string) {
		switch {
		case (value != 0) == invert:
			return "resting", ""
		case o.Kind.Annunciates():
			return "acting", "it is acting now; if it should not be, check invert"
		}
		return "acting", "it is acting now, and the controller will hold it until a reset; if it should not be, check invert"
	}
}

func effect(value float64) (meaning, note string) {
	if value == 0 {
		return "not achieved", ""
	}
	return "achieved", ""
}

// watchHeartbeat polls as the controller would, until the heartbeat changes or is overdue.
func (c *check) watchHeartbeat(ctx context.Context, s *opcua.Session) error {
	link := c.vessel.Links[c.link]
	if link.Heartbeat == "" {
		c.notes = append(c.notes, "the link has no heartbeat, so a stopped PLC program would look like clean air")
		return nil
	}
	reader := s.NewReader([]opcua.Node{s.Resolve(link.Heartbeat)}, ua.AttributeIDValue)
	patience := heartbeatTimeouts * link.Timeout
	var first logic.Reading
	for began := time.Now(); sleep.For(ctx, c.vessel.Poll); {
		values, err := reader.All()
		if err != nil {
			return err
		}
		switch beat := sensors.Heartbeat(values[0].Plain()); {
		case first.Quality == logic.Unread && beat.Quality != logic.Good:
			return nil // already a mismatch
		case first.Quality == logic.Unread:
			first, began = beat, time.Now()
		case beat.Quality == logic.Good && beat != first:
			return nil
		case time.Since(began) > patience:
			c.mismatches = append(c.mismatches,
				fmt.Sprintf("%s heartbeat (%s): it did not change in %v; the PLC's program must keep changing it", link.Name, link.Heartbeat, patience))
			return nil
		}
	}
	return ctx.Err()
}

func (c *check) compareClock(s *opcua.Session) error {
	values, err := s.Read([]opcua.Node{s.Resolve(serverTimeNode)}, ua.AttributeIDValue)
	if err != nil {
		return err
	}
	if now, ok := values[0].Data.(time.Time); ok && time.Since(now).Abs() > clockTolerance {
		c.notes = append(c.notes, "the PLC's clock says "+now.UTC().Format(time.RFC3339)+", unlike this computer's; set the one that is wrong")
	}
	return nil
}
