package logic

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// Restore takes up an earlier run's memory. Call it before the first step, which
// returns its events. Whatever no longer fits the plant raises state_lost, and any
// output that this leaves unexplained is held when it is read back.
func (s *State) Restore(m Memory, wall time.Time) {
	if !s.canRead(m, wall) {
		return
	}
	var id uint64
	if len(m.Latches)+len(m.Alarms) > 0 {
		id = s.record(Event{Kind: Restored, Text: fmt.Sprintf("Restored from before the restart: latches %d, alarms %d", len(m.Latches), len(m.Alarms))})
	}
	m.Inhibits = maps.Clone(m.Inhibits)
	lost := append(s.restoreLatches(m.Latches, id), s.restoreAlarms(m, id)...)
	s.restoreDetectors(m, downtime(m.SavedAt, wall))
	changed := s.restoreOutputs(m.Outputs, downtime(m.SavedAt, wall))
	for tag, e := range s.editions {
		*e = max(*e, m.Editions[tag])
	}

	var details []string
	if len(changed) > 0 {
		details = append(details, "the vessel file has changed "+brief(changed)+" during a trip")
	}
	if len(lost) > 0 {
		details = append(details, "the vessel file no longer has a place for "+brief(lost))
	}
	if details != nil {
		s.Forget(strings.Join(details, "; "), wall)
	}
}

// RestoreHistory is [State.Restore] for a memory that comes from a backup. The plant has moved on
// since then, so it starts nothing and bypasses nothing. What is found acting is held.
func (s *State) RestoreHistory(m Memory, wall time.Time) {
	if !s.canRead(m, wall) {
		return
	}
	s.restoreDetectors(Memory{Calibrations: m.Calibrations}, 0)
	if len(m.Latches)+len(m.Inhibits) > 0 {
		s.Forget("it comes from a backup, so its trips and inhibits have not been started again", wall)
	}
}

func (s *State) canRead(m Memory, wall time.Time) bool {
	s.wall = wall
	if m.Version != memoryVersion {
		s.Forget(fmt.Sprintf("it is in format %d, and this release reads format %d", m.Version, memoryVersion), wall)
		return false
	}
	s.occurrences = m.Occurrences
	return true
}

func brief(names []string) string {
	const most = 5
	if len(names) > most {
		names = append(names[:most], fmt.Sprintf("%d more", len(names)-most))
	}
	return strings.Join(names, ", ")
}

// Forget tells the crew that an earlier run's memory is not available. Call it before the first step.
func (s *State) Forget(detail string, wall time.Time) {
	s.wall = wall
	s.raise(s.faultAlarm(StateLost, "restart"), detail, Cause{})
}

// downtime is how long the controller was stopped. Only the wall clock can tell, so
// a wrong one may shorten a bypass, but never lengthens it beyond what was left.
func downtime(stopped, started time.Time) time.Duration {
	return min(max(started.Sub(stopped), 0), 365*24*time.Hour)
}

// hasMoved reports whether a detector has left a space that still exists. Two ids or two tags may have
// been exchanged, so what was saved of it could start water, or hide gas, in the wrong place.
func (s *State) hasMoved(tag, space string) bool {
	d := s.detectorByTag[tag]
	return d != nil && s.spaceByID[space] != nil && d.space.ID != space
}

func (s *State) restoreLatches(latches []savedLatch, eventID uint64) (lost []string) {
	for _, saved := range latches {
		sp, t := s.spaceByID[saved.Space], slices.Index(triggerNames[:], saved.Trigger)
		if sp == nil || t < 0 || s.hasMoved(saved.Cause.Tag, saved.Cause.Space) {
			lost = append(lost, "the "+saved.Trigger+" latch of "+saved.Space)
			continue
		}
		saved.Cause.eventID = eventID
		sp.latches[t] = &latch{cause: saved.Cause, restored: true, asOf: longAgo}
	}
	return lost
}

func (s *State) restoreAlarms(m Memory, eventID uint64) (lost []string) {
	known := s.everyAlarm()
	for _, saved := range m.Outputs {
		if o := s.outputAt(saved.Wiring); o != nil && s.outputByTag[saved.Tag] == nil {
			known[string(OutputHeld)+":"+saved.Tag] = &o.held // it stays held under its new tag
		}
	}
	for _, saved := range m.Alarms {
		id := string(saved.Kind) + ":" + saved.Key
		a := known[id]
		if alarmKinds[saved.Kind].ownFault {
			a = s.faultAlarm(saved.Kind, saved.Key)
		}
		if a == nil || s.hasMoved(saved.Cause.Tag, saved.Cause.Space) {
			if saved.Kind == Inhibited && a != nil {
				delete(m.Inhibits, saved.Key)
				lost = append(lost, "the inhibit of "+saved.Key)
			}
			if !alarmKinds[saved.Kind].standing && saved.Kind != PartnerLost && saved.Kind != PartnerDiffers {
				lost = append(lost, "the alarm "+id)
			}
			continue
		}
		saved.Cause.eventID = eventID
		s.list(a, saved.Occurrence, saved.Cause)
		a.active, a.acknowledged, a.escalated = saved.Active, saved.Acknowledged, saved.Escalated
		a.raisedAt, a.occurredAt = -seconds(saved.UnansweredSeconds), longAgo
		a.describe(saved.Detail)
	}
	return lost
}

// resume takes up a saved inhibit or stop.
func resume(b *Bypass, down time.Duration, e *edition) *bypass {
	if b == nil {
		return nil
	}
	*e = restoredEdition
	return &bypass{actor: b.Actor, reason: b.Reason, until: min(seconds(b.RemainingSeconds), maxBypass) - down, span: maxBypass}
}

func (s *State) restoreDetectors(m Memory, down time.Duration) {
	for _, d := range s.detectors {
		d.inhibit = resume(m.Inhibits[d.Tag], down, &d.edition)
		d.noteCalibration(m.Calibrations[d.Tag])
		d.resumeWaits()
	}
}

// everyAlarm returns the alarms that the plant can raise, by id.
func (s *State) everyAlarm() map[string]*alarm {
	all := map[string]*alarm{}
	add := func(a *alarm) { all[a.identity()] = a }
	add(&s.call)
	if s.pair != nil {
		add(&s.pair.lost)
		add(&s.pair.differs)
	}
	for _, l := range s.links {
		add(&l.lost)
		add(&l.unfed)
	}
	for _, sp := range s.spaces {
		sp.eachAlarm(add)
	}
	return all
}
