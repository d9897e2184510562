// Package console words the controller's state for a terminal.
package console

import (
	"math"
	"strconv"
	"strings"
	"unicode"

	"nh3guard/logic"
)

// plain keeps text from a file, a PLC or another computer from steering the terminal.
func plain(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// concentration never shows a fault as a number.
func concentration(space *logic.SpaceView) string {
	switch {
	case len(space.Detectors) == 0:
		return "-"
	case space.PPM == nil:
		return "NO READING"
	}
	// Cut, not rounded, so that 24.96 does not look like a set point.
	ppm := math.Floor(*space.PPM)
	if ppm < 100 {
		ppm = math.Floor(*space.PPM*10) / 10
	}
	text := strconv.FormatFloat(ppm, 'f', -1, 64)
	if space.OverRange {
		return "at least " + text + " ppm"
	}
	return text + " ppm"
}
