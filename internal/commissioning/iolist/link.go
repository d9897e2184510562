package iolist

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"nh3guard/controller/config"
	"nh3guard/internal/formats/table"
	"nh3guard/internal/plumbing/spelling"
)

// link is a PLC or a Modbus line that the list names.
type link struct {
	origin
	name                string
	endpoint, security  string
	modbus, written     bool // a point on it has a Modbus address; one is an output
	heartbeat, watchdog linkNodes
}

// linkNodes is the row of a heartbeat or a watchdog.
type linkNodes struct {
	origin
	fields  mapping
	comment string
}

// link returns the link that a cell names, or the unnamed one for an empty cell.
func (l *list) link(title string, at origin) *link {
	name := slug(title)
	if name == "" && title != "" {
		l.fail(at, "%.64q cannot name a link; use letters and figures, as in plc-2", title)
	}
	if l.linkByName[name] == nil {
		l.linkByName[name] = &link{origin: at, name: name}
		l.links = append(l.links, l.linkByName[name])
	}
	return l.linkByName[name]
}

// readLinkNode reads the row of a heartbeat or a watchdog.
func (l *list) readLinkNode(s *sheet, row table.Row, at origin, kind string) {
	link := l.link(s.cell(row, "link"), at)
	known := &link.heartbeat
	if kind == "watchdog" {
		known = &link.watchdog
	}
	node, err := s.mainNode(row)
	sideB, errB := nodeIn(s.cell(row, "node_b"))
	switch {
	case err != nil || errB != nil:
		l.failCell(at, "node", cmp.Or(err, errB))
	case node == nil:
		l.fail(at, "node is empty; give the %s's node", kind)
	case known.fields != nil:
		l.fail(at, "this link already has a %s (%s); keep one, or name another link", kind, known.from(at))
	case sideB != nil && kind != "watchdog":
		l.fail(at, "node_b has no meaning for a heartbeat, which both sides read; empty the cell")
	default:
		used := []string{"kind", "link", "node", "node_b", "element", "bit"}
		field := func(key string, node mapping) field {
			if node.isModbus() { // a link has no device of its own
				node.add("device", s.cell(row, "device"))
				link.modbus, used = true, slices.Concat(used, mainNodeKeys, []string{"device"})
			}
			return node.asNode(key)
		}
		*known = linkNodes{origin: at, fields: mapping{field(kind, node)}}
		if sideB != nil {
			known.fields, l.paired = append(known.fields, field(kind+"_b", sideB)), true
		}
		known.comment = s.rest(row, used...)
	}
}

// address gives each link its endpoint and security.
func (l *list) address(options Options) error {
	if len(l.links) == 0 {
		l.link("", origin{})
	}
	if unnamed := l.linkByName[""]; unnamed != nil {
		if unnamed.name = "plc"; len(l.links) > 1 {
			return fmt.Errorf("%s: link is empty, though other rows name theirs; fill it in on every row", unnamed.from(origin{}))
		}
		l.linkByName["plc"] = unnamed
	}
	var names []string
	for _, link := range l.links {
		names = append(names, link.name)
	}
	for _, endpoint := range options.Endpoints {
		name, url, named := strings.Cut(endpoint, "=")
		if !named || strings.Contains(name, "://") {
			if name, url = names[0], endpoint; len(names) > 1 {
				return fmt.Errorf("the list has several links, so write --endpoint LINK=URL, where LINK is %s", spelling.Either(names))
			}
		}
		link := l.linkByName[slug(name)]
		if link == nil {
			return fmt.Errorf("--endpoint: the list has no link %q; %s", name, spelling.Suggest(name, names))
		}
		link.endpoint, link.security = url, string(config.SecurityBasic256Sha256)
	}
	for i, link := range l.links {
		if link.endpoint == "" && link.modbus {
			link.endpoint = fmt.Sprintf("modbus://127.0.0.1:%d", 5020+i)
			l.note("Link %s has the simulator's address, %s. Put in the real endpoint.", link.name, link.endpoint)
		} else if link.endpoint == "" {
			link.endpoint, link.security = fmt.Sprintf("opc.tcp://127.0.0.1:%d", 4840+i), string(config.SecurityNone)
			l.note("Link %s has the simulator's address, %s. Put in the PLC's endpoint and security.", link.name, link.endpoint)
		}
		if link.modbus = strings.HasPrefix(strings.ToLower(link.endpoint), "modbus"); link.modbus {
			link.security = ""
		} else if link.security = cmp.Or(options.Security, link.security); !strings.EqualFold(link.security, string(config.SecurityNone)) {
			l.note(`Link %s trusts no server yet. Add the server_fingerprint that "nh3guard probe" prints.`, link.name)
		}
		if (link.heartbeat.fields == nil || link.watchdog.fields == nil) && (link.written || !link.modbus) {
			l.note("Link %s lacks a heartbeat or a watchdog. Without both, a PLC or a controller can stop without an alarm.", link.name)
		}
	}
	return nil
}
