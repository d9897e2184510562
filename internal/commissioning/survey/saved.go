package survey

import (
	"fmt"
	"slices"
	"strings"

	"nh3guard/internal/plumbing/buildinfo"
)

const savedName = "survey"

// saved is a survey as it is stored. Its version is its report's.
type saved struct {
	Report  *Report  `json:"report"`
	Running *Running `json:"running,omitempty"`
}

func (s *Survey) save() {
	s.revision++
	progress := saved{Report: s.report.copy()}
	if s.running != nil {
		progress.Running = new(*s.running)
	}
	s.journal.Save(savedName, progress)
}

// lock takes the mutex, and the first time also takes up the saved survey.
func (s *Survey) lock() {
	s.mu.Lock()
	if s.loaded || s.report != nil {
		return
	}
	var progress saved
	found, err := s.journal.Load(savedName, &progress)
	if err != nil { // perhaps only for now, so it is tried again
		s.stale = fmt.Sprintf("The saved survey cannot be read: %v. Beginning a new one replaces it.", err)
		return
	}
	s.loaded, s.stale = true, ""
	s.revision++
	if found && progress.Report != nil {
		s.resume(progress)
	}
}

func (s *Survey) resume(progress saved) {
	old := progress.Report
	snapshot, _ := s.controller.Latest()
	switch {
	case old.Version != reportVersion:
		s.stale = fmt.Sprintf("The saved survey is in format %d, and this release reads format %d. Beginning a new one replaces it.",
			old.Version, reportVersion)
		return
	case old.Vessel.FileHash != s.vessel.Hash:
		s.stale = "The vessel file has changed since this survey began, so it cannot go on. Download its report, then begin a new one."
	case old.Simulated != snapshot.Simulated:
		s.stale = "A survey cannot go on between a simulated plant and a real one. Download its report, then begin a new one."
	default:
		old.Steps = replan(plan(s.vessel.Plant), old.Steps)
		if version := buildinfo.Version(); !strings.HasSuffix(old.Software, version) {
			old.Software += ", then " + version
		}
	}
	s.report = old
	if r := progress.Running; r != nil {
		if i := slices.IndexFunc(old.Steps, func(step Step) bool { return step.ID == r.Step }); i >= 0 {
			old.Steps[i].take(newAttempt(Summary{
				Result: Open, Stimulus: r.Method, Actor: r.Actor, Time: r.Since, Observed: "Abandoned: the controller restarted.",
			}))
		}
	}
	old.conclude()
}

// replan gives freshly planned steps their saved results. A step that this release no longer plans stays on record.
func replan(steps, old []Step) []Step {
	for _, was := range old {
		i := slices.IndexFunc(steps, func(step Step) bool { return step.ID == was.ID })
		switch {
		case was.Time.IsZero():
		case i >= 0:
			steps[i].Attempt, steps[i].Others = was.Attempt, was.Others
		default:
			was.Number, was.Ways = len(steps)+1, []Way{}
			steps = append(steps, was)
		}
	}
	return steps
}
