package rules

import (
	"math"
	"strconv"
	"strings"
)

const (
	notStated = "not stated"
	// slack forgives the rounding of binary arithmetic, so that a figure exactly at its limit passes.
	slack = 1e-9
)

// figure is a number from the vessel file, under its key there.
type figure struct {
	key   string
	value *float64
}

// chargeFigure counts 0 kg as not stated, since no plant has such a charge.
func chargeFigure(key string, kg *float64) figure {
	if kg != nil && *kg == 0 {
		kg = nil
	}
	return figure{key, kg}
}

// stated reports whether the file has every one of the figures. If not, it records the finding as not checked.
func (in *inspection) stated(finding Finding, figures ...figure) bool {
	missing := tagsOf(figures, func(f figure) (string, bool) { return f.key, f.value == nil })
	if len(missing) == 0 {
		return true
	}
	if finding.Actual == "" {
		finding.Actual = notStated
	}
	keys := strings.Replace(strings.Join(missing, " and "), " and ", ", ", max(len(missing)-2, 0))
	finding.Remedy = "State " + keys + " in the vessel file."
	in.add(finding, NotChecked)
	return false
}

// atLeast judges a figure against a minimum. The finding's Required is the rule in words, and its Remedy what to raise.
func (in *inspection) atLeast(finding Finding, actual, minimum float64, unit string) {
	required := amount(roundUp(minimum), unit)
	if finding.Required != "" {
		finding.Required = " (" + finding.Required + ")"
	}
	finding.Required = "at least " + required + finding.Required
	finding.Actual = amount(actual, unit)
	finding.Remedy += " by " + amount(roundUp(minimum-actual), unit) + " or more."
	in.judge(finding, reaches(actual, minimum))
}

func reaches(actual, minimum float64) bool { return actual >= minimum*(1-slack) }

// roundUp keeps one decimal, so that the figure printed as required is enough.
func roundUp(value float64) float64 { return math.Ceil(value*10*(1-slack)) / 10 }

// amount writes a number with its thousands marked, and its unit.
func amount(value float64, unit string) string {
	whole, decimals, _ := strings.Cut(strconv.FormatFloat(math.Abs(value), 'f', 6, 64), ".")
	for i := len(whole) - 3; i > 0; i -= 3 {
		whole = whole[:i] + "," + whole[i:]
	}
	if decimals = strings.TrimRight(decimals, "0"); decimals != "" {
		whole += "." + decimals
	}
	if value < 0 {
		whole = "-" + whole
	}
	return whole + " " + unit
}

// list names a few tags and counts the rest.
func list(tags []string) string {
	const most = 6
	switch {
	case len(tags) == 0:
		return "none"
	case len(tags) > most:
		return strings.Join(tags[:most], ", ") + " and " + strconv.Itoa(len(tags)-most) + " more"
	}
	return strings.Join(tags, ", ")
}

func (in *inspection) floorArea() figure { return figure{"floor_area_m2", in.space.Design.FloorAreaM2} }
func (in *inspection) volume() figure    { return figure{"volume_m3", in.space.Design.VolumeM3} }
