package survey

import (
	"cmp"
	"slices"

	"nh3guard/controller/config"
	"nh3guard/logic"
	"nh3guard/logic/rules"
)

// This file is a second reading of the rules. It uses the logic's model and none of
// its decisions: if it asked the logic what to expect, a wrong controller would pass.

// kinds is one cell of the cause-and-effect table: the outputs of a space that act.
type kinds = []logic.OutputKind

// equipment is a kind of output, and for an isolation valve its line.
type equipment struct {
	kind logic.OutputKind
	line string
}

var (
	localAlarms = kinds{logic.Sounder, logic.Beacon}
	// dryShutdown is an emergency stop, and also what a blind space does: no water.
	dryShutdown = kinds{logic.ShutdownStep, logic.IsolationValve}
	// A refrigerated space's water screens are manual.
	branchShutdown = kinds{logic.ShutdownStep, logic.IsolationValve, logic.Deluge, logic.DelugePump, logic.GasEvacuation}
	fullShutdown   = append(kinds{logic.WaterScreen}, branchShutdown...)

	shutdownEffects = map[logic.SpaceKind]kinds{
		logic.Machinery: fullShutdown, logic.EngineRoom: fullShutdown,
		logic.Corridor: fullShutdown, logic.Storage: fullShutdown,
		logic.Refrigerated: branchShutdown,
	}
	// isolating equipment stays as it is after a reset, until the PLC's own start command.
	isolating = append(kinds{logic.PowerIsolation}, dryShutdown...)
	// withheldKinds do not act for a test that withholds.
	withheldKinds = append(kinds{logic.WaterScreen, logic.Deluge, logic.DelugePump}, isolating...)

	manualEffects = map[logic.Effect]kinds{
		logic.StartDeluge:        {logic.Deluge, logic.DelugePump},
		logic.StartWaterScreen:   {logic.WaterScreen},
		logic.StartEvacuation:    {logic.GasEvacuation},
		logic.StartEmergencyStop: dryShutdown,
	}

	absPlant = []equipment{{kind: logic.WaterScreen}, {kind: logic.GasEvacuation}, {kind: logic.ShutdownStep}}
	crPlant  = []equipment{{kind: logic.Deluge}, {kind: logic.ShutdownStep}}
	branch   = []equipment{{logic.IsolationValve, "supply"}, {logic.IsolationValve, "return"}}

	// shutdownNeeds is what each rule set demands of a shutdown. Other outputs act where they are fitted.
	shutdownNeeds = map[string]map[logic.SpaceKind][]equipment{
		rules.ABS2019: {logic.Machinery: absPlant, logic.EngineRoom: absPlant, logic.Refrigerated: branch},
		rules.CR2024:  {logic.Machinery: crPlant, logic.EngineRoom: crPlant, logic.Refrigerated: branch},
	}
	// mustDeEnergise lists the spaces that each rule set requires to lose their power.
	mustDeEnergise = map[string][]logic.SpaceKind{rules.ABS2019: {logic.Machinery, logic.EngineRoom, logic.Storage}}

	gasLevels = []logic.Level{logic.LevelAlarm, logic.LevelShutdown, logic.LevelDeEnergise}
	gasAlarms = map[logic.Level]logic.AlarmKind{
		logic.LevelAlarm: logic.GasAlarm, logic.LevelShutdown: logic.GasShutdown, logic.LevelDeEnergise: logic.GasDeEnergise,
	}
)

// table reads the cause-and-effect table for one plant.
type table struct {
	*logic.Plant
	tolerancePercent float64 // of a reading of test gas
}

func newTable(vessel *config.Vessel) table {
	return table{vessel.Plant, vessel.GasTest.TolerancePercent}
}

// home returns the space that a corridor, store or relief line serves, or else the space itself.
func (t table) home(space *logic.Space) *logic.Space {
	if space.Serves != "" {
		return t.Space(space.Serves)
	}
	return space
}

func (t table) clauses(space *logic.Space) logic.Clauses {
	if t.home(space).Kind == logic.Refrigerated {
		return t.Rules.Refrigerated
	}
	return t.Rules.Machinery
}

// setPoint returns a level's concentration in a space, or zero if the space never reaches it.
func (t table) setPoint(space *logic.Space, level logic.Level) float64 {
	switch {
	case space.Kind == logic.ControlStation:
	case space.Kind == logic.ReliefLine:
		if level == logic.LevelAlarm {
			return cmp.Or(space.AlarmPPM, t.clauses(space).ReliefPPM)
		}
	case level == logic.LevelAlarm:
		return cmp.Or(space.AlarmPPM, t.Rules.AlarmPPM)
	case level == logic.LevelShutdown:
		return cmp.Or(space.ShutdownPPM, t.Rules.ShutdownPPM)
	case len(t.outputs(space, logic.PowerIsolation)) > 0:
		return cmp.Or(space.DeEnergisePPM, t.Rules.DeEnergisePPM)
	}
	return 0
}

// outputs returns the indexes of a space's outputs of some kinds, but for standby pumps.
func (t table) outputs(space *logic.Space, kinds ...logic.OutputKind) (indexes []int) {
	for i, out := range t.Outputs {
		if out.Space == space.ID && slices.Contains(kinds, out.Kind) && out.StandbyFor == "" {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

func (t table) detectors(space *logic.Space) (found []*logic.Detector) {
	for i := range t.Detectors {
		if t.Detectors[i].Space == space.ID {
			found = append(found, &t.Detectors[i])
		}
	}
	return found
}

// covering returns a space's detectors outside the exhaust duct. One in the duct
// raises levels, but covers none unless the space has no other.
func (t table) covering(space *logic.Space) []*logic.Detector {
	if inRoom := slices.DeleteFunc(t.detectors(space), func(d *logic.Detector) bool { return d.ExhaustDuct }); len(inRoom) > 0 {
		return inRoom
	}
	return t.detectors(space)
}

// serves reports whether a detector may raise a level while all in its space are healthy.
// One that the vessel file limits to other levels does so when no other could.
func (t table) serves(d *logic.Detector, level logic.Level) bool {
	listed := func(d *logic.Detector) bool { return len(d.Levels) == 0 || slices.Contains(d.Levels, level) }
	space := t.Space(d.Space)
	return listed(d) || !slices.ContainsFunc(t.covering(space), func(other *logic.Detector) bool {
		return listed(other) && other.RangePPM >= t.setPoint(space, level)
	})
}

// measures reports whether a detector can show a level's set point, and act on it.
func (t table) measures(d *logic.Detector, level logic.Level) bool {
	ppm := t.setPoint(t.Space(d.Space), level)
	return ppm > 0 && ppm <= d.RangePPM && t.serves(d, level)
}

func (t table) measurable(space *logic.Space, level logic.Level) bool {
	return slices.ContainsFunc(t.detectors(space), func(d *logic.Detector) bool { return t.measures(d, level) })
}

// level returns the level that one detector's reading means. A reading at the end of
// its range also means every level that no detector in the space can measure.
func (t table) level(d *logic.Detector, ppm float64) logic.Level {
	space, reached := t.Space(d.Space), logic.LevelNormal
	for _, level := range gasLevels {
		setPoint := t.setPoint(space, level)
		measured := ppm >= setPoint && (t.serves(d, level) || ppm >= d.RangePPM/10) // a tenth of its range is no drift
		covered := slices.ContainsFunc(t.covering(space), func(other *logic.Detector) bool { return t.measures(other, level) })
		presumed := ppm >= d.RangePPM && !covered
		if setPoint > 0 && (measured || presumed) {
			reached = level
		}
	}
	return reached
}
