package replay

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"nh3guard/internal/plumbing/spelling"
)

var (
	goodWord     = regexp.MustCompile(`^(good.*|ok|valid|normal|healthy|alarm.*|warn.*)$`)
	doubtfulWord = regexp.MustCompile(`^(uncertain.*|good_?local_?override|forced|manual|substituted|questionable)$`)
	badWord      = regexp.MustCompile(`^(bad.*|invalid|fault.*|err.*|fail.*|nok|offline|inhibit.*|cal.*|warm.*|maint.*|comm.*|time_?out|no_?data)$`)
)

// validity reads a column that says whether a reading is good.
type validity struct {
	column  int // or -1
	heading string
	valid   []string         // from the options: the only values that mean good
	known   map[string]uint8 // the verdict on each value met
}

// judge returns the fault, if any, that a cell gives its reading. Bare numbers are the trouble:
// 0 is bad in WinCC and OPC Classic, but good in OPC UA and on most instruments.
func (v *validity) judge(cell string) (fault uint8, err error) {
	if fault, known := v.known[cell]; known || v.column < 0 {
		return fault, nil
	}
	word, heading := spelling.Fold(cell), spelling.Fold(v.heading)
	yesOrNo := strings.HasSuffix(heading, "validity") || strings.HasSuffix(heading, "valid") && !strings.HasSuffix(heading, "invalid")
	switch {
	case len(v.valid) > 0:
		if !slices.ContainsFunc(v.valid, func(good string) bool { return strings.EqualFold(good, cell) }) {
			fault = markedInvalid
		}
	case doubtfulWord.MatchString(word):
		fault = markedUncertain
	case goodWord.MatchString(word), yesOrNo && (cell == "1" || word == "true" || word == "yes"), cell == "192" && strings.Contains(heading, "quality"):
	case badWord.MatchString(word), yesOrNo:
		fault = markedInvalid
	case cell == "": // a column of remarks, empty while all is well
	default:
		return 0, fmt.Errorf("%.40q under %q may or may not mark a good reading; give --valid VALUE for each value that does, or --column %q",
			cell, v.heading, v.heading+"="+ignoredColumn)
	}
	if len(v.known) < maxRemembered {
		v.known[strings.Clone(cell)] = fault
	}
	return fault, nil
}
