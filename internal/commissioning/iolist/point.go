package iolist

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"nh3guard/controller/config"
	"nh3guard/internal/formats/table"
	"nh3guard/internal/formats/textfile"
	"nh3guard/internal/plumbing/spelling"
)

var (
	numberKeys = []string{"range_ppm", "low", "high", "fault_below_ma", "fault_above_ma"}
	// A list fills these in for every point, though they mean something for only some.
	descriptiveKeys = []string{"position", "signal", "unit", "make", "model", "serial_number", "device", "status", "data_type"}
	// cellKeys are the keys of the cells that belong to a point, and not to its space.
	cellKeys = slices.Concat(pointKeys, mainNodeKeys, feedbackKeys, statusKeys)

	fromZero   = regexp.MustCompile(`(?i)^(?:0\s*(?:-|–|…|\.\.+|to)\s*)?(.*?)\s*(?:ppm)?$`)
	twoEnds    = regexp.MustCompile(`^\[?([-−]?[\d.,]+?)\s*(?:\.\.+|…|to|[-–;/]|,\s|\s)\s*([-−]?\d[\d.,]*)\]?$`)
	listBreaks = regexp.MustCompile(`\s*[,;|+]\s*`)
	withdrawn  = regexp.MustCompile(`(?i)^(deleted|removed|cancell?ed|obsolete|void|not (fitted|used|installed))\.?$`)
)

// point is a detector, an input or an output.
type point struct {
	origin
	fields  mapping
	comment string
}

// field is a key and its value, which is one text or else written out as YAML.
type field struct {
	key, text, written string
}

func (f field) String() string {
	if f.written != "" {
		return f.written
	}
	return scalar(f.text)
}

func listField(key string, items []string) field {
	for i, item := range items {
		items[i] = scalar(item)
	}
	return field{key: key, written: "[" + strings.Join(items, ", ") + "]"}
}

func (l *list) readPoint(s *sheet, row table.Row, at origin, part string) {
	link, space, mistakes := l.link(s.cell(row, "link"), at), l.placeIn(s, row, at), len(l.mistakes)
	node, err := s.mainNode(row)
	l.failCell(at, "node", err)
	// Lists have columns headed Model and Device that mean something else, unless the point is on Modbus.
	byModel := part == "detector" && node == nil && err == nil && s.cell(row, "model") != ""
	onModbus := node.isModbus() || byModel
	link.modbus, link.written = link.modbus || onModbus, link.written || part == "output"

	p, used := point{origin: at}, map[string]bool{"kind": true}
	for _, key := range config.Keys(part) {
		value, text := field{key: key}, s.cell(row, key)
		var err error
		switch {
		case key == "node" && node != nil:
			value = node.asNode(key)
			for _, key := range mainNodeKeys {
				used[key] = onModbus || key == "element" || key == "bit"
			}
		case key == "order" && byModel:
			value.text, used["word_order"] = strings.ToLower(s.cell(row, "word_order")), true
		case key == "status":
			value.written, err = s.statusRules(row)
			for _, key := range statusKeys {
				used[key] = true
			}
		case text == "", key == "node", key == "model" && !byModel, key == "device" && !onModbus:
			continue
		case key == "feedback", key == "node_b":
			var other mapping
			other, err = s.otherNode(row, text, key)
			value, used[key+"_element"], used[key+"_bit"] = other.asNode(key), true, true
			l.paired = l.paired || key == "node_b"
		case !isFlag(key) || truth(text) != "false":
			value, err = s.value(key, text)
		}
		l.failCell(at, key, err)
		if used[key] = key != "status" || isFlow(text) || looksLikeNode(text); value.text+value.written != "" {
			p.fields = append(p.fields, value)
		}
	}
	hasStatus := slices.ContainsFunc(p.fields, func(f field) bool { return f.key == "status" })
	if part == "detector" && node.isModbus() && s.cell(row, "model") != "" && !hasStatus {
		l.note("%s: has an address, so its model is only a comment, and its own status is not read. For a known model, empty the address.", at.from(origin{}))
	}
	sound := len(l.mistakes) == mistakes
	used["node"] = true
	if p.comment = l.remarks(s, row, at, part, used); space != nil && sound {
		space.points[part] = append(space.points[part], p)
	}
}

func (l *list) failCell(at origin, key string, err error) {
	if textfile.IsAmbiguous(err) {
		l.fail(at, "%s %v", key, err)
	} else if err != nil {
		l.fail(at, "%s %v; correct the cell, or empty it", key, err)
	}
}

// remarks gathers the cells of a row that were not used, and refuses those that should have been.
func (l *list) remarks(s *sheet, row table.Row, at origin, part string, used map[string]bool) string {
	var remarks []string
	remark := func(heading, text string) {
		if remarks = append(remarks, heading+": "+text); withdrawn.MatchString(text) {
			l.note("%s: says %q, but was imported. To leave it out, make its kind spare.", at.from(origin{}), text)
		}
	}
	for _, key := range cellKeys {
		switch text := s.cell(row, key); {
		case text == "" || used[key] || isFlag(key) && truth(text) == "false":
		case key == "unit" && part == "detector" && !strings.EqualFold(text, "ppm"):
			l.fail(at, "a detector's unit cannot be %.20q; give its range in ppm, and use signal or raw_range to say what its node holds", text)
		case key == "range_ppm" && part == "input" && s.cell(row, "low")+s.cell(row, "high") != "":
			// A transmitter's span. Without a limit the row is more likely a detector of the wrong kind.
			remark("range", text)
		case key == "range_ppm" && part == "input":
			l.fail(at, "this input has a range but no limit; give it low or high, empty the range, or correct the kind")
		case key == "signal" && polarityWord.MatchString(text) && s.cell(row, "invert") == "":
			l.fail(at, "signal %.40q may mean that this %s is inverted; write yes or no in a column headed invert", text, part)
		case slices.Contains(descriptiveKeys, key):
			remark(key, text)
		default:
			l.fail(at, "%s has no meaning for this %s; empty the cell, or correct the kind", key, part)
		}
	}
	for _, column := range s.comments {
		if text := row.Cell(column); text != "" {
			remark(cmp.Or(s.Header.Cell(column), comment), text)
		}
	}
	return strings.Join(remarks, "; ")
}

// value puts a cell in the vessel file's spelling. What it cannot improve, it leaves for that file's checks.
func (s *sheet) value(key, text string) (value field, err error) {
	value = field{key: key, text: text}
	switch {
	case isFlag(key):
		value.text = truth(text)
	case key == "range_ppm":
		value.text, err = s.plainNumber(fromZero.ReplaceAllString(text, "$1"))
	case slices.Contains(numberKeys, key):
		value.text, err = s.plainNumber(strings.TrimSuffix(text, "%"))
	case key == "raw_range", key == "at":
		if ends := twoEnds.FindStringSubmatch(text); ends != nil {
			for i := 1; i <= 2 && err == nil; i++ {
				ends[i], err = s.plainNumber(ends[i])
			}
			value = listField(key, ends[1:])
		}
	case key == "calibrated":
		date, dateErr := s.date(text)
		value.text, err = date.Format("2006-01-02"), dateErr
	case key == "levels":
		value = listField(key, listBreaks.Split(strings.Trim(strings.ToLower(text), "[]"), -1))
	case key == "kind", key == "line":
		value.text = spelling.Fold(text)
	case key == "link":
		value.text = slug(text)
	case key == "signal" && strings.HasSuffix(strings.ToLower(text), "ma") && strings.HasPrefix(text, "4") && strings.Contains(text, "20"):
		value.text = string(config.SignalCurrent)
	case slices.Contains(durationKeys, key) && isNumber(text):
		if parts := timeUnit.FindStringSubmatch(s.heading(key)); parts != nil {
			value.text, err = s.plainNumber(text)
			value.text += parts[2]
		}
	}
	return value, err
}

func (s *sheet) plainNumber(text string) (string, error) {
	number, err := s.number(text)
	return textfile.FormatNumber(number), err
}

func isFlag(key string) bool { return key == "invert" || key == "exhaust_duct" }

// truth reads the ways in which a list ticks a box, and leaves any other text as it is.
func truth(text string) string {
	switch strings.ToLower(text) {
	case "true", "yes", "y", "x", "1", "on", "ja", "j", "да", "si", "sí", "✓", "✔":
		return "true"
	case "false", "no", "n", "0", "off", "nei", "nein", "нет":
		return "false"
	}
	return text
}

func isTruth(text string) bool { return truth(text) == "true" || truth(text) == "false" }
