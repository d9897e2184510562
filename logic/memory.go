package logic

import (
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
	// Editions lets a pair tell an inhibit or a stop that has been ended from one that still stands.
	Editions map[string]edition `json:"editions,omitempty"`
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
	// Wiring is given for each output that a trip holds, stopped or not, or has yet to reach.
	Wiring *wiring `json:"wiring,omitempty"`
	Stuck  bool    `json:"stuck,omitempty"`
	// Spent is the field of that name in a pair.
	Spent bool `json:"spent,omitempty"`
}

// Memory returns a copy of what must survive a restart.
func (s *State) Memory() Memory {
	m := Memory{
		Version: memoryVersion, SavedAt: s.wall, Occurrences: s.occurrences,
		Inhibits: map[string]*Bypass{}, Calibrations: map[string]time.Time{}, Editions: map[string]edition{},
	}
	for _, sp := range s.spaces {
		for t, l := range &sp.latches {
			if l.isReal() {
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
		saved := savedOutput{o.Tag, o.called, o.stop.view(s.now), o.ranFor.Seconds(), o.tripWiring(), o.stuck, o.spent}
		if saved != (savedOutput{Tag: o.Tag}) {
			m.Outputs = append(m.Outputs, saved)
		}
	}
	if s.pair == nil {
		return m
	}
	for tag, e := range s.editions {
		if *e != 0 {
			m.Editions[tag] = *e
		}
	}
	return m
}

// editions yields that of each detector's inhibit and each output's stop, by tag.
func (s *State) editions(yield func(string, *edition) bool) {
	for _, d := range s.detectors {
		if !yield(d.Tag, &d.edition) {
			return
		}
	}
	for _, o := range s.outputs {
		if !yield(o.Tag, &o.edition) {
			return
		}
	}
}

func seconds(count float64) time.Duration { return time.Duration(count * float64(time.Second)) }
