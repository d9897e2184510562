package config

import (
	"encoding/base64"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

var (
	nodePattern = regexp.MustCompile(`^(?:([nN][sS][uU]?) *= *([^;]+?) *; *)?([isgbISGB]) *=(.+)$`)
	guidPattern = regexp.MustCompile(`(?i)^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)
)

// canonicalNode checks a node id and returns its one spelling. The OPC UA library's
// own parser makes a node of almost any text, and the slip would show only at sea.
func canonicalNode(text string) (string, bool) {
	parts := nodePattern.FindStringSubmatch(text)
	if parts == nil {
		return "", false
	}
	scheme, namespace, kind, id := strings.ToLower(parts[1]), parts[2], strings.ToLower(parts[3]), parts[4]
	ok := true
	switch scheme {
	case "": // the standard's own nodes, all numeric
		scheme, namespace, ok = "ns", "0", kind == "i"
	case "ns":
		index, err := strconv.ParseUint(namespace, 10, 16)
		namespace, ok = strconv.FormatUint(index, 10), err == nil
	}
	switch kind {
	case "i":
		number, err := strconv.ParseUint(strings.TrimSpace(id), 10, 32)
		id, ok = strconv.FormatUint(number, 10), ok && err == nil && (number > 0 || namespace != "0")
	case "g":
		id, ok = strings.ToUpper(id), ok && guidPattern.MatchString(id)
	case "b":
		bytes, err := base64.StdEncoding.DecodeString(id)
		id, ok = base64.StdEncoding.EncodeToString(bytes), ok && err == nil
	}
	return scheme + "=" + namespace + ";" + kind + "=" + id, ok
}

// nodeRole says what else may use a node.
type nodeRole int

const (
	shared   nodeRole = iota // read: one contact may serve several inputs and feedbacks
	measured                 // a detector's: a second one on it would count one head twice
	written                  // nothing else: two writers would fight, and a reader would see only our own demand
)

// nodeKey holds the endpoint, not the link, since two links may reach one server.
type nodeKey struct{ endpoint, node string }

type nodeUse struct {
	role  nodeRole
	owner *section
	key   string
}

// node reads a node id on a link, and refuses one that is already in use.
func (s *section) node(key string, link int, role nodeRole) string {
	text, ok := s.word(key)
	if !ok {
		return ""
	}
	node, ok := canonicalNode(text)
	if !ok {
		s.fail(key, fmt.Sprintf("%s %.80q is not a node id", key, text), "write it like ns=2;s=Name, ns=2;i=1001 or nsu=urn:maker:plc;s=Name")
		return ""
	}
	if link < 0 || s.vessel.Links[link].Endpoint == "" {
		return node
	}
	place := nodeKey{s.vessel.Links[link].Endpoint, node}
	first, taken := s.nodes[place]
	switch {
	case !taken || first.role == shared && role == measured:
		s.nodes[place] = nodeUse{role, s, key}
	case first.role == written || role == written || first.role == measured && role == measured:
		s.clash(s.lineOf(key), first.owner.lineOf(first.key),
			fmt.Sprintf("%s %s is also the %s of %s", key, node, first.key, first.owner.label), "give each its own node")
	}
	return node
}
