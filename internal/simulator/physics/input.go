package physics

import (
	"math"

	"nh3guard/logic"
)

// RestingValue is a plausible value that the logic does not take as asserted.
func RestingValue(input *logic.Input) float64 { return firstValue(input, false) }

// AssertedValue is a value that the logic takes as asserted: a limit itself, where one is.
func AssertedValue(input *logic.Input) float64 { return firstValue(input, true) }

// firstValue asks the logic about each candidate, so that no kind of input needs to be known here.
func firstValue(input *logic.Input, asserted bool) float64 {
	var candidates []float64
	margin := func(limit float64) float64 { return max(math.Abs(limit)/5, 1) }
	switch low, high := input.Low, input.High; {
	case low != nil && high != nil:
		candidates = []float64{(*low + *high) / 2, *high}
	case low != nil:
		candidates = []float64{*low + margin(*low), *low}
	case high != nil:
		candidates = []float64{*high - margin(*high), *high}
	default:
		candidates = []float64{0, 1}
	}
	if input.Asserted(candidates[0]) == asserted {
		return candidates[0]
	}
	return candidates[1]
}
