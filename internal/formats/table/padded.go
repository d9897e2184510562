package table

import (
	"fmt"
	"strings"
	"unicode"
)

// word is a piece of a line, and the character positions that it covers.
type word struct {
	text     string
	from, to int
}

// words splits a line wherever it has at least gap spaces.
func words(line string, gap int) []word {
	var found []word
	start, position, spaces := 0, 0, gap
	for i, r := range line {
		if position++; unicode.IsSpace(r) {
			spaces++
			continue
		}
		if spaces >= gap {
			start, found = i, append(found, word{from: position})
		}
		last := &found[len(found)-1]
		last.text, last.to, spaces = line[start:i+len(string(r))], position, 0
	}
	return found
}

func texts(words []word) []string {
	cells := make([]string, len(words))
	for i, w := range words {
		cells[i] = w.text
	}
	return cells
}

// paddedHeadings reads a header whose columns are parted by spaces. Where wider gaps part them, a heading may hold single spaces.
func paddedHeadings(line string, isHeader func([]string) bool) []string {
	for _, gap := range []int{2, 1} {
		if cells := tidy(texts(words(line, gap))); isHeader(cells) {
			return cells
		}
	}
	return nil
}

// paddedRecords reads columns that are parted by spaces. An empty cell leaves no mark there, so
// a short row is read only if each value stands under one heading: a value must never move to another column.
func paddedRecords(nextLine func() (string, error), headerLine string, header []string) records {
	headings, number := words(headerLine, 2), 0
	if len(headings) != len(header) {
		headings = nil
	}
	return func() ([]string, int, error) {
		line, err := nextLine()
		if number++; err != nil {
			return nil, number, err
		} else if len(line) > maxRowBytes {
			return nil, number, errLongRow
		}
		wide := words(line, 2)
		if len(wide) == len(header) {
			return texts(wide), number, nil
		}
		if cells := under(headings, wide); cells != nil {
			return cells, number, nil
		}
		switch narrow := strings.Fields(line); {
		case len(narrow) == len(header):
			return narrow, number, nil
		case !strings.ContainsFunc(line, unicode.IsDigit): // a footer, or a rule
			return []string{line}, number, nil
		default:
			return nil, number, rowMistake(fmt.Sprintf(
				"has %d values for %d headings, and its spaces do not show which is which; correct or delete the row, or save the file as CSV", len(narrow), len(header)))
		}
	}
}

// under puts each value under the one heading that it touches, or returns nil.
func under(headings, values []word) []string {
	if len(values) >= len(headings) {
		return nil
	}
	cells, column := make([]string, len(headings)), 0
	for _, value := range values {
		for column < len(headings) && headings[column].to < value.from {
			column++
		}
		touches := func(i int) bool { return i < len(headings) && headings[i].from <= value.to }
		if !touches(column) || touches(column+1) || cells[column] != "" {
			return nil
		}
		cells[column] = value.text
	}
	return cells
}
