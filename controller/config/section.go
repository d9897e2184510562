package config

import (
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"nh3guard/internal/plumbing/spelling"
)

// section is one mapping of the file. Its methods read a key, note what is wrong
// with it, and go on with a harmless value, so that one pass finds every mistake.
// A section that the file leaves out reads as an empty one.
type section struct {
	*reader
	label   string // begins each of its messages
	line    int
	entries []entry
	within  *section // for a status rule, its detector
	broken  bool     // not a mapping at all: its missing keys are not worth reporting
}

type entry struct {
	key   string
	line  int
	value *yaml.Node // nil once reported as wrong, so that one slip gives one message
}

// open reads a mapping that may hold the keys that sectionKeys lists for its kind.
func (r *reader) open(kind, label string, line int, node *yaml.Node) *section {
	s := &section{reader: r, label: label, line: line}
	switch {
	case node == nil || isNull(node):
	case node.Kind != yaml.MappingNode:
		s.broken = true
		s.failAt(line, "expected keys and values", fmt.Sprintf("write keys such as %q, each with a space after its colon", sectionKeys[kind][0]+":"))
	default:
		s.entries = make([]entry, 0, len(node.Content)/2)
		s.label += identity(kind, node)
		s.collect(sectionKeys[kind], node, false)
	}
	return s
}

// identity returns the tag or id by which messages name a point or a space.
func identity(kind string, node *yaml.Node) string {
	for i := 0; i < len(node.Content) && kind != "vessel" && kind != "node"; i += 2 {
		key, value := spelling.Fold(node.Content[i].Value), strings.TrimSpace(resolve(node.Content[i+1]).Value)
		if key == sectionKeys[kind][0] && (key == "tag" || key == "id") && value != "" && len(value) <= maxIDLength && !hasControl(value) {
			return " " + value
		}
	}
	return ""
}

// collect adds a mapping's entries, then those that it merges in with "<<" and does not override.
func (s *section) collect(known []string, node *yaml.Node, merged bool) {
	var merges []*yaml.Node
	for i := 0; i < len(node.Content); i += 2 {
		name, value := resolve(node.Content[i]), resolve(node.Content[i+1])
		key := spelling.Fold(name.Value)
		earlier := s.find(key)
		switch {
		case key == "<<" && value.Kind == yaml.SequenceNode:
			merges = append(merges, value.Content...)
		case key == "<<":
			merges = append(merges, value)
		case !slices.Contains(known, key):
			s.unknown(known, name, value, node.Style == yaml.FlowStyle)
		case earlier == nil:
			s.entries = append(s.entries, entry{key, name.Line, value})
		case earlier.value == nil: // it stood in for a misspelt key
			*earlier = entry{key, name.Line, value}
		case !merged:
			s.clash(name.Line, earlier.line, key+" is given twice", "keep one")
		}
	}
	for _, merge := range merges {
		if source := resolve(merge); source.Kind == yaml.MappingNode {
			s.collect(known, source, true)
		} else {
			s.failAt(merge.Line, `"<<" merges only keys and values`, "give it an alias of some")
		}
	}
}

func (s *section) unknown(known []string, name, value *yaml.Node, inBraces bool) {
	if s.full() {
		s.unlisted++
		return
	}
	key, _, unspaced := strings.Cut(name.Value, ":")
	meant := spelling.Nearest(key, known)
	switch {
	case spelling.Fold(key) == "password" && slices.Contains(known, "password_file"):
		meant = "password_file"
		s.failAt(name.Line, "a password may not be written in the vessel file", "put it in a file named by password_file, or a variable named by password_env")
	case unspaced && meant != "":
		s.failAt(name.Line, meant+" has no space after its colon", "add one")
	case inBraces && value.Value == "" && isNull(value) && meant == "" && len(s.entries) > 0:
		cut := &s.entries[len(s.entries)-1]
		cut.value = nil
		s.failAt(name.Line, "a comma inside { } cuts the value of "+cut.key+" short", "quote text that holds a comma, and write numbers like 2.5 and 10000")
	default:
		s.failAt(name.Line, fmt.Sprintf("unknown key %.64q", key), spelling.Suggest(key, known))
	}
	if meant != "" && s.find(meant) == nil {
		s.entries = append(s.entries, entry{key: meant, line: name.Line})
	}
}

func (s *section) find(key string) *entry {
	for i := range s.entries {
		if s.entries[i].key == key {
			return &s.entries[i]
		}
	}
	return nil
}

// has reports whether the file gives the key, rightly or not. A written null counts as left out.
func (s *section) has(key string) bool {
	found := s.find(key)
	return found != nil && (found.value == nil || !isNull(found.value) || found.value.Value == "")
}

// value returns a key's value, or nil if it is left out or already reported.
func (s *section) value(key string) *yaml.Node {
	if !s.has(key) {
		return nil
	}
	return s.find(key).value
}

func (s *section) holdsMapping(key string) bool {
	node := s.value(key)
	return node != nil && node.Kind == yaml.MappingNode
}

// valid reports whether nothing has been found wrong with any of the keys.
func (s *section) valid(keys ...string) bool {
	return !slices.ContainsFunc(keys, func(key string) bool { return s.has(key) && s.value(key) == nil })
}

func (s *section) lineOf(key string) int {
	if found := s.find(key); found != nil {
		return found.line
	}
	return s.line
}

// fail reports a mistake in a key, unless one is already known.
func (s *section) fail(key, cause, fix string) {
	if found := s.find(key); found == nil {
		s.failAt(s.line, cause, fix)
	} else if found.value != nil {
		found.value = nil
		s.failAt(found.line, cause, fix)
	}
}

func (s *section) failAt(line int, cause, fix string) { s.clash(line, 0, cause, fix) }

func (s *section) clash(line, otherLine int, cause, fix string) {
	if s.full() {
		s.unlisted++
		return
	}
	s.problems = append(s.problems, Problem{line, otherLine, s.labelled(cause), fix})
}

// warn notes a key that loads, but may not mean what its writer meant.
func (s *section) warn(key, cause, fix string) { s.warnAt(s.lineOf(key), cause, fix) }

func (s *section) warnAt(line int, cause, fix string) {
	warning := Problem{Line: line, Cause: s.labelled(cause), Fix: fix}
	if len(s.vessel.Warnings) < maxProblems && !slices.Contains(s.vessel.Warnings, warning) {
		s.vessel.Warnings = append(s.vessel.Warnings, warning)
	}
}

func (s *section) labelled(cause string) string {
	if s.label == "" {
		return cause
	}
	return s.label + ": " + cause
}

func (s *section) require(key, fix string) {
	if !s.has(key) && !s.broken {
		s.fail(key, key+" is missing", fix)
	}
}

// forbid refuses keys that would have no effect, since whoever wrote them expects one.
func (s *section) forbid(reason, fix string, keys ...string) {
	for _, key := range keys {
		if s.has(key) {
			s.fail(key, key+" "+reason, fix)
		}
	}
}

// child opens the section under a key.
func (s *section) child(key string) *section { return s.childAs(key, key) }

// childAs is child for a kind of section that several keys can hold.
func (s *section) childAs(kind, key string) *section {
	child := s.open(kind, strings.TrimSpace(s.label+" "+key), s.lineOf(key), s.value(key))
	child.broken = child.broken || s.broken || !s.valid(key)
	return child
}

// list returns the items under a key.
func (s *section) list(key string) []*yaml.Node {
	node := s.value(key)
	if node == nil || isNull(node) {
		return nil
	}
	if node.Kind != yaml.SequenceNode {
		s.fail(key, key+" must be a list", `begin each item with "- "`)
		return nil
	}
	return node.Content
}
