package iolist

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"nh3guard/internal/formats/table"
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
	looksLikeTag = regexp.MustCompile(`^\S*\d\S*$`)
	formulaError = regexp.MustCompile(`^#(REF!|N/A|NAME\?|VALUE!|DIV/0!|NULL!|NUM!|SPILL!|CALC!)$`)
)

// Hidden says what to do with a workbook's hidden sheets and rows. Without
// a choice, a hidden sheet is left out, and a hidden row is refused: a filter hides live points too.
type Hidden string

// The choices for what is hidden.
const (
	ReadHidden Hidden = "read"
	SkipHidden Hidden = "skip"
)

// Set takes the choice from a command line.
func (h *Hidden) Set(text string) error {
	if *h = Hidden(strings.ToLower(text)); *h != ReadHidden && *h != SkipHidden {
		return errors.New("use read or skip")
	}
	return nil
}

func (l *list) readTable(source *table.Table, names naming, hidden Hidden) error {
	switch {
	case source.Header.Cells == nil:
		l.note("%s: not used, since it has no header row.", source.Name)
		return nil
	case source.Hidden && hidden != ReadHidden:
		l.note("%s: not used, since the sheet is hidden. To read it, give --hidden read.", source.Name)
		return nil
	}
	s := &sheet{Table: source, columns: map[string]int{}}
	for row, err := range source.Rows() {
		if err != nil {
			return err
		}
		if s.rows = append(s.rows, row); l.rows+len(s.rows) > maxRows {
			return fmt.Errorf("%s: the list is over the limit of %d rows; check that it is the right file", source.Name, maxRows)
		}
	}
	if err := l.readHeader(s, names); err != nil {
		return err
	}
	for _, row := range s.rows {
		l.rows++
		if at := (origin{source, row.Number, l.rows}); l.inUse(s, row, at, hidden) {
			l.readRow(s, row, at)
		}
	}
	return nil
}

func filled(row table.Row) []string {
	return slices.DeleteFunc(slices.Clone(row.Cells), func(cell string) bool { return cell == "" })
}

// inUse judges a row by how its workbook shows it, and says why if it is not to be read.
func (l *list) inUse(s *sheet, row table.Row, at origin, hidden Hidden) bool {
	struck := func(key string) bool { return slices.Contains(row.Struck, s.column(key)) }
	leftOut := func(why string) {
		l.note("%s: %s, so left out: %.100s.", at.from(origin{}), why, strings.Join(filled(row), ", "))
	}
	switch {
	case struck("kind") && (struck("tag") || struck("node")), struck("tag") && struck("node"), len(row.Struck) >= len(filled(row)):
		leftOut("struck out")
		return false
	case row.Hidden && hidden == SkipHidden:
		leftOut("hidden")
		return false
	case row.Hidden && hidden != ReadHidden:
		l.fail(at, "this row is hidden, and may or may not be in use; show or delete it, or give --hidden read or --hidden skip")
		return false
	}
	for column, text := range row.Cells {
		switch {
		case text == "" || slices.Contains(s.comments, column):
		case slices.Contains(row.Struck, column) || slices.Contains(row.Amended, column):
			l.fail(at, "%.64q is struck out, wholly or in part; delete what no longer applies, or strike out the whole row", text)
			return false
		case formulaError.MatchString(text):
			l.fail(at, "the cell under %q holds the error %s; correct its formula", s.Header.Cell(column), text)
			return false
		}
	}
	return true
}

func (l *list) readRow(s *sheet, row table.Row, at origin) {
	written := s.cell(row, "kind")
	kind, content := spelling.Fold(written), filled(row)
	switch part := parts[kind]; {
	case part == "spare":
		l.note("%s: spare, so left out: %.100s.", at.from(origin{}), strings.Join(content, ", "))
	case part == "link":
		l.readLinkNode(s, row, at, kind)
	case part != "":
		l.readPoint(s, row, at, part)
	case written != "" && len(content) > 1:
		l.fail(at, "kind cannot be %.64q; %s", written, spelling.Suggest(written, kinds))
	case s.hasNode(row) && len(content) > 1, looksLikeTag.MatchString(s.cell(row, "tag")):
		l.fail(at, "kind is empty; write detector, a kind of input or output, or spare")
	case s.cell(row, "tag") == "" && s.cell(row, "space") != "" && s.cell(row, "space_kind") != "":
		l.placeIn(s, row, at)
		if rest := s.rest(row, spaceKeys...); rest != "" {
			l.note("%s: only describes a space, so this was left out: %.100s.", at.from(origin{}), rest)
		}
	default:
		l.note("%s: not a point, so left out: %.100s.", at.from(origin{}), strings.Join(content, ", "))
	}
}
