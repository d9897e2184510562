package table

import (
	"fmt"
	"slices"
	"strings"

	"nh3guard/internal/plumbing/spelling"
)

// CheckColumns refuses a --column HEADING=MEANING whose heading is in no table.
// A slip there would otherwise leave the column that was meant unread.
func CheckColumns(name string, tables []*Table, pairs []string) error {
	var headings []string
	for _, t := range tables {
		headings = append(headings, t.Header.Cells...)
	}
	headings = slices.DeleteFunc(headings, func(heading string) bool { return heading == "" })
	for _, pair := range pairs {
		given, _, _ := strings.Cut(pair, "=")
		if !slices.ContainsFunc(headings, func(heading string) bool { return spelling.Fold(heading) == spelling.Fold(given) }) {
			return fmt.Errorf("%s: --column %q: no column is headed %q; %s", name, pair, given, spelling.Suggest(given, headings))
		}
	}
	return nil
}
