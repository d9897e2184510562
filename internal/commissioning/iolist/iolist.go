// Package iolist turns a yard's I/O list into a vessel file.
package iolist

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"nh3guard/controller/config"
	"nh3guard/internal/formats/table"
)

const (
	maxRows    = 50_000 // the most points that a vessel file may hold
	maxErrors  = 200
	maxRepeats = 3 // a mistake in more rows than this is said once
)

// Options gives what an I/O list does not say. Only Rules is required.
type Options struct {
	Table     table.Options
	ID, Name  string
	Rules     string
	Endpoints []string // each a URL, or LINK=URL
	Security  string
	Columns   []string // each HEADING=KEY, for a heading that is not recognised or is to be only a comment
	Hidden    Hidden
}

// Result is a vessel file that is known to load.
type Result struct {
	File   []byte
	Vessel *config.Vessel
	Notes  []string // what was not used or had to be assumed, and what is left to do
}

// Import converts a list. Its errors name the rows at fault, all at once.
func Import(name string, file *io.SectionReader, options Options) (*Result, error) {
	naming, err := newNaming(options.Columns)
	if err != nil {
		return nil, err
	}
	tables, err := table.Open(name, file, options.Table, naming.isHeader)
	if errors.Is(err, table.ErrNoHeader) {
		err = fmt.Errorf("%w; the list needs the headings tag, space, kind and node, or --column HEADING=KEY for each that is named otherwise", err)
	}
	if err != nil {
		return nil, err
	}
	var headings []string
	for _, source := range tables {
		headings = append(headings, source.Header.Cells...)
	}
	if err := table.CheckColumns(name, headings, options.Columns); err != nil {
		return nil, err
	}
	list := &list{name: name, spaceByName: map[string]*space{}, spaceByID: map[string]*space{}, linkByName: map[string]*link{}}
	for _, source := range tables {
		if err := list.readTable(source, naming, options.Hidden); err != nil {
			return nil, err
		}
	}
	if list.rows == 0 && slices.ContainsFunc(tables, func(t *table.Table) bool { return t.Hidden && t.Header.Cells != nil }) && options.Hidden != ReadHidden {
		return nil, fmt.Errorf("%s: only a hidden sheet holds points; to read it, give --hidden read", name)
	}
	if err := list.address(options); err != nil {
		return nil, err
	}
	draft := list.write(options)
	vessel, err := config.Parse(name, draft.text.Bytes())
	if mistakes, ok := errors.AsType[*config.Error](err); ok {
		list.adopt(mistakes, draft)
	}
	if len(list.mistakes) > 0 {
		return nil, list.failure()
	}
	if err != nil {
		return nil, err
	}
	for _, warning := range vessel.Warnings {
		if at := draft.origins[warning.Line]; at.source != nil {
			list.note("%s: %s; %s.", at.from(origin{}), warning.Cause, warning.Fix)
		}
	}
	return &Result{File: draft.text.Bytes(), Vessel: vessel, Notes: list.notes}, nil
}

// origin is a row of the list. The zero value stands for the list as a whole, or the options.
type origin struct {
	source *table.Table
	row    int
	order  int // among all the rows of all the sheets
}

type mistake struct {
	origin
	text string
}

// list gathers the rows, by space and by link.
type list struct {
	name        string
	rows        int
	spaces      []*space
	spaceByName map[string]*space // by its name in the list, in lower case
	spaceByID   map[string]*space
	links       []*link
	linkByName  map[string]*link
	paired      bool

	notes    []string
	unread   []string // headings that are not known
	mistakes []mistake
	unlisted int // mistakes in the vessel file that it counted but did not list
}

func (l *list) fail(at origin, format string, args ...any) {
	l.mistakes = append(l.mistakes, mistake{at, fmt.Sprintf(format, args...)})
}

func (l *list) note(format string, args ...any) {
	l.notes = append(l.notes, fmt.Sprintf(format, args...))
}

// adopt restates the vessel file's mistakes by the rows that they came from.
func (l *list) adopt(mistakes *config.Error, draft *draft) {
	// A row that was left out for one mistake would cause others.
	known := len(l.mistakes) > 0
	l.unlisted = mistakes.Unlisted
	for _, problem := range mistakes.Problems {
		at, other := draft.origins[problem.Line], ""
		if known && (at.source == nil || draft.follows[problem.Line]) {
			continue
		}
		if first := draft.origins[problem.OtherLine]; first.source != nil {
			other = " (" + first.from(at) + ")"
		}
		l.fail(at, "%s%s; %s", problem.Cause, other, problem.Fix)
	}
}

// from names a row as seen from another, with its sheet only if that differs.
func (o origin) from(other origin) string {
	if o.source == other.source {
		return fmt.Sprintf("row %d", o.row)
	}
	return fmt.Sprintf("%s: row %d", o.source.Name, o.row)
}

// particulars matches what differs between the messages of one mistake in several rows: the point, its value and other rows.
var particulars = regexp.MustCompile(`^(detector|input|output) .*?: |"(\\.|[^"\\])*"(\s|;|$)|\(row \d+\)`)

func (l *list) failure() error {
	slices.SortStableFunc(l.mistakes, func(a, b mistake) int { return a.order - b.order })
	var lines []string
	if count := len(l.mistakes) + l.unlisted; count > 1 {
		lines = append(lines, fmt.Sprintf("%s has %d mistakes:", l.name, count))
	}
	likeness := func(m mistake) string { return particulars.ReplaceAllString(m.text, "") }
	alike := map[string][]mistake{}
	for _, m := range l.mistakes {
		alike[likeness(m)] = append(alike[likeness(m)], m)
	}
	more := l.unlisted
	for _, m := range l.mistakes {
		place, group := l.name, alike[likeness(m)]
		if m.source != nil {
			place = m.from(origin{})
		}
		switch {
		case group == nil:
		case len(lines) > maxErrors:
			more++
		case len(group) > maxRepeats && m.source != nil:
			lines = append(lines, place+": "+m.text, fmt.Sprintf("  %d more rows have the same mistake: %s", len(group)-1, rowRanges(group[1:], m.origin)))
			delete(alike, likeness(m))
		default:
			lines = append(lines, place+": "+m.text)
		}
	}
	if more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more; correct these first", more))
	}
	return errors.New(strings.Join(lines, "\n") + unreadHint(l.unread))
}

// rowRanges names the first rows of some mistakes, as in "row 3 to 9, row 12".
func rowRanges(mistakes []mistake, seenFrom origin) string {
	const most = 10
	var ranges []string
	for len(mistakes) > 0 && len(ranges) < most {
		first, last := mistakes[0], 0
		for last+1 < len(mistakes) && mistakes[last+1].source == first.source && mistakes[last+1].row <= mistakes[last].row+1 {
			last++
		}
		if ranges = append(ranges, first.from(seenFrom)); mistakes[last].row > first.row {
			ranges[len(ranges)-1] += fmt.Sprint(" to ", mistakes[last].row)
		}
		mistakes = mistakes[last+1:]
	}
	if len(mistakes) > 0 {
		ranges = append(ranges, "and others")
	}
	return strings.Join(ranges, ", ")
}
