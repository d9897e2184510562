package gastest

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"
	"unicode/utf8"

	"nh3guard/controller"
	"nh3guard/internal/accounts/api"
	"nh3guard/logic"
)

const (
	defaultTest    = 15 * time.Minute
	longestTest    = 2 * time.Hour
	longestInhibit = 8 * time.Hour
	// Weaker gas than this, or than this share of the range, is within a detector's drift.
	weakestGasPPM, weakestShare = 20, 0.02
	maxLotCharacters            = 40
)

// Takes implements [api.Commander].
func (b *Bench) Takes(kind logic.CommandKind) bool {
	return kind == logic.GasTest || kind == logic.EndGasTest
}

// Command implements [api.Commander].
func (b *Bench) Command(ctx context.Context, actor string, c api.Command) (logic.Outcome, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if c.Kind == logic.GasTest {
		return b.begin(ctx, actor, c)
	}
	s := b.runningOn(c.Tag)
	if s == nil {
		return b.refuse(actor, c.Tag, noTest(c.Tag)), nil
	}
	s.Ending, s.cancelled = true, api.Clip(c.Reason, 200)
	b.save()
	if b.advance(ctx, s); s.finished {
		return logic.Outcome{Granted: true, Note: s.Record.Summary()}, nil
	}
	return logic.Outcome{Granted: true, Note: c.Tag + " stays inhibited until it reads clean air. Remove the test gas."}, nil
}

// Adjust closes the reading as found. What the detector reads afterwards is the reading as left.
func (b *Bench) Adjust(actor, tag string) logic.Outcome {
	b.mu.Lock()
	defer b.mu.Unlock()
	s := b.runningOn(tag)
	switch {
	case s == nil:
		return b.refuse(actor, tag, noTest(tag))
	case s.phase() != Measuring:
		return b.refuse(actor, tag, "The reading as found of "+tag+" is already recorded.")
	}
	s.adjustedAt = len(s.curve)
	b.controller.Record(logic.Event{Kind: adjusted, Space: s.detector.Space, Tag: tag, Actor: actor, Text: "An adjustment of " + tag + " begins"})
	return logic.Outcome{Granted: true}
}

func noTest(tag string) string {
	return fmt.Sprintf("No gas test is running on %.64q at this controller. If it is still inhibited, end the inhibit.", tag)
}

func (b *Bench) refuse(actor, tag string, refusals ...string) logic.Outcome {
	for _, refusal := range refusals {
		b.controller.Record(logic.Event{Kind: logic.CommandRefused, Tag: api.Clip(tag, 64), Actor: actor, Text: "Gas test: " + refusal})
	}
	return logic.Outcome{Refusals: refusals}
}

func (b *Bench) begin(ctx context.Context, actor string, c api.Command) (logic.Outcome, error) {
	detector := detectorOf(b.vessel.Plant, c.Tag)
	if detector == nil {
		return b.refuse(actor, c.Tag, fmt.Sprintf("There is no detector %.64q.", c.Tag)), nil
	}
	snapshot := b.afterFirstReading(ctx, detector)
	space, d := viewOf(&snapshot.View, detector)
	c.Lot, c.Expiry = api.OneLine(c.Lot), api.OneLine(c.Expiry)
	if refusals := append(checkBottle(c, detector, snapshot.Time), b.obstacles(&snapshot.View, space, d)...); len(refusals) > 0 {
		return b.refuse(actor, c.Tag, refusals...), nil
	}

	span := cmp.Or(time.Duration(c.ForSeconds*float64(time.Second)), defaultTest)
	s := &session{
		Record: Record{
			Version: recordVersion, Tag: c.Tag, Actor: actor, Began: snapshot.Time, Reasons: []string{},
			Simulated:  snapshot.Simulated || slices.ContainsFunc(snapshot.Links, func(l logic.LinkView) bool { return l.Simulated }),
			AppliedPPM: c.PPM, Lot: c.Lot, Expiry: c.Expiry, Limits: LimitsOf(b.vessel, detector),
		},
		Reason:   fmt.Sprintf("Gas test with %s ppm, until the gas has cleared", number(c.PPM)),
		detector: detector, adjustedAt: -1,
	}
	if e := d.Inhibit; e != nil {
		s.Earlier = &prior{e.Actor, e.Reason, snapshot.Time.Add(time.Duration(e.RemainingSeconds * float64(time.Second)))}
	}
	outcome, err := b.controller.Command(ctx, logic.Command{Kind: logic.Inhibit, Actor: actor, Tag: c.Tag, Reason: s.Reason, For: span + holdFor})
	if err != nil || !outcome.Granted {
		return outcome, err
	}
	s.began, s.lastRead = b.now(), b.now()
	b.sessions = append(slices.DeleteFunc(b.sessions, func(old *session) bool { return old.Record.Tag == c.Tag }), s)
	b.save()
	b.controller.Record(logic.Event{
		Kind: started, Space: detector.Space, Tag: c.Tag, PPM: &c.PPM, Actor: actor,
		Text: fmt.Sprintf("A gas test of %s begins, with %s ppm", c.Tag, number(c.PPM)),
	})
	b.advance(ctx, s)
	return outcome, nil
}

// afterFirstReading returns the latest snapshot. Just after a start, it waits for one that shows the detector.
func (b *Bench) afterFirstReading(ctx context.Context, detector *logic.Detector) *controller.Snapshot {
	const starting = 3 * time.Second
	for {
		snapshot, superseded := b.controller.Latest()
		if _, d := viewOf(&snapshot.View, detector); d.PPM != nil || snapshot.Time.Sub(snapshot.Started).Abs() > starting {
			return snapshot
		}
		select {
		case <-superseded:
		case <-ctx.Done():
			return snapshot
		}
	}
}

func checkBottle(c api.Command, d *logic.Detector, now time.Time) (refusals []string) {
	add := func(format string, args ...any) { refusals = append(refusals, fmt.Sprintf(format, args...)) }
	if weakest := min(max(weakestGasPPM, weakestShare*d.RangePPM), d.RangePPM); !(c.PPM >= weakest && c.PPM <= d.RangePPM) {
		add("Give the concentration of the test gas, from %s to %s ppm, the range of %s.", number(weakest), number(d.RangePPM), d.Tag)
	}
	if c.ForSeconds < 0 || c.ForSeconds > longestTest.Seconds() {
		add("A gas test lasts at most %s hours.", number(longestTest.Hours()))
	}
	if utf8.RuneCountInString(c.Lot) > maxLotCharacters {
		add("The lot has at most %d characters.", maxLotCharacters)
	}
	switch end, ok := endOfExpiry(c.Expiry); {
	case c.Expiry == "":
	case !ok:
		add("Write the expiry as year-month-day or year-month, such as 2027-06-30 or 2027-06.")
	case !now.Before(end):
		add("The test gas expired on %s. Use another bottle. If it has not expired, check the controller's clock.", c.Expiry)
	}
	return refusals
}

// endOfExpiry is the end of the day or month on a bottle's label.
func endOfExpiry(text string) (time.Time, bool) {
	if month, err := time.Parse("2006-01", text); err == nil {
		return month.AddDate(0, 1, 0), true
	}
	if moment, err := time.Parse(time.RFC3339, text); err == nil {
		return moment, true
	}
	day, err := time.Parse(time.DateOnly, text)
	return day.AddDate(0, 0, 1), err == nil
}

func (b *Bench) obstacles(view *logic.View, space *logic.SpaceView, d *logic.DetectorView) []string {
	switch {
	case b.runningOn(d.Tag) != nil:
		return []string{"A gas test of " + d.Tag + " is already running."}
	case len(b.running()) >= maxRunning:
		return []string{fmt.Sprintf("%d gas tests are running. End one first.", maxRunning)}
	case hasGasAlarm(space):
		return []string{"There is a gas alarm in " + space.Name + ". Start a gas test only in clean air."}
	case b.wouldBlind(space, d):
		return []string{"Another gas test is running in " + space.Name + ", and " + d.Tag + " is the last detector that protects it. End that test first."}
	case view.Test != nil && view.Test.Tag == d.Tag:
		return []string{"A survey test of " + d.Tag + " is running. End it first."}
	case d.PPM == nil:
		return []string{d.Tag + " has no reading, so it cannot be tested. Repair it, or put it back in service."}
	}
	return nil
}

// wouldBlind reports whether testing a detector, beside another test, leaves its space with no protection.
func (b *Bench) wouldBlind(space *logic.SpaceView, d *logic.DetectorView) bool {
	tested := func(other logic.DetectorView) bool { return b.runningOn(other.Tag) != nil }
	protects := func(other logic.DetectorView) bool {
		// A duct sees the room's air only while its fan runs, and a high-range detector misses a small leak.
		kind := detectorOf(b.vessel.Plant, other.Tag)
		watches := !kind.ExhaustDuct && kind.Serves(logic.LevelAlarm) && kind.Serves(logic.LevelShutdown)
		return other.Tag != d.Tag && other.PPM != nil && other.Inhibit == nil && watches
	}
	return slices.ContainsFunc(space.Detectors, tested) && !slices.ContainsFunc(space.Detectors, protects)
}
