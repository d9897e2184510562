package logic

import (
	"strings"
	"time"
)

// calibration is the one thing that goes by the calendar. It only ever raises a caution.
type calibration struct {
	recorded time.Time // by an engineer
	dueAt    time.Time
	due      alarm
}

// noteCalibration sets when the next is due. The vessel file's date counts if it is later.
func (d *detector) noteCalibration(recorded time.Time) {
	last := d.Calibrated
	if recorded.After(last) {
		last = recorded
	}
	d.calibration.recorded, d.calibration.dueAt = recorded, last.Add(d.CalibrationInterval)
}

func (s *State) assessCalibration(d *detector) {
	c := &d.calibration
	if d.CalibrationInterval == 0 || s.wall.Before(c.dueAt) {
		s.clear(&c.due)
	} else if !c.due.active {
		s.raise(&c.due, "since "+c.dueAt.Format(time.DateOnly), Cause{})
	}
}

func (s *State) calibrate(c Command, d *detector) []string {
	if refusals := checkReason(c.Reason); refusals != nil {
		return refusals
	}
	d.noteCalibration(s.wall)
	s.record(Event{Kind: Calibrated, Space: d.space.ID, Tag: d.Tag, Actor: c.Actor, Text: strings.TrimSpace(d.Tag + " was calibrated. " + c.Reason)})
	return nil
}
