package survey

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"nh3guard/internal/plumbing/buildinfo"
	"nh3guard/logic"
)

const savedName = "survey"

// saved is a survey as it is stored. Its version is its report's.
type saved struct {
	Report  *Report  `json:"report"`
	Running *Running `json:"running,omitempty"`
	// Identity is nil in a survey from a release that knew the file only by its bytes.
	Identity *identity `json:"identity,omitempty"`
}

func (s *Survey) save() {
	s.revision++
	progress := saved{Report: s.report.copy(), Identity: s.identity}
	if s.running != nil {
		progress.Running = new(*s.running)
	}
	s.journal.Save(savedName, progress)
}

// lock takes the mutex, and brings the survey up to date. The first time, it reads the saved survey.
func (s *Survey) lock() {
	s.mu.Lock()
	if !s.loaded && s.report == nil {
		s.load()
	}
	if s.report != nil && s.stale == "" && s.running == nil {
		s.review()
	}
}

func (s *Survey) load() {
	var progress saved
	found, err := s.journal.Load(savedName, &progress)
	if err != nil { // perhaps only for now, so it is tried again
		s.stale = fmt.Sprintf("The saved survey cannot be read: %v. A new survey replaces it.", err)
		return
	}
	s.loaded, s.stale = true, ""
	s.revision++
	if found && progress.Report != nil {
		s.resume(progress)
	}
}

const beginAgain = " Download its report, then begin a new survey."

func (s *Survey) resume(progress saved) {
	old := progress.Report
	if old.Version != reportVersion {
		s.stale = fmt.Sprintf("The saved survey is in format %d, and this release reads format %d. A new survey replaces it.", old.Version, reportVersion)
		return
	}
	s.report = old
	if r := progress.Running; r != nil {
		if i := slices.IndexFunc(old.Steps, func(step Step) bool { return step.ID == r.Step }); i >= 0 {
			snapshot, _ := s.controller.Latest()
			old.Steps[i].take(s.interrupted(r, snapshot))
		}
	}
	old.conclude()

	s.identity = identify(s.vessel)
	names, same := renaming{}, old.Vessel.FileHash == s.vessel.Hash
	if !same && progress.Identity != nil {
		names, same = progress.Identity.renamedTo(s.identity)
	}
	if !same {
		s.stale = "The protection in the vessel file has changed since this survey began, so the survey cannot continue." + beginAgain
		return
	}
	for i := range old.Steps {
		names.apply(&old.Steps[i])
	}
	old.Steps = replan(plan(s.vessel, old.Periodic), old.Steps)
	old.reopenReplacedDetectors(s.vessel, names)
	old.describe(s.vessel, names)
	if version := buildinfo.Version(); !strings.HasSuffix(old.Software, version) {
		old.Software += ", then " + version
	}
	old.conclude()
	s.save()
}

// review notes what the links and the gas tests show. A simulated plant says what it is only once it is connected.
func (s *Survey) review() {
	snapshot, _ := s.controller.Latest()
	tried := slices.ContainsFunc(s.report.Steps, func(step Step) bool { return !step.Time.IsZero() })
	connected := !slices.ContainsFunc(snapshot.Links, func(link logic.LinkView) bool { return !link.Up })
	mismatch, changed := "", false
	switch {
	case simulated(snapshot) == s.report.Simulated:
	case s.report.Simulated && connected:
		mismatch = "This survey began on a simulated plant, so it cannot continue on a real one." + beginAgain
	case s.report.Simulated:
	case tried:
		mismatch = "This survey began on a real plant, and the plant is now simulated. Connect the real plant to continue."
	default:
		s.report.Simulated, changed = true, true
	}
	if mismatch != s.mismatch {
		s.mismatch = mismatch
		s.revision++
	}
	if mismatch != "" {
		return
	}
	if s.report.noteServers(snapshot.Links) || changed {
		s.save()
	}
	if s.adoptGasTests() {
		_ = s.flush(context.Background()) // without it, the report names an earlier event
		s.pin()
	}
}

// replan gives freshly planned steps their saved results. A step that this release no longer plans stays on record.
func replan(steps, old []Step) []Step {
	for _, was := range old {
		i := slices.IndexFunc(steps, func(step Step) bool { return step.ID == was.ID })
		switch {
		case was.Time.IsZero():
		case i >= 0 && len(steps[i].missing) > 0 && was.Result == Pass: // this release requires more
			steps[i].Others = append(was.Others, was.Summary)
		case i >= 0:
			steps[i].Attempt, steps[i].Others = was.Attempt, was.Others
		default:
			was.Number, was.Ways = len(steps)+1, []Way{}
			steps = append(steps, was)
		}
	}
	return steps
}
