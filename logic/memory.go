package logic

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

const memoryVersion = 1

// Memory is what must survive a restart, in a form to store. It names things by
// id and tag, so it outlives changes to the vessel file. Silences and tests do not survive.
type Memory struct {
	Version      int                  `json:"version"`
	SavedAt      time.Time            `json:"saved_at"`
	Occurrences  uint64               `json:"occurrences"`
	Latches      []savedLatch         `json:"latches,omitempty"`
	Alarms       []savedAlarm         `json:"alarms,omitempty"`
	Inhibits     map[string]*Bypass   `json:"inhibits,omitempty"`
	Outputs      []savedOutput        `json:"outputs,omitempty"`
	Calibrations map[string]time.Time `json:"calibrations,omitempty"`
}

type savedLatch struct {
	Space   string `json:"space"`
	Trigger string `json:"trigger"`
	Cause   Cause  `json:"cause"`
}

var triggerNames = [triggerCount]string{
	byShutdown: "shutdown", byDeEnergise: "de_energise", byBlindness: "blind", byEmergencyStop: "emergency_stop",
	byManualDeluge: "deluge", byManualScreen: "water_screen", byManualEvacuation: "evacuation",
}

type savedAlarm struct {
	Kind              AlarmKind `json:"kind"`
	Key               string    `json:"key"`
	Occurrence        uint64    `json:"occurrence"`
	Active            bool      `json:"active"`
	Acknowledged      bool      `json:"acknowledged"`
	Escalated         bool      `json:"escalated"`
	UnansweredSeconds float64   `json:"unanswered_s"`
	Detail            string    `json:"detail"`
	Cause             Cause     `json:"cause"`
}

type savedOutput struct {
	Tag        string  `json:"tag"`
	Called     *Cause  `json:"called,omitempty"`
	Stop       *Bypass `json:"stop,omitempty"`
	RunSeconds float64 `json:"run_s,omitempty"`
}

// Memory returns a copy of what must survive a restart.
func (s *State) Memory() Memory {
	m := Memory{
		Version: memoryVersion, SavedAt: s.wall, Occurrences: s.occurrences,
		Inhibits: map[string]*Bypass{}, Calibrations: map[string]time.Time{},
	}
	for _, sp := range s.spaces {
		for t, l := range &sp.latches {
			if l != nil {
				m.Latches = append(m.Latches, savedLatch{sp.ID, triggerNames[t], l.cause})
			}
		}
	}
	for _, a := range s.listed {
		if a.kind != TestRunning {
			m.Alarms = append(m.Alarms, savedAlarm{
				a.kind, a.about.key, a.occurrence, a.active, a.acknowledged, a.escalated,
				(s.now - a.raisedAt).Seconds(), a.detail, a.cause,
			})
		}
	}
	for _, d := range s.detectors {
		if d.inhibit != nil {
			m.Inhibits[d.Tag] = d.inhibit.view(s.now)
		}
		if !d.calibration.recorded.IsZero() {
			m.Calibrations[d.Tag] = d.calibration.recorded
		}
	}
	for _, o := range s.outputs {
		if o.called != nil || o.stop != nil || o.ranFor > 0 {
			m.Outputs = append(m.Outputs, savedOutput{o.Tag, o.called, o.stop.view(s.now), o.ranFor.Seconds()})
		}
	}
	return m
}

// Restore takes up an earlier run's memory. Call it before the first step, which
// returns its events. Whatever no longer fits the plant raises state_lost, and any
// output that this leaves unexplained is held when it is read back.
func (s *State) Restore(m Memory, wall time.Time) {
	s.wall = wall
	if m.Version != memoryVersion {
		s.Forget(fmt.Sprintf("it is in format %d, and this release reads format %d", m.Version, memoryVersion), wall)
		return
	}
	s.occurrences = m.Occurrences
	var id uint64
	if len(m.Latches)+len(m.Alarms) > 0 {
		id = s.record(Event{Kind: Restored, Text: fmt.Sprintf("Restored from before the restart: latches %d, alarms %d", len(m.Latches), len(m.Alarms))})
	}
	lost := append(s.restoreLatches(m.Latches, id), s.restoreAlarms(m.Alarms, id)...)
	s.restoreUpkeep(m, downtime(m.SavedAt, wall))
	if len(lost) > 0 {
		const most = 5
		if len(lost) > most {
			lost = append(lost[:most], fmt.Sprintf("%d more", len(lost)-most))
		}
		s.Forget("the vessel file no longer has a place for "+strings.Join(lost, ", "), wall)
	}
}

// Forget tells the crew that an earlier run's memory cannot be had. Call it before the first step.
func (s *State) Forget(detail string, wall time.Time) {
	s.wall = wall
	s.raise(s.faultAlarm(StateLost, "restart"), detail, Cause{})
}

// downtime is how long the controller was stopped. Only the wall clock can tell, so
// a wrong one may shorten a bypass, but never lengthens it beyond what was left.
func downtime(stopped, started time.Time) time.Duration {
	return min(max(started.Sub(stopped), 0), 365*24*time.Hour)
}

func (s *State) restoreLatches(latches []savedLatch, eventID uint64) (lost []string) {
	for _, saved := range latches {
		sp, t := s.spaceByID[saved.Space], slices.Index(triggerNames[:], saved.Trigger)
		if sp == nil || t < 0 {
			lost = append(lost, "the "+saved.Trigger+" latch of "+saved.Space)
			continue
		}
		saved.Cause.eventID = eventID
		sp.latches[t] = &latch{cause: saved.Cause, restored: true}
	}
	return lost
}

func (s *State) restoreAlarms(alarms []savedAlarm, eventID uint64) (lost []string) {
	known := s.everyAlarm()
	for _, saved := range alarms {
		id := string(saved.Kind) + ":" + saved.Key
		a := known[id]
		if alarmKinds[saved.Kind].ownFault {
			a = s.faultAlarm(saved.Kind, saved.Key)
		}
		if a == nil {
			if !alarmKinds[saved.Kind].standing {
				lost = append(lost, "the alarm "+id)
			}
			continue
		}
		saved.Cause.eventID = eventID
		s.list(a, saved.Occurrence, saved.Cause)
		a.active, a.acknowledged, a.escalated = saved.Active, saved.Acknowledged, saved.Escalated
		a.raisedAt = -seconds(saved.UnansweredSeconds)
		a.describe(saved.Detail)
	}
	return lost
}

func (s *State) restoreUpkeep(m Memory, down time.Duration) {
	resume := func(b *Bypass) *bypass {
		if b == nil {
			return nil
		}
		return &bypass{actor: b.Actor, reason: b.Reason, until: min(seconds(b.RemainingSeconds), maxBypass) - down}
	}
	for _, d := range s.detectors {
		d.inhibit = resume(m.Inhibits[d.Tag])
		d.noteCalibration(m.Calibrations[d.Tag])
	}
	for _, saved := range m.Outputs {
		o := s.outputByTag[saved.Tag]
		if o == nil {
			continue
		}
		o.called, o.stop, o.ranFor = saved.Called, resume(saved.Stop), seconds(saved.RunSeconds)
		if !o.mayBeStopped() {
			s.liftStop(o, "", "the vessel file now makes it an output that nobody may stop")
		}
		if o.stop == nil && o.ranFor > 0 {
			o.ranFor += down // stopping the controller does not stop the water
		}
	}
}

// everyAlarm returns the alarms that the plant can raise, by id.
func (s *State) everyAlarm() map[string]*alarm {
	all := map[string]*alarm{}
	add := func(a *alarm) { all[a.identity()] = a }
	for _, l := range s.links {
		add(&l.lost)
		add(&l.unfed)
	}
	for _, sp := range s.spaces {
		sp.eachAlarm(add)
	}
	return all
}

func seconds(count float64) time.Duration { return time.Duration(count * float64(time.Second)) }
