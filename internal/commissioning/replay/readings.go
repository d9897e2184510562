package replay

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"nh3guard/controller/config"
	"nh3guard/internal/formats/table"
	"nh3guard/internal/formats/textfile"
)

// Why a sample is not a good reading.
const (
	noFault = iota
	emptyCell
	faultWord
	impossibleValue
	faultCode
	markedInvalid
	markedUncertain // the only one that keeps its value
)

var faults = [...]string{
	emptyCell:       "the log's cell is empty",
	faultWord:       "the log has no number here",
	impossibleValue: "the logged value is outside what a healthy detector gives",
	faultCode:       "the logged value is one of the detector's status codes",
	markedInvalid:   "the log marks this reading as not valid",
	markedUncertain: "the log marks this reading as uncertain",
}

// maxRemembered bounds what is kept of a column that holds another text in every row.
const maxRemembered = 1000

var (
	overRange      = regexp.MustCompile(`(?i)^(over|over.?range|o\.?r|o\.?l|\+over|high|\+{3,}|>+)$`)
	numberThenUnit = regexp.MustCompile(`^([-+−\d.,\s]*\d(?:[eE][-+]?\d+)?)\s*(\D.*)$`)
)

// readings reads the concentrations in each row.
type readings struct {
	source     *table.Table
	layout     *layout
	vessel     *config.Vessel
	units      *units
	titleUnits []string
	number     func(string) (float64, error)

	columns  []*column
	channels []*channel // with a column for each detector
	tag      int        // or else the column that names each row's detector
	byName   map[string]*channel

	unused  []string
	assumed []*loopEvidence // parallel to the detectors: set for each one that was read with no unit
}

func newReadings(source *table.Table, layout *layout, vessel *config.Vessel, clock *clock, options Options) (*readings, error) {
	units, err := newUnits(layout, options)
	if err != nil {
		return nil, err
	}
	r := &readings{
		source: source, layout: layout, vessel: vessel, units: units, titleUnits: unitsInTitles(source.Titles),
		tag: -1, byName: map[string]*channel{}, assumed: make([]*loopEvidence, len(vessel.Detectors)),
	}
	if err := r.findColumns(clock, options.Valid); err != nil {
		return nil, source.Errorf(source.Header, "%w", err)
	}
	var indexes []int
	for _, c := range r.columns {
		indexes = append(indexes, c.index)
	}
	r.number = source.Numbers(indexes...)
	return r, nil
}

func (r *readings) leaveOut(name string) {
	if name == "" || len(r.unused) >= maxRemembered {
		return
	}
	if !slices.Contains(r.unused, name) {
		r.unused = append(r.unused, strings.Clone(name))
	}
}

func (r *readings) unusedNames() string {
	quoted := make([]string, len(r.unused))
	for i, name := range r.unused {
		quoted[i] = fmt.Sprintf("%.64q", name)
	}
	return some(quoted)
}

// isOthers reports whether a row is about something that is no detector. Its time need not be one:
// an HMI ends its log with a row such as "$RT_COUNT$;1234".
func (r *readings) isOthers(row table.Row) bool {
	name := row.Cell(r.tag)
	return name != "" && r.named(name) == nil && !isUnit(row.Cell(r.columns[0].index))
}

// anyIn reports whether a row holds what may be a reading.
func (r *readings) anyIn(row table.Row) bool {
	return slices.ContainsFunc(r.columns, func(c *column) bool {
		cell := row.Cell(c.index)
		return strings.ContainsFunc(cell, unicode.IsDigit) && !isUnit(cell) || overRange.MatchString(cell)
	})
}

func (r *readings) read(row table.Row) ([]sample, error) {
	channels := r.channels
	if r.tag >= 0 {
		if row.Cell(r.tag) == "" {
			return nil, errors.New("the tag is empty; fill it in, or delete the row")
		}
		if channels = []*channel{r.named(row.Cell(r.tag))}; channels[0] == nil {
			return nil, nil
		}
	}
	samples := make([]sample, len(channels))
	for i, c := range channels {
		marked, err := c.validity.judge(row.Cell(c.validity.column))
		if samples[i] = (sample{Detector: int32(c.detector), Fault: marked}); err == nil && marked != markedInvalid {
			err = r.sample(c, row, &samples[i])
		}
		if err != nil {
			return nil, err
		}
	}
	return samples, nil
}

// sample reads one cell. Whatever is not a number is a fault or an error, never 0 ppm.
func (r *readings) sample(c *channel, row table.Row, s *sample) error {
	about, text := &r.vessel.Plant.Detectors[c.detector], row.Cell(c.index)
	figures, unit := strings.TrimLeft(text, "<>≥≤ "), ""
	value, err := r.number(figures)
	if err != nil {
		if parts := numberThenUnit.FindStringSubmatch(figures); parts != nil && isUnit(parts[2]) {
			unit = parts[2]
			value, err = r.number(parts[1])
		}
	}
	switch {
	case text == "":
		s.Fault = emptyCell
	case err == nil:
		scale, err := r.scale(c, row.Cell(c.unitCells), unit)
		if err != nil {
			return err
		}
		if scale.assumed {
			r.assume(c.detector, value)
		}
		var fault uint8
		if s.PPM, fault = scale.read(value, about.RangePPM); fault != noFault {
			s.Fault = fault
		}
	case textfile.IsAmbiguous(err):
		return fmt.Errorf("%s: %w", about.Tag, err)
	case overRange.MatchString(text):
		s.PPM = about.RangePPM
	case strings.HasPrefix(text, "#") || !strings.ContainsFunc(text, unicode.IsDigit):
		s.Fault = faultWord
	default:
		return fmt.Errorf("%s: %.40q is not a number; correct it, or empty the cell to replay it as a fault", about.Tag, text)
	}
	return nil
}

func (r *readings) assume(detector int, value float64) {
	if r.assumed[detector] == nil {
		r.assumed[detector] = new(loopEvidence)
	}
	r.assumed[detector].add(value)
}

// takenAsPPM lists the detectors that were read with no unit, unless one of them may have been logged in mA.
func (r *readings) takenAsPPM() (tags []string, err error) {
	for i, evidence := range r.assumed {
		if evidence == nil {
			continue
		}
		if tags = append(tags, r.layout.tags[i]); nodeUnit(r.vessel.Detectors[i]) == unitMA && !evidence.showsPPM() {
			return nil, fmt.Errorf("%s: %w", r.source.Name, unitUnknown(r.layout.tags[i], "mA"))
		}
	}
	return tags, nil
}
