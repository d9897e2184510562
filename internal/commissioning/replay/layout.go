package replay

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"nh3guard/internal/plumbing/spelling"
	"nh3guard/logic"
)

// The meanings of a column, besides a detector's tag.
const (
	timeColumn    = "time"
	dateColumn    = "date"
	secondsColumn = "seconds"
	tagColumn     = "tag"
	ppmColumn     = "ppm"
)

var headings = map[string][]string{
	timeColumn:    {"time", "timestamp", "time_stamp", "datetime", "date_time", "date_and_time", "time_utc", "timestamp_utc", "utc", "tid", "zeit", "время", "t"},
	dateColumn:    {"date", "dato", "datum", "дата"},
	secondsColumn: {"seconds", "time_s", "t_s", "elapsed", "elapsed_s"},
	tagColumn:     {"tag", "detector", "sensor"},
	ppmColumn:     {"ppm", "value", "concentration", "concentration_ppm", "reading"},
}

var withUnit = regexp.MustCompile(`(?i)^(.+?)(?:[\s_,/]+(ppm|mA)|\s*[(\[]\s*(.+?)\s*[)\]])$`)

// layout works out what each column holds.
type layout struct {
	detectors map[string]int // by tag in lower case
	loosely   map[string]int // by tag without its punctuation; -1 where two would be alike
	own       map[string]string
}

func newLayout(plant *logic.Plant, pairs []string) (*layout, error) {
	l := &layout{detectors: map[string]int{}, loosely: map[string]int{}, own: map[string]string{}}
	choices := []string{timeColumn, dateColumn, secondsColumn, tagColumn, ppmColumn}
	for i, detector := range plant.Detectors {
		l.detectors[strings.ToLower(detector.Tag)], choices = i, append(choices, detector.Tag)
		if _, alike := l.loosely[loose(detector.Tag)]; alike {
			i = -1
		}
		l.loosely[loose(detector.Tag)] = i
	}
	for _, pair := range pairs {
		heading, meaning, ok := strings.Cut(pair, "=")
		if !ok {
			return nil, fmt.Errorf("--column %q: write HEADING=TAG, as in --column CH1=%s", pair, plant.Detectors[0].Tag)
		}
		if _, _, isDetector := l.detector(meaning); !isDetector && headings[strings.ToLower(meaning)] == nil {
			return nil, fmt.Errorf("--column %q: there is no such detector; %s", pair, spelling.Suggest(meaning, choices))
		}
		l.own[spelling.Fold(heading)] = meaning
	}
	return l, nil
}

// detector finds the detector that a heading such as "AT-101" or "AT-101 (ppm)" names.
func (l *layout) detector(heading string) (index int, unit string, ok bool) {
	if meaning, own := l.own[spelling.Fold(heading)]; own {
		heading = meaning
	}
	if index, ok = l.tagged(heading); ok {
		return index, "", true
	}
	if parts := withUnit.FindStringSubmatch(heading); parts != nil {
		index, ok = l.tagged(parts[1])
		return index, parts[2] + parts[3], ok
	}
	return 0, "", false
}

func (l *layout) tagged(tag string) (index int, ok bool) {
	if index, ok = l.detectors[strings.ToLower(tag)]; !ok && tag != "" {
		index, ok = l.loosely[loose(tag)]
	}
	return index, ok && index >= 0
}

func loose(tag string) string { return strings.ReplaceAll(spelling.Fold(tag), "_", "") }

// find returns the column with a meaning, or -1. Of several it takes the one
// with the likeliest heading, so that a "T" for temperature yields to "Time".
func (l *layout) find(header []string, meaning string) int {
	best, bestRank := -1, len(headings[meaning])
	for column, heading := range header {
		heading = spelling.Fold(heading)
		own, given := l.own[heading]
		if given && strings.EqualFold(own, meaning) {
			return column
		}
		if rank := slices.Index(headings[meaning], heading); !given && rank >= 0 && rank < bestRank {
			best, bestRank = column, rank
		}
	}
	return best
}

func (l *layout) isHeader(cells []string) bool {
	has := func(meaning string) bool { return l.find(cells, meaning) >= 0 }
	hasDetector := slices.ContainsFunc(cells, func(cell string) bool { _, _, ok := l.detector(cell); return ok })
	return (has(timeColumn) || has(dateColumn) || has(secondsColumn)) && (hasDetector || has(tagColumn) && has(ppmColumn))
}
