package logic

import (
	"cmp"
	"fmt"
	"slices"
)

// Level is how far the gas has gone. Each level includes those below it.
type Level uint8

// The levels, in rising order.
const (
	LevelNormal Level = iota
	LevelAlarm
	LevelShutdown
	LevelDeEnergise

	levelCount = LevelDeEnergise + 1
)

var levelNames = [levelCount]string{"normal", "alarm", "shutdown", "de_energise"}

func (l Level) String() string { return levelNames[l] }

// MarshalText gives the level's public name.
func (l Level) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// UnmarshalText reads a level's public name.
func (l *Level) UnmarshalText(text []byte) error {
	i := slices.Index(levelNames[:], string(text))
	if i < 0 {
		return fmt.Errorf("%q is not a level: use normal, alarm, shutdown or de_energise", text)
	}
	*l = Level(i)
	return nil
}

// levelSet holds a bit for each level.
type levelSet uint8

func (s *levelSet) add(l Level)     { *s |= 1 << l }
func (s levelSet) has(l Level) bool { return s&(1<<l) != 0 }

// RuleSet is a class society's set points, and the clauses to cite for them.
type RuleSet struct {
	Name                                 string
	AlarmPPM, ShutdownPPM, DeEnergisePPM float64
	// Clauses for the plant's own space and for a refrigerated one.
	// A corridor, store or relief line follows the space that it serves.
	Machinery, Refrigerated Clauses
}

// Clauses is the part of a rule set that differs with the kind of space.
type Clauses struct {
	ReliefPPM                           float64
	Alarm, Shutdown, DeEnergise, Relief string
	Effects                             map[OutputKind]string // where one is more exact than Shutdown
}

// SetPoint returns the concentration at or above which a space reaches a level,
// and false if the space never does.
func (p *Plant) SetPoint(space *Space, level Level) (ppm float64, applies bool) {
	if level == LevelNormal || level > space.topLevel(level == LevelDeEnergise && p.hasPowerIsolation(space)) {
		return 0, false
	}
	return p.setPoints(space, p.clauses(space))[level], true
}

// topLevel is the highest level that applies to a space.
func (space *Space) topLevel(isolatesPower bool) Level {
	switch {
	case space.Kind == ControlStation:
		return LevelNormal
	case space.Kind == ReliefLine:
		return LevelAlarm
	case !isolatesPower:
		return LevelShutdown
	}
	return LevelDeEnergise
}

func (p *Plant) setPoints(space *Space, clauses *Clauses) [levelCount]float64 {
	alarmPPM := p.Rules.AlarmPPM
	if space.Kind == ReliefLine {
		alarmPPM = clauses.ReliefPPM
	}
	return [levelCount]float64{
		LevelAlarm:      cmp.Or(space.AlarmPPM, alarmPPM),
		LevelShutdown:   cmp.Or(space.ShutdownPPM, p.Rules.ShutdownPPM),
		LevelDeEnergise: cmp.Or(space.DeEnergisePPM, p.Rules.DeEnergisePPM),
	}
}

// Clause returns the clause that requires a level in a space.
func (p *Plant) Clause(space *Space, level Level) string { return p.clauses(space).cite(space, level) }

func (c *Clauses) cite(space *Space, level Level) string {
	if space.Kind == ReliefLine {
		return c.Relief
	}
	return [levelCount]string{"", c.Alarm, c.Shutdown, c.DeEnergise}[level]
}

func (p *Plant) clauses(space *Space) *Clauses {
	if space.Serves != "" {
		space = p.Space(space.Serves)
	}
	if space.Kind == Refrigerated {
		return &p.Rules.Refrigerated
	}
	return &p.Rules.Machinery
}

func (p *Plant) hasPowerIsolation(space *Space) bool {
	return slices.ContainsFunc(p.Outputs, func(o Output) bool {
		return o.Kind == PowerIsolation && o.Space == space.ID
	})
}

// Serves reports whether the vessel file lets the detector raise a level.
func (d *Detector) Serves(level Level) bool {
	return len(d.Levels) == 0 || slices.Contains(d.Levels, level)
}
