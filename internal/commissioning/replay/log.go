package replay

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/formats/table"
)

const longestYears = 20

// Options says how to read a logger's file.
type Options struct {
	Table table.Options
	// Columns are each NAME=MEANING. The name is a heading, or a name in the tag column.
	// The meaning is a detector's tag, or one of the keys of [headings].
	Columns []string
	Units   []string // each UNIT or TAG=UNIT, for readings that the log gives no unit
	PPMPer  []string // each UNIT=NUMBER
	Valid   []string // the values that mark a good reading in a column of validity
}

// Log is a logger's file, read against one vessel. It must be closed.
type Log struct {
	Notes []string // what was left out or assumed

	vessel      *config.Vessel
	traces      []trace // parallel to the vessel's detectors
	spool       spool
	start, end  time.Time
	newestFirst bool
	style       timeStyle
}

// Read reads a logger's file: a column for each detector, or one reading to a row.
func Read(name string, file *io.SectionReader, vessel *config.Vessel, options Options) (*Log, error) {
	layout, err := newLayout(vessel.Plant, options.Columns)
	if err != nil {
		return nil, err
	}
	tables, err := table.Open(name, file, options.Table, layout.isHeader)
	if errors.Is(err, table.ErrNoHeader) {
		err = fmt.Errorf("%w; the log needs a column headed time and one headed by a detector's tag, such as %s, "+
			"or else --column HEADING=time and --column HEADING=TAG", err, vessel.Plant.Detectors[0].Tag)
	}
	if err != nil {
		return nil, err
	}
	tables = slices.DeleteFunc(tables, func(t *table.Table) bool { return t.Header.Cells == nil })
	if len(tables) > 1 {
		return nil, fmt.Errorf("%s: %d sheets hold a log; choose one with --sheet", name, len(tables))
	}
	log := &Log{vessel: vessel, traces: make([]trace, len(vessel.Detectors))}
	if err := log.readTable(tables[0], layout, options); err != nil {
		return nil, errors.Join(err, log.Close())
	}
	return log, nil
}

// Close removes the temporary file of a long log.
func (l *Log) Close() error { return l.spool.close() }

func (l *Log) note(format string, args ...any) {
	l.Notes = append(l.Notes, fmt.Sprintf(format, args...))
}

func (l *Log) readTable(source *table.Table, layout *layout, options Options) error {
	clock := newClock(source, layout)
	readings, err := newReadings(source, layout, l.vessel, clock, options)
	if err != nil {
		return err
	}
	checkColumns := func() error {
		names := slices.Concat(source.Header.Cells, slices.Sorted(maps.Keys(readings.byName)))
		return table.CheckColumns(source.Name, names, options.Columns)
	}
	if readings.tag < 0 {
		err = checkColumns()
	}
	if err == nil {
		err = cmp.Or(l.readRows(source, clock, readings), checkColumns())
	}
	if err != nil {
		return err
	}
	for _, name := range readings.unused {
		if detector, found := layout.mentions(name); found && l.traces[detector].count == 0 {
			return fmt.Errorf("%s: %.64q may hold the readings of %s; give --column %q or --column %q",
				source.Name, name, layout.tags[detector], name+"="+layout.tags[detector], name+"="+ignoredColumn)
		}
	}
	switch {
	case l.start.IsZero() && len(readings.byName) > 0:
		return fmt.Errorf("%s: none of its names is a detector's tag; give --column NAME=TAG for each detector among %s", source.Name, readings.unusedNames())
	case l.start.IsZero():
		return fmt.Errorf("%s: there is no reading of any of the vessel's detectors; check that it is the right file", source.Name)
	case len(readings.unused) > 0:
		l.note("Not detectors of this vessel, so not used: %s.", readings.unusedNames())
	}
	assumed, err := readings.takenAsPPM()
	if len(assumed) > 0 {
		l.note("No unit is given, so read as ppm: %s.", some(assumed))
	}
	l.noteUnseen()
	return err
}

func (l *Log) readRows(source *table.Table, clock *clock, readings *readings) error {
	var skipped, marked rowList
	var order order
	for row, err := range source.Rows() {
		if err != nil {
			return err
		}
		if readings.isOthers(row) {
			continue
		}
		at, err := clock.read(row)
		if err != nil && !readings.anyIn(row) { // units under the header, or a footer
			skipped.add(row)
			readings.takeUnits(row)
			continue
		}
		var samples []sample
		if l.style = clock.style; err == nil {
			samples, err = readings.read(row)
		}
		if err != nil {
			return source.Errorf(row, "%w", err)
		}
		if len(samples) == 0 {
			continue
		}
		if err := order.follow(l, source, row, at); err != nil {
			return err
		}
		if row.Hidden || row.Struck != nil {
			marked.add(row)
		}
		for _, s := range samples {
			l.traces[s.Detector].add(at, s)
		}
		if err := l.spool.add(moment{row.Number, at, samples}); err != nil {
			return err
		}
	}
	if l.start, l.end, l.newestFirst = order.first, order.latest, order.wentBack != nil; l.newestFirst {
		l.start, l.end = l.end, l.start
	}
	if skipped.count > 0 {
		l.note("Rows with neither a time nor a reading were left out: %s.", &skipped)
	}
	if marked.count > 0 {
		l.note("Rows that are hidden or struck out were replayed like the others: %s.", &marked)
	}
	return nil
}

// order accepts the oldest or the newest row first. Any other order may be a clock
// that was set back, and sorting would then shuffle two different hours together.
type order struct {
	first, latest time.Time
	wentOn        bool
	wentBack      error // at the first row that did
}

func (o *order) follow(l *Log, source *table.Table, row table.Row, at time.Time) error {
	if o.first.IsZero() {
		o.first, o.latest = at, at
	}
	if at.Before(o.latest) && o.wentBack == nil {
		o.wentBack = source.Errorf(row, "the time goes back from %s to %s; sort the rows by time, add a date if the log passes midnight, or split it where the clock was changed",
			l.stamp(o.latest), l.stamp(at))
	}
	o.wentOn, o.latest = o.wentOn || at.After(o.latest), at
	switch {
	case o.wentBack != nil && (o.wentOn || l.style == timeOfDay): // without dates, 23:59 then 00:00 is more likely to be midnight
		return o.wentBack
	case at.Sub(o.first).Abs() > longestYears*366*24*time.Hour:
		return source.Errorf(row, "%s is over %d years from the first reading; correct the time", l.stamp(at), longestYears)
	}
	return nil
}

// mostListed is how many items a note names.
const mostListed = 20

// rowList counts rows, and keeps the numbers of the first few.
type rowList struct {
	first []string
	count int
}

func (r *rowList) add(row table.Row) {
	if r.count++; r.count <= mostListed {
		r.first = append(r.first, fmt.Sprint(row.Number))
	}
}

func (r *rowList) String() string { return someOf(r.first, r.count) }

// some lists the first few of many.
func some(items []string) string { return someOf(items[:min(len(items), mostListed)], len(items)) }

func someOf(first []string, count int) string {
	if count > len(first) {
		return fmt.Sprintf("%s and %d more", strings.Join(first, ", "), count-len(first))
	}
	return strings.Join(first, ", ")
}
