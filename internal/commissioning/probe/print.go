package probe

import (
	"fmt"
	"io"
	"reflect"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"nh3guard/internal/link"
)

// Cells.
const (
	yes  = "yes"
	no   = "no"
	none = "-"
)

func printTable(out io.Writer, heads []string, rows [][]string) {
	fmt.Fprintln(out)
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	defer table.Flush()
	fmt.Fprintln(table, strings.Join(heads, "\t"))
	for _, row := range rows {
		for i := range row {
			row[i] = printable(row[i])
		}
		fmt.Fprintln(table, strings.Join(row, "\t"))
	}
}

func printList(out io.Writer, title string, lines []string) {
	if len(lines) > 0 {
		fmt.Fprintf(out, "\n%s:\n", title)
	}
	for _, line := range lines {
		fmt.Fprintf(out, "  %s\n", printable(line))
	}
}

// printable keeps a server's text from breaking a table or commanding the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

func yesOrNo(answer *bool) string {
	switch {
	case answer == nil:
		return none
	case *answer:
		return yes
	}
	return no
}

// valueWidth bounds a text value in a table.
const valueWidth = 40

func valueText(v link.Value) string {
	switch data := v.Data.(type) {
	case nil:
		return none
	case string:
		if runes := []rune(data); len(runes) > valueWidth {
			data = string(runes[:valueWidth]) + "…"
		}
		return strconv.Quote(data)
	case time.Time:
		return data.UTC().Format(time.RFC3339)
	}
	switch data := reflect.ValueOf(v.Data); data.Kind() {
	case reflect.Slice:
		return fmt.Sprintf("(%d values)", data.Len())
	case reflect.Pointer:
		return "(structure)"
	}
	return fmt.Sprint(v.Data)
}
