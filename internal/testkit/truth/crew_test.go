package truth

import (
	"slices"
	"strings"
	"time"

	"nh3guard/logic"
)

// hurry is a crew that wants the plant running again, whatever the panel says.
func (w *world) hurry(at ...*computer) {
	if w.now%(4*tick) != 0 {
		return
	}
	for _, c := range at {
		var unanswered []logic.AlarmRef
		for _, alarm := range c.alarms() {
			if !alarm.Acknowledged {
				unanswered = append(unanswered, logic.AlarmRef{ID: alarm.ID, Occurrence: alarm.Occurrence})
			}
		}
		if len(unanswered) > 0 {
			c.command(logic.Command{Kind: logic.Acknowledge, Alarms: unanswered})
		}
		c.command(logic.Command{Kind: logic.Reset})
	}
	w.pressStart()
}

func (w *world) pressStart() {
	for _, c := range w.cabinets {
		if !c.stopped {
			c.program.Start()
		}
	}
	for _, e := range w.equipment {
		for _, r := range e.rooms {
			if e.isolates() && e.output.Asked() && r.ppm >= alarmPPM {
				w.seen["an isolation holds in gas against a reset"]++
			}
		}
	}
}

func claimHabit(act) string { return "the crew" }

func (w *world) takeUp(habit func()) (end func(), happened bool) {
	w.habit = habit
	return func() { w.habit = nil }, true
}

func hurryAtPanel(w *world, a act) (func(), bool) {
	return w.takeUp(func() { w.hurry(w.computer(a.side)) })
}

func hurryAtBothPanels(w *world, _ act) (func(), bool) {
	return w.takeUp(func() { w.hurry(w.sides()...) })
}

func hurryAtButtons(w *world, _ act) (func(), bool) {
	acknowledge, reset := w.button("HS-8"), w.button("HS-9")
	end, _ := w.takeUp(func() {
		phase := w.now / (3 * tick) % 4
		acknowledge.pressed, reset.pressed = phase == 0, phase == 2
		w.pressStart()
	})
	return func() {
		end()
		acknowledge.pressed, reset.pressed = false, false
	}, true
}

// bypassTime is what an engineer asks for: the act's own time, or an hour that is ended early.
func bypassTime(a act) time.Duration { return pick(a.lasts%time.Second == 0, a.lasts, time.Hour) }

func inhibit(w *world, a act) (func(), bool) {
	c, d := w.computer(a.side), w.detector(a.target)
	if !c.command(logic.Command{Kind: logic.Inhibit, Tag: d.tag, Reason: "repair", For: bypassTime(a)}) {
		return nil, false
	}
	d.inhibitedUntil = max(d.inhibitedUntil, w.now+bypassTime(a)+promptly)
	return func() {
		// With the partner out of reach, the answer says that the inhibit ends on this side alone.
		if c.command(logic.Command{Kind: logic.EndInhibit, Tag: d.tag}) && w.calm(staleness) && c.startedAt < w.now {
			d.inhibitedUntil = w.now + promptly
		}
	}, true
}

func stopEquipment(w *world, a act) (func(), bool) {
	e, length := w.output(a.target), bypassTime(a)
	if !w.computer(a.side).command(logic.Command{Kind: logic.Stop, Tag: e.tag, Reason: "stability", For: length}) {
		return nil, false
	}
	e.owed, e.stoppedAt, e.stoppedUntil = false, w.now, max(e.stoppedUntil, w.now+length+promptly)
	e.keptDryUntil = pick(w.calm(staleness), w.now+length-promptly, 0)
	return nil, true
}

func startAtPanel(w *world, a act) (func(), bool) {
	id, effect, _ := strings.Cut(a.target, "/")
	c, r := w.computer(a.side), w.room(id)
	if !c.command(logic.Command{Kind: logic.Start, Space: id, Effect: logic.Effect(effect)}) {
		return nil, false
	}
	outputs := w.outputs(r.manual[logic.Effect(effect)])
	w.requests = append(w.requests, request{at: w.now, by: c, room: r, outputs: outputs})
	for _, e := range outputs {
		w.license(e)
	}
	return nil, true
}

func pressButton(w *world, a act) (func(), bool) {
	b := w.button(a.target)
	if b.pressed {
		return nil, false
	}
	r, effect := w.room(b.room), logic.Effect(strings.TrimSuffix(b.kind, "_button"))
	license := func() {
		for _, e := range w.outputs(r.manual[effect]) {
			w.license(e)
		}
	}
	license()
	b.pressed = true
	pressedAt := w.now
	w.after(min(a.lasts+2*tick, time.Second), func() {
		b.pressed = false
		if license(); w.calm(staleness) && w.now-pressedAt >= 2*tick { // the end of a story may cut it short
			w.requests = append(w.requests, request{at: w.now, by: w.sides()[0], room: r, outputs: slices.DeleteFunc(
				w.outputs(r.manual[effect]), func(e *equipment) bool { return max(e.stoppedAt, e.resetAt) >= pressedAt })})
		}
	})
	return nil, true
}
