package iolist

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/agnivade/levenshtein"

	"nh3guard/controller/config"
	"nh3guard/internal/formats/table"
	"nh3guard/internal/plumbing/spelling"
)

// comment is the key of a column that is only carried into the vessel file's comments.
const comment = "comment"

var (
	// pointKeys is every key that a point may have in the vessel file.
	pointKeys = slices.Compact(slices.Sorted(slices.Values(
		slices.Concat(config.Keys("detector"), config.Keys("input"), config.Keys("output")))))
	columnKeys = slices.Concat(pointKeys, []string{"space", "space_name", "space_kind", "serves", comment})
)

// synonyms gives the key for other usual headings. Each yields to a column headed by the key itself.
var synonyms = map[string]string{
	"tag_no": "tag", "tag_nr": "tag", "tagnr": "tag", "tag_number": "tag", "tag_name": "tag", "tagname": "tag",
	"description": "name", "service": "name",
	"location": "space", "room": "space", "compartment": "space", "area": "space", "space_id": "space",
	"space_type": "space_kind", "room_type": "space_kind",
	"type": "kind", "function": "kind",
	"node_id": "node", "nodeid": "node", "opc_ua_node": "node", "opc_ua_node_id": "node", "address": "node",
	"plc": "link", "range": "range_ppm", "feedback_node": "feedback", "inverted": "invert", "units": "unit",
	"after_s": "after", "within_s": "within", "delay_s": "delay",
	"comments": comment, "remark": comment, "remarks": comment, "note": comment, "notes": comment,
}

// naming holds the user's own keys for headings.
type naming map[string]string

func newNaming(pairs []string) (naming, error) {
	own := naming{}
	for _, pair := range pairs {
		heading, key, ok := strings.Cut(pair, "=")
		if !ok {
			return nil, fmt.Errorf("--column %q: write HEADING=KEY, as in --column Rom=space", pair)
		}
		key = spelling.Fold(key)
		if key = cmp.Or(synonyms[key], key); !slices.Contains(columnKeys, key) {
			return nil, fmt.Errorf("--column %q: there is no such key; %s", pair, spelling.Suggest(key, columnKeys))
		}
		own[spelling.Fold(heading)] = key
	}
	return own, nil
}

// key returns the key that a heading stands for, or "", and whether that is beyond doubt.
func (n naming) key(heading string) (key string, exact bool) {
	heading = spelling.Fold(heading)
	if key, own := n[heading]; own {
		return key, true
	}
	if slices.Contains(columnKeys, heading) {
		return heading, true
	}
	return synonyms[heading], false
}

// isHeader asks for less than is needed, so that a missing column can be named.
func (n naming) isHeader(cells []string) bool {
	found := map[string]bool{}
	for _, cell := range cells {
		key, _ := n.key(cell)
		found[key] = true
	}
	return found["tag"] && (found["node"] || found["kind"] || found["space"]) || found["node"] && found["kind"] && found["space"]
}

// sheet is a table whose columns are understood.
type sheet struct {
	*table.Table
	columns  map[string]int
	comments []int
	number   func(string) (float64, error)
	date     func(string) (time.Time, error)
}

func (s *sheet) column(key string) int {
	if column, found := s.columns[key]; found {
		return column
	}
	return -1
}

// cell returns a row's value for a key. A dash is how lists say "nothing here".
func (s *sheet) cell(row table.Row, key string) string {
	text := row.Cell(s.column(key))
	if strings.Trim(text, "-–—") == "" || strings.EqualFold(text, "n/a") {
		return ""
	}
	return text
}

// rest returns a row's cells, but for those under some keys, each with its heading.
func (s *sheet) rest(row table.Row, used ...string) string {
	var cells []string
	for column, text := range row.Cells {
		if text != "" && !slices.ContainsFunc(used, func(key string) bool { return s.column(key) == column }) {
			cells = append(cells, s.Header.Cell(column)+": "+text)
		}
	}
	return strings.Join(cells, "; ")
}

func (l *list) readHeader(source *table.Table, names naming) (*sheet, error) {
	s := &sheet{Table: source, columns: map[string]int{}}
	var unknown []string
	for _, exactly := range []bool{true, false} {
		for column, heading := range source.Header.Cells {
			key, exact := names.key(heading)
			first, taken := s.columns[key]
			_, firstExact := names.key(source.Header.Cell(first))
			switch {
			case exact != exactly:
			case key == comment:
				s.comments = append(s.comments, column)
			case taken && exact == firstExact:
				return nil, source.Errorf(source.Header, "the columns %q and %q both give %s; rename one, or give --column %q",
					source.Header.Cells[first], heading, key, heading+"="+comment)
			case key != "" && !taken:
				s.columns[key] = column
			default:
				if s.comments = append(s.comments, column); heading != "" {
					unknown = append(unknown, heading)
				}
			}
		}
	}
	slices.Sort(s.comments)
	if err := s.checkHeader(unknown); err != nil {
		return nil, err
	}
	if len(unknown) > 0 {
		l.unread = append(l.unread, unknown...)
		l.note("%s: columns kept only as comments: %s.", source.Name, strings.Join(unknown, ", "))
	}
	var numeric []int
	for _, key := range numberKeys {
		numeric = append(numeric, s.column(key))
	}
	s.number, s.date = source.Numbers(numeric...), source.Times(s.column("calibrated"))
	return s, nil
}

func (s *sheet) checkHeader(unknown []string) error {
	for _, heading := range unknown {
		// A misspelt "invert" must not end as a comment, with every output the wrong way round.
		folded := spelling.Fold(heading)
		key := cmp.Or(synonyms[folded], spelling.Nearest(heading, columnKeys))
		near := len(key) > 4 && levenshtein.ComputeDistance(folded, key) <= 2 || strings.HasPrefix(folded, key+"_")
		if key != "" && key != comment && near && s.column(key) < 0 {
			return s.Errorf(s.Header, "the heading %q is not known, but is close to %s; correct it, or give --column %q or --column %q",
				heading, key, heading+"="+key, heading+"="+comment)
		}
	}
	for _, key := range []string{"tag", "space", "kind", "node"} {
		if s.column(key) < 0 {
			return s.Errorf(s.Header, "there is no %s column; add one, or name it with --column HEADING=%s%s", key, key, unreadHint(unknown))
		}
	}
	return nil
}

// unreadHint names the headings that were not understood, since what seems missing is often under one.
func unreadHint(headings []string) string {
	if len(headings) == 0 {
		return ""
	}
	headings = slices.Compact(slices.Sorted(slices.Values(headings)))
	return fmt.Sprintf("\nThese headings are not known, and are read only with --column HEADING=KEY: %.500s", strings.Join(headings, ", "))
}
