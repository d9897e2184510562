package config

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// maxProblems bounds the time and the screen that a hopeless file can take.
const maxProblems = 200

// Problem is one mistake in a vessel file.
type Problem struct {
	Line      int // zero when it concerns the whole file
	OtherLine int // what it clashes with, if anything
	Cause     string
	Fix       string
}

// Error lists everything that is wrong with a vessel file, in the order of its lines.
type Error struct {
	File     string
	Problems []Problem
	Unlisted int // how many more there are
}

func (e *Error) Error() string {
	var lines []string
	if count := len(e.Problems) + e.Unlisted; count > 1 {
		lines = append(lines, fmt.Sprintf("%s has %d mistakes:", e.File, count))
	}
	for _, p := range e.Problems {
		place, other := e.File, ""
		if p.Line > 0 {
			place += fmt.Sprintf(":%d", p.Line)
		}
		if p.OtherLine > 0 {
			other = fmt.Sprintf(" (line %d)", p.OtherLine)
		}
		lines = append(lines, fmt.Sprintf("%s: %s%s; %s", place, p.Cause, other, p.Fix))
	}
	if e.Unlisted > 0 {
		lines = append(lines, fmt.Sprintf("and %d more; mend these first", e.Unlisted))
	}
	return strings.Join(lines, "\n")
}

// nearest returns the choice that a word is most likely a slip for, or "".
func nearest(word string, choices []string) string {
	if word = fold(word); len(word) > maxIDLength {
		return ""
	}
	best, bestDistance := "", len(word)/4+2
	for _, choice := range choices {
		distance := levenshtein.ComputeDistance(word, fold(choice))
		// A key is often written without its unit: "range" for "range_ppm".
		if strings.HasPrefix(choice, word+"_") {
			distance = 1
		}
		if distance < bestDistance {
			best, bestDistance = choice, distance
		}
	}
	return best
}

// suggest returns the fix for a word that is not one of the choices.
func suggest(word string, choices []string) string {
	const mostListed = 24
	switch guess := nearest(word, choices); {
	case guess != "":
		return fmt.Sprintf("did you mean %q?", guess)
	case len(choices) == 0:
		return "the file has none that would do, so add one"
	case len(choices) > mostListed:
		return "use " + strings.Join(choices[:mostListed], ", ") + " or another"
	}
	return "use " + either(choices)
}

// either writes "a, b or c".
func either(choices []string) string {
	last := len(choices) - 1
	if last == 0 {
		return choices[0]
	}
	return strings.Join(choices[:last], ", ") + " or " + choices[last]
}

var wordBreaks = strings.NewReplacer(" ", "_", "-", "_")

// fold gives the spelling in which keys and fixed words are compared.
func fold(word string) string { return wordBreaks.Replace(strings.ToLower(strings.TrimSpace(word))) }

func names[Word ~string](words []Word) []string {
	list := make([]string, len(words))
	for i, word := range words {
		list[i] = string(word)
	}
	return list
}
