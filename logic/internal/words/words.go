// Package words writes figures as the crew reads them. It decides nothing.
package words

import (
	"math"
	"strconv"
	"time"
)

// PurePPM bounds an absurd reading wherever it is summed or worded.
const PurePPM = 1e6

// PPM keeps a tenth only under 100 ppm. From there it writes as the panel does: rounded down, in thousands.
func PPM(ppm float64) string {
	if !(ppm >= 100) {
		return Number(ppm) + " ppm"
	}
	digits := strconv.Itoa(int(min(ppm, PurePPM)))
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits + " ppm"
}

// Number rounds to a tenth.
func Number(value float64) string {
	return strconv.FormatFloat(math.Round(value*10)/10, 'g', 8, 64)
}

// Span gives a duration as a person would say it.
func Span(span time.Duration) string {
	switch {
	case span >= time.Hour:
		return Number(span.Hours()) + " h"
	case span >= time.Minute:
		return Number(span.Minutes()) + " min"
	}
	return Number(span.Seconds()) + " s"
}
