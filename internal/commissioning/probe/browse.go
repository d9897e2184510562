package probe

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/link/opcua"
)

// Limits on a listing.
const (
	maxNodes = 50_000
	maxDepth = 32
	// browseTimeout allows for answers far larger than a poll's.
	browseTimeout = 5 * time.Second
)

// Browse lists the nodes under the Objects folder of the link at that index, without OPC UA's own.
func (p Probe) Browse(ctx context.Context, index int) error {
	settings := p.Vessel.Links[index]
	if settings.Protocol != config.OPCUA {
		return errors.New("only an OPC UA server can list its nodes; leave out --browse, or choose another link with --link")
	}
	p.field("Link", settings.Name+", at "+settings.Endpoint)
	return p.visitOPCUA(ctx, index, browseTimeout, func(s *opcua.Session, _ link.Session) error {
		w := &walk{session: s, limit: maxNodes, seen: map[string]bool{}}
		if err := w.descend(ctx, opcua.Objects(), "Objects", 0); err != nil {
			return err
		}
		rows, err := w.rows()
		if err != nil {
			return err
		}
		printTable(p.Out, []string{"NAME", "NODE", "TYPE", "VALUE", "STATUS", "WRITABLE"}, rows)
		printList(p.Out, "Notes", w.notes)
		fmt.Fprintf(p.Out, "\n%d nodes.\n", len(rows))
		return nil
	})
}

type walk struct {
	session *opcua.Session
	limit   int
	seen    map[string]bool // a node may have several parents, or be its own ancestor
	found   []opcua.Child   // with names indented by depth
	full    bool
	notes   []string
}

func (w *walk) descend(ctx context.Context, parent opcua.Node, name string, depth int) error {
	if depth == maxDepth {
		w.notes = append(w.notes, fmt.Sprintf("%s: nothing deeper than %d levels is listed", name, maxDepth))
		return nil
	}
	children, err := w.session.Children(parent, w.limit)
	if status, refused := errors.AsType[opcua.Status](err); refused && depth > 0 {
		w.notes = append(w.notes, fmt.Sprintf("%s: the PLC does not show what is under it (%v)", name, status))
		return nil
	} else if err != nil {
		return fmt.Errorf("browsing %s: %w", printable(name), err)
	}
	for _, child := range children {
		if child.Standard || w.seen[child.ID] || w.full || ctx.Err() != nil {
			continue
		}
		if w.full = len(w.found) == w.limit; w.full {
			w.notes = append(w.notes, fmt.Sprintf("the PLC has more than the %d nodes that are listed", w.limit))
			break
		}
		w.seen[child.ID] = true
		indented := child
		indented.Name = strings.Repeat("  ", depth) + child.Name
		w.found = append(w.found, indented)
		if err := w.descend(ctx, child.Node, child.Name, depth+1); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (w *walk) rows() ([][]string, error) {
	var variables []opcua.Node
	for _, child := range w.found {
		if child.Variable {
			variables = append(variables, child.Node)
		}
	}
	found, err := w.session.Describe(variables)
	if err != nil {
		return nil, err
	}
	var rows [][]string
	for _, child := range w.found {
		cells := []string{none, none, none, none}
		if child.Variable {
			d := found[0]
			cells, found = []string{cmp.Or(d.TypeName, none), valueText(d.Plain()), d.Status.Error(), yesOrNo(d.Writable)}, found[1:]
		}
		rows = append(rows, append([]string{child.Name, child.ID}, cells...))
	}
	return rows, nil
}
