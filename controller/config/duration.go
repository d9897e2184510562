package config

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
)

const (
	day  = 24 * time.Hour
	year = 365 * day
)

// timeUnits is in falling order, with each unit's own symbol first.
var timeUnits = []struct {
	length    time.Duration
	spellings []string
}{
	{year, []string{"y", "year", "years"}},
	{30 * day, []string{"mo", "month", "months"}},
	{7 * day, []string{"w", "week", "weeks"}},
	{day, []string{"d", "day", "days"}},
	{time.Hour, []string{"h", "hr", "hour", "hours"}},
	{time.Minute, []string{"m", "min", "mins", "minute", "minutes"}},
	{time.Second, []string{"s", "sec", "secs", "second", "seconds"}},
	{time.Millisecond, []string{"ms", "msec"}},
}

var durationPart = regexp.MustCompile(`^([\d.,]+)[\s\p{Z}]*([a-z]+)[\s\p{Z}]*`)

// parseDuration reads the likes of "500ms", "1m30s", "2,5 s" and "26 weeks".
// It counts in floating point, so that no length can wrap round into the limits.
func parseDuration(text string) (nanoseconds float64, ok bool) {
	if text == "0" {
		return 0, true
	}
	for rest := strings.ToLower(text); rest != ""; {
		part := durationPart.FindStringSubmatch(rest)
		if part == nil {
			return 0, false
		}
		count, err := yamlNumber(part[1])
		unit := unitLength(part[2])
		if err != nil || unit == 0 {
			return 0, false
		}
		nanoseconds += count * float64(unit)
		rest = rest[len(part[0]):]
	}
	return nanoseconds, true
}

func unitLength(spelling string) time.Duration {
	for _, unit := range timeUnits {
		if slices.Contains(unit.spellings, spelling) {
			return unit.length
		}
	}
	return 0
}

// formatDuration writes a length of time as the vessel file would.
func formatDuration(length time.Duration) string {
	for _, unit := range timeUnits {
		if length > 0 && length%unit.length == 0 {
			return fmt.Sprint(int64(length/unit.length), unit.spellings[0])
		}
	}
	return length.String()
}

func (s *section) duration(key string, fallback, least, most time.Duration) time.Duration {
	text, ok := s.word(key)
	if !ok {
		return fallback
	}
	nanoseconds, ok := parseDuration(text)
	if ok && nanoseconds >= float64(least) && nanoseconds <= float64(most) {
		return time.Duration(nanoseconds).Round(time.Microsecond)
	}
	limits := formatDuration(least) + " to " + formatDuration(most)
	if ok {
		s.fail(key, fmt.Sprintf("%s cannot be %.64s", key, text), "use "+limits)
	} else {
		s.fail(key, fmt.Sprintf("%s %.64q is not a length of time", key, text), "write a plain number and its unit (ms, s, m, h, d, w, mo or y), from "+limits)
	}
	return fallback
}
