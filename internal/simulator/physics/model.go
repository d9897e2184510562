// Package physics models what gas and equipment do aboard. It is pure: time is passed in.
//
// The model is for demonstrations and tests. It is not a dispersion study.
package physics

import (
	"math"
	"time"

	"nh3guard/logic"
)

const (
	// tick bounds a step, within which leak and ventilation are taken as steady.
	tick = 50 * time.Millisecond
	// tracePPM is rounded to nothing, so that a clear ship costs no work.
	tracePPM = 0.05
)

// Model is a plant's gas and equipment. Spaces, detectors and outputs go by their index in the plant.
type Model struct {
	now       time.Duration
	rooms     []room
	sensedPPM []float64
	equipment []equipment
}

// New returns a plant at rest, in clean air, at time zero.
func New(plant *logic.Plant) *Model {
	m := &Model{
		rooms:     make([]room, len(plant.Spaces)),
		sensedPPM: make([]float64, len(plant.Detectors)),
		equipment: make([]equipment, len(plant.Outputs)),
	}
	rooms := make(map[string]*room, len(plant.Spaces))
	for i := range plant.Spaces {
		m.rooms[i] = newRoom(&plant.Spaces[i])
		rooms[plant.Spaces[i].ID] = &m.rooms[i]
	}
	for i, detector := range plant.Detectors {
		rooms[detector.Space].detectors = append(rooms[detector.Space].detectors, i)
	}
	for i, output := range plant.Outputs {
		m.equipment[i].travel = travelTime(&output)
		rooms[output.Space].fit(output.Kind, &m.equipment[i])
	}
	for i, space := range plant.Spaces {
		if len(m.rooms[i].isolators) == 0 && space.Serves != "" {
			m.rooms[i].isolators = rooms[space.Serves].isolators
		}
	}
	return m
}

// Advance moves the model on to now. An earlier time changes nothing.
func (m *Model) Advance(now time.Duration) {
	for m.now < now {
		step, gas := min(tick, now-m.now), false
		for i := range m.rooms {
			if room := &m.rooms[i]; !room.clear {
				room.step(m.now, step)
				m.sense(room, step)
				gas = true
			}
		}
		if !gas {
			step = now - m.now
		}
		m.now += step
	}
}

// sense lets a room's detectors catch up with its gas.
func (m *Model) sense(r *room, step time.Duration) {
	r.clear = r.leakKgPerHour == 0 && r.ppm == 0
	for n, i := range r.detectors {
		m.sensedPPM[i] += (r.ppm - m.sensedPPM[i]) * -math.Expm1(-step.Seconds()/lagSeconds(n))
		if r.ppm == 0 && m.sensedPPM[i] < tracePPM {
			m.sensedPPM[i] = 0
		}
		r.clear = r.clear && m.sensedPPM[i] == 0
	}
}

// lagSeconds is the time constant of a room's nth detector. No two neighbours are alike.
func lagSeconds(n int) float64 { return 1.5 + 0.3*float64(n%4) }

// PPM is the true concentration in a space.
func (m *Model) PPM(space int) float64 { return m.rooms[space].ppm }

// SensedPPM is what a detector's cell sees, before its range limits it.
func (m *Model) SensedPPM(detector int) float64 { return m.sensedPPM[detector] }

// SetLeak replaces a space's leak with a new one at full pressure. Zero ends it.
func (m *Model) SetLeak(space int, kgPerHour float64) {
	room := &m.rooms[space]
	room.leakKgPerHour, room.pressure, room.clear = kgPerHour, 1, false
}

// Leak is what escapes into a space now, in kg/h.
func (m *Model) Leak(space int) float64 {
	return m.rooms[space].leakKgPerHour * m.rooms[space].pressure
}

// Clear ends every leak and takes all gas out of the air. Detectors still take their time.
func (m *Model) Clear() {
	for i := range m.rooms {
		m.rooms[i].leakKgPerHour, m.rooms[i].ppm = 0, 0
	}
}
