// Package rules holds the class societies' rule sets as data, and checks a plant's design against them.
package rules

import "nh3guard/logic"

// The names that a vessel file may give as its rules.
const (
	ABS2019 = "abs-2019"
	CR2024  = "cr-2024"
)

// MaxReliefPPM is the highest set point that a relief line may have. It is the one
// case where a vessel may raise a default: ABS 5-12-8/3.15.2 iii gives 50 ppm,
// where Table 1 and 5.15.2 give 500.
const MaxReliefPPM = 500

// Names lists the rule sets.
func Names() []string { return []string{ABS2019, CR2024} }

// Set returns the rule set of that name.
func Set(name string) (logic.RuleSet, bool) {
	switch name {
	case ABS2019:
		return abs2019(), true
	case CR2024:
		return cr2024(), true
	}
	return logic.RuleSet{}, false
}

func abs2019() logic.RuleSet {
	return logic.RuleSet{
		Name:     ABS2019,
		AlarmPPM: 25, ShutdownPPM: 300, DeEnergisePPM: 10_000,
		Machinery: logic.Clauses{
			ReliefPPM:  50,
			Alarm:      "ABS 5-12-8/3.15.2 ii",
			Shutdown:   "ABS 5-12-8/3.15.2 ii a-c",
			DeEnergise: "ABS 5-12-8/3.13.2 iv",
			Relief:     "ABS 5-12-8/3.15.2 iii",
			Effects: map[logic.OutputKind]string{
				logic.WaterScreen:    "ABS 5-12-8/3.15.2 ii a",
				logic.Deluge:         "ABS 5-12-8/3.15.2 ii a",
				logic.DelugePump:     "ABS 5-12-8/3.15.2 ii a",
				logic.GasEvacuation:  "ABS 5-12-8/3.15.2 ii b",
				logic.ShutdownStep:   "ABS 5-12-8/3.15.2 ii c",
				logic.IsolationValve: "ABS 5-12-8/3.15.2 ii c",
			},
		},
		Refrigerated: logic.Clauses{
			ReliefPPM:  MaxReliefPPM,
			Alarm:      "ABS 5-12-8/5.15.1 iv",
			Shutdown:   "ABS 5-12-8/5.15.1 iv",
			DeEnergise: "ABS 5-12-8/3.13.2 iv",
			Relief:     "ABS 5-12-8/5.15.2",
			Effects: map[logic.OutputKind]string{
				logic.IsolationValve: "ABS 5-12-8/5.11.1",
				logic.Deluge:         "ABS 5-12-8/5.15.1 v",
				logic.DelugePump:     "ABS 5-12-8/5.15.1 v",
			},
		},
	}
}

// cr2024 names no concentration, so it borrows the ABS set points,
// and cites ABS wherever it is silent.
func cr2024() logic.RuleSet {
	set := abs2019()
	set.Name = CR2024
	set.Machinery.Alarm = "CR 3.5.3 (a)"
	set.Machinery.Shutdown = "CR 3.5.3 (a)(ii)(3)"
	set.Machinery.Effects[logic.Deluge] = "CR 3.5.3 (a)(ii)(2)"
	set.Machinery.Effects[logic.DelugePump] = "CR 3.5.3 (a)(ii)(2)"
	set.Machinery.Effects[logic.ShutdownStep] = "CR 3.5.3 (a)(ii)(3)"
	return set
}
