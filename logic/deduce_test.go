package logic_test

import (
	"cmp"
	"math"
	"slices"
	"time"

	"nh3guard/logic"
)

// hear takes in the step's report, and judges what can be believed.
func (o *oracle) hear() {
	now := o.in.Now
	for i := range o.inputs {
		in := &o.inputs[i]
		in.rose = in.rose && in.mayCount
	}
	if report := o.in.Report; report != nil {
		o.links[report.Link].hear(report, o.plant.Links[report.Link].Heartbeat, now)
		for _, sample := range report.Detectors {
			o.detectors[sample.Index].read(sample.Reading, now)
		}
		for _, sample := range report.Inputs {
			o.inputs[sample.Index].hear(sample.Reading, now)
		}
		for _, back := range report.Outputs {
			o.hearReadBack(back)
		}
	}
	for i, l := range o.plant.Links {
		o.links[i].judge(l.Heartbeat, now)
	}
	for i := range o.detectors {
		o.detectors[i].judge(now)
	}
	for i := range o.inputs {
		o.inputs[i].judge(now)
	}
	for i := range o.outputs {
		o.outputs[i].judge(now)
	}
}

func (l *linkFacts) hear(report *logic.Report, hasHeartbeat bool, now time.Duration) {
	if report.Lost != "" && l.connected && now-l.heardAt < l.limit {
		return // a session that ends is no loss until the link has had its time
	}
	if l.cut = report.Lost != ""; l.cut {
		l.connected, l.beats, l.beating = false, false, !hasHeartbeat
		return
	}
	if !l.connected || now-l.heardAt > l.limit {
		l.connectedAt, l.upAt = now, now
	}
	l.connected, l.heardAt = true, now
	if beat := report.Heartbeat; hasHeartbeat && beat != nil && (!l.beats || beat.Value != l.beat) {
		l.beating, l.beats, l.beat, l.beatAt = l.beats, true, beat.Value, now
	}
}

func (l *linkFacts) judge(hasHeartbeat bool, now time.Duration) {
	halted := hasHeartbeat && l.beats && now-l.beatAt > l.limit
	l.lost = l.cut || now-l.heardAt > l.limit && (l.connected || now > 10*time.Second) || halted
	if l.up = l.connected && l.beating && !l.lost; !l.up {
		l.upAt = now
	}
}

func (p *point) read(reading logic.Reading, now time.Duration) {
	p.Reading, p.readAt, p.fresh, p.current = reading, now, true, true
}

func (p *point) judge(now time.Duration) {
	p.fresh = p.fresh && p.link.connected && now-p.readAt < p.link.limit
	p.current = p.current && p.fresh && !p.link.lost
	p.awaited = !p.fresh && p.link.connected && now-p.link.connectedAt < p.link.limit
	p.healthy = p.current && p.link.up && p.Quality == logic.Good
	silent := p.link.heardAt-max(p.readAt, p.link.upAt) > p.link.limit
	p.faulty = p.link.lost || p.link.up && (silent || p.current && p.Quality != logic.Good)
}

func (in *inputFacts) hear(reading logic.Reading, now time.Duration) {
	asserted := reading.Quality >= logic.Uncertain && isAsserted(in.Input, reading.Value)
	in.rose = in.rose || asserted && !in.asserted && in.Quality == logic.Good
	in.mayCount = in.doubtful && (asserted || in.asserted)
	if !in.asserted || !in.healthy {
		in.assertedAt = now
	}
	in.asserted = asserted
	in.read(reading, now)
}

func (o *oracle) hearReadBack(back logic.ReadBack) {
	out := &o.outputs[back.Index]
	out.read(back.Acting, o.in.Now)
	acting := back.Acting.Quality == logic.Good && back.Acting.Value == 1
	out.achieved = acting && (!out.Feedback || back.Feedback.Quality == logic.Good && back.Feedback.Value == 1)
	if back.Acting.Quality != logic.Good {
		return
	}
	if acting && out.demand != logic.Act && isEquipment(out.Kind) {
		o.held[back.Index] = true
		out.kept = out.kept || !out.known && out.shown.Stop == nil
	}
	out.known = true
}

// judgeGas finds the level that each detector must, and may, have reached.
func (o *oracle) judgeGas() {
	for i := range o.detectors {
		d := &o.detectors[i]
		space := &o.spaces[d.space]
		mustPPM, mayPPM := math.Inf(-1), math.Inf(-1)
		if d.fresh && d.Quality >= logic.Uncertain {
			mayPPM = d.Value
		}
		if d.current {
			mustPPM = mayPPM
		}
		for _, test := range []*logic.TestView{o.before.Test, o.now.Test} {
			if test != nil && test.Tag == d.Tag {
				mayPPM = max(mayPPM, test.InjectedPPM)
				if test == o.now.Test && d.healthy {
					mustPPM = max(mustPPM, test.InjectedPPM)
				}
			}
		}
		d.must, d.may = logic.LevelNormal, logic.LevelNormal
		for _, level := range gasLevels {
			if !d.inhibited() && space.reaches(d, mustPPM, level, mightWork) {
				d.must = level
				d.raised[level] = d.raised[level] || serves(d.Detector, level)
			}
			if !(d.inhibited() && d.wasInhibited) && space.reaches(d, mayPPM, level, d.canRelyOn) {
				d.may = level
			}
			if d.faulty || mustPPM >= 0.8*space.setPoint[level] {
				d.hotAt[level] = o.in.Now
			}
			if d.inhibited() || o.in.Now-d.hotAt[level] >= o.plant.Timing.ClearAfter && !d.faulty {
				d.raised[level] = false
			}
		}
	}
}

func mightWork(d *detectorFacts) bool   { return !d.faulty && !d.inhibited() }
func surelyWorks(d *detectorFacts) bool { return d.healthy && !d.inhibited() && !d.wasInhibited }

// canRelyOn also counts a neighbour whose only trouble is one that the detector shares: their link's.
func (d *detectorFacts) canRelyOn(other *detectorFacts) bool {
	sound := other.awaited || other.fresh && other.Quality == logic.Good
	return surelyWorks(other) || other.link == d.link && sound && !other.inhibited() && !other.wasInhibited
}

// reaches reports whether a reading raises a level, given which detectors count as working.
func (s *spaceFacts) reaches(d *detectorFacts, ppm float64, level logic.Level, works func(*detectorFacts) bool) bool {
	setPoint := s.setPoint[level]
	if setPoint == never || ppm < min(setPoint, d.RangePPM) {
		return false
	}
	if serves(d.Detector, logic.LevelDeEnergise) && ppm >= cmp.Or(s.DeEnergisePPM, 10_000) {
		return true // a level includes those below it, even where it does not itself apply
	}
	measured := slices.ContainsFunc(s.detectors, func(other *detectorFacts) bool {
		return works(other) && serves(other.Detector, level) && other.RangePPM >= setPoint
	})
	return !measured || ppm >= setPoint && (serves(d.Detector, level) || ppm >= d.RangePPM/10)
}

// followCrew takes in the commands that were granted, the start buttons and the resets.
func (o *oracle) followCrew() {
	for i, c := range o.in.Commands {
		if !o.effects.Outcomes[i].Granted {
			continue
		}
		switch c.Kind {
		case logic.Start:
			o.startByHand(o.spaceIndex(c.Space), byHand[string(c.Effect)], true)
		case logic.Inhibit, logic.Stop:
			o.bypasses[c.Tag] = o.in.Now + c.For
		case logic.Test:
			o.bypasses["test of "+c.Tag] = o.in.Now + c.For
		}
	}
	for _, event := range o.effects.Events {
		if event.Kind == logic.WasReset {
			space := o.spaceIndex(event.Space)
			o.checkReset(space)
			o.latches[space] = [reasons]latch{}
			for i := range o.outputs {
				o.held[i] = o.held[i] && o.outputs[i].space != space
			}
		}
	}
	for i := range o.inputs {
		if in := &o.inputs[i]; in.asserted || in.mayCount {
			if why, starts := byHand[string(in.Kind)]; starts {
				o.startByHand(in.space, why, in.healthy && !in.doubtful)
			}
		}
	}
}

// startByHand may reach the space that a corridor serves, since buttons are mounted outside the door.
func (o *oracle) startByHand(space int, why reason, must bool) {
	o.latch(space, why, must)
	o.latch(o.spaces[space].served, why, false)
}

func (o *oracle) followTrips() {
	for i := range o.detectors {
		d := &o.detectors[i]
		if d.may >= logic.LevelShutdown {
			o.latch(d.space, gasShutdown, d.must >= logic.LevelShutdown)
			o.latch(o.spaces[d.space].served, gasShutdown, d.must >= logic.LevelShutdown)
		}
		if d.may == logic.LevelDeEnergise {
			o.latch(d.space, gasDeEnergise, d.must == logic.LevelDeEnergise)
		}
	}
	for i, space := range o.spaces {
		if space.ShutdownWhenBlind && len(space.detectors) > 0 && !slices.ContainsFunc(space.detectors, surelyWorks) {
			failed := slices.ContainsFunc(space.detectors, func(d *detectorFacts) bool { return !d.inhibited() })
			inTime := !slices.ContainsFunc(space.detectors, func(d *detectorFacts) bool { return o.in.Now < d.link.limit })
			if failed || slices.ContainsFunc(space.detectors, func(d *detectorFacts) bool { return !d.wasInhibited }) {
				o.latch(i, blindShutdown, space.blind() && failed && inTime)
				o.latch(space.served, blindShutdown, false)
			}
		}
	}
}

func (s *spaceFacts) blind() bool {
	return len(s.detectors) > 0 && !slices.ContainsFunc(s.detectors, mightWork)
}

func (o *oracle) latch(space int, why reason, must bool) {
	l := &o.latches[space][why]
	if !l.may {
		l.may, l.maySince = true, o.in.Now
	}
	if must && !l.must {
		l.must, l.mustSince = true, o.in.Now
	}
}

func (o *oracle) spaceIndex(id string) int {
	return slices.IndexFunc(o.spaces, func(s spaceFacts) bool { return s.ID == id })
}

// required reports whether a latch's effect on an output is due.
func (o *oracle) required(out *outputFacts, by driver) bool {
	latches := &o.latches[by.space]
	return latches[by.why].must && (o.in.Now-latches[by.why].mustSince >= out.After || latches[gasDeEnergise].must && by.why <= gasDeEnergise)
}

// allowed reports whether a latch could explain an output's acting by now.
func (o *oracle) allowed(out *outputFacts, by driver) bool {
	hurried := false
	for i, space := range o.spaces {
		hurried = hurried || o.latches[i][gasDeEnergise].may && (i == by.space || space.served == by.space)
	}
	l := o.latches[by.space][by.why]
	return l.may && (o.in.Now-l.maySince >= out.After || hurried || out.kept || out.shown.Stop != nil || out.wasStopped)
}
