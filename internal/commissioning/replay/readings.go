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
	"nh3guard/internal/link"
	"nh3guard/logic"
	"nh3guard/sensors"
)

// Why a sample is not a reading.
const (
	noFault = iota
	emptyCell
	faultWord
	impossibleValue
)

var faults = [...]string{
	emptyCell:       "the log's cell is empty",
	faultWord:       "the log has no number here",
	impossibleValue: "the logged value is outside what a healthy detector gives",
}

var overRange = regexp.MustCompile(`(?i)^(over|over.?range|o\.?r|o\.?l|\+over|high|\+{3,}|>+)$`)

// channel is a detector as the log records it.
type channel struct {
	column, detector int
	scale            sensors.Detector
}

// readings reads the concentrations in each row.
type readings struct {
	source *table.Table
	layout *layout
	vessel *config.Vessel
	number func(string) (float64, error)

	channels   []channel // with a column for each detector
	tag, value int       // or with one reading to a row
	unused     []string
	isUnused   map[string]bool
}

func newReadings(source *table.Table, layout *layout, vessel *config.Vessel, clock *clock) (*readings, error) {
	header := source.Header.Cells
	r := &readings{source: source, layout: layout, vessel: vessel, tag: -1, value: -1, isUnused: map[string]bool{}}
	var columns []int
	taken := map[int]bool{}
	for column, heading := range header {
		detector, unit, ok := layout.detector(heading)
		if !ok {
			continue
		}
		if taken[detector] {
			return nil, source.Errorf(source.Header, "two columns hold %s; delete or rename one", vessel.Plant.Detectors[detector].Tag)
		}
		channel, err := r.channel(column, detector, unit)
		if err != nil {
			return nil, source.Errorf(source.Header, "%w", err)
		}
		r.channels, columns, taken[detector] = append(r.channels, channel), append(columns, column), true
	}
	if len(columns) == 0 {
		r.tag, r.value = layout.find(header, tagColumn), layout.find(header, ppmColumn)
		columns = []int{r.value}
	}
	for column, heading := range header {
		if column != clock.date && column != clock.time && column != r.tag && !slices.Contains(columns, column) {
			r.leaveOut(heading)
		}
	}
	r.number = source.Numbers(columns...)
	return r, nil
}

func (r *readings) leaveOut(name string) {
	if name != "" && !r.isUnused[name] {
		r.isUnused[name], r.unused = true, append(r.unused, fmt.Sprintf("%.64q", name))
	}
}

// channel scales a logged value with the code that scales a live one.
func (r *readings) channel(column, detector int, unit string) (channel, error) {
	wiring, about := r.vessel.Detectors[detector], r.vessel.Plant.Detectors[detector]
	wiring.RawRange = nil
	switch strings.ToLower(strings.Trim(unit, "()[] ")) {
	case "", "ppm":
		wiring.Signal = config.SignalPPM
	case "ma":
		wiring.Signal = config.SignalCurrent
	default:
		return channel{}, fmt.Errorf("%s is logged in %.20q; convert it to ppm or mA, or if that is no unit, remove it", about.Tag, unit)
	}
	return channel{column, detector, sensors.NewDetector(wiring, about.RangePPM).Serving(r.vessel.Plant, detector)}, nil
}

// takeUnits applies a row of units that stands between the header and the readings.
func (r *readings) takeUnits(row table.Row, beforeReadings bool) (err error) {
	for i, c := range r.channels {
		if unit := row.Cell(c.column); beforeReadings && unitWord.MatchString(unit) {
			if r.channels[i], err = r.channel(c.column, c.detector, unit); err != nil {
				return r.source.Errorf(row, "%w", err)
			}
		}
	}
	return nil
}

var unitWord = regexp.MustCompile(`(?i)^[(\[]?(ppm|ppb|mA|m?V|mg/m.|.*%.*|LEL)[)\]]?$`)

// anyIn reports whether a row holds what may be a reading.
func (r *readings) anyIn(row table.Row) bool {
	figures := func(column int) bool {
		cell := row.Cell(column)
		return strings.ContainsFunc(cell, unicode.IsDigit) && !unitWord.MatchString(cell) || overRange.MatchString(cell)
	}
	return figures(r.value) || slices.ContainsFunc(r.channels, func(c channel) bool { return figures(c.column) })
}

func (r *readings) read(row table.Row) ([]sample, error) {
	channels := r.channels
	if r.tag >= 0 {
		detector, unit, ok := r.layout.detector(row.Cell(r.tag))
		if row.Cell(r.tag) == "" {
			return nil, errors.New("the tag is empty; fill it in, or delete the row")
		} else if !ok {
			r.leaveOut(row.Cell(r.tag))
			return nil, nil
		}
		only, err := r.channel(r.value, detector, unit)
		if err != nil {
			return nil, err
		}
		channels = []channel{only}
	}
	samples := make([]sample, len(channels))
	for i := range channels {
		var err error
		if samples[i], err = r.sample(&channels[i], row.Cell(channels[i].column)); err != nil {
			return nil, fmt.Errorf("%s: %w", r.vessel.Plant.Detectors[channels[i].detector].Tag, err)
		}
	}
	return samples, nil
}

// sample reads one cell. Whatever is not a number is a fault or an error, never 0 ppm.
func (r *readings) sample(c *channel, text string) (sample, error) {
	s := sample{detector: int32(c.detector)}
	value, err := r.number(strings.TrimSpace(strings.TrimLeft(strings.TrimSuffix(strings.ToLower(text), "ppm"), "<>≥≤")))
	switch {
	case text == "":
		s.fault = emptyCell
	case err == nil:
		reading := c.scale.Read(link.Good(value))
		if s.ppm = reading.Value; reading.Quality != logic.Good {
			s.fault = impossibleValue
		}
	case textfile.IsAmbiguous(err):
		return s, err
	case overRange.MatchString(text):
		s.ppm = r.vessel.Plant.Detectors[c.detector].RangePPM
	case strings.HasPrefix(text, "#") || !strings.ContainsFunc(text, unicode.IsDigit):
		s.fault = faultWord
	default:
		return s, fmt.Errorf("%.40q is not a number; correct it, or empty the cell to replay it as a fault", text)
	}
	return s, nil
}
