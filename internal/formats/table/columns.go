package table

import (
	"fmt"
	"slices"
	"strings"

	"nh3guard/internal/plumbing/spelling"
)

// SplitPair takes apart a --column HEADING=MEANING. A heading may hold "=" too, as in "Invert (1=yes)".
func SplitPair(pair string) (heading, meaning string, ok bool) {
	last := strings.LastIndex(pair, "=")
	if last < 0 {
		return pair, "", false
	}
	return pair[:last], pair[last+1:], true
}

// CheckColumns refuses a --column HEADING=MEANING whose heading is not among the file's.
// A slip there would otherwise leave the column that was meant unread.
func CheckColumns(name string, headings, pairs []string) error {
	headings = slices.DeleteFunc(slices.Clone(headings), func(heading string) bool { return heading == "" })
	for _, pair := range pairs {
		given, _, _ := SplitPair(pair)
		if !slices.ContainsFunc(headings, func(heading string) bool { return spelling.Fold(heading) == spelling.Fold(given) }) {
			return fmt.Errorf("%s: --column %q: no column is headed %q; %s", name, pair, given, spelling.Suggest(given, headings))
		}
	}
	return nil
}
