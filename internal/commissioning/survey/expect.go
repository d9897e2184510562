package survey

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"nh3guard/logic"
)

// expectation is all that a cause must bring about. Nothing else may happen.
type expectation struct {
	table   table
	outputs map[int]wanted // by index in the plant
	alarms  []alarmKey
	latches []string // spaces
	missing []string // sentences
	// lostLink names a link that is down, whose outputs can be neither written nor judged.
	lostLink string
	// allowed holds the tags of outputs that may act, but need not.
	allowed []string
	waits   *confirmation // nil unless the trip may wait for a second detector
}

// wanted is an output that must act.
type wanted struct {
	level    logic.Level   // the gas level that starts it, if gas does
	earliest time.Duration // from the stimulus
	due      time.Duration
	jammed   bool // on purpose, so no feedback will come
	withheld bool // the controller must show that it would act, and it must not
}

// alarmKey names an alarm by its kind and its tag, space or link.
type alarmKey struct {
	kind logic.AlarmKind
	of   string
}

func keyOf(alarm logic.Alarm) alarmKey {
	_, of, _ := strings.Cut(alarm.ID, ":")
	return alarmKey{alarm.Kind, cmp.Or(alarm.Tag, of)}
}

func (t table) nothing() expectation { return expectation{table: t, outputs: map[int]wanted{}} }

// gas is what one detector's reading must do.
func (t table) gas(d *logic.Detector, ppm float64) expectation {
	e := t.confirmedGas(d, ppm)
	e.awaitConfirmation(d, t.level(d, ppm))
	return e
}

// confirmedGas is what a reading must do when nothing waits for a second detector.
func (t table) confirmedGas(d *logic.Detector, ppm float64) expectation {
	e, space, reached := t.nothing(), t.Space(d.Space), t.level(d, ppm)
	for _, level := range gasLevels {
		if level <= reached {
			e.alarms = append(e.alarms, alarmKey{gasAlarms[level], d.Tag})
		}
	}
	if reached >= logic.LevelAlarm {
		e.stations(logic.LevelAlarm)
		e.relays(logic.CommonAlarm, space.ID, logic.LevelAlarm)
		if space.Kind != logic.ReliefLine {
			e.alarm(space, logic.LevelAlarm)
		}
	}
	if reached >= logic.LevelShutdown {
		e.shutDown(space)
		if home := t.home(space); home != space {
			e.alarm(home, logic.LevelShutdown)
			e.relays(logic.CommonAlarm, home.ID, logic.LevelShutdown)
			e.shutDown(home)
		}
	}
	if reached == logic.LevelDeEnergise {
		e.add(space, kinds{logic.PowerIsolation}, logic.LevelDeEnergise)
		for i, want := range e.outputs { // de-energising skips the waits
			want.earliest = 0
			if t.Outputs[i].Space == space.ID {
				want.due = 0
			}
			e.outputs[i] = want
		}
	}
	return e
}

// signal is what an asserted input must do.
func (t table) signal(in *logic.Input) expectation {
	e, space, traits := t.nothing(), t.Space(in.Space), in.Kind.Traits()
	e.alarms = []alarmKey{{logic.AlarmKind(in.Kind), in.Tag}}
	e.stations(logic.LevelNormal)
	if traits.SoundsLocally {
		e.add(space, kinds{logic.Sounder}, logic.LevelNormal)
	}
	if logic.AlarmKind(in.Kind) == engineersCalled {
		e.callEngineers(0)
	}
	if traits.Role == logic.Starts {
		e.start(space, traits.Effect)
	}
	for i, want := range e.outputs {
		want.earliest, want.due = want.earliest+in.Delay, want.due+in.Delay
		e.outputs[i] = want
	}
	return e
}

// fault is what one failed detector must do.
func (t table) fault(d *logic.Detector) expectation {
	e, space := t.nothing(), t.Space(d.Space)
	e.alarms = []alarmKey{{logic.DetectorFault, d.Tag}}
	e.stations(logic.LevelNormal)
	e.relays(logic.CommonFault, space.ID, logic.LevelNormal)
	if slices.Equal(t.covering(space), []*logic.Detector{d}) {
		e.alarms = append(e.alarms, alarmKey{logic.Blind, space.ID})
		e.blind(space)
	}
	return e
}

// linkLoss is what a lost link must do: one alarm, however many points it carries.
func (t table) linkLoss(link string) expectation {
	e := t.nothing()
	e.alarms = []alarmKey{{logic.LinkLost, link}}
	e.stations(logic.LevelNormal)
	e.relays(logic.CommonFault, "", logic.LevelNormal)
	for _, out := range t.Outputs {
		if out.Kind == logic.CommonFault {
			e.allowed = append(e.allowed, out.Tag) // its space may have points on the link
		}
	}
	for i := range t.Spaces {
		detectors := t.covering(&t.Spaces[i])
		elsewhere := slices.ContainsFunc(detectors, func(d *logic.Detector) bool { return d.Link != link })
		if len(detectors) > 0 && !elsewhere {
			e.blind(&t.Spaces[i])
		}
	}
	return e
}

// start adds a manual start. A button in a corridor or store that has no such output is for the space that it serves.
func (e *expectation) start(space *logic.Space, effect logic.Effect) {
	started := manualEffects[effect]
	if len(e.table.outputs(space, started...)) == 0 {
		space = e.table.home(space)
	}
	if effect == logic.StartEmergencyStop {
		e.shutDownDry(space)
	} else {
		e.latch(space)
		e.add(space, started, logic.LevelNormal)
		e.borrow(space, started)
	}
	if len(e.tags(started...)) == 0 {
		e.lack(lacks(space, equipment{kind: started[0]}))
	}
}

func (e *expectation) blind(space *logic.Space) {
	if space.ShutdownWhenBlind && space.Kind != logic.ReliefLine {
		e.shutDownDry(space)
		e.shutDownDry(e.table.home(space))
	}
}

func (e *expectation) shutDownDry(space *logic.Space) {
	e.latch(space)
	e.add(space, dryShutdown, logic.LevelNormal)
	e.borrow(space, dryShutdown)
}

// borrow adds the outputs of some kinds that serve the space from another.
func (e *expectation) borrow(space *logic.Space, acting kinds) {
	for i, out := range e.table.Outputs {
		if slices.Contains(acting, out.Kind) && slices.Contains(out.AlsoFrom, space.ID) && out.StandbyFor == "" {
			e.want(i, logic.LevelNormal)
		}
	}
}

// relays adds the common relays of a kind that cover a space: its own, and those of the control stations.
func (e *expectation) relays(kind logic.OutputKind, space string, level logic.Level) {
	for i, out := range e.table.Outputs {
		if out.Kind == kind && (out.Space == space || e.table.Space(out.Space).Kind == logic.ControlStation) {
			e.want(i, level)
		}
	}
}

// engineersCalled is the alarm of a call from a button or the panel.
const engineersCalled logic.AlarmKind = "engineers_call_button"

func (e *expectation) callEngineers(after time.Duration) {
	for i, out := range e.table.Outputs {
		if out.Kind == logic.EngineersAlarm {
			e.outputs[i] = wanted{earliest: after, due: after}
		}
	}
	if len(e.tags(logic.EngineersAlarm)) == 0 {
		e.lack("The vessel has no engineers_alarm output, which this step requires.")
	}
}

func (e *expectation) shutDown(space *logic.Space) {
	e.latch(space)
	e.add(space, shutdownEffects[space.Kind], logic.LevelShutdown)
	for i, out := range e.table.Outputs {
		if slices.Contains(out.AlsoFrom, space.ID) {
			e.want(i, logic.LevelShutdown)
		}
	}
	for _, need := range shutdownNeeds[e.table.Rules.Name][space.Kind] {
		meets := func(out logic.Output) bool {
			acts := out.Space == space.ID || slices.Contains(out.AlsoFrom, space.ID)
			return acts && out.Kind == need.kind && (need.line == "" || out.Line == need.line)
		}
		if !slices.ContainsFunc(e.table.Outputs, meets) {
			e.lack(lacks(space, need))
		}
	}
}

func (e *expectation) latch(space *logic.Space) {
	e.latches = append(e.latches, space.ID)
	e.add(space, kinds{logic.Beacon}, logic.LevelShutdown)
}

// stations adds the sounders and beacons of the control stations, which must have one of each between them.
func (e *expectation) stations(level logic.Level) {
	for _, kind := range localAlarms {
		fitted := false
		for i, out := range e.table.Outputs {
			if out.Kind == kind && e.table.Space(out.Space).Kind == logic.ControlStation {
				e.want(i, level)
				fitted = true
			}
		}
		if !fitted {
			e.lack(fmt.Sprintf("No control station has a %s output, which the rules require.", kind))
		}
	}
}

func (e *expectation) add(space *logic.Space, acting kinds, level logic.Level) {
	for _, i := range e.table.outputs(space, acting...) {
		e.want(i, level)
	}
}

// alarm adds a space's own sounders and beacons, of which it must have one each.
func (e *expectation) alarm(space *logic.Space, level logic.Level) {
	e.add(space, localAlarms, level)
	for _, kind := range localAlarms {
		if len(e.table.outputs(space, kind)) == 0 {
			e.lack(lacks(space, equipment{kind: kind}))
		}
	}
}

func lacks(space *logic.Space, need equipment) string {
	return fmt.Sprintf("%s has no %s output, which this step requires.", space.Name, strings.TrimSpace(need.line+" "+string(need.kind)))
}

func (e *expectation) lack(sentence string) {
	if !slices.Contains(e.missing, sentence) {
		e.missing = append(e.missing, sentence)
	}
}

// want adds an output. Causes are added lowest level first, and the first stands.
func (e *expectation) want(i int, level logic.Level) {
	if _, ok := e.outputs[i]; !ok {
		after := e.table.Outputs[i].After
		e.outputs[i] = wanted{level: level, earliest: after, due: after}
	}
}

// longest is the time by which every output should have acted and given its feedback.
func (e *expectation) longest() (longest time.Duration) {
	for i, want := range e.outputs {
		longest = max(longest, want.due+e.table.Outputs[i].Within)
	}
	return longest
}

// tags lists the outputs of some kinds that must act, in the vessel file's order.
func (e *expectation) tags(kinds ...logic.OutputKind) (tags []string) {
	for _, i := range slices.Sorted(maps.Keys(e.outputs)) {
		if out := &e.table.Outputs[i]; slices.Contains(kinds, out.Kind) {
			tags = append(tags, out.Tag)
		}
	}
	return tags
}
