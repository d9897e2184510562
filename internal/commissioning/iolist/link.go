package iolist

import (
	"cmp"
	"fmt"
	"strings"

	"nh3guard/controller/config"
	"nh3guard/internal/formats/table"
	"nh3guard/internal/plumbing/spelling"
)

// link is a PLC that the list names.
type link struct {
	origin
	name                string
	endpoint, security  string
	heartbeat, watchdog fact
}

// link returns the link that a cell names, or the unnamed one for an empty cell.
func (l *list) link(title string, at origin) *link {
	name := slug(title)
	if name == "" && title != "" {
		l.fail(at, "%.64q cannot name a link; use Latin letters and figures, as in plc-2", title)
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
	switch node := s.cell(row, "node"); {
	case node == "":
		l.fail(at, "node is empty; give the %s's OPC UA node id", kind)
	case known.text != "":
		l.fail(at, "this link already has a %s (%s); keep one, or name another link", kind, known.from(at))
	default:
		*known = fact{at, node, s.rest(row, "kind", "node", "link")}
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
		if link.endpoint == "" {
			link.endpoint, link.security = fmt.Sprintf("opc.tcp://127.0.0.1:%d", 4840+i), string(config.SecurityNone)
			l.note("Link %s has the simulator's address, %s. Put in the PLC's endpoint and security.", link.name, link.endpoint)
		}
		if link.security = cmp.Or(options.Security, link.security); !strings.EqualFold(link.security, string(config.SecurityNone)) {
			l.note(`Link %s trusts no server yet. Add the server_fingerprint that "nh3guard probe" prints.`, link.name)
		}
		if link.heartbeat.text == "" || link.watchdog.text == "" {
			l.note("Link %s lacks a heartbeat or a watchdog. Without both, a PLC or a controller can stop unnoticed.", link.name)
		}
	}
	return nil
}
