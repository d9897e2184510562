package iolist

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"

	"nh3guard/internal/formats/table"
	"nh3guard/internal/plumbing/spelling"
)

// A column that is not read must not hold a setting: a lost "invert" makes a valve work backwards. No list
// of words covers every language, so a column is judged by what it holds as well as by its heading.
var (
	settingWord = regexp.MustCompile(`(^|_)(inver\pL*|инверс\pL*|revers\pL*|negat\pL*|polarit\pL*|normal\pL*|fail\pL*|\pL*energi[sz]\pL*|nc|no_nc|` +
		`active|logic|sense|action|signal|scal\pL*|span|range|raw|counts|feedback|fb|fbk|confirm\pL*|readback|` +
		`delay\pL*|after|within|timeout|timer|limit\pL*|threshold|set_?points?|sp|trip\pL*|alarm|levels?|low|high|min|max|ll|hh|` +
		`standby|duty|interlock\pL*|duct|fault|modbus|registers?|coil|bit|ppm|ma)(_|$)`)
	harmlessWord = regexp.MustCompile(`(^|_)(cable|kabel|wire|cores?|terminals?|drawing|dwg|p&id|sheet|page|rev|revision|item|no|nr|#|№|pos|qty|quantity|` +
		`cabinet|panel|jb|junction|rack|slot|channel|ch|card|module|frame|deck|zone|sfi|loop|supplier|vendor|maker|part|order|price|weight|voltage|` +
		`date|year|checked|tested|installed|approved|hmi|path|version|typeobject)(_|$)`)
	settingValue = regexp.MustCompile(`(?i)^(n\.?[oc]\.?|да|нет|s[ií]|oui|non|ya|tidak|có|không|是|否|[\d.,]+ ?(ms|s|sec|min)|\d+ ?(-|–|\.\.+) ?\d+)$|` +
		`\d ?(ma|ма)(\PL|$)|ppm|^nsu?=|^i=\d|^\{|` + polarityWords)
	// How a register is read is a setting too: a float taken for an integer is never gas.
	registerWord = regexp.MustCompile(`(^|_)(format|encoding|type|endian\pL*|swap\pL*|factor|multipl\pL*|divi\pL*|gain|decimals?|resolution|offset|` +
		`fc|function|table|station|slave|server|uid|addr|adr|address|length|words?)(_|$)`)
	registerValue = regexp.MustCompile(`(?i)^(u?(d?int|float|real|word) ?(16|32)?|dword|[usif](16|32)|(big|little)(.?endian)?|abcd|cdab|badc|dcba|fc ?\d+|[x×*/] ?[\d.,]+|1 ?/ ?10+)$`)
	polarityWord  = regexp.MustCompile(`(?i)` + polarityWords)
)

const polarityWords = `\bn[./]?c\b|normally|inver[ts]|fail.?(safe|open|close)|energi[sz]|active.low`

// checkUnread refuses each column that is not read but may hold a setting.
func (s *sheet) checkUnread(columns []int) error {
	var doubts []error
	for _, column := range columns {
		heading := s.Header.Cell(column)
		key, reason := s.doubt(column)
		switch {
		case reason == "":
		case heading == "":
			doubts = append(doubts, s.Errorf(s.Header, "column %d has no heading, but %s; give it a heading, or delete it", column+1, reason))
		default:
			doubts = append(doubts, s.Errorf(s.Header, "the heading %q is not known, but %s; correct it, or give --column %q or --column %q",
				heading, reason, heading+"="+cmp.Or(key, "KEY"), heading+"="+comment))
		}
	}
	return errors.Join(doubts...)
}

// doubt says why a column may hold a setting, and for which key if that can be guessed.
func (s *sheet) doubt(column int) (key, reason string) {
	folded := spelling.Fold(hint.ReplaceAllString(s.Header.Cell(column), ""))
	key = spelling.Nearest(folded, pointKeys)
	near := len(key) > 4 && levenshtein.ComputeDistance(folded, key) <= 2 || strings.HasPrefix(folded, key+"_")
	if key != "" && near && s.column(key) < 0 && !slices.Contains(descriptiveOnly, key) {
		return key, "is close to " + key
	}
	var cells []string
	for _, row := range s.rows {
		if text := row.Cell(column); !saysNothing(text) {
			cells = append(cells, text)
		}
	}
	key = ""
	for word := range strings.SplitSeq(folded, "_") {
		if meant, _ := usualKey(word); key == "" && settingWord.MatchString(word) && s.column(meant) < 0 {
			key = meant
		}
	}
	like := slices.IndexFunc(cells, func(text string) bool { return isTruth(text) && !isNumber(text) || settingValue.MatchString(text) })
	switch {
	case len(cells) == 0:
	case s.mayDescribeRegisters(column, folded):
		return "", "may say how a Modbus register is read"
	case settingWord.MatchString(folded):
		return key, "may name a safety setting"
	case harmlessWord.MatchString(folded):
	case like >= 0:
		return key, fmt.Sprintf("its %.40q may be a safety setting", cells[like])
	case !slices.ContainsFunc(cells, func(text string) bool { return !isNumber(text) }) && !s.countsRows(cells):
		return key, "its numbers may be a safety setting"
	}
	return "", ""
}

// mayDescribeRegisters judges a column by the rows of Modbus points alone.
func (s *sheet) mayDescribeRegisters(column int, heading string) bool {
	return slices.ContainsFunc(s.rows, func(row table.Row) bool {
		node, _ := s.mainNode(row)
		onModbus, text := node.isModbus() || node == nil && s.cell(row, "model") != "", row.Cell(column)
		return onModbus && !saysNothing(text) && (registerValue.MatchString(text) || registerWord.MatchString(heading) && !harmlessWord.MatchString(heading))
	})
}

// descriptiveOnly are keys that change no protection, so a heading that is only like one is no danger.
var descriptiveOnly = []string{"name", "position", "make", "model", "serial_number", "at", "device"}

func isNumber(text string) bool { return strings.Trim(text, "0123456789.,-") == "" }

// countsRows reports whether some cells are the running numbers of the rows.
func (s *sheet) countsRows(cells []string) bool {
	first, _ := strconv.Atoi(cells[0])
	for i, cell := range cells {
		if cell != strconv.Itoa(first+i) {
			return false
		}
	}
	return len(cells) > 1 && 2*len(cells) > len(s.rows)
}
