package survey

import (
	"fmt"
	"slices"
	"time"

	"nh3guard/logic"
)

// timingSlack is how much later than its time a wait may be seen to end.
const timingSlack = 2 * time.Second

// confirmation is a trip's wait for a second detector.
type confirmation struct {
	within time.Duration
	until  alarmKey // the alarm that ends it
	// confirmed means that a second detector has gas already, so the trip must not wait.
	confirmed bool
}

func (c *confirmation) describe() string {
	if c == nil {
		return ""
	}
	return fmt.Sprintf(" The trip may wait %s for a second detector, and no longer.", formatSpan(c.within))
}

// confirmers returns the other detectors of a space that can confirm a shutdown.
func (t table) confirmers(d *logic.Detector) []*logic.Detector {
	return slices.DeleteFunc(t.covering(t.Space(d.Space)), func(other *logic.Detector) bool {
		return other == d || !t.measures(other, logic.LevelAlarm)
	})
}

// awaitConfirmation delays what one detector's trip must do. Where it is not certain that
// another detector could confirm it, the trip may also come at once, which is the safe side.
func (e *expectation) awaitConfirmation(d *logic.Detector, level logic.Level) {
	space := e.table.Space(d.Space)
	if space.ConfirmWithin == 0 || level < logic.LevelShutdown || len(e.table.detectors(space)) < 2 {
		return
	}
	e.waits = &confirmation{within: space.ConfirmWithin, until: alarmKey{gasAlarms[level], d.Tag}}
	certain := level == logic.LevelShutdown && !d.ExhaustDuct && len(e.table.confirmers(d)) > 0
	if certain {
		e.alarms = append(e.alarms, alarmKey{logic.GasUnconfirmed, d.Tag})
	}
	for i, want := range e.outputs {
		if want.level < logic.LevelShutdown {
			continue
		}
		if want.due += space.ConfirmWithin; certain {
			want.earliest += space.ConfirmWithin
		}
		e.outputs[i] = want
	}
}

// confirmationSteps shows that a second detector ends the wait. The controller takes a test of one
// detector only, and gas on another as real, so both get real gas and nothing is withheld.
func (t table) confirmationSteps(space *logic.Space) []Step {
	detectors := t.covering(space)
	i := slices.IndexFunc(detectors, func(d *logic.Detector) bool { return t.measures(d, logic.LevelShutdown) && len(t.confirmers(d)) > 0 })
	if space.ConfirmWithin == 0 || i < 0 {
		return nil
	}
	d, second := detectors[i], t.confirmers(detectors[i])[0]
	low, high := t.setPoint(space, logic.LevelAlarm), t.setPoint(space, logic.LevelShutdown)
	alarm := t.gasTrial(second, low)
	alarm.ask = fmt.Sprintf("Apply test gas of at least %s and less than %s to %s. Keep it there.", formatPPM(low), formatPPM(high), second.Tag)
	trip := trial{
		label: fmt.Sprintf("%s at %s, with %s", d.Tag, formatPPM(high), alarm.label), want: t.confirmedGas(d, high),
		ask:     fmt.Sprintf("Keep the gas on %s. Apply test gas to %s until it reads %s.", second.Tag, d.Tag, formatPPM(high)),
		stimuli: []Stimulus{alarm.stimuli[0], {Kind: Gas, Tag: d.Tag, Value: high}},
	}
	trip.want.alarms = append(trip.want.alarms, alarm.want.alarms...)
	trip.want.waits = &confirmation{within: space.ConfirmWithin, until: alarmKey{logic.GasShutdown, d.Tag}, confirmed: true}
	return []Step{{
		ID: "confirm/" + space.ID, Tag: d.Tag, Title: "A second detector confirms the shutdown immediately", Clause: t.gasClause(space, logic.LevelShutdown),
		Expected: fmt.Sprintf("With %s at %s, the trip from %s does not wait %s: %s.",
			second.Tag, formatPPM(low), d.Tag, formatSpan(space.ConfirmWithin), trip.want.brief()),
		Ways:   []Way{{Method: ByHand, Instruction: "You need two bottles. " + alarm.ask + " " + trip.ask, Warnings: trip.want.warnings()}},
		trials: []trial{alarm, trip},
	}}
}

// judgeConfirmation measures the wait for a second detector, from the reading to its trip.
func (w *watch) judgeConfirmation() *int64 {
	waits := w.want.waits
	if waits == nil || w.tripped.IsZero() || w.arrived.IsZero() {
		return nil // a trip that never came is a problem already
	}
	waited := max(w.tripped.Sub(w.arrived), 0)
	switch {
	case waits.confirmed && waited > min(waits.within/2, timingSlack):
		w.problem("%s: the trip waited %s, although a second detector confirmed it.", w.trial.label, formatMS(waited.Milliseconds()))
	case waited > waits.within+timingSlack:
		w.problem("%s: the trip waited %s, and the limit is %s.", w.trial.label, formatMS(waited.Milliseconds()), formatSpan(waits.within))
	}
	return new(waited.Milliseconds())
}
