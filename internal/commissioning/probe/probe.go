// Package probe holds a vessel file against the real PLCs, and lists what they serve.
// It only reads: nothing here can move an output.
package probe

import (
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/link/opcua"
)

// leastTimeout allows for requests far larger than a poll's.
const leastTimeout = 5 * time.Second

// Probe looks at a vessel's links, and prints what it finds.
type Probe struct {
	Vessel  *config.Vessel
	DataDir string // holds the controller's certificate, which a secure link needs
	Out     io.Writer
}

// Check lists each point of the link at that index, and returns the number of mismatches.
// A link that cannot be used is one.
func (p Probe) Check(ctx context.Context, link int) (mismatches int) {
	c := &check{vessel: p.Vessel, link: link}
	if err := p.visit(ctx, link, func(s *opcua.Session) error { return c.run(ctx, s) }); err != nil {
		c.mismatches = append(c.mismatches, fmt.Sprintf("link %s: %v", p.Vessel.Links[link].Name, err))
	} else {
		printTable(p.Out, []string{"TAG", "ROLE", "NODE", "TYPE", "VALUE", "STATUS", "WRITABLE", "READS AS"}, c.rows)
	}
	printList(p.Out, "Notes", c.notes)
	printList(p.Out, "Mismatches", c.mismatches)
	if len(c.mismatches) == 0 {
		fmt.Fprintf(p.Out, "\nAll %d points match the vessel file.\n", len(c.rows))
	}
	return len(c.mismatches)
}

// visit prints what the server offers, even if it then refuses a session.
func (p Probe) visit(ctx context.Context, index int, work func(*opcua.Session) error) error {
	settings := p.Vessel.Links[index]
	settings.Timeout = max(settings.Timeout, leastTimeout)
	identity := opcua.NewIdentity(p.DataDir, p.Vessel.ID)
	opc := opcua.New(settings, identity)
	field := func(name, value string) {
		if value != "" {
			fmt.Fprintf(p.Out, "%-20s%s\n", name, printable(value))
		}
	}
	field("Link", settings.Name+", at "+settings.Endpoint)
	// If asking fails, connecting either works or says why.
	if offer, err := opc.Ask(ctx); err == nil {
		field("Server", offer.Name)
		field("Security offered", strings.Join(offer.Security, ", "))
		field("Server fingerprint", offer.Fingerprint)
	}
	field("Security used", string(settings.Security))
	if settings.Security != config.SecurityNone {
		field("Client certificate", identity.Path())
	}
	return opc.Use(ctx, func(s *opcua.Session, _ link.Session) error { return work(s) })
}
