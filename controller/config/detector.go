package config

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"nh3guard/logic"
)

func (r *reader) readDetector(s *section, space *logic.Space, lowestPPM float64) {
	tag, link, point := s.point(measured, -1)
	s.require("range_ppm", "add its full scale, such as 1000")
	detector := logic.Detector{
		Tag: tag, Name: s.text("name"), Space: space.ID, Link: link,
		RangePPM:            s.numberOr("range_ppm", 0, 1, 1_000_000),
		Levels:              s.levels(),
		ExhaustDuct:         s.flag("exhaust_duct"),
		Position:            s.text("position"),
		Above:               s.text("above"),
		Calibrated:          s.date("calibrated"),
		CalibrationInterval: s.duration("calibration_interval", 0, time.Hour, 10*year),
	}
	if detector.RangePPM > 0 && detector.RangePPM < lowestPPM {
		s.fail("range_ppm", fmt.Sprintf("range_ppm %v cannot reach even the alarm set point of %v ppm", detector.RangePPM, lowestPPM),
			"correct the range, or lower the space's alarm_ppm")
	}
	if s.has("calibration_interval") {
		s.require("calibrated", "calibration_interval counts from it, so add the date, such as 2026-03-31")
	}
	wiring := readSignal(s, point)
	wiring.Make, wiring.SerialNumber = s.text("make"), s.text("serial_number")
	statuses := readModel(s, &wiring)
	if statuses = slices.Concat(statuses, readStatuses(s, wiring.Point)); len(statuses) > 0 {
		put(&r.vessel.Statuses, tag, statuses)
	}
	if wiring.Signal == SignalCurrent {
		detector.FaultAboveMA = wiring.FaultAboveMA
	}
	detector.Counts = wiring.RawRange != nil
	detector.Status = slices.ContainsFunc(statuses, func(s Status) bool { return s.Means == MeansFault || s.Means == MeansUncertain })
	r.plant.Detectors = append(r.plant.Detectors, detector)
	r.vessel.Detectors = append(r.vessel.Detectors, wiring)
}

// readModel fills in a detector's node from the built-in table, and returns that table's status rules.
func readModel(s *section, detector *Detector) []Status {
	detector.Model = oneOf(s, "model", modelNames()...)
	node, statuses, found := modelOf(detector.Model, s.device(detector.Link, 1))
	if !s.has("model") {
		s.forbid("is only for a detector with a model", "write it inside the braces of node", "order")
	}
	if !found {
		return nil
	}
	if reading := ParseNode(node); s.has("order") {
		reading.Order = s.order(reading)
		node = reading.String()
	}
	s.forbid("has no effect with model, which gives ppm", "remove it", "raw_range")
	if detector.Signal != SignalPPM {
		s.fail("signal", "signal must be ppm with model", "remove it")
	}
	detector.Node = node
	s.claim("model", detector.Link, ParseNode(node), measured)
	for _, status := range statuses {
		if status.Node != "" {
			s.claim("model", detector.Link, ParseNode(status.Node), shared)
		}
	}
	return statuses
}

func (s *section) levels() []logic.Level {
	var levels []logic.Level
	for _, word := range s.words("levels") {
		var level logic.Level
		if level.UnmarshalText([]byte(match(s, "levels", word, gasLevels))) == nil {
			levels = append(levels, level)
		}
	}
	if len(levels) == 0 && s.has("levels") {
		s.fail("levels", "levels is empty", "name those that it serves, or remove the key to serve them all")
	}
	slices.Sort(levels)
	return slices.Compact(levels)
}

func readSignal(s *section, point Point) Detector {
	detector := Detector{Point: point, Signal: cmp.Or(oneOf(s, "signal", SignalPPM, SignalCurrent), SignalPPM)}
	if detector.Signal == SignalPPM && s.valid("signal") {
		s.forbid("is only for a loop current", `add "signal: 4-20mA", or remove it`, "fault_below_ma", "fault_above_ma")
	}
	// The limits keep a broken loop a fault, and clean air and full scale not one.
	detector.FaultBelowMA = s.numberOr("fault_below_ma", 3.8, 0.5, 4)
	detector.FaultAboveMA = s.numberOr("fault_above_ma", 22.5, 20, 30)

	const fix = "give the counts at zero and at full scale, as in [0, 27648]"
	if ends := s.words("raw_range"); len(ends) == 2 {
		zero, _ := s.parseNumber("raw_range", ends[0])
		full, _ := s.parseNumber("raw_range", ends[1])
		if zero >= full || math.IsInf(full-zero, 0) {
			s.fail("raw_range", "raw_range must rise", fix)
		}
		detector.RawRange = &[2]float64{zero, full}
	} else if s.has("raw_range") {
		s.fail("raw_range", "raw_range must be two numbers", fix)
	}
	return detector
}
