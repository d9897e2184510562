package iolist

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"nh3guard/controller/config"
	"nh3guard/internal/formats/table"
	"nh3guard/internal/formats/textfile"
	"nh3guard/internal/plumbing/spelling"
	"nh3guard/logic"
)

// parts gives, for each kind of row, the part of the vessel file that it goes to.
var parts, kinds = func() (map[string]string, []string) {
	parts, kinds := map[string]string{"gas_detector": "detector"}, []string(nil)
	add := func(part string, more ...string) {
		for _, kind := range more {
			parts[kind], kinds = part, append(kinds, kind)
		}
	}
	add("detector", "detector")
	add("input", spelling.Strings(logic.InputKinds())...)
	add("output", spelling.Strings(logic.OutputKinds())...)
	add("link", "heartbeat", "watchdog")
	add("spare", "spare")
	return parts, kinds
}()

var (
	numberKeys = []string{"range_ppm", "low", "high", "fault_below_ma", "fault_above_ma"}
	// A list fills these in for every point, though they mean something for only some.
	descriptiveKeys = []string{"position", "signal", "unit"}

	looksLikeTag = regexp.MustCompile(`^\S*\d\S*$`)
	fromZero     = regexp.MustCompile(`(?i)^(?:0\s*(?:-|–|…|\.\.+|to)\s*)?(.*?)\s*(?:ppm)?$`)
	twoEnds      = regexp.MustCompile(`^\[?([-−]?[\d.,]+?)\s*(?:\.\.+|…|to|[-–;/]|,\s|\s)\s*([-−]?\d[\d.,]*)\]?$`)
	listBreaks   = regexp.MustCompile(`\s*[,;|+]\s*`)
)

// point is a detector, an input or an output.
type point struct {
	origin
	fields  []field
	comment string
}

// field is a key and its value, which is one text or a list of them.
type field struct {
	key   string
	text  string
	items []string
}

func (l *list) readTable(source *table.Table, names naming) error {
	if source.Header.Cells == nil {
		l.note("%s: not used, since it has no header row.", source.Name)
		return nil
	}
	if l.rows+len(source.Rows) > maxRows {
		return fmt.Errorf("%s: the list is over the limit of %d rows; check that it is the right file", source.Name, maxRows)
	}
	s, err := l.readHeader(source, names)
	if err != nil {
		return err
	}
	for _, row := range source.Rows {
		l.rows++
		l.readRow(s, row, origin{source, row.Number, l.rows})
	}
	return nil
}

func (l *list) readRow(s *sheet, row table.Row, at origin) {
	written := s.cell(row, "kind")
	kind, content := spelling.Fold(written), slices.DeleteFunc(slices.Clone(row.Cells), func(cell string) bool { return cell == "" })
	switch part := parts[kind]; {
	case part == "spare":
		l.note("%s: spare, so left out: %.100s.", at.from(origin{}), strings.Join(content, ", "))
	case part == "link":
		l.readLinkNode(s, row, at, kind)
	case part != "":
		l.readPoint(s, row, at, part)
	case written != "" && len(content) > 1:
		l.fail(at, "kind cannot be %.64q; %s", written, spelling.Suggest(written, kinds))
	case s.cell(row, "node") != "" && len(content) > 1, looksLikeTag.MatchString(s.cell(row, "tag")):
		l.fail(at, "kind is empty; write detector, a kind of input or output, or spare")
	case s.cell(row, "tag") == "" && s.cell(row, "space") != "" && s.cell(row, "space_kind") != "":
		l.placeIn(s, row, at)
		if rest := s.rest(row, "space", "space_name", "space_kind", "serves"); rest != "" {
			l.note("%s: only describes a space, so this was left out: %.100s.", at.from(origin{}), rest)
		}
	default:
		l.note("%s: not a point, so left out: %.100s.", at.from(origin{}), strings.Join(content, ", "))
	}
}

func (l *list) readPoint(s *sheet, row table.Row, at origin, part string) {
	l.link(s.cell(row, "link"), at)
	space, p, sound := l.placeIn(s, row, at), point{origin: at, comment: l.remarks(s, row, at, part)}, true
	for _, key := range config.Keys(part) {
		text := s.cell(row, key)
		if text == "" || isFlag(key) && truth(text) == "false" {
			continue
		}
		value, err := s.value(key, text)
		if textfile.IsAmbiguous(err) {
			l.fail(at, "%s %v", key, err)
		} else if err != nil {
			l.fail(at, "%s %v; correct the cell, or empty it", key, err)
		}
		p.fields, sound = append(p.fields, value), sound && err == nil
	}
	if space != nil && sound {
		space.points[part] = append(space.points[part], p)
	}
}

// remarks gathers the cells of a row that have no key in its part of the vessel file.
func (l *list) remarks(s *sheet, row table.Row, at origin, part string) string {
	var remarks []string
	own := append(config.Keys(part), "kind")
	for _, key := range pointKeys {
		switch text := s.cell(row, key); {
		case text == "" || slices.Contains(own, key) || isFlag(key) && truth(text) == "false":
		case key == "unit" && part == "detector" && !strings.EqualFold(text, "ppm"):
			l.fail(at, "a detector's unit cannot be %.20q; give its range in ppm, and use signal or raw_range to say what its node holds", text)
		case key == "range_ppm" && part == "input" && s.cell(row, "low")+s.cell(row, "high") != "":
			// A transmitter's span. Without a limit the row is more likely a detector of the wrong kind.
			remarks = append(remarks, "range: "+text)
		case key == "range_ppm" && part == "input":
			l.fail(at, "this input has a range but no limit; give it low or high, empty the range, or correct the kind")
		case slices.Contains(descriptiveKeys, key):
			remarks = append(remarks, key+": "+text)
		default:
			l.fail(at, "%s has no meaning for this %s; empty the cell, or correct the kind", key, part)
		}
	}
	for _, column := range s.comments {
		if text := row.Cell(column); text != "" {
			remarks = append(remarks, cmp.Or(s.Header.Cell(column), comment)+": "+text)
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
	case key == "raw_range":
		if ends := twoEnds.FindStringSubmatch(text); ends != nil {
			value.items = make([]string, 2)
			for i := 0; i < 2 && err == nil; i++ {
				value.items[i], err = s.plainNumber(ends[i+1])
			}
		}
	case key == "calibrated":
		date, dateErr := s.date(text)
		value.text, err = date.Format("2006-01-02"), dateErr
	case key == "levels":
		value.items = listBreaks.Split(strings.Trim(strings.ToLower(text), "[]"), -1)
	case key == "kind", key == "line":
		value.text = spelling.Fold(text)
	case key == "link":
		value.text = slug(text)
	case key == "signal" && strings.HasSuffix(strings.ToLower(text), "ma") && strings.HasPrefix(text, "4") && strings.Contains(text, "20"):
		value.text = string(config.SignalCurrent)
	case strings.HasSuffix(spelling.Fold(s.Header.Cell(s.column(key))), "_s") && !strings.HasSuffix(strings.ToLower(text), "s"):
		value.text, err = s.plainNumber(text)
		value.text += "s"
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
	case "true", "yes", "y", "x", "1", "on", "ja", "✓":
		return "true"
	case "false", "no", "n", "0", "off", "nei", "nein":
		return "false"
	}
	return text
}
