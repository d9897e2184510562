package simulator

import (
	"fmt"
	"strconv"

	"nh3guard/logic"
)

// maxLeakKgPerHour is far beyond any pipe aboard, and keeps the arithmetic finite.
const maxLeakKgPerHour = 1e6

// LeakSize is a leak that suits a space, for a menu.
type LeakSize struct {
	Name      string      `json:"name"` // small, large or rupture
	KgPerHour float64     `json:"kg_per_hour"`
	Reaches   logic.Level `json:"reaches"` // with a controller reacting
}

// leakable returns the index of a space that ammonia can reach.
func (p *Plant) leakable(space string) (int, error) {
	i, ok := p.spaces[space]
	switch {
	case !ok:
		return 0, fmt.Errorf("the vessel has no space %q", space)
	case p.vessel.Plant.Spaces[i].Kind == logic.ControlStation:
		return 0, fmt.Errorf("%s is a control station, which holds no ammonia", space)
	}
	return i, nil
}

// Leak replaces a space's leak with a new one, or ends it if the rate is zero.
// A leak dies away once the space's valves and shutdown steps have all acted, and then stays ended.
func (p *Plant) Leak(space string, kgPerHour float64) error {
	i, err := p.leakable(space)
	if err != nil {
		return err
	}
	if !(kgPerHour >= 0 && kgPerHour <= maxLeakKgPerHour) {
		return fmt.Errorf("a leak of %v kg/h is out of range: give 0 to %.0f", kgPerHour, maxLeakKgPerHour)
	}
	p.lock()
	defer p.mu.Unlock()
	p.model.SetLeak(i, kgPerHour)
	return nil
}

// LeakSizes returns a small leak, a large one and a rupture for a space.
// They reach its alarm, shutdown and de-energise levels, or the highest that it has.
func (p *Plant) LeakSizes(space string) ([]LeakSize, error) {
	i, err := p.leakable(space)
	if err != nil {
		return nil, err
	}
	plant := p.vessel.Plant
	alarmPPM, _ := plant.SetPoint(&plant.Spaces[i], logic.LevelAlarm)
	shutdownPPM, shutsDown := plant.SetPoint(&plant.Spaces[i], logic.LevelShutdown)
	_, deEnergises := plant.SetPoint(&plant.Spaces[i], logic.LevelDeEnergise)

	p.lock()
	defer p.mu.Unlock()
	large, rupture := logic.LevelShutdown, logic.LevelShutdown
	if deEnergises {
		rupture = logic.LevelDeEnergise
	}
	if !shutsDown {
		shutdownPPM, large, rupture = 10*alarmPPM, logic.LevelAlarm, logic.LevelAlarm
	}
	return []LeakSize{
		{"small", round(p.model.LeakSettling(i, alarmPPM+0.8*(shutdownPPM-alarmPPM))), logic.LevelAlarm},
		{"large", round(max(p.model.LeakRising(i, shutdownPPM/8), p.model.LeakSettling(i, 4*shutdownPPM))), large},
		{"rupture", round(p.model.LeakOverwhelming(i, plant.Rules.DeEnergisePPM)), rupture},
	}, nil
}

// round keeps two significant figures.
func round(value float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'e', 1, 64), 64)
	return rounded
}
