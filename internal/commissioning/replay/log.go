package replay

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/formats/table"
)

// Options says how to read a logger's file.
type Options struct {
	Table   table.Options
	Columns []string // each HEADING=MEANING: a detector's tag, or time, date, seconds, tag or ppm
}

// Log is a logger's file, read against one vessel.
type Log struct {
	Notes []string // what was left out or assumed

	vessel  *config.Vessel
	logged  []bool // parallel to the vessel's detectors
	moments []moment
	start   time.Time
	style   timeStyle
}

// moment is one row of readings.
type moment struct {
	row     int
	at      time.Time
	samples []sample
}

// sample is kept small, since a long log holds millions.
type sample struct {
	detector int32
	fault    uint8 // an index into faults
	ppm      float64
}

// Read reads a logger's file: a column for each detector, or one reading to a row.
func Read(name string, data []byte, vessel *config.Vessel, options Options) (*Log, error) {
	layout, err := newLayout(vessel.Plant, options.Columns)
	if err != nil {
		return nil, err
	}
	tables, err := table.Parse(name, data, options.Table, layout.isHeader)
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
	if err := table.CheckColumns(name, tables, options.Columns); err != nil {
		return nil, err
	}
	log := &Log{vessel: vessel, logged: make([]bool, len(vessel.Detectors))}
	if err := log.readRows(tables[0], layout); err != nil {
		return nil, err
	}
	if len(log.moments) == 0 {
		return nil, fmt.Errorf("%s: there is no reading of any of the vessel's detectors; check that it is the right file", name)
	}
	if err := log.putInOrder(tables[0]); err != nil {
		return nil, err
	}
	log.noteAbsent()
	return log, nil
}

func (l *Log) note(format string, args ...any) {
	l.Notes = append(l.Notes, fmt.Sprintf(format, args...))
}

func (l *Log) readRows(source *table.Table, layout *layout) error {
	clock := newClock(source, layout)
	readings, err := newReadings(source, layout, l.vessel, clock)
	if err != nil {
		return err
	}
	var skipped []string
	for _, row := range source.Rows {
		at, err := clock.read(row)
		if err != nil && !readings.anyIn(row) { // units under the header, or a footer
			skipped = append(skipped, fmt.Sprint(row.Number))
			if err := readings.takeUnits(row, len(l.moments) == 0); err != nil {
				return err
			}
			continue
		}
		if err != nil {
			return source.Errorf(row, "%w", err)
		}
		samples, err := readings.read(row)
		if err != nil {
			return source.Errorf(row, "%w", err)
		}
		for _, s := range samples {
			l.logged[s.detector] = true
		}
		if len(samples) > 0 {
			l.moments = append(l.moments, moment{row.Number, at, samples})
		}
	}
	l.style = clock.style
	if len(skipped) > 0 {
		l.note("Rows with neither a time nor a reading were left out: %s.", some(skipped))
	}
	if len(readings.unused) > 0 {
		l.note("Not detectors of this vessel, so not used: %s.", some(readings.unused))
	}
	return nil
}

// putInOrder accepts the oldest or the newest row first. Any other order may be a clock
// that was set back, and sorting would then shuffle two different hours together.
func (l *Log) putInOrder(source *table.Table) error {
	newestFirst := func(a, b moment) int { return b.at.Compare(a.at) }
	// Without dates, 23:59 then 00:00 is more likely to be midnight.
	if last := l.moments[len(l.moments)-1]; l.style != timeOfDay && last.at.Before(l.moments[0].at) && slices.IsSortedFunc(l.moments, newestFirst) {
		slices.Reverse(l.moments)
	}
	l.start = l.moments[0].at
	for i := 1; i < len(l.moments); i++ {
		before, now := l.moments[i-1], l.moments[i]
		row := table.Row{Number: now.row}
		if now.at.Before(before.at) {
			return source.Errorf(row, "the time goes back from %s to %s; sort the rows by time, add a date if the log passes midnight, or split it where the clock was changed",
				l.stamp(before.at), l.stamp(now.at))
		}
		if now.at.After(l.start.AddDate(longestYears, 0, 0)) {
			return source.Errorf(row, "%s is over %d years after the first reading; correct the time", l.stamp(now.at), longestYears)
		}
	}
	return nil
}

const longestYears = 20

func (l *Log) noteAbsent() {
	var absent []string
	for i, detector := range l.vessel.Plant.Detectors {
		if !l.logged[i] {
			absent = append(absent, detector.Tag)
		}
	}
	if len(absent) > 0 {
		l.note("Not in the log, so replayed as if not fitted: %s.", some(absent))
	}
}

// some lists the first few of many.
func some(items []string) string {
	const most = 20
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}
