package replay

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"nh3guard/internal/formats/table"
	"nh3guard/internal/plumbing/spelling"
)

// column is a column of readings, with what the log says about it.
type column struct {
	index     int
	units     []string // from its heading
	rowUnit   string   // from the latest row of units
	unitCells int      // the column that gives each reading's unit, or -1
	validity  validity
}

// channel is a detector as the log records it.
type channel struct {
	*column
	detector  int
	nameUnits []string
	scales    map[[3]string]*scale // by the units from the row of units, the unit's column and the cell
}

// findColumns reads the header: a column for each detector, or else one of tags and one of values.
func (r *readings) findColumns(clock *clock, valid []string) error {
	header := r.source.Header.Cells
	add := func(index int, units []string) *column {
		c := &column{index: index, units: units, unitCells: -1, validity: validity{column: -1, valid: valid, known: map[string]uint8{}}}
		r.columns = append(r.columns, c)
		return c
	}
	for index, heading := range header {
		detector, units, ok := r.layout.detector(heading)
		if !ok {
			continue
		}
		if slices.ContainsFunc(r.channels, func(c *channel) bool { return c.detector == detector }) {
			return fmt.Errorf("two columns hold %s; delete one, or give --column %q", r.layout.tags[detector], heading+"="+ignoredColumn)
		}
		c := &channel{column: add(index, units), detector: detector}
		if r.channels = append(r.channels, c); units != nil {
			if _, err := r.scale(c, "", ""); err != nil {
				return err
			}
		}
	}
	if r.columns == nil {
		value := r.layout.find(header, valueColumn)
		r.tag = r.layout.find(header, tagColumn)
		add(value, unitsIn(header[value]))
	}
	used := []int{clock.date, clock.time, r.tag}
	for _, c := range r.columns {
		c.unitCells, c.validity.column = r.companionOf(c, unitColumn), r.companionOf(c, validityColumn)
		c.validity.heading = r.source.Header.Cell(c.validity.column)
		used = append(used, c.index, c.unitCells, c.validity.column)
	}
	for index, heading := range header {
		if !slices.Contains(used, index) {
			r.leaveOut(heading)
		}
	}
	return nil
}

// companionOf finds a column's unit or validity: the one that is named after it; or else, where
// the same heading follows each column, the next one; or else the one that the whole row has.
func (r *readings) companionOf(c *column, meaning string) int {
	header := r.source.Header.Cells
	own, general := header[c.index], r.layout.find(header, meaning)
	for _, unit := range c.units {
		own = strings.Replace(own, unit, "", 1)
	}
	var repeats []int
	for index, heading := range header {
		of, kind := r.layout.companion(heading)
		if kind == meaning && of != "" && (loose(of) == loose(own) || loose(of) == loose(header[c.index])) {
			return index
		}
		if general >= 0 && spelling.Fold(heading) == spelling.Fold(header[general]) {
			repeats = append(repeats, index)
		}
	}
	if len(repeats) < 2 {
		return general
	}
	for index := c.index + 1; index < len(header); index++ {
		if slices.Contains(repeats, index) {
			return index
		} else if _, kind := r.layout.companion(header[index]); kind == "" {
			break
		}
	}
	return -1
}

// named returns the channel of a name in the tag column, or nil if it is no detector's.
func (r *readings) named(name string) *channel {
	c, known := r.byName[name]
	if known {
		return c
	}
	if detector, units, ok := r.layout.detector(name); ok {
		c = &channel{column: r.columns[0], detector: detector, nameUnits: units}
	} else {
		r.leaveOut(name)
	}
	if c != nil || len(r.byName) < maxRemembered {
		r.byName[strings.Clone(name)] = c
	}
	return c
}

// scale returns a channel's scale for one cell.
func (r *readings) scale(c *channel, besideCell, inCell string) (*scale, error) {
	key := [3]string{c.rowUnit, besideCell, inCell}
	if s := c.scales[key]; s != nil {
		return s, nil
	}
	stated := slices.Concat(c.units, c.nameUnits, key[:])
	if cmp.Or(stated...) == "" {
		stated = r.titleUnits
	}
	s, err := r.units.scale(r.vessel, c.detector, stated)
	if c.scales == nil {
		c.scales = map[[3]string]*scale{}
	}
	if len(c.scales) < maxRemembered {
		c.scales[key] = s
	}
	return s, err
}

var unitInTitle = regexp.MustCompile(`(?i)^[#"\s]*units?\b`)

// unitsInTitles finds a line such as "Unit: mA" above the header.
func unitsInTitles(titles []table.Row) (units []string) {
	for _, title := range titles {
		if text := strings.Join(title.Cells, " "); unitInTitle.MatchString(text) {
			units = append(units, unitsIn(text)...)
		}
	}
	return units
}

// takeUnits applies a row of units to the readings below it.
func (r *readings) takeUnits(row table.Row) {
	for _, c := range r.columns {
		if units := unitsIn(row.Cell(c.index)); units != nil {
			c.rowUnit = strings.Join(units, " ")
		}
	}
}
