package replay

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"time"

	"nh3guard/internal/formats/table"
	"nh3guard/internal/formats/textfile"
)

// timeStyle is how a log tells the time. Its results are told the same way.
type timeStyle int

const (
	undecided timeStyle = iota
	dated
	timeOfDay
	elapsed // seconds from any start
)

// dayZero carries the times of a log that has no dates.
var dayZero = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

var clockOnly = regexp.MustCompile(`(?i)^\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?m\.?)?$`)

// clock reads the time of each row.
type clock struct {
	date, time int // columns, or -1
	inSeconds  bool
	number     func(string) (float64, error)
	dateTime   func(string) (time.Time, error)
	style      timeStyle
}

func newClock(source *table.Table, layout *layout) *clock {
	header := source.Header.Cells
	c := &clock{date: layout.find(header, dateColumn), time: layout.find(header, timeColumn)}
	if seconds := layout.find(header, secondsColumn); c.time < 0 && seconds >= 0 {
		c.time, c.date, c.inSeconds = seconds, -1, true
	} else if c.time < 0 {
		c.time, c.date = c.date, -1
	}
	c.number, c.dateTime = source.Numbers(c.time), source.Times(c.time)
	if c.date >= 0 {
		c.dateTime = source.Times(c.date)
	}
	return c
}

func (c *clock) read(row table.Row) (time.Time, error) {
	text := row.Cell(c.time)
	if text == "" {
		return time.Time{}, errors.New("the time is empty; fill it in, or delete the row")
	}
	at, style, err := c.parse(strings.TrimSpace(row.Cell(c.date) + " " + text))
	switch {
	case err != nil:
		return at, err
	case c.style != undecided && style != c.style:
		return at, fmt.Errorf("the time %.40q is not written like those above it; write them all alike", text)
	}
	c.style = style
	return at, nil
}

func (c *clock) parse(text string) (time.Time, timeStyle, error) {
	if clockOnly.MatchString(text) {
		at, err := textfile.Time(dayZero.Format(time.DateOnly)+" "+text, "")
		if err != nil {
			err = fmt.Errorf("%q is not a time of day; add the date, or count in seconds", text)
		}
		return at, timeOfDay, err
	}
	at, dateErr := c.dateTime(text)
	if textfile.IsAmbiguous(dateErr) || dateErr == nil && !c.inSeconds {
		return at, dated, dateErr
	}
	seconds, err := c.number(text)
	if textfile.IsAmbiguous(err) {
		return at, elapsed, err
	}
	const unixFrom, unixTo = 1e9, 4e9       // the years 2001 to 2096
	const serialFrom, serialTo = 36e3, 73e3 // much the same years, in a spreadsheet's days
	switch {
	case err != nil:
	case seconds >= unixFrom && seconds < unixTo:
		return time.UnixMilli(int64(math.Round(seconds * 1000))).UTC(), dated, nil
	case seconds >= unixFrom*1000 && seconds < unixTo*1000:
		return time.UnixMilli(int64(seconds)).UTC(), dated, nil
	case seconds >= serialFrom && seconds < serialTo && c.style == undecided && !c.inSeconds:
		return at, elapsed, fmt.Errorf("the time %q could be seconds or a spreadsheet's count of days; head the column seconds, or format it as a date and save again", text)
	case math.Abs(seconds) < unixFrom:
		return dayZero.Add(time.Duration(math.Round(seconds*1e6)) * time.Microsecond), elapsed, nil
	}
	return at, undecided, fmt.Errorf("%.40q is not a time; write it like 2026-03-31 14:05:00 or as seconds, or delete the row", text)
}

// stamp writes a time as the log does: with its date, as a time of day, or in seconds.
func (l *Log) stamp(at time.Time) string {
	switch {
	case l.style == elapsed:
		return textfile.FormatNumber(float64(at.Sub(dayZero).Microseconds()) / 1e6)
	case l.style == timeOfDay:
		return at.Format("15:04:05.999")
	case at.Location() == time.UTC:
		return at.Format("2006-01-02 15:04:05.999")
	}
	return at.Format("2006-01-02 15:04:05.999-07:00")
}
