// Package iolist turns a yard's I/O list into a vessel file.
package iolist

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"nh3guard/controller/config"
	"nh3guard/internal/formats/table"
)

const (
	maxRows   = 50_000 // the most points that a vessel file may hold
	maxErrors = 200
)

// Options gives what an I/O list does not say. Only Rules is required.
type Options struct {
	Table     table.Options
	ID, Name  string
	Rules     string
	Endpoints []string // each a URL, or LINK=URL
	Security  string
	Columns   []string // each HEADING=KEY, for a heading that is not recognised or is to be only a comment
}

// Result is a vessel file that is known to load.
type Result struct {
	File   []byte
	Vessel *config.Vessel
	Notes  []string // what was not used or had to be assumed, and what is left to do
}

// Import converts the list in data. Its errors name the rows at fault, all at once.
func Import(name string, data []byte, options Options) (*Result, error) {
	naming, err := newNaming(options.Columns)
	if err != nil {
		return nil, err
	}
	tables, err := table.Parse(name, data, options.Table, naming.isHeader)
	if errors.Is(err, table.ErrNoHeader) {
		err = fmt.Errorf("%w; the list needs the headings tag, space, kind and node, or --column HEADING=KEY for each that is named otherwise", err)
	}
	if err != nil {
		return nil, err
	}
	if err := table.CheckColumns(name, tables, options.Columns); err != nil {
		return nil, err
	}
	list := &list{name: name, spaceByName: map[string]*space{}, spaceByID: map[string]*space{}, linkByName: map[string]*link{}}
	for _, source := range tables {
		if err := list.readTable(source, naming); err != nil {
			return nil, err
		}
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
	return &Result{File: draft.text.Bytes(), Vessel: vessel, Notes: list.notes}, err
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

	notes    []string
	unread   []string // headings that are not known
	mistakes []mistake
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

func (l *list) failure() error {
	slices.SortStableFunc(l.mistakes, func(a, b mistake) int { return a.order - b.order })
	var lines []string
	if len(l.mistakes) > 1 {
		lines = append(lines, fmt.Sprintf("%s has %d mistakes:", l.name, len(l.mistakes)))
	}
	for _, m := range l.mistakes[:min(len(l.mistakes), maxErrors)] {
		place := l.name
		if m.source != nil {
			place = m.from(origin{})
		}
		lines = append(lines, place+": "+m.text)
	}
	if more := len(l.mistakes) - maxErrors; more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more; mend these first", more))
	}
	return errors.New(strings.Join(lines, "\n") + unreadHint(l.unread))
}
