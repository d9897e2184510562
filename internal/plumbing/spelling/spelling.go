// Package spelling matches the words that people type to the words that are meant.
package spelling

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/unicode/norm"
)

// Fold gives the spelling in which keys, headings and fixed words are compared:
// "Range (ppm)" and "range-ppm" both become "range_ppm".
func Fold(text string) string {
	words := strings.FieldsFunc(strings.ToLower(norm.NFKC.String(text)), func(r rune) bool {
		return unicode.IsSpace(r) || strings.ContainsRune("_-–()[]./'’", r)
	})
	return strings.Join(words, "_")
}

// Nearest returns the choice that a word is most likely a slip for, or "".
func Nearest(word string, choices []string) string {
	const longestWord = 64
	if word = Fold(word); len(word) > longestWord {
		return ""
	}
	best, bestDistance := "", min(len(word)/4+2, len(word))
	for _, choice := range choices {
		distance := levenshtein.ComputeDistance(word, Fold(choice))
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

// Suggest returns the fix for a word that is not one of the choices.
func Suggest(word string, choices []string) string {
	const mostListed = 40
	switch guess := Nearest(word, choices); {
	case guess != "":
		return fmt.Sprintf("did you mean %q?", guess)
	case len(choices) == 0:
		return "there is none that would do, so add one"
	case len(choices) > mostListed:
		return "use " + strings.Join(choices[:mostListed], ", ") + " or another"
	}
	return "use " + Either(choices)
}

// Either writes one or more words as "a, b or c".
func Either[Word ~string](words []Word) string {
	list, last := Strings(words), len(words)-1
	if last == 0 {
		return list[0]
	}
	return strings.Join(list[:last], ", ") + " or " + list[last]
}

// Strings converts a list of fixed words.
func Strings[Word ~string](words []Word) []string {
	list := make([]string, len(words))
	for i, word := range words {
		list[i] = string(word)
	}
	return list
}
