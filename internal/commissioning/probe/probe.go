// Package probe compares a vessel file with the real PLCs and devices, and lists what they serve.
// It only reads: nothing here can move an output.
package probe

import (
	"context"
	"fmt"
	"io"

	"nh3guard/controller/config"
)

// Probe looks at a vessel's links, and prints what it finds.
type Probe struct {
	Vessel *config.Vessel
	// DataDir holds the controller's certificate, which a secure link needs, and the names of numeric nodes.
	DataDir string
	Out     io.Writer
}

// Check lists each point of the link at that index, and returns the number of mismatches.
// A link that cannot be used is one.
func (p Probe) Check(ctx context.Context, index int) (mismatches int) {
	settings := p.Vessel.Links[index]
	p.field("Link", settings.Name+", at "+settings.Endpoint)
	c := newCheck(p.Vessel, index)
	if err := p.examine(ctx, c); err != nil {
		c.mismatches = append(c.mismatches, fmt.Sprintf("link %s: %v", settings.Name, err))
	} else {
		c.printPoints(p.Out)
	}
	printList(p.Out, "Notes", c.notes)
	printList(p.Out, "Mismatches", c.mismatches)
	switch {
	case len(c.mismatches) > 0:
	case c.unverified > 0:
		fmt.Fprintf(p.Out, "\nNo mismatch found in %d points, but %d could not be identified: see the notes.\n", len(c.points), c.unverified)
	default:
		fmt.Fprintf(p.Out, "\nAll %d points match the vessel file.\n", len(c.points))
	}
	return len(c.mismatches)
}

// field prints one line of the heading, unless it has no value.
func (p Probe) field(name, value string) {
	if value != "" {
		fmt.Fprintf(p.Out, "%-20s%s\n", name, printable(value))
	}
}
