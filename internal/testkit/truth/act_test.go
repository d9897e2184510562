package truth

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"nh3guard/logic"
)

// act is one thing that happens in a story.
type act struct {
	at, lasts time.Duration
	kind      string
	target    string  // a room, a tag or a link
	side      string  // a controller
	ppm       float64 // of a leak
}

func (a act) String() string {
	text := fmt.Sprintf("at %v for %v: %s %s (side %s)", a.at, a.lasts, a.kind, a.target, a.side)
	if a.kind == "leak" {
		text = fmt.Sprintf("at %v: %v ppm in %s", a.at, a.ppm, a.target)
	}
	return text
}

// kind is a sort of act.
type kind struct {
	weight  int
	targets func(s *ship, focus *room) []string // nil when it has none
	// claims is what it needs for itself while it lasts. An act is left out if that is taken.
	claims func(a act) string
	// begin returns what ends the act, and whether it could happen at all.
	begin        func(w *world, a act) (end func(), happened bool)
	single, pair bool // it is only for such a ship
}

func (w *world) begin(a act) {
	k, claim := kinds[a.kind], ""
	if k.claims != nil {
		claim = k.claims(a)
	}
	if w.busy[claim] {
		return
	}
	w.trace("ACT %v", a)
	end, happened := k.begin(w, a)
	if !happened {
		return
	}
	w.seen[a.kind]++
	if slices.ContainsFunc(w.rooms, func(r *room) bool { return r.ppm >= alarmPPM }) {
		w.seen[a.kind+" in gas"]++
	}
	if end != nil {
		w.busy[claim] = claim != ""
		w.after(a.lasts, func() {
			w.trace("END %v", a)
			w.busy[claim] = false
			end()
		})
	}
}

func itsTarget(a act) string { return a.target }
func itsSide(a act) string   { return a.side }
func itsCable(a act) string  { return a.side + " to " + a.target }
func itsKind(a act) string   { return a.kind + a.target + a.side }

func among(names string) func(*ship, *room) []string {
	return func(*ship, *room) []string { return strings.Fields(names) }
}

func theRoom(_ *ship, focus *room) []string { return []string{focus.id} }

func itsDetectors(_ *ship, focus *room) (tags []string) {
	for _, d := range focus.detectors {
		tags = append(tags, d.tag)
	}
	return tags
}

func itsEquipment(_ *ship, focus *room) []string {
	tags := strings.Fields(focus.effects[logic.LevelShutdown] + " " + focus.effects[logic.LevelDeEnergise])
	if slices.Contains(tags, "PUMP-1") {
		tags = append(tags, "PUMP-1", "PUMP-2")
	}
	return slices.DeleteFunc(tags, func(tag string) bool { return strings.HasPrefix(tag, "HORN") })
}

var (
	anyLink = among("fore fore aft bus")
	anyPLC  = among("fore fore aft")
)

var kinds = map[string]kind{
	"leak": {weight: 16, targets: theRoom, begin: func(w *world, a act) (func(), bool) {
		w.room(a.target).ppm = a.ppm
		return nil, true
	}},

	string(broken): lying(broken, 3), string(keypad): lying(keypad, 2), string(testGas): lying(testGas, 1), string(forced): lying(forced, 2),
	string(negative): lying(negative, 1), string(silent): lying(silent, 2), string(deadCell): lying(deadCell, 3), string(ruined): lying(ruined, 2),
	"all detectors lie alike": {weight: 3, targets: among("0 1 2 3 4"), begin: lieAlike},

	"jam":             {weight: 3, targets: itsEquipment, claims: itsKind, begin: setting(func(e *equipment) *bool { return &e.jammed })},
	"refused writes":  {weight: 1, targets: itsEquipment, claims: itsKind, begin: setting(func(e *equipment) *bool { return &e.refusing })},
	"welded feedback": {weight: 2, targets: among("PUMP-1 PUMP-1 FAN-1"), claims: itsTarget, begin: weld},

	"cut link":    {weight: 2, targets: anyLink, begin: cutLink},
	"frozen link": {weight: 2, targets: anyLink, claims: itsCable, begin: freezeLink},
	"slow link": {weight: 1, targets: anyLink, claims: itsCable, begin: func(w *world, a act) (func(), bool) {
		return toggle(&w.computer(a.side).cables[linkIndex(a)].slow), true
	}},
	"PLC stop":     {weight: 2, targets: anyPLC, claims: itsTarget, begin: halting(false, false)},
	"PLC restart":  {weight: 1, targets: anyPLC, claims: itsTarget, begin: halting(true, false)},
	"PLC download": {weight: 1, targets: anyPLC, claims: itsTarget, begin: halting(true, true)},

	"restart":          {weight: 2, claims: itsSide, begin: dying(func(c *computer) { c.stop() })},
	"kill":             {weight: 3, claims: itsSide, begin: dying(kill)},
	"lost data folder": {weight: 2, claims: itsSide, begin: dying(loseData)},
	"backup":           {weight: 2, begin: takeBackup},
	"restored backup":  {weight: 2, claims: itsSide, begin: restoreBackup},
	"wrong clock":      {weight: 1, targets: among("-26h -90s 90s 26h"), begin: setClock},
	"renamed in file":  {weight: 2, targets: among("DELUGE-1 DELUGE-3 XV-31 KING-1 hold"), claims: itsSide, begin: rename},
	"lost invert":      {weight: 2, targets: among("KING-1 XV-31 XV-41"), claims: itsSide, begin: loseInvert, single: true},
	"second controller": {weight: 2, claims: itsKind, single: true, begin: func(w *world, _ act) (func(), bool) {
		second := w.computers[1]
		second.disk = disk{}
		second.start()
		return second.kill, true
	}},

	"one-way cut":       {weight: 3, pair: true, begin: parting(false)},
	"two-way cut":       {weight: 4, pair: true, begin: parting(true)},
	"delayed messages":  {weight: 2, pair: true, claims: itsKind, begin: delayMessages},
	"repeated messages": {weight: 2, pair: true, claims: itsKind, begin: repeatMessages},

	"hurried crew":            {weight: 8, claims: claimHabit, begin: hurryAtPanel},
	"hurried crew at buttons": {weight: 2, claims: claimHabit, begin: hurryAtButtons},
	"crew at both panels":     {weight: 4, claims: claimHabit, begin: hurryAtBothPanels, pair: true},
	"inhibit":                 {weight: 3, targets: itsDetectors, claims: func(a act) string { return "inhibit " + a.target }, begin: inhibit},
	"stop":                    {weight: 4, targets: among("DELUGE-1 DELUGE-3 FAN-1"), begin: stopEquipment},
	"manual start":            {weight: 2, targets: among("machinery/deluge machinery/emergency_stop machinery/evacuation factory/deluge factory/emergency_stop"), begin: startAtPanel},
	"button":                  {weight: 1, targets: among("HS-1 HS-2 HS-3"), begin: pressButton},
}

func toggle(flag *bool) (end func()) {
	*flag = true
	return func() { *flag = false }
}

func lying(l lie, weight int) kind {
	return kind{weight: weight, targets: itsDetectors, begin: func(w *world, a act) (func(), bool) { return w.tell(w.detector(a.target), l) }}
}

func (w *world) tell(d *detector, l lie) (end func(), happened bool) {
	if d.lie != honest || l == forced && d.card.modbus || l == negative && !d.card.signed {
		return nil, false
	}
	d.frozenPPM = d.sensed()
	d.lie, d.lies = l, d.lies+1
	w.seen[string(l)+" on "+w.Cards[d.tag]]++
	return func() { d.lie = honest }, true
}

// lieAlike makes one lie of every detector that is in gas, as a common cause does.
func lieAlike(w *world, a act) (func(), bool) {
	var ends []func()
	for _, d := range w.detectors {
		if d.room.ppm == 0 {
			continue
		}
		if end, happened := w.tell(d, []lie{broken, keypad, forced, negative, silent}[a.target[0]-'0']); happened {
			ends = append(ends, end)
		}
	}
	return func() {
		for _, end := range ends {
			end()
		}
	}, len(ends) > 0
}

func setting(flag func(*equipment) *bool) func(*world, act) (func(), bool) {
	return func(w *world, a act) (func(), bool) {
		if e := w.output(a.target); !*flag(e) {
			return toggle(flag(e)), true
		}
		return nil, false
	}
}

// weld sticks the feedback of a motor that is at rest, and that will not start.
func weld(w *world, a act) (func(), bool) {
	e := w.output(a.target)
	if e.jammed || e.moved || e.driven {
		return nil, false
	}
	e.jammed, e.welded, e.weldedAt = true, true, w.now
	return func() { e.jammed, e.welded = false, false }, true
}

func linkIndex(a act) int { return slices.Index(linkNames[:], a.target) }

func cutLink(w *world, a act) (func(), bool) {
	cable := &w.computer(a.side).cables[linkIndex(a)]
	cable.cut++
	return func() { cable.cut-- }, true
}

// freezeLink holds up a link's traffic. A write that timed out still arrives, unless TCP has given it up.
func freezeLink(w *world, a act) (func(), bool) {
	cable := &w.computer(a.side).cables[linkIndex(a)]
	cable.frozen = true
	return func() {
		for _, write := range cable.late {
			if a.lasts <= 3*timeout {
				w.write(linkIndex(a), write)
			}
		}
		cable.frozen, cable.late = false, nil
	}, true
}

// halting stops a PLC. A restart and a download set its variables afresh, and a download ends its sessions too.
func halting(initialise, download bool) func(*world, act) (func(), bool) {
	return func(w *world, a act) (func(), bool) {
		index := linkIndex(a)
		w.stopPLC(index, initialise)
		cut := func(by int) {
			for _, c := range w.computers {
				c.cables[index].cut += by
			}
		}
		if download {
			cut(1)
			w.after(a.lasts/2, func() { cut(-1) })
		}
		return func() { w.runPLC(index, initialise) }, true
	}
}

func parting(bothWays bool) func(*world, act) (func(), bool) {
	return func(w *world, a act) (func(), bool) {
		cut := func(by int) {
			for i, c := range w.sides() {
				if bothWays || c.name == a.side {
					w.network[i].cut += by
				}
			}
		}
		cut(1)
		return func() { cut(-1) }, true
	}
}

func (w *world) channelFrom(side string) *channel { return &w.network[pick(side == "a", 0, 1)] }

func delayMessages(w *world, a act) (func(), bool) {
	ch := w.channelFrom(a.side)
	ch.delay = min(a.lasts/4, 3*time.Second) + tick
	return func() { ch.delay = 0 }, true
}

func repeatMessages(w *world, a act) (func(), bool) {
	return toggle(&w.channelFrom(a.side).repeating), true
}
