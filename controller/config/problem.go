package config

import (
	"fmt"
	"strings"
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
		lines = append(lines, fmt.Sprintf("and %d more; correct these first", e.Unlisted))
	}
	return strings.Join(lines, "\n")
}
