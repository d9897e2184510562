package probe

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/link/opcua"
)

const (
	// leastTimeout allows for a laptop's slower path to the PLC, and still finds a point that is too slow.
	leastTimeout   = time.Second
	clockTolerance = 10 * time.Minute
)

func (p Probe) examineOPCUA(ctx context.Context, c *check) error {
	return p.visitOPCUA(ctx, c.index, leastTimeout, func(s *opcua.Session, points link.Session) error {
		if err := c.run(ctx, points); err != nil {
			return err
		}
		if err := c.describe(s); err != nil {
			return err
		}
		names := opcua.NewNames(p.Vessel, p.DataDir)
		if err := names.Load(); err != nil {
			c.mismatches = append(c.mismatches, fmt.Sprintf("the names of numeric nodes cannot be compared: %v", err))
		}
		c.identify(names)
		now, err := s.Clock()
		if !now.IsZero() && time.Since(now).Abs() > clockTolerance {
			c.notes = append(c.notes, "the PLC's clock says "+now.UTC().Format(time.RFC3339)+", unlike this computer's; set the one that is wrong")
		}
		return err
	})
}

// visitOPCUA prints what the server offers, even if it then refuses a session.
func (p Probe) visitOPCUA(ctx context.Context, index int, timeout time.Duration, work func(*opcua.Session, link.Session) error) error {
	settings := p.Vessel.Links[index]
	settings.Timeout = max(settings.Timeout, timeout)
	identity := opcua.NewIdentity(p.DataDir, p.Vessel.ID)
	opc := opcua.New(settings, identity)
	// If asking fails, connecting either works or says why.
	if offer, err := opc.Ask(ctx); err == nil {
		p.field("Server", offer.Name)
		p.field("Security offered", strings.Join(offer.Security, ", "))
		p.field("Server fingerprint", offer.Fingerprint)
	}
	p.field("Security used", string(settings.Security))
	if settings.Security != config.SecurityNone {
		p.field("Client certificate", identity.Path())
	}
	return opc.Use(ctx, func(s *opcua.Session, points link.Session) error {
		if points.Server().Simulated {
			p.field("Simulated", "yes: this is not a real plant")
		}
		return work(s, points)
	})
}

// describe adds what the server says about each point.
func (c *check) describe(s *opcua.Session) error {
	nodes := make([]opcua.Node, len(c.points))
	for i, p := range c.points {
		nodes[i] = s.Resolve(p.node.ID)
	}
	found, err := s.Describe(nodes)
	for i, d := range found {
		p := c.points[i]
		p.typ, p.status, p.writable = cmp.Or(d.TypeName, none), d.Status.Error(), yesOrNo(d.Writable)
		if opcua.IsNumeric(p.node.ID) {
			p.name = d.Name
		}
		if p.Role.Written() && p.writable == no {
			c.mismatch(p, "the controller may not write it; allow that at the PLC")
		} else if p.Role.Written() && p.writable == none && d.Status.Good() {
			c.note(p, "the PLC does not say whether it may be written")
		}
	}
	return err
}

// identify looks for numeric nodes that name other variables than the ones meant.
func (c *check) identify(names *opcua.Names) {
	tags := map[string]string{} // by their letters and digits
	for i := range c.vessel.Links {
		for _, use := range link.Uses(c.vessel, i) {
			tags[plain(use.Tag)] = use.Tag
		}
	}
	for _, p := range c.points {
		if !opcua.IsNumeric(p.node.ID) {
			continue
		}
		accepted, other := names.Accepted(p.Tag, p.node.ID), tags[plain(p.name)]
		// Tags may share a variable, such as a status word, and it may be named after any of them.
		namesake := slices.ContainsFunc(c.points, func(q *point) bool { return q.node.ID == p.node.ID && q.Tag == other })
		twin := slices.ContainsFunc(c.points, func(q *point) bool { return p.name != "" && q.name == p.name && q.node.ID != p.node.ID })
		switch {
		case accepted != "" && p.name != "" && p.name != accepted:
			c.mismatch(p, opcua.Renamed(accepted, p.name))
		case twin:
			c.unverified++
			c.note(p, fmt.Sprintf("another numeric node is also named %.60q, so the controller cannot see if a download exchanges them; use string ids", p.name))
		case accepted != "" && p.name == accepted, namesake:
		case other != "":
			c.mismatch(p, fmt.Sprintf("the PLC names this node %.60q, which is another tag of the vessel file; a download may have moved the ids", p.name))
		default:
			c.unverified++
			c.note(p, "a download can move a numeric id, and no earlier name is known; check its NAME, or give the controller's folder with --data")
		}
	}
}

var punctuation = regexp.MustCompile(`[^\pL\pN]`)

// plain lets AT-301 in a vessel file match AT_301 in a PLC.
func plain(name string) string { return strings.ToLower(punctuation.ReplaceAllString(name, "")) }
