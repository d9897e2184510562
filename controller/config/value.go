package config

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"nh3guard/internal/formats/textfile"
	"nh3guard/internal/plumbing/spelling"
)

func hasControl(text string) bool {
	return strings.ContainsFunc(text, func(r rune) bool { return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp) })
}

// clean returns a node's text, which must be one line of a sensible length.
func (s *section) clean(key string, node *yaml.Node) string {
	text := strings.TrimSpace(node.Value)
	switch {
	case node.Kind != yaml.ScalarNode:
		s.fail(key, key+" must be a single value", "remove the list or keys under it, or quote text that begins with [ or {")
	case hasControl(text):
		s.fail(key, key+" holds a line break or a control character", "write it as one line of plain text")
	case utf8.RuneCountInString(text) > maxTextLength:
		s.fail(key, fmt.Sprintf("%s is over the limit of %d characters", key, maxTextLength), "shorten it")
	default:
		s.warnOfLostText(key, node)
		return text
	}
	return ""
}

// A remark begins with "# " and a word. Anything else after a # is more likely to belong to the value.
var lostText = regexp.MustCompile(`^#([^\s#]|\s*\d+\pL?(\s+\S+)?\s*$)`)

// proseKeys hold text in which a # can be meant, as does every key of guidance.
var proseKeys = []string{"name", "tag", "position", "above", "release_sources", "unit", "make", "serial_number", "class_approval",
	"class_number", "owner", "yard", "revision", "standby_for", "node", "node_b", "id", "feedback", "heartbeat", "watchdog", "watchdog_b", "username"}

// warnOfLostText notes the likes of "name: Fish hold #2", where YAML drops the end as a comment.
func (s *section) warnOfLostText(key string, node *yaml.Node) {
	comment := node.LineComment
	if comment == "" || node.Style != 0 || !lostText.MatchString(comment) || !slices.Contains(proseKeys, key) && !strings.HasSuffix(s.label, "guidance") {
		return
	}
	s.warnAt(node.Line, fmt.Sprintf("%s is only %.80q, because YAML reads %.40q as a comment", key, node.Value, comment),
		fmt.Sprintf("to keep it, write %.130q with its quotation marks; to keep it a comment, quote only the value", node.Value+" "+comment))
}

// text reads words meant for people, which may be empty.
func (s *section) text(key string) string {
	if node := s.value(key); node != nil {
		return s.clean(key, node)
	}
	return ""
}

// word reads a value that may be left out, but not left empty.
func (s *section) word(key string) (string, bool) {
	text := s.text(key)
	if text == "" && s.has(key) {
		s.fail(key, key+" has no value", "give it one")
	}
	return text, text != ""
}

// words reads a list of values. One alone needs no brackets.
func (s *section) words(key string) []string {
	node := s.value(key)
	if node == nil {
		return nil
	}
	items := node.Content
	if node.Kind != yaml.SequenceNode {
		items = []*yaml.Node{node}
	}
	var words []string
	for _, item := range items {
		word := s.clean(key, resolve(item))
		if word == "" {
			s.fail(key, key+" has an empty item", "fill it in or remove it")
			return nil
		}
		words = append(words, word)
	}
	return words
}

// oneOf reads a fixed word in any letter case. It is empty when left out or wrong.
func oneOf[Word ~string](s *section, key string, choices ...Word) Word {
	text, ok := s.word(key)
	if !ok {
		return ""
	}
	return match(s, key, text, choices)
}

func match[Word ~string](s *section, key, text string, choices []Word) Word {
	if slices.Contains(choices, Word(text)) {
		return Word(text)
	}
	for _, choice := range choices {
		if spelling.Fold(string(choice)) == spelling.Fold(text) {
			return choice
		}
	}
	s.fail(key, fmt.Sprintf("%s cannot be %.64q", key, text), spelling.Suggest(text, spelling.Strings(choices)))
	return ""
}

// requireOneOf is oneOf for a key that must be given.
func requireOneOf[Word ~string](s *section, key string, choices ...Word) Word {
	if !s.has(key) {
		s.require(key, "add it, as "+spelling.Either(choices))
	}
	return oneOf(s, key, choices...)
}

func (s *section) flag(key string) bool {
	text, ok := s.word(key)
	switch strings.ToLower(text) {
	case "true", "yes", "on":
		return true
	case "false", "no", "off":
	default:
		if ok {
			s.fail(key, fmt.Sprintf("%s cannot be %.64q", key, text), "use true or false")
		}
	}
	return false
}

var idPattern = regexp.MustCompile(fmt.Sprintf(`^[A-Za-z0-9_][A-Za-z0-9_-]{0,%d}$`, maxIDLength-1))

const idFix = "use at most 64 of A-Z, a-z, 0-9, - and _, as in fish-hold"

// id reads the section's id, which goes into topics, URLs and file names.
func (s *section) id() string {
	s.require("id", "add a short one, of letters, digits, - and _")
	id, ok := s.word("id")
	if ok && !idPattern.MatchString(id) {
		s.fail("id", fmt.Sprintf("id %.64q is not safe in a topic or a URL", id), idFix+"; name may hold any text")
	}
	return id
}

// yamlNumber leans to the decimal point, as YAML does.
func yamlNumber(text string) (float64, error) {
	if textfile.LooksFractional(text) {
		return textfile.Number(text, textfile.Point)
	}
	return textfile.Number(text, 0)
}

func (s *section) parseNumber(key, text string) (float64, bool) {
	value, err := yamlNumber(text)
	if textfile.IsAmbiguous(err) {
		s.fail(key, key+" "+err.Error(), "write the one that you mean")
	} else if err != nil {
		s.fail(key, key+" "+err.Error(), "write figures without a unit, such as 250 or 2.5")
	}
	return value, err == nil
}

// number reads a number between two limits. It is nil when left out or wrong.
func (s *section) number(key string, least, most float64) *float64 {
	text, ok := s.word(key)
	if !ok {
		return nil
	}
	value, ok := s.parseNumber(key, text)
	if !ok {
		return nil
	}
	if value < least || value > most {
		s.fail(key, fmt.Sprintf("%s cannot be %.64s", key, text), fmt.Sprintf("use %s to %s", textfile.FormatNumber(least), textfile.FormatNumber(most)))
		return nil
	}
	return &value
}

func (s *section) numberOr(key string, fallback, least, most float64) float64 {
	if value := s.number(key, least, most); value != nil {
		return *value
	}
	return fallback
}

// numbers reads a list of numbers that is not empty.
func (s *section) numbers(key string) []float64 {
	var numbers []float64
	for _, word := range s.words(key) {
		number, ok := hexadecimal(word)
		if !ok {
			number, _ = s.parseNumber(key, word)
		}
		numbers = append(numbers, number)
	}
	if len(numbers) == 0 {
		s.forbid("is empty", "list its numbers, or remove it", key)
	}
	return numbers
}

// hexadecimal reads the likes of 0x7FFF, in which manuals print addresses and codes.
func hexadecimal(text string) (float64, bool) {
	digits, prefixed := strings.CutPrefix(strings.ToLower(text), "0x")
	number, err := strconv.ParseUint(digits, 16, 32)
	return float64(number), prefixed && err == nil
}

// integer reads a whole number between two limits.
func (s *section) integer(key string, fallback, least, most int) int {
	text, given := s.word(key)
	if !given {
		return fallback
	}
	number, ok := hexadecimal(text)
	if !ok {
		var err error
		number, err = yamlNumber(text)
		ok = err == nil
	}
	if !ok || number != math.Trunc(number) || number < float64(least) || number > float64(most) {
		s.fail(key, fmt.Sprintf("%s cannot be %.64q", key, text), fmt.Sprintf("use a whole number from %d to %d", least, most))
		return fallback
	}
	return int(number)
}

func (s *section) date(key string) time.Time {
	text, ok := s.word(key)
	if !ok {
		return time.Time{}
	}
	date, err := textfile.Time(text, "")
	if err != nil {
		s.fail(key, key+" "+err.Error(), "write year-month-day, such as 2026-03-31")
	}
	return date
}

// path reads a file's name, which is relative to the vessel file.
func (s *section) path(key string) string {
	path, ok := s.word(key)
	if !ok || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(s.dir, path)
}
