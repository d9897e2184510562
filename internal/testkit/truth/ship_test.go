package truth

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/simulator/plc"
	"nh3guard/logic"
)

// The set points of the rules, and the times in the vessel file.
const (
	alarmPPM, shutdownPPM, deEnergisePPM = 25, 300, 10_000

	tick         = 125 * time.Millisecond // one poll
	timeout      = time.Second
	clearAfter   = 3 * time.Second
	feedbackTime = 2 * time.Second
	confirmTime  = 6 * time.Second
	travelTime   = 2 * tick
)

var setPoints = [...]float64{logic.LevelAlarm: alarmPPM, logic.LevelShutdown: shutdownPPM, logic.LevelDeEnergise: deEnergisePPM}

// The links, in the order of the vessel file.
const (
	fore = iota // a PLC
	aft         // another
	bus         // Modbus detectors

	linkCount
)

var linkNames = [linkCount]string{"fore", "aft", "bus"}

// build is what differs from one story's ship to the next.
type build struct {
	Pair, Confirm, ShutdownWhenBlind bool
	SlowBeat                         bool              // the heartbeat changes only as often as the manual asks
	Cards                            map[string]string // by detector
}

// room is a space, and what its gas must do. The lists come from the rules, and not from the logic.
type room struct {
	id, keys  string
	effects   [logic.LevelDeEnergise + 1]string // tags, at each level
	manual    map[logic.Effect]string
	detectors []*detector
	served    *room

	ppm   float64
	gasAt time.Duration // when there last was any
}

// equipment is something that an output moves.
type equipment struct {
	tag      string
	room     string
	kind     logic.OutputKind
	link     int
	invert   bool
	feedback bool
	after    time.Duration
	keys     string

	output   *plc.Output
	variable [2]bool // each side's, in the PLC
	moved    bool    // it has really closed, opened, started or sounded
	driven   bool
	drivenAt time.Duration

	jammed, welded, refusing bool
	record
}

// button is a push button on the fore PLC.
type button struct {
	tag, room, kind string
	invert, pressed bool
}

func (e *equipment) isolates() bool {
	return e.kind == logic.IsolationValve || e.kind == logic.ShutdownStep || e.kind == logic.PowerIsolation
}

func (e *equipment) isWater() bool { return e.kind == logic.Deluge }

// ship is all that is really aboard.
type ship struct {
	build
	rooms     []*room
	detectors []*detector
	equipment []*equipment
	buttons   []*button
}

func newShip(b build) *ship {
	const machineryTrip = "DELUGE-1 PUMP-1 FAN-1 KING-1 COMP-1"
	s := &ship{build: b}
	s.rooms = []*room{
		{id: "machinery", keys: "kind: machinery", effects: [...]string{1: "HORN-1 LAMP-9", machineryTrip, "POWER-1"},
			manual: map[logic.Effect]string{logic.StartDeluge: "DELUGE-1 PUMP-1", logic.StartEmergencyStop: "KING-1 COMP-1", logic.StartEvacuation: "FAN-1"}},
		{id: "store", keys: "kind: storage, serves: machinery", effects: [...]string{1: "HORN-2 LAMP-9", machineryTrip + " HORN-1", "POWER-2"}},
		{id: "factory", keys: "kind: refrigerated", effects: [...]string{1: "HORN-3 LAMP-9", "DELUGE-3 PUMP-1 XV-31 XV-32", ""},
			manual: map[logic.Effect]string{logic.StartDeluge: "DELUGE-3 PUMP-1", logic.StartEmergencyStop: "XV-31 XV-32"}},
		{id: "hold", keys: "kind: refrigerated", effects: [...]string{1: "HORN-4 LAMP-9", "XV-41 XV-42", ""}},
		{id: "ecr", keys: "kind: control_station"},
	}
	s.room("store").served = s.room("machinery")
	for _, d := range []detector{
		{tag: "AT-11", in: "machinery"}, {tag: "AT-12", in: "machinery"},
		{tag: "AT-13", in: "machinery", rangePPM: 20_000}, {tag: "AT-14", in: "machinery", duct: true},
		{tag: "AT-21", in: "store"}, {tag: "AT-22", in: "store", rangePPM: 10_000},
		{tag: "AT-31", in: "factory"}, {tag: "AT-32", in: "factory", link: aft},
		{tag: "AT-41", in: "hold", link: bus}, {tag: "AT-42", in: "hold", link: bus},
	} {
		d.room, d.card, d.rangePPM, d.device = s.room(d.in), cards[b.Cards[d.tag]], max(d.rangePPM, 1000), len(s.detectors)+1
		s.detectors, d.room.detectors = append(s.detectors, &d), append(d.room.detectors, &d)
	}
	s.equipment = []*equipment{
		{tag: "HORN-1", room: "machinery", kind: logic.Sounder},
		{tag: "DELUGE-1", room: "machinery", kind: logic.Deluge},
		{tag: "PUMP-1", room: "machinery", kind: logic.DelugePump, feedback: true, keys: ", also_from: [factory]"},
		{tag: "PUMP-2", room: "machinery", kind: logic.DelugePump, feedback: true, keys: ", standby_for: PUMP-1"},
		{tag: "FAN-1", room: "machinery", kind: logic.GasEvacuation, feedback: true},
		{tag: "KING-1", room: "machinery", kind: logic.ShutdownStep, invert: true},
		{tag: "COMP-1", room: "machinery", kind: logic.ShutdownStep, invert: true, feedback: true, after: 2 * time.Second},
		{tag: "POWER-1", room: "machinery", kind: logic.PowerIsolation, feedback: true},
		{tag: "HORN-2", room: "store", kind: logic.Sounder},
		{tag: "POWER-2", room: "store", kind: logic.PowerIsolation},
		{tag: "HORN-3", room: "factory", kind: logic.Sounder},
		{tag: "DELUGE-3", room: "factory", kind: logic.Deluge},
		{tag: "XV-31", room: "factory", kind: logic.IsolationValve, invert: true, feedback: true, keys: ", line: supply"},
		{tag: "XV-32", room: "factory", kind: logic.IsolationValve, link: aft, keys: ", line: return"},
		{tag: "HORN-4", room: "hold", kind: logic.Sounder},
		{tag: "XV-41", room: "hold", kind: logic.IsolationValve, link: aft, invert: true, keys: ", line: supply"},
		{tag: "XV-42", room: "hold", kind: logic.IsolationValve, link: aft, invert: true, feedback: true, keys: ", line: return"},
		{tag: "HORN-9", room: "ecr", kind: logic.Sounder},
		{tag: "LAMP-9", room: "ecr", kind: logic.Beacon},
	}
	s.buttons = []*button{
		{tag: "HS-1", room: "machinery", kind: "deluge_button", invert: true},
		{tag: "HS-2", room: "machinery", kind: "emergency_stop_button"},
		{tag: "HS-3", room: "factory", kind: "deluge_button"},
		{tag: "HS-8", room: "ecr", kind: "acknowledge_button"},
		{tag: "HS-9", room: "ecr", kind: "reset_button"},
	}
	return s
}

func find[T any](list []*T, name string, nameOf func(*T) string) *T {
	if i := slices.IndexFunc(list, func(item *T) bool { return nameOf(item) == name }); i >= 0 {
		return list[i]
	}
	return nil
}

func (s *ship) room(id string) *room {
	return find(s.rooms, id, func(r *room) string { return r.id })
}

func (s *ship) detector(tag string) *detector {
	return find(s.detectors, tag, func(d *detector) string { return d.tag })
}

func (s *ship) output(tag string) *equipment {
	return find(s.equipment, tag, func(e *equipment) string { return e.tag })
}

func (s *ship) button(tag string) *button {
	return find(s.buttons, tag, func(b *button) string { return b.tag })
}

func (s *ship) outputs(tags string) (list []*equipment) {
	for tag := range strings.FieldsSeq(tags) {
		list = append(list, s.output(tag))
	}
	return list
}

// edit is a change to the vessel file. The ship stays as it is.
type edit struct {
	lostInvert string // a tag
	renamed    string // a tag or a room
}

// name returns what the edited file calls something, and original is its reverse.
func (e edit) name(name string) string {
	if name == e.renamed {
		return name + renamedSuffix
	}
	return name
}

func original(name string) string { return strings.TrimSuffix(name, renamedSuffix) }

const renamedSuffix = "-new"

// load writes the ship's vessel file, and reads it as the controller does.
func (s *ship) load(e edit) (*config.Vessel, error) {
	var file strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&file, format+"\n", args...) }
	only := func(wanted bool, keys string) string {
		if wanted {
			return keys
		}
		return ""
	}
	line("version: 1\nvessel: {id: truth, name: Simulated ship}\nrules: abs-2019\ntiming: {poll: %v, clear_after: %v}", tick, clearAfter)
	line("%s\nlinks:", only(s.Pair, `pair: {a: "127.0.0.1:7400", b: "127.0.0.1:7401", secret_file: pair.secret}`))
	for i, name := range linkNames[:bus] {
		line(`  %s: {endpoint: "opc.tcp://127.0.0.1:484%d", security: none, timeout: %v, heartbeat: ns=1;s=Beat, watchdog: ns=1;s=Dog%s}`,
			name, i, timeout, only(s.Pair, ", watchdog_b: ns=1;s=Dog.B"))
	}
	line("  bus: {endpoint: \"modbus://127.0.0.1:5020\", timeout: %v}\nspaces:", timeout)
	for _, r := range s.rooms {
		var detectors, inputs, outputs []string
		for _, d := range r.detectors {
			keys := strings.NewReplacer("NODE", "ns=1;s="+d.tag).Replace(d.card.keys)
			detectors = append(detectors, fmt.Sprintf("{tag: %s, link: %s, range_ppm: %v, %s%s%s%s}", d.tag, linkNames[d.link], d.rangePPM, keys,
				only(d.link == bus, fmt.Sprint(", device: ", d.device)), only(d.wide(), ", levels: [de_energise]"), only(d.duct, ", exhaust_duct: true")))
		}
		for _, b := range s.buttons {
			if b.room == r.id {
				inputs = append(inputs, fmt.Sprintf("{tag: %s, link: fore, node: ns=1;s=%[1]s, kind: %s, invert: %v}", b.tag, b.kind, b.invert))
			}
		}
		for _, o := range s.equipment {
			if node := "ns=1;s=" + o.tag; o.room == r.id {
				outputs = append(outputs, fmt.Sprintf("{tag: %s, link: %s, node: %s, kind: %s%s%s%s%s%s}", e.name(o.tag), linkNames[o.link], node, o.kind, o.keys,
					only(o.invert && e.lostInvert != o.tag, ", invert: true"), only(o.after > 0, fmt.Sprint(", after: ", o.after)),
					only(o.feedback, fmt.Sprintf(", feedback: %s.FB, within: %v", node, feedbackTime)), only(s.Pair, ", node_b: "+node+".B")))
			}
		}
		line("  - {id: %s, name: %s, %s%s%s, detectors: [%s], inputs: [%s], outputs: [%s]}", e.name(r.id), r.id, r.keys,
			only(s.confirms(r), fmt.Sprint(", confirm_within: ", confirmTime)), only(s.ShutdownWhenBlind && r.id == "hold", ", on_blind: shutdown"),
			strings.Join(detectors, ", "), strings.Join(inputs, ", "), strings.Join(outputs, ", "))
	}
	return config.Parse("the simulated ship", []byte(file.String()))
}

func (s *ship) confirms(r *room) bool { return s.Confirm && (r.id == "machinery" || r.id == "factory") }
