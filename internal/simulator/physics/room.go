package physics

import (
	"math"
	"time"

	"nh3guard/logic"
)

const (
	// gasM3PerKg is ammonia's volume as an ideal gas at 20 °C and one atmosphere.
	gasM3PerKg = 1.4124
	// scrubbedM3PerLitre is the air that a litre of cold spray strips of ammonia.
	scrubbedM3PerLitre = 2.5

	// An isolated pipe empties with this time constant, and is spent at this share of its pressure.
	bleedSeconds  = 6
	spentPressure = 1e-4

	// Figures for what the vessel file does not state.
	defaultVolumeM3          = 100
	defaultHeightM           = 2.5
	normalChangesPerHour     = 30
	evacuationChangesPerHour = 15
	delugeLitresPerM2Min     = 5
	screenLitresPerMin       = 60
	// portableChangesPerHour airs a space that has no evacuation fan, once its leak is down to airingPressure.
	portableChangesPerHour = 120
	airingPressure         = 0.1
)

// room is a well-mixed volume. Its flows are of clean air, or what is worth as much.
type room struct {
	volumeM3            float64
	normalM3PerHour     float64
	evacuationM3PerHour float64
	delugeM3PerHour     float64

	detectors                                []int
	fans, deluges, pumps, screens, isolators []*equipment

	ppm           float64
	leakKgPerHour float64 // at full pressure
	pressure      float64 // behind the leak, from 1 down to 0
	clear         bool    // nothing leaks, and neither the air nor a detector holds any gas
}

func newRoom(space *logic.Space) room {
	design := &space.Design
	volume := stated(design.VolumeM3, stated(design.FloorAreaM2, defaultVolumeM3/defaultHeightM)*defaultHeightM)
	floor := stated(design.FloorAreaM2, volume/defaultHeightM)
	return room{
		volumeM3:            volume,
		normalM3PerHour:     stated(design.NormalM3PerHour, normalChangesPerHour*volume),
		evacuationM3PerHour: stated(design.EvacuationM3PerHour, evacuationChangesPerHour*volume),
		delugeM3PerHour:     scrubbed(stated(design.DelugeLitresPerMin, delugeLitresPerM2Min*floor)),
		clear:               true,
	}
}

func stated(figure *float64, otherwise float64) float64 {
	if figure != nil && *figure > 0 {
		return *figure
	}
	return otherwise
}

func scrubbed(litresPerMin float64) (m3PerHour float64) {
	return litresPerMin * 60 * scrubbedM3PerLitre
}

// fit installs an output's equipment. What only sounds, shines or cuts power does nothing to the gas.
func (r *room) fit(kind logic.OutputKind, e *equipment) {
	switch kind {
	case logic.GasEvacuation:
		r.fans = append(r.fans, e)
	case logic.Deluge:
		r.deluges = append(r.deluges, e)
	case logic.DelugePump:
		r.pumps = append(r.pumps, e)
	case logic.WaterScreen:
		r.screens = append(r.screens, e)
	case logic.IsolationValve, logic.ShutdownStep:
		r.isolators = append(r.isolators, e)
	}
}

// step solves the mixing equation exactly for a leak and a ventilation that hold steady.
func (r *room) step(from, length time.Duration) {
	r.bleed(from, length)
	gasM3PerHour := r.leakKgPerHour * r.pressure * gasM3PerKg
	outM3PerHour := gasM3PerHour + r.cleaningM3PerHour(from)
	settledPPM := 1e6 * gasM3PerHour / outM3PerHour
	r.ppm += (settledPPM - r.ppm) * -math.Expm1(-outM3PerHour/r.volumeM3*length.Hours())
	if r.leakKgPerHour == 0 && r.ppm < tracePPM {
		r.ppm = 0
	}
}

// bleed starves the leak while every isolator is shut. One left open goes on feeding it.
func (r *room) bleed(from, length time.Duration) {
	if share(r.isolators, from) < 1 {
		r.pressure = 1
		return
	}
	r.pressure *= math.Exp(-length.Seconds() / bleedSeconds)
	if r.pressure < spentPressure {
		r.leakKgPerHour = 0
	}
}

func (r *room) cleaningM3PerHour(now time.Duration) float64 {
	flow := r.normalM3PerHour + r.evacuationM3PerHour*share(r.fans, now)
	flow += scrubbed(screenLitresPerMin) * share(r.screens, now)
	if len(r.pumps) == 0 || share(r.pumps, now) > 0 {
		flow += r.delugeM3PerHour * share(r.deluges, now)
	}
	if len(r.fans) == 0 && (r.leakKgPerHour == 0 || r.pressure < airingPressure) {
		flow += portableChangesPerHour * r.volumeM3
	}
	return flow
}

// LeakRising returns the leak, in kg/h, that raises a space's concentration at that rate while its air is clean.
func (m *Model) LeakRising(space int, ppmPerSecond float64) float64 {
	return ppmPerSecond / 1e6 * m.rooms[space].volumeM3 * 3600 / gasM3PerKg
}

// LeakSettling returns the leak, in kg/h, that normal ventilation alone holds at about that concentration.
func (m *Model) LeakSettling(space int, ppm float64) float64 {
	return ppm / 1e6 * m.rooms[space].normalM3PerHour / gasM3PerKg
}

// LeakOverwhelming returns a leak, in kg/h, that passes that concentration with a good
// margin even if the space is already isolated and every fan and spray is running.
func (m *Model) LeakOverwhelming(space int, ppm float64) float64 {
	const margin = 3 // the worst peak is then about twice the concentration
	r := &m.rooms[space]
	cleaning := r.normalM3PerHour + r.evacuationM3PerHour + r.delugeM3PerHour + scrubbed(screenLitresPerMin)
	return m.LeakRising(space, margin*ppm*(1.0/bleedSeconds+cleaning/r.volumeM3/3600))
}
