package gastest

import (
	"cmp"
	"slices"
	"time"

	"nh3guard/logic"
)

const (
	// holdFor is how much longer than its test the inhibit is. It is given in full at the start, so
	// that no restart or failure of this package can end it early. In clean air it is ended at once.
	holdFor = 30 * time.Minute
	// giveUpAt is what is left of that when a detector that still reads gas fails. The
	// logic then sounds its warning, since what lasts so long may be a leak.
	giveUpAt = 6 * time.Minute
	// cleanShare of the lowest alarm is what a reading must stay under, for cleanFor.
	cleanShare = 0.8
	cleanFor   = time.Second

	longestGap  = 2 * time.Second // without a reading; a longer one spoils the measurement
	sampleEvery = 0.1             // seconds, at most
)

// Phase is how far a test has come.
type Phase string

// The phases.
const (
	Measuring Phase = "measuring"
	Adjusting Phase = "adjusting"
	Clearing  Phase = "clearing" // it has been ended, and waits for the gas to go
	Finished  Phase = "finished"
)

// session is a test under way. Its exported fields are saved, so that it outlives a restart.
type session struct {
	Record  Record `json:"record"`
	Reason  string `json:"reason"` // its inhibit's, by which it knows that inhibit
	Ending  bool   `json:"ending"`
	Earlier *prior `json:"earlier,omitempty"`

	detector   *logic.Detector
	began      time.Time // with a monotonic reading
	curve      curve
	adjustedAt int
	lastRead   time.Time
	cleanSince time.Time
	remaining  time.Duration // of the inhibit
	spoiled    string        // why it can have no verdict
	cancelled  string        // the engineer's reason, which counts only if no gas was seen
	finished   bool
}

// prior is an inhibit that the test replaced, and puts back.
type prior struct {
	Actor  string    `json:"actor"`
	Reason string    `json:"reason"`
	Until  time.Time `json:"until"`
}

func (s *session) phase() Phase {
	switch {
	case s.finished:
		return Finished
	case s.Ending:
		return Clearing
	case s.adjustedAt >= 0:
		return Adjusting
	}
	return Measuring
}

func (s *session) spoil(why string) { s.spoiled = cmp.Or(s.spoiled, why) }

// observe takes one look at the detector and its space.
func (s *session) observe(now time.Time, plant *logic.Plant, space *logic.SpaceView, d *logic.DetectorView) {
	if hasGasAlarm(space) {
		s.spoil("There was a gas alarm in the space, so the readings may not be those of the test gas.")
	}
	// Many detectors go offline while they are adjusted.
	if now.Sub(s.lastRead) > longestGap && s.adjustedAt < 0 {
		s.spoil("The detector could not be read for part of the test.")
	}
	if d.PPM == nil || d.Injected {
		s.cleanSince = time.Time{}
		return
	}
	s.lastRead = now
	if at := now.Sub(s.began).Seconds(); len(s.curve) == 0 || at-s.curve[len(s.curve)-1].seconds >= sampleEvery {
		s.curve = append(s.curve, point{at, min(*d.PPM, d.RangePPM)})
	}
	if *d.PPM >= cleanShare*s.tripPPM(plant, space) {
		s.cleanSince = time.Time{}
	} else if s.cleanSince.IsZero() {
		s.cleanSince = now
	}
}

func hasGasAlarm(space *logic.SpaceView) bool {
	return slices.ContainsFunc(space.Detectors, func(d logic.DetectorView) bool { return d.Level > logic.LevelNormal })
}

// tripPPM is the lowest reading at which the detector would raise an alarm now. One
// that is limited to high levels serves the low ones too, while no other detector does.
func (s *session) tripPPM(plant *logic.Plant, space *logic.SpaceView) float64 {
	lowest := lowestAlarmPPM(plant, s.detector)
	alarmPPM, _ := plant.SetPoint(plant.Space(space.ID), logic.LevelAlarm)
	if lowest <= alarmPPM {
		return lowest
	}
	for _, other := range space.Detectors {
		d := detectorOf(plant, other.Tag)
		if other.PPM != nil && other.Inhibit == nil && !d.ExhaustDuct && d.Serves(logic.LevelAlarm) {
			return lowest
		}
	}
	return alarmPPM
}

func (s *session) isClean(now time.Time) bool {
	return !s.cleanSince.IsZero() && now.Sub(s.cleanSince) >= cleanFor
}

// judge completes the record. A detector that is still reading gas has not recovered.
func (s *session) judge(recovered bool) {
	r := &s.Record
	r.Figures = s.curve.measure(r.AppliedPPM, s.adjustedAt)
	r.Reasons = r.Limits.failures(r.Figures, r.AppliedPPM)
	if !recovered {
		r.Reasons = append(r.Reasons, "The reading did not return to clean air.")
	}
	if r.T90Seconds == nil && s.cancelled != "" {
		s.spoil("It was cancelled before any gas was seen: " + s.cancelled)
	}
	if reading := cmp.Or(r.AsLeftPPM, r.AsFoundPPM); len(r.Reasons) == 0 && *reading >= s.detector.RangePPM {
		s.spoil("The reading was over the detector's range, so its error is not known. Use a weaker gas.")
	}
	switch {
	case s.spoiled != "":
		r.Result, r.Reasons = Incomplete, []string{s.spoiled}
	case len(r.Reasons) > 0:
		r.Result = Fail
	default:
		r.Result, r.Reasons = Pass, []string{}
	}
	s.finished = true
}

func detectorOf(plant *logic.Plant, tag string) *logic.Detector {
	if i := slices.IndexFunc(plant.Detectors, func(d logic.Detector) bool { return d.Tag == tag }); i >= 0 {
		return &plant.Detectors[i]
	}
	return nil
}

// viewOf finds one of the plant's detectors in a view of that plant.
func viewOf(view *logic.View, d *logic.Detector) (*logic.SpaceView, *logic.DetectorView) {
	space := &view.Spaces[slices.IndexFunc(view.Spaces, func(s logic.SpaceView) bool { return s.ID == d.Space })]
	return space, &space.Detectors[slices.IndexFunc(space.Detectors, func(v logic.DetectorView) bool { return v.Tag == d.Tag })]
}
