package probe

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/plumbing/sleep"
	"nh3guard/logic"
	"nh3guard/sensors"
)

// heartbeatTimeouts is how long the controller lets a heartbeat stand still.
const heartbeatTimeouts = 3

// check gathers the findings on one link. A mismatch would raise an alarm,
// or fail a trip. A note is something that may be as it should.
type check struct {
	vessel   *config.Vessel
	index    int // of the link
	settings config.Link
	points   []*point

	notes, mismatches []string
	unverified        int // points that may be other variables than the ones meant
}

// point is one use of a node, and what was found there.
type point struct {
	link.Use
	node config.Node

	// These are set by [check.run].
	value   link.Value    // the element or the bit, if the node names one
	reading logic.Reading // as the controller would take it
	meaning string

	// A protocol fills in those of these that it can. A column that is empty throughout is left out.
	name, typ, status, writable string
}

func newCheck(v *config.Vessel, index int) *check {
	c := &check{vessel: v, index: index, settings: v.Links[index]}
	for _, use := range link.Uses(v, index) {
		c.points = append(c.points, &point{Use: use, node: config.ParseNode(use.Node)})
	}
	return c
}

func (p *point) about(text string) string {
	return fmt.Sprintf("%s %s (%s): %s", p.Tag, p.Role, p.Node, text)
}

func (c *check) note(p *point, text string)     { c.notes = append(c.notes, p.about(text)) }
func (c *check) mismatch(p *point, text string) { c.mismatches = append(c.mismatches, p.about(text)) }

// run reads every point, and judges it with the controller's own code.
func (c *check) run(ctx context.Context, s link.Session) error {
	found, err := takeSnapshot(s, c.points)
	if err != nil {
		return err
	}
	detectors := map[int]logic.Reading{}
	err = sensors.NewPoller(c.vessel, c.index, found).Poll(func(r *logic.Report) {
		for _, sample := range r.Detectors {
			detectors[sample.Index] = sample.Reading
		}
	})
	if err != nil {
		return err
	}
	for _, p := range c.points {
		p.value = found.values[whole(p.node)].Part(p.node)
		switch p.Role {
		case link.Detector:
			p.reading = detectors[p.Index]
		case link.Input:
			p.reading = sensors.Input(&c.vessel.Plant.Inputs[p.Index], p.value)
		case link.Heartbeat:
			p.reading = sensors.Heartbeat(p.value)
		default:
			p.reading = sensors.Contact(p.value)
		}
		c.judge(p)
	}
	return c.watchHeartbeat(ctx, s)
}

func (c *check) judge(p *point) {
	var note string
	switch {
	case p.reading.Offline:
		p.meaning = "OFFLINE"
		c.mismatch(p, p.reading.Fault)
	case p.reading.Quality != logic.Good:
		p.meaning = "FAULT"
		c.mismatch(p, p.reading.Fault)
	default:
		if p.meaning, note = c.interpret(p); note != "" {
			c.note(p, note)
		}
	}
}

// watchHeartbeat polls as the controller would, until the heartbeat changes or is overdue.
func (c *check) watchHeartbeat(ctx context.Context, s link.Session) error {
	at := slices.IndexFunc(c.points, func(p *point) bool { return p.Role == link.Heartbeat })
	if at < 0 {
		if c.settings.Protocol == config.OPCUA { // a device on a bus has no program that could stop
			c.notes = append(c.notes, "the link has no heartbeat, so a stopped PLC program would look like clean air")
		}
		return nil
	}
	p, period := c.points[at], link.PollPeriod(c.vessel, c.index)
	if p.reading.Quality != logic.Good {
		return nil // already a mismatch
	}
	scan := link.NewScan(s, []link.Point{{Node: p.node}})
	patience := heartbeatTimeouts * max(c.settings.Timeout, period)
	for began := time.Now(); sleep.For(ctx, period); {
		if err := scan.All(); err != nil {
			return err
		}
		if beat := sensors.Heartbeat(scan.Values[0]); beat.Quality == logic.Good && beat != p.reading {
			return nil
		} else if time.Since(began) > patience {
			c.mismatch(p, fmt.Sprintf("it did not change in %v; the PLC's program must keep changing it", patience))
			return nil
		}
	}
	return ctx.Err()
}

func (c *check) printPoints(out io.Writer) {
	var heads []string
	rows := make([][]string, len(c.points))
	column := func(head string, cell func(*point) string) {
		if slices.ContainsFunc(c.points, func(p *point) bool { return cell(p) != "" }) {
			heads = append(heads, head)
			for i, p := range c.points {
				rows[i] = append(rows[i], cmp.Or(cell(p), none))
			}
		}
	}
	column("TAG", func(p *point) string { return p.Tag })
	column("ROLE", func(p *point) string { return string(p.Role) })
	column("NODE", func(p *point) string { return p.Node })
	column("NAME", func(p *point) string { return p.name })
	column("TYPE", func(p *point) string { return p.typ })
	column("VALUE", func(p *point) string { return valueText(p.value) })
	column("STATUS", func(p *point) string { return p.status })
	column("WRITABLE", func(p *point) string { return p.writable })
	column("READS AS", func(p *point) string { return p.meaning })
	printTable(out, heads, rows)
}
