package iolist

import (
	"bytes"
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"nh3guard/internal/plumbing/spelling"
	"nh3guard/logic"
)

// draft is a vessel file that remembers where each line came from.
type draft struct {
	text    bytes.Buffer
	lines   int
	origins map[int]origin
	follows map[int]bool // the line refers to another row
}

func (d *draft) line(from origin, format string, args ...any) {
	fmt.Fprintf(&d.text, format+"\n", args...)
	d.lines++
	d.origins[d.lines] = from
}

// fact writes a key, unless no row gave it.
func (d *draft) fact(from origin, key, value string) {
	if value != "" {
		d.line(from, "    %s: %s", key, scalar(value))
	}
}

func (d *draft) linkNodes(nodes linkNodes) {
	for _, node := range nodes.fields {
		d.line(nodes.origin, "    %s: %s%s", node.key, node, remark(nodes.comment))
	}
}

func (l *list) write(options Options) *draft {
	d, none := &draft{origins: map[int]origin{}, follows: map[int]bool{}}, origin{}
	id := cmp.Or(options.ID, slug(options.Name), "vessel")
	d.line(none, "# nh3guard vessel file, imported from %s.", printable(filepath.Base(l.name)))
	d.line(none, `# Fill in each space's design figures, then run "nh3guard check" on it.`)
	d.line(none, "version: 1")
	d.line(none, "vessel:")
	d.line(none, "  id: %s", scalar(id))
	d.line(none, "  name: %s", scalar(cmp.Or(options.Name, id)))
	for _, key := range []string{"length_m", "imo", "class_number", "flag", "owner", "yard", "revision", "date"} {
		d.line(none, "  # %s:", key)
	}
	d.line(none, "rules: %s", scalar(options.Rules))
	if l.paired {
		d.line(none, "pair: {a: 127.0.0.1:7400, b: 127.0.0.1:7401, secret_file: pair.secret}")
		l.note("The list has node_b, so the file is for a pair of controllers. Put in each side's address under pair.")
	}
	d.line(none, "")
	d.line(none, "links:")
	for _, link := range l.links {
		d.line(none, "  %s:", scalar(link.name))
		d.fact(none, "endpoint", link.endpoint)
		d.fact(none, "security", link.security)
		d.linkNodes(link.heartbeat)
		d.linkNodes(link.watchdog)
	}
	d.line(none, "")
	d.line(none, "spaces:")
	for i, space := range l.spaces {
		if i > 0 {
			d.line(none, "")
		}
		l.writeSpace(d, space)
	}
	return d
}

const (
	ventilationFigures = "ventilation: {normal_m3_h: , evacuation_m3_h: , outlet_distance_m: , outlet_height_m: }"
	delugeFigures      = "deluge: {flow_l_min: , tank_l: , drainage_l_min: }"
)

// figures lists what the design checks want to know, and an I/O list does not say.
var figures = map[logic.SpaceKind][]string{
	logic.Machinery:    {"floor_area_m2:", "volume_m3:", "largest_charge_kg:", ventilationFigures, delugeFigures},
	logic.EngineRoom:   {"floor_area_m2:", "volume_m3:", "hood: {volume_m3: , flow_m3_h: }", delugeFigures},
	logic.Refrigerated: {"floor_area_m2:", "volume_m3:", "branch_charge_kg:", "release_sources: []", delugeFigures},
}

func (l *list) writeSpace(d *draft, s *space) {
	kind := spelling.Fold(s.kind.text)
	if kind == "" {
		l.fail(s.origin, "no row gives the space_kind of %.64q; write %s in one of them", s.title, spelling.Either(logic.SpaceKinds()))
	}
	d.line(s.origin, "  - id: %s", scalar(s.id))
	d.follows[d.lines] = kind == ""
	d.fact(s.origin, "name", cmp.Or(s.name.text, s.title))
	d.fact(s.kind.origin, "kind", kind)
	if s.serves.text != "" {
		d.fact(s.serves.origin, "serves", l.spaceID(s.serves.text))
		d.follows[d.lines] = true
	}
	for _, figure := range figures[logic.SpaceKind(kind)] {
		d.line(s.origin, "    # %s", figure)
	}
	for _, part := range []string{"detector", "input", "output"} {
		for i, p := range s.points[part] {
			if i == 0 {
				d.line(p.origin, "    %ss:", part)
			}
			l.writePoint(d, p)
		}
	}
}

func (l *list) writePoint(d *draft, p point) {
	for i, f := range p.fields {
		if f.key == "also_from" {
			p.fields[i] = listField(f.key, l.spaceIDs(f.text))
		}
		if f.key == "also_from" || f.key == "standby_for" {
			d.follows[d.lines+1] = true
		}
	}
	d.line(p.origin, "      - %s%s", p.fields, remark(p.comment))
}

func remark(comment string) string {
	if comment == "" {
		return ""
	}
	return "   # " + printable(comment)
}

var plainScalar = regexp.MustCompile(`^-?[\pL\pN]([\pL\pN_ ./;=()+-]|:[/\d])*$`)

// scalar quotes whatever is not plainly safe inside YAML's braces. Go's escapes are a subset of YAML's.
func scalar(text string) string {
	if plainScalar.MatchString(text) && !strings.EqualFold(text, "null") {
		return text
	}
	return strconv.Quote(text)
}

// printable keeps text inside its comment.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, text)
}
