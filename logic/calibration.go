package logic

import (
	"strings"
	"time"
)

// calibration is the one thing that goes by the calendar. It only ever raises a caution.
type calibration struct {
	recorded time.Time // by an engineer; the vessel file's date counts if it is later
	due      alarm
}

func (d *detector) calibrationDue() time.Time {
	last := d.Calibrated
	if d.calibration.recorded.After(last) {
		last = d.calibration.recorded
	}
	return last.Add(d.CalibrationInterval)
}

func (s *State) assessCalibration(d *detector) {
	due := &d.calibration.due
	if d.CalibrationInterval == 0 || s.wall.Before(d.calibrationDue()) {
		s.clear(due)
	} else if !due.active {
		s.raise(due, "since "+d.calibrationDue().Format(time.DateOnly), Cause{})
	}
}

func (s *State) calibrate(c Command, d *detector) []string {
	if refusals := checkReason(c.Reason); refusals != nil {
		return refusals
	}
	d.calibration.recorded = s.wall
	s.record(Event{Kind: Calibrated, Space: d.space.ID, Tag: d.Tag, Actor: c.Actor, Text: strings.TrimSpace(d.Tag + " was calibrated. " + c.Reason)})
	return nil
}
