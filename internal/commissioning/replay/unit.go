package replay

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"nh3guard/controller/config"
	"nh3guard/internal/formats/table"
	"nh3guard/internal/formats/textfile"
	"nh3guard/internal/link"
	"nh3guard/internal/plumbing/spelling"
	"nh3guard/logic"
	"nh3guard/sensors"
)

// The units that need no factor, as [unitKey] spells them.
const (
	unitPPM    = "ppm"
	unitMA     = "ma"
	unitCounts = "counts"
)

var (
	unitPattern = regexp.MustCompile(`(?i)pp[mbt]v?|mA|мА|mV|V[)\]]?$|volts?|counts?|raw|percent|pct|` +
		`(?:(?:vol|lel|об)[ ._-]*)?[%％](?: ?(?:of )?\pL+(?:/v)?)?|lel|lfl|ueg|нкпр|vol|` +
		`[mµμun]?(?:g|mol|l) ?/ ?\pL+\^?[3³]?|[mµμu]g[ _]?n?m[-⁻]?[3³]|мк?г/м[3³]`)
	sameUnit = map[string]string{"ppmv": unitPPM, "ма": unitMA, "count": unitCounts, "raw": unitCounts}
)

// unitKey gives the spelling in which units are compared.
func unitKey(unit string) string {
	key := strings.ToLower(strings.ReplaceAll(strings.Trim(norm.NFKC.String(unit), "()[] "), " ", ""))
	key = strings.ReplaceAll(key, "μ", "u")
	return cmp.Or(sameUnit[key], key)
}

// unitsIn returns whatever looks like a unit in a heading or a name, such as "NH3 (mA)" or "Gas_pct".
func unitsIn(text string) []string {
	var units []string
	for _, at := range unitPattern.FindAllStringIndex(text, -1) {
		before, _ := utf8.DecodeLastRuneInString(text[:at[0]])
		after, _ := utf8.DecodeRuneInString(text[at[1]:])
		first, _ := utf8.DecodeRuneInString(text[at[0]:])
		if !(unicode.IsLetter(before) && unicode.IsLetter(first)) && !unicode.IsLetter(after) {
			units = append(units, strings.TrimRight(text[at[0]:at[1]], ")]"))
		}
	}
	return units
}

func isUnit(text string) bool {
	units := unitsIn(text)
	return len(units) == 1 && unitKey(units[0]) == unitKey(text)
}

// units holds what the options say about units.
type units struct {
	given  map[int]string // by detector; -1 stands for all
	ppmPer map[string]float64
}

func newUnits(layout *layout, options Options) (*units, error) {
	u := &units{given: map[int]string{}, ppmPer: map[string]float64{}}
	for _, pair := range options.Units {
		tag, unit, named := table.SplitPair(pair)
		detector, found := layout.tagged(tag)
		switch {
		case !named:
			detector, unit = -1, pair
		case !found:
			return nil, fmt.Errorf("--unit %q: there is no such detector; %s", pair, spelling.Suggest(tag, layout.tags))
		}
		u.given[detector] = unit
	}
	for _, pair := range options.PPMPer {
		unit, text, _ := table.SplitPair(pair)
		factor, err := textfile.Number(text, textfile.Point)
		if key := unitKey(unit); err != nil || factor <= 0 || factor > 1e6 || key == unitPPM || key == unitMA {
			return nil, fmt.Errorf("--ppm-per %q: write a unit other than ppm or mA, and how many ppm one of it is, as in --ppm-per ppb=0.001", pair)
		}
		u.ppmPer[unitKey(unit)] = factor
	}
	return u, nil
}

// scale turns a logged value into ppm with the code that scales a live one.
type scale struct {
	sensor  sensors.Detector
	factor  float64
	assumed bool            // nothing gave the unit
	codes   []config.Status // of the detector's own value, if the log holds what its node does
}

// scale returns a detector's scale, from all that the log says about its unit.
func (u *units) scale(vessel *config.Vessel, detector int, stated []string) (*scale, error) {
	wiring, about := vessel.Detectors[detector], vessel.Plant.Detectors[detector]
	unit := cmp.Or(cmp.Or(stated...), u.given[detector], u.given[-1])
	key, s := unitKey(unit), &scale{factor: 1, assumed: unit == ""}
	if i := slices.IndexFunc(stated, func(other string) bool { return other != "" && unitKey(other) != key }); i >= 0 {
		return nil, fmt.Errorf("%s is logged in both %.20q and %.20q; correct the one that is wrong", about.Tag, unit, stated[i])
	}
	ownUnit := nodeUnit(wiring)
	switch factor, converted := u.ppmPer[key]; {
	case converted:
		wiring.RawRange, wiring.Signal, s.factor = nil, config.SignalPPM, factor
	case key == "" && ownUnit == unitCounts:
		return nil, unitUnknown(about.Tag, "counts")
	case key == "", key == unitPPM:
		wiring.RawRange, wiring.Signal = nil, config.SignalPPM
	case key == unitMA:
		wiring.RawRange, wiring.Signal = nil, config.SignalCurrent
	case key == unitCounts && ownUnit == unitCounts:
	default:
		return nil, fmt.Errorf("%s is logged in %.20q; %s", about.Tag, unit, conversion(unit))
	}
	if cmp.Or(key, unitPPM) == ownUnit {
		s.codes = slices.DeleteFunc(slices.Clone(vessel.Statuses[about.Tag]), func(rule config.Status) bool { return rule.Node != "" })
	}
	s.sensor = sensors.NewDetector(wiring, about.RangePPM).Serving(vessel.Plant, detector)
	return s, nil
}

// nodeUnit returns the unit in which the controller reads a detector.
func nodeUnit(wiring config.Detector) string {
	switch {
	case wiring.RawRange != nil:
		return unitCounts
	case wiring.Signal == config.SignalCurrent:
		return unitMA
	}
	return unitPPM
}

func unitUnknown(tag, nodeUnit string) error {
	return fmt.Errorf("the log gives no unit for %s, and that detector sends %s; give --unit %q or --unit %q", tag, nodeUnit, tag+"="+nodeUnit, tag+"=ppm")
}

// conversion says how to replay a unit. The factor is never assumed: it depends on how the instrument was set.
func conversion(unit string) string {
	factor, reason := "NUMBER", "how many ppm one of that unit is"
	switch key := unitKey(unit); {
	case strings.Contains(key, "lel"):
		factor, reason = "1500", "if the instrument takes the lower explosive limit as 15 % by volume"
	case strings.Contains(key, "vol") && strings.Contains(key, "%"):
		factor, reason = "10000", "for parts in a hundred"
	case key == "mg/m3":
		factor, reason = "1.412", "for ammonia at 20 °C"
	case key == "ug/m3":
		factor, reason = "0.001412", "for ammonia at 20 °C"
	case strings.HasPrefix(key, "ppb"):
		factor, reason = "0.001", "for parts in a billion"
	}
	return fmt.Sprintf("convert it to ppm or mA, or give --ppm-per %q (%s)", unit+"="+factor, reason)
}

// read gives a value in ppm, or the reason why it is no reading.
func (s *scale) read(value, rangePPM float64) (ppm float64, fault uint8) {
	for _, code := range s.codes {
		if slices.Contains(code.Values, value) && code.Means == config.MeansOverRange {
			return rangePPM, noFault
		} else if slices.Contains(code.Values, value) && code.Means != config.MeansUncertain {
			return 0, faultCode
		}
	}
	reading := s.sensor.Read(link.Good(value * s.factor))
	if reading.Quality != logic.Good {
		return 0, impossibleValue
	}
	return reading.Value, noFault
}

// loopEvidence tells whether the values of a 4-20 mA detector, logged with no unit, can only be ppm.
type loopEvidence struct {
	values, likeLoop int
	tooHigh          bool
}

func (e *loopEvidence) add(value float64) {
	const lowestMA, highestMA, impossibleMA = 3.5, 23, 30
	if e.values++; value >= lowestMA && value <= highestMA {
		e.likeLoop++
	}
	e.tooHigh = e.tooHigh || value > impossibleMA
}

// showsPPM asks for more than one high value, which may be a logger's error code.
func (e *loopEvidence) showsPPM() bool { return e.tooHigh && 3*e.likeLoop < 2*e.values }
