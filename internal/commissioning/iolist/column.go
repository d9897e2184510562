package iolist

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"nh3guard/internal/formats/table"
	"nh3guard/internal/plumbing/spelling"
)

// sheet is a table whose columns are understood.
type sheet struct {
	*table.Table
	rows     []table.Row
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

// heading returns the heading of a key's column, folded.
func (s *sheet) heading(key string) string { return spelling.Fold(s.Header.Cell(s.column(key))) }

// saysNothing knows that a dash is how lists say "nothing here".
func saysNothing(text string) bool {
	return strings.Trim(text, "-–—") == "" || strings.EqualFold(text, "n/a")
}

// cell returns a row's value for a key.
func (s *sheet) cell(row table.Row, key string) string {
	if text := row.Cell(s.column(key)); !saysNothing(text) {
		return text
	}
	return ""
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

func (l *list) readHeader(s *sheet, names naming) error {
	var unread []int
	for _, exactly := range []bool{true, false} {
		for column, heading := range s.Header.Cells {
			key, exact := names.key(heading)
			first, taken := s.columns[key]
			_, firstExact := names.key(s.Header.Cell(first))
			switch {
			case exact != exactly:
			case key == comment:
				s.comments = append(s.comments, column)
			case taken && exact == firstExact:
				return s.Errorf(s.Header, "the columns %q and %q both give %s; rename one, or give --column %q",
					s.Header.Cells[first], heading, key, heading+"="+comment)
			case key != "" && !taken:
				s.columns[key] = column
			default:
				unread = append(unread, column)
			}
		}
	}
	var unknown []string
	for _, column := range unread {
		if heading := s.Header.Cell(column); heading != "" {
			unknown = append(unknown, heading)
		}
	}
	s.comments = slices.Sorted(slices.Values(append(s.comments, unread...)))
	if err := cmp.Or(s.checkTagTable(), s.checkRequired(unknown), s.checkUnread(unread), s.checkRangeUnit()); err != nil {
		return err
	}
	if len(unknown) > 0 {
		l.unread = append(l.unread, unknown...)
		l.note("%s: columns kept only as comments: %s.", s.Name, strings.Join(unknown, ", "))
	}
	var numeric []int
	for _, key := range numberKeys {
		numeric = append(numeric, s.column(key))
	}
	s.number, s.date = s.Numbers(numeric...), s.Times(s.column("calibrated"))
	return nil
}

// checkTagTable refuses a PLC's own tag table once, where each of its rows would fail alike.
func (s *sheet) checkTagTable() error {
	if !isTagTable(s.Header.Cells) {
		return nil
	}
	var lacks []string
	if s.column("space") < 0 || s.heading("space") == "path" {
		lacks = append(lacks, "the space that each point protects (columns Space and Space kind)")
	}
	if s.column("kind") < 0 || s.heading("kind") == "data_type" {
		lacks = append(lacks, "what each point is (a column Kind: detector, a kind of input or output, or spare), and each detector's Range")
	}
	if s.column("node") < 0 || s.heading("node") == "logical_address" {
		lacks = append(lacks, `each point's OPC UA node id (a column Node, such as ns=3;s="AT-101"); an address such as %IW64 is not one`)
	}
	if lacks == nil {
		return nil
	}
	return fmt.Errorf("%s: this is a TIA Portal tag table, not an I/O list; add what such an export lacks, then give --column Name=tag:\n  %s",
		s.Name, strings.Join(lacks, "\n  "))
}

func (s *sheet) checkRequired(unknown []string) error {
	for _, key := range []string{"tag", "space", "kind", "node"} {
		given := func(key string) bool { return s.column(key) >= 0 }
		if !given(key) && (key != "node" || !given("model") && !slices.ContainsFunc(addressKeys, given)) {
			return s.Errorf(s.Header, "there is no %s column; add one, or name it with --column HEADING=%s%s", key, key, unreadHint(unknown))
		}
	}
	return nil
}

var otherUnit = regexp.MustCompile(`%|(^|_)(lel|vol|ppb|[mμu]g|ma|counts|raw)(_|$)`)

func (s *sheet) checkRangeUnit() error {
	if otherUnit.MatchString(s.heading("range_ppm")) {
		return s.Errorf(s.Header, "the heading %q gives a range that is not in ppm; convert the column to ppm", s.Header.Cell(s.column("range_ppm")))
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
