package iolist

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"nh3guard/controller/config"
	"nh3guard/internal/formats/table"
	"nh3guard/internal/plumbing/spelling"
)

// A node with parts takes several columns of a list, and so does each of a detector's status rules.
var (
	addressKeys  = []string{"register", "holding", "input_register", "coil", "discrete"}
	mainNodeKeys = slices.Concat(addressKeys, []string{"element", "bit", "data_type", "word_order"})
	feedbackKeys = []string{"feedback_element", "feedback_bit"}
	statusGroups = []string{"status", "fault", "uncertain", "offline", "over_range"}
	statusKeys   = func() (keys []string) {
		for _, group := range statusGroups {
			keys = append(keys, group+"_node", group+"_element", group+"_bit", group+"_values", group+"_unless")
		}
		return append(keys, "status_means")
	}()
)

var (
	printedRegister = regexp.MustCompile(`^\d{5,6}$`)
	tableAndAddress = regexp.MustCompile(`(?i)^(holding|input|coil|discrete)[: ]+(\w+)$`)
	nodeID          = regexp.MustCompile(`(?i)^(nsu?|i) *=`)

	// plcTypes gives the vessel file's type for each of IEC 61131's. A coil needs none.
	plcTypes = map[string]string{"real": "float32", "float": "float32", "int": "int16", "uint": "uint16", "word": "uint16",
		"dint": "int32", "udint": "uint32", "dword": "uint32", "bool": "", "boolean": "", "bit": ""}
)

// mapping is keys and values, to be written in braces.
type mapping []field

func (m *mapping) add(key, text string) {
	if text != "" {
		*m = append(*m, field{key: key, text: text})
	}
}

func (m mapping) isModbus() bool {
	return slices.ContainsFunc(m, func(f field) bool { return f.key == "input" || slices.Contains(addressKeys, f.key) })
}

// asNode makes the field of a node, which needs no braces if it is only an id.
func (m mapping) asNode(key string) field {
	if len(m) == 1 && m[0].key == "id" {
		return field{key: key, text: m[0].text}
	}
	return field{key: key, written: m.String()}
}

func (m mapping) String() string {
	pairs := make([]string, len(m))
	for i, f := range m {
		pairs[i] = scalar(f.key) + ": " + f.String()
	}
	return "{" + strings.Join(pairs, ", ") + "}"
}

func looksLikeNode(text string) bool {
	return nodeID.MatchString(text) || printedRegister.MatchString(text) || tableAndAddress.MatchString(text)
}

// nodeIn reads a cell that holds a node id, a register's number, the likes of "coil 16", or keys in braces.
func nodeIn(text string) (node mapping, err error) {
	switch parts := tableAndAddress.FindStringSubmatch(text); {
	case strings.HasPrefix(text, "{"):
		return inBraces(text)
	case parts != nil:
		node.add(strings.ToLower(parts[1]), parts[2])
	case text != "" && strings.Trim(text, "0123456789") == "":
		node.add("register", text)
	default:
		node.add("id", text)
	}
	return node, nil
}

// mainNode gathers a point's own node. It is empty if the row gives none.
func (s *sheet) mainNode(row table.Row) (mapping, error) {
	node, err := nodeIn(s.cell(row, "node"))
	for _, key := range addressKeys {
		if text := s.cell(row, key); text != "" && node != nil && !node.isModbus() {
			return nil, fmt.Errorf("and %s are both given", key)
		}
		node.add(strings.TrimSuffix(key, "_register"), s.cell(row, key))
	}
	if node == nil {
		return nil, err
	}
	node.add("element", s.cell(row, "element"))
	node.add("bit", s.cell(row, "bit"))
	if node.isModbus() {
		dataType := strings.ToLower(s.cell(row, "data_type"))
		if own, found := plcTypes[dataType]; found {
			dataType = own
		}
		node.add("type", dataType)
		node.add("order", strings.ToLower(s.cell(row, "word_order")))
	}
	return node, nil
}

func (s *sheet) hasNode(row table.Row) bool {
	node, err := s.mainNode(row)
	return node != nil || err != nil
}

// otherNode gathers the node in one column, with the columns of its element and its bit.
func (s *sheet) otherNode(row table.Row, text, group string) (mapping, error) {
	node, err := nodeIn(text)
	node.add("element", s.cell(row, group+"_element"))
	node.add("bit", s.cell(row, group+"_bit"))
	return node, err
}

// statusRules writes a detector's rules as a list, or returns "".
func (s *sheet) statusRules(row table.Row) (string, error) {
	var rules []string
	plain := s.cell(row, "status")
	if isFlow(plain) {
		written, err := rewritten(plain)
		if err != nil {
			return "", err
		}
		rules = append(rules, strings.TrimSuffix(strings.TrimPrefix(written, "["), "]"))
	}
	for _, group := range statusGroups {
		text, means := s.cell(row, group+"_node"), group
		if group == "status" {
			if looksLikeNode(plain) && text != "" {
				return "", errors.New("and status_node are both given")
			} else if looksLikeNode(plain) {
				text = plain
			}
			means = cmp.Or(spelling.Fold(s.cell(row, "status_means")), string(config.MeansFault))
		}
		node, err := s.otherNode(row, text, group)
		if err != nil {
			return "", err
		}
		var rule mapping
		if node != nil {
			rule = append(rule, node.asNode("node"))
		}
		for _, key := range []string{"values", "unless"} {
			if values := s.cell(row, group+"_"+key); values != "" {
				rule = append(rule, listField(key, listBreaks.Split(strings.Trim(values, "[]"), -1)))
			}
		}
		if rule != nil || group == "status" && s.cell(row, "status_means") != "" {
			rule.add("means", means)
			rules = append(rules, rule.String())
		}
	}
	if rules == nil {
		return "", nil
	}
	return "[" + strings.Join(rules, ", ") + "]", nil
}

func isFlow(text string) bool { return strings.HasPrefix(text, "{") || strings.HasPrefix(text, "[") }

var errNotYAML = errors.New("is not written as in a vessel file")

// rewritten returns a cell's YAML with every value quoted anew, so that none can leave its place in the vessel file.
func rewritten(text string) (string, error) {
	node, err := parseFlow(text)
	if err != nil {
		return "", err
	}
	value, err := fieldOf("", node)
	return value.String(), err
}

func inBraces(text string) (mapping, error) {
	node, err := parseFlow(text)
	if err != nil || node.Kind != yaml.MappingNode {
		return nil, errNotYAML
	}
	return mappingOf(node)
}

func parseFlow(text string) (*yaml.Node, error) {
	var document yaml.Node
	if len(text) > 4096 || yaml.Unmarshal([]byte(text), &document) != nil || len(document.Content) != 1 {
		return nil, errNotYAML
	}
	return document.Content[0], nil
}

func mappingOf(node *yaml.Node) (m mapping, err error) {
	for pair := range slices.Chunk(node.Content, 2) {
		value, err := fieldOf(pair[0].Value, pair[1])
		if err != nil {
			return nil, err
		}
		m = append(m, value)
	}
	return m, nil
}

func fieldOf(key string, node *yaml.Node) (field, error) {
	switch node.Kind {
	case yaml.ScalarNode:
		return field{key: key, text: node.Value}, nil
	case yaml.MappingNode:
		m, err := mappingOf(node)
		return field{key: key, written: m.String()}, err
	case yaml.SequenceNode:
		items := make([]string, len(node.Content))
		for i, item := range node.Content {
			value, err := fieldOf("", item)
			if err != nil {
				return value, err
			}
			items[i] = value.String()
		}
		return field{key: key, written: "[" + strings.Join(items, ", ") + "]"}, nil
	}
	return field{}, errNotYAML
}
