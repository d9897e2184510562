package textfile

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/width"
)

// DateOrder is the order in which a file writes a date in figures. The zero value means not known.
type DateOrder string

// The orders of day, month and year.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
	YearFirst  DateOrder = "ymd"
)

// Set takes the order from a command line.
func (o *DateOrder) Set(text string) error {
	order := DateOrder(strings.ToLower(text))
	if order != DayFirst && order != MonthFirst && order != YearFirst {
		return errors.New("use dmy, mdy or ymd")
	}
	*o = order
	return nil
}

var (
	clockPattern = regexp.MustCompile(
		`(?i)(?:^|[\sT,_]+)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?\s*([ap])?(?:\.?m\.?)?\s*(?:Z|UTC|GMT)?\s*(?:([+-]\d\d):?(\d\d)?)?(?: UTC)?$`)
	dottedClock = regexp.MustCompile(`(\d\s+\d{1,2})\.(\d\d)\.(\d\d)$`) // Norwegian, Danish and Finnish
	compact     = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)(?:[T _]?(\d\d)(\d\d)(\d\d)(Z?))?$`)
	dateFields  = regexp.MustCompile(`\d+|\pL+`)
)

// Time reads a date, with or without a time of day. Without a zone it is taken as UTC.
// The order is needed only for the likes of "01/02/2026", which [IsAmbiguous] without it.
func Time(text string, order DateOrder) (time.Time, error) {
	if at, err := time.Parse(time.DateTime, text); err == nil && at.Year() >= 1900 { // spares the patterns for most long logs
		return at, nil
	}
	date, clock, zone, ok := splitClock(text)
	var found []time.Time
	if ok {
		found = readings(date, order)
	}
	switch {
	case len(found) == 0:
		return time.Time{}, fmt.Errorf("%.40q is not a date", text)
	case len(found) > 1:
		return time.Time{}, &ambiguousError{text, found[0].Format("2 January 2006"), found[1].Format("2 January 2006")}
	}
	year, month, day := found[0].Date()
	return time.Date(year, month, day, 0, 0, 0, 0, zone).Add(clock), nil
}

// DateOrderIn returns the only order in which all of some dates can be read, or "".
func DateOrderIn(texts iter.Seq[string]) DateOrder {
	orders := []DateOrder{DayFirst, MonthFirst, YearFirst}
	var before string
	for text := range texts {
		if date, _, _, _ := splitClock(text); date != before && len(readings(date, "")) > 0 {
			before = date
			orders = slices.DeleteFunc(orders, func(order DateOrder) bool { return len(readings(date, order)) == 0 })
		}
	}
	if len(orders) != 1 {
		return ""
	}
	return orders[0]
}

// splitClock takes the time of day and the zone off the end of a date.
func splitClock(text string) (date string, clock time.Duration, zone *time.Location, ok bool) {
	text = strings.Join(strings.Fields(width.Fold.String(text)), " ")
	if parts := compact.FindStringSubmatch(text); parts != nil {
		text = fmt.Sprintf("%s-%s-%s %s:%s:%s", parts[1], parts[2], parts[3], cmp.Or(parts[4], "00"), cmp.Or(parts[5], "00"), cmp.Or(parts[6], "00"))
	} else if !strings.Contains(text, ":") {
		text = dottedClock.ReplaceAllString(text, "$1:$2:$3")
	}
	parts := clockPattern.FindStringSubmatch(text)
	if parts == nil {
		return text, 0, time.UTC, true
	}
	hour, minute, second := figure(parts[1]), figure(parts[2]), figure(parts[3])
	ok = hour < 24 && minute < 60 && second < 60
	if half := strings.ToLower(parts[5]); half != "" {
		ok = ok && hour >= 1 && hour <= 12
		if hour %= 12; half == "p" {
			hour += 12
		}
	}
	clock = time.Duration(hour*3600+minute*60+second)*time.Second + time.Duration(figure((parts[4] + "000000000")[:9]))
	zone = time.UTC
	if parts[6] != "" {
		offsetMinutes := figure(parts[6][1:])*60 + figure(parts[7])
		if parts[6][0] == '-' {
			offsetMinutes = -offsetMinutes
		}
		zone = time.FixedZone("", offsetMinutes*60)
	}
	return strings.TrimSuffix(text, parts[0]), clock, zone, ok
}

// readings returns each day that a date could mean.
func readings(date string, order DateOrder) []time.Time {
	fields, monthAt := dateFigures(date)
	if len(fields) != 3 {
		return nil
	}
	var orders []DateOrder
	switch {
	case len(fields[0]) == 4:
		orders = []DateOrder{YearFirst}
	case monthAt == 0:
		orders = []DateOrder{MonthFirst}
	case monthAt == 1 && order != YearFirst:
		orders = []DateOrder{DayFirst}
	case order != "":
		orders = []DateOrder{order}
	case strings.Contains(date, "."): // nobody who writes dots puts the month first
		orders = []DateOrder{DayFirst}
	default:
		orders = []DateOrder{DayFirst, MonthFirst, YearFirst}
	}
	var days []time.Time
	for _, order := range orders {
		if day, ok := dayIn(fields, order); ok && (len(days) == 0 || !day.Equal(days[0])) {
			days = append(days, day)
		}
	}
	return days
}

// dateFigures returns a date's fields with a month's name made a figure, and where that name stood, or -1.
func dateFigures(date string) (fields []string, monthAt int) {
	monthAt = -1
	for _, field := range dateFields.FindAllString(strings.ToLower(date), 8) {
		month := nameIndex(field, "january february march april may june july august september october november december")
		switch {
		case unicode.IsDigit(rune(field[0])):
			fields = append(fields, field)
		case month >= 0 && monthAt < 0 && len(fields) < 2:
			monthAt = len(fields)
			fields = append(fields, strconv.Itoa(month+1))
		case nameIndex(field, "monday tuesday wednesday thursday friday saturday sunday st nd rd th") < 0:
			return nil, -1
		}
	}
	return fields, monthAt
}

// nameIndex finds a word, or its first three letters or more, among some names.
func nameIndex(word, names string) int {
	for i, name := range strings.Fields(names) {
		if word == name || len(word) >= 3 && strings.HasPrefix(name, word) {
			return i
		}
	}
	return -1
}

func dayIn(fields []string, order DateOrder) (time.Time, bool) {
	field := func(letter string) string { return fields[strings.Index(string(order), letter)] }
	year, month, day := figure(field("y")), time.Month(figure(field("m"))), figure(field("d"))
	switch len(field("y")) {
	case 2:
		year += 2000
	case 4:
	default:
		return time.Time{}, false
	}
	date := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	return date, year >= 1900 && date.Month() == month && date.Day() == day
}

// figure reads digits that a pattern has matched; none is zero.
func figure(digits string) int {
	value, _ := strconv.Atoi(digits)
	return value
}
