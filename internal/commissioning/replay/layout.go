package replay

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"nh3guard/internal/formats/table"
	"nh3guard/internal/plumbing/spelling"
	"nh3guard/logic"
)

// The meanings of a column, besides a detector's tag.
const (
	timeColumn     = "time"
	dateColumn     = "date"
	secondsColumn  = "seconds"
	tagColumn      = "tag"
	valueColumn    = "value"
	unitColumn     = "unit"
	validityColumn = "validity"
	ignoredColumn  = "ignore"
)

// headings gives the usual headings for each meaning, the likeliest first.
var headings = map[string][]string{
	timeColumn: {"time", "timestamp", "time_stamp", "datetime", "date_time", "date_and_time", "time_utc", "timestamp_utc", "utc", "timestring",
		"tid", "zeit", "время", "t"},
	dateColumn:     {"date", "dato", "datum", "дата"},
	secondsColumn:  {"seconds", "time_s", "t_s", "elapsed", "elapsed_s"},
	tagColumn:      {"tag", "detector", "sensor", "tag_name", "tagname", "varname", "variable"},
	valueColumn:    {"ppm", "value", "concentration", "reading", "varvalue", "ma"},
	unitColumn:     {"unit", "units", "uom", "eu", "eng_unit", "eng_units", "engineering_unit", "engineering_units", "enhet", "einheit", "unidad"},
	validityColumn: {"validity", "valid", "quality", "quality_code", "qualitycode", "opc_quality", "data_quality", "status_code", "statuscode", "status", "state"},
	ignoredColumn:  {},
}

var withUnit = regexp.MustCompile(`^(.+?)(?:\s*[(\[（]\s*(.+?)\s*[)\]）]|[\s_,/]+(\S+))$`)

// layout works out what each column holds.
type layout struct {
	tags      []string
	detectors map[string]int // by tag in lower case
	loosely   map[string]int // by tag without its punctuation; -1 where two would be alike
	own       map[string]string
}

func newLayout(plant *logic.Plant, pairs []string) (*layout, error) {
	l := &layout{detectors: map[string]int{}, loosely: map[string]int{}, own: map[string]string{}}
	for i, detector := range plant.Detectors {
		l.detectors[strings.ToLower(detector.Tag)], l.tags = i, append(l.tags, detector.Tag)
		if _, alike := l.loosely[loose(detector.Tag)]; alike {
			i = -1
		}
		l.loosely[loose(detector.Tag)] = i
	}
	meanings := slices.Sorted(maps.Keys(headings))
	for _, pair := range pairs {
		heading, meaning, ok := table.SplitPair(pair)
		if !ok {
			return nil, fmt.Errorf("--column %q: write HEADING=TAG, as in --column CH1=%s", pair, l.tags[0])
		}
		if strings.EqualFold(meaning, unitPPM) {
			meaning = valueColumn
		}
		if _, _, isDetector := l.withUnit(meaning); !isDetector && headings[strings.ToLower(meaning)] == nil {
			return nil, fmt.Errorf("--column %q: there is no such detector; %s", pair, spelling.Suggest(meaning, slices.Concat(meanings, l.tags)))
		}
		l.own[spelling.Fold(heading)] = meaning
	}
	return l, nil
}

// detector finds the detector that a heading or a variable's name stands for, and the units that the name gives.
func (l *layout) detector(name string) (index int, units []string, ok bool) {
	meaning, renamed := l.own[spelling.Fold(name)]
	if !renamed {
		if _, companion := l.companion(name); companion != "" {
			return 0, nil, false
		}
		return l.withUnit(name)
	}
	if index, units, ok = l.withUnit(meaning); ok && units == nil {
		units = unitsIn(name)
	}
	return index, units, ok
}

// withUnit reads the likes of "AT-101", "AT-101 (ppm)" and "AT-101 %LEL".
func (l *layout) withUnit(name string) (index int, units []string, ok bool) {
	if index, ok = l.tagged(name); ok {
		return index, nil, true
	}
	if parts := withUnit.FindStringSubmatch(name); parts != nil && parts[2] != "" {
		index, ok = l.tagged(parts[1])
		return index, []string{parts[2]}, ok
	}
	for _, unit := range unitsIn(name) {
		if tag, last := strings.CutSuffix(name, unit); last {
			index, ok = l.tagged(strings.TrimRight(tag, " _,/"))
			return index, []string{unit}, ok
		}
	}
	return 0, nil, false
}

func (l *layout) tagged(tag string) (index int, ok bool) {
	if index, ok = l.detectors[strings.ToLower(tag)]; !ok && tag != "" {
		index, ok = l.loosely[loose(tag)]
	}
	return index, ok && index >= 0
}

// mentions returns the detector whose tag is a part of a name, as in "NH3 AT-101 machinery".
func (l *layout) mentions(name string) (index int, ok bool) {
	const mostWords = 12
	words := strings.SplitN(spelling.Fold(name), "_", mostWords)
	if _, companion := l.companion(name); companion != "" || l.own[spelling.Fold(name)] != "" {
		return 0, false
	}
	for from := range words {
		for to := len(words); to > from; to-- {
			if index, ok = l.tagged(strings.Join(words[from:to], "_")); ok {
				return index, true
			}
		}
	}
	return 0, false
}

func loose(tag string) string { return strings.ReplaceAll(spelling.Fold(tag), "_", "") }

// companion recognises a column that gives the unit or the validity of readings,
// and says whose, as in "AT-101 quality". It is nobody's in particular if that is empty.
func (l *layout) companion(heading string) (of, meaning string) {
	folded := spelling.Fold(heading)
	if own, given := l.own[folded]; given {
		if own = strings.ToLower(own); own == unitColumn || own == validityColumn {
			return "", own
		}
		return "", ""
	}
	if _, isTag := l.tagged(heading); isTag {
		return "", ""
	}
	for _, meaning := range []string{unitColumn, validityColumn} {
		if slices.Contains(headings[meaning], folded) {
			return "", meaning
		}
		for _, word := range headings[meaning] {
			if of, found := strings.CutSuffix(folded, "_"+word); found {
				return of, meaning
			}
		}
	}
	return "", ""
}

// find returns the column with a meaning, or -1. Of several it takes the one
// with the likeliest heading, so that a "T" for temperature yields to "Time".
func (l *layout) find(header []string, meaning string) int {
	best, bestRank := -1, len(headings[meaning])
	for column, heading := range header {
		own, given := l.own[spelling.Fold(heading)]
		if given && strings.EqualFold(own, meaning) {
			return column
		}
		if parts := withUnit.FindStringSubmatch(heading); meaning == valueColumn && parts != nil && unitsIn(heading) != nil {
			heading = parts[1]
		}
		if rank := slices.Index(headings[meaning], spelling.Fold(heading)); !given && rank >= 0 && rank < bestRank {
			best, bestRank = column, rank
		}
	}
	return best
}

func (l *layout) isHeader(cells []string) bool {
	has := func(meaning string) bool { return l.find(cells, meaning) >= 0 }
	isDetector := func(cell string) bool { _, _, ok := l.detector(cell); return ok }
	return (has(timeColumn) || has(dateColumn) || has(secondsColumn)) && (slices.ContainsFunc(cells, isDetector) || has(tagColumn) && has(valueColumn))
}
