package logic_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"nh3guard/logic"
)

type dice struct{ *rand.Rand }

func (d dice) oneIn(n int) bool { return d.IntN(n) == 0 }

// sometimes returns the text one time in n.
func (d dice) sometimes(n int, format string, args ...any) string {
	if !d.oneIn(n) {
		return ""
	}
	return fmt.Sprintf(format, args...)
}

func pick[T any](d dice, choices ...T) T { return choices[d.IntN(len(choices))] }

// yard writes a random vessel file.
type yard struct {
	dice
	strings.Builder
	links    []string
	tripping []string // the spaces that can shut down
	points   int
}

// generateVessel returns the vessel file that a scenario calls seed-N.
func generateVessel(seed uint64) []byte {
	y := &yard{dice: dice{rand.New(rand.NewPCG(seed, 1))}}
	y.line("version: 1\nvessel: {id: generated, name: Generated vessel}\nrules: %s", pick(y.dice, "abs-2019", "cr-2024"))
	y.line("timing: {clear_after: %s, silence_for: 5s, escalate_after: 10s}\nlinks:", pick(y.dice, "1s", "3s"))
	for i := range 1 + y.IntN(3) {
		y.links = append(y.links, fmt.Sprint("plc", i))
		// Three timeouts never end on a poll, so the oracle need not say which side that instant is on.
		y.line(`  plc%d: {endpoint: "opc.tcp://127.0.0.1:484%d", security: none, timeout: %s%s}`,
			i, i, pick(y.dice, "400ms", "700ms"), y.sometimes(2, ", heartbeat: ns=1;s=Beat"))
	}

	spaces := []logic.Space{{ID: "plant", Kind: pick(y.dice, logic.Machinery, logic.EngineRoom)}}
	for i := range y.IntN(3) {
		spaces = append(spaces, logic.Space{ID: fmt.Sprint("hold", i), Kind: logic.Refrigerated})
	}
	served := slices.Clone(spaces)
	for i := range y.IntN(4) {
		kind := pick(y.dice, logic.Corridor, logic.Corridor, logic.Storage, logic.ReliefLine)
		spaces = append(spaces, logic.Space{ID: fmt.Sprint(kind, i), Kind: kind, Serves: pick(y.dice, served...).ID})
	}
	spaces = append(spaces, logic.Space{ID: "bridge", Kind: logic.ControlStation})
	y.Shuffle(len(spaces), func(i, j int) { spaces[i], spaces[j] = spaces[j], spaces[i] })
	for _, space := range spaces {
		if space.Kind != logic.ReliefLine && space.Kind != logic.ControlStation {
			y.tripping = append(y.tripping, space.ID)
		}
	}
	y.line("spaces:")
	for _, space := range spaces {
		y.space(space)
	}
	return []byte(y.String())
}

func (y *yard) line(format string, args ...any) { fmt.Fprintf(y, format+"\n", args...) }

func (y *yard) point(prefix, keys string) (tag string) {
	y.points++
	tag = fmt.Sprint(prefix, y.points)
	keys = strings.ReplaceAll(keys, "TAG", tag)
	y.line("      - {tag: %s, link: %s, node: ns=1;s=%[1]s, %[3]s}", tag, pick(y.dice, y.links...), keys)
	return tag
}

func (y *yard) space(space logic.Space) {
	y.line("  - id: %s\n    kind: %s", space.ID, space.Kind)
	if space.Serves != "" {
		y.line("    serves: %s", space.Serves)
	}
	switch space.Kind {
	case logic.ControlStation:
		y.line("    inputs:")
		for _, kind := range []string{"silence_button", "acknowledge_button", "reset_button"} {
			y.point("I", "kind: "+kind)
		}
		y.line("    outputs:")
		for _, kind := range []string{"sounder", "beacon", "engineers_alarm"} {
			y.point("O", "kind: "+kind)
		}
	case logic.ReliefLine:
		y.WriteString(y.sometimes(3, "    alarm_ppm: %d\n", pick(y.dice, 30, 500)))
		y.line("    detectors:")
		y.point("D", "range_ppm: 1000")
	default:
		for _, key := range []string{"alarm_ppm: 15", "shutdown_ppm: 150", "de_energise_ppm: 900", "on_blind: shutdown"} {
			y.WriteString(y.sometimes(4, "    %s\n", key))
		}
		y.detectors(space)
		y.inputs()
		y.outputs()
	}
}

func (y *yard) detectors(space logic.Space) {
	if space.ID != "plant" && y.oneIn(10) {
		return
	}
	y.line("    detectors:")
	for range 1 + y.IntN(3) {
		y.point("D", fmt.Sprint("range_ppm: ", pick(y.dice, 100, 1000, 1000, 10_000, 20_000))+
			y.sometimes(3, ", levels: [%s]", pick(y.dice, "alarm", "alarm, shutdown", "shutdown", "shutdown, de_energise", "de_energise"))+
			y.sometimes(8, ", calibrated: 2026-05-02, calibration_interval: 31d"))
	}
}

func (y *yard) inputs() {
	y.line("    inputs:")
	for range 1 + y.IntN(2) {
		kind := pick(y.dice, logic.InputKinds()...)
		keys := "kind: " + string(kind) + y.sometimes(4, ", invert: true")
		if !strings.HasSuffix(string(kind), "_button") {
			keys += y.sometimes(3, ", delay: 2s") + y.sometimes(4, ", %s", pick(y.dice, "low: 5", "high: 9", "low: 5, high: 9"))
		}
		y.point("I", keys)
	}
}

func (y *yard) outputs() {
	y.line("    outputs:")
	y.point("O", "kind: sounder")
	for _, kind := range logic.OutputKinds() {
		if kind == logic.EngineersAlarm || kind == logic.Sounder || y.oneIn(2) {
			continue
		}
		keys := "kind: " + string(kind)
		if kind != logic.CommonAlarm && kind != logic.CommonFault {
			keys += y.sometimes(8, ", also_from: [%s]", pick(y.dice, y.tripping...))
		}
		feedback := y.sometimes(2, ", feedback: ns=1;s=TAG.FB, within: 2s")
		if !kind.Annunciates() {
			keys += y.sometimes(4, ", after: %s", pick(y.dice, "1s", "6s")) + feedback
		}
		if tag := y.point("O", keys); kind == logic.DelugePump && !y.oneIn(3) {
			y.point("O", "kind: deluge_pump, standby_for: "+tag+feedback)
		}
	}
}

// move is some lines of a scenario that only make sense together.
type move []string

// recovery is the promise that a plant can always be brought back to rest, and then starts quietly.
func recovery(plant *logic.Plant) move {
	lines := move{"calm", "do end_test", "stall 8h", "wait 7s"}
	for _, d := range plant.Detectors {
		if d.CalibrationInterval > 0 {
			lines = append(lines, "do calibrate tag="+d.Tag)
		}
	}
	return append(lines, "do acknowledge", "do reset", "wait 4s", "do acknowledge",
		"expect alarms", "expect only", "restart", "expect alarms", "expect only")
}

// generateVoyage returns what happens to the vessel of that seed.
func generateVoyage(seed uint64, plant *logic.Plant) []move {
	d := dice{rand.New(rand.NewPCG(seed, 2))}
	var moves []move
	for range 40 + d.IntN(40) {
		moves = append(moves, pick(d, gasMove, gasMove, gasMove, troubleMove, troubleMove, crewMove, crewMove, timeMove)(d, plant))
	}
	return append(moves, recovery(plant))
}

func say(format string, args ...any) move { return move{fmt.Sprintf(format, args...)} }

// gasMove favours the values at which something changes.
func gasMove(d dice, plant *logic.Plant) move {
	detector := pick(d, plant.Detectors...)
	setPoint := pick(d, gasLevels[:]...)
	ppm := setPointPPM(plant, plant.Space(detector.Space), setPoint)
	if ppm == never {
		ppm = 12_000
	}
	ppm = pick(d, 0, 0, 0, ppm, ppm, ppm-0.1, 0.8*ppm, 0.8*ppm-0.1, detector.RangePPM, d.Float64()*ppm)
	if !d.oneIn(4) {
		ppm = min(ppm, detector.RangePPM)
	}
	return say("%s %s %.1f", pick(d, "read", "read", "read", "read", "read", "uncertain"), detector.Tag, ppm)
}

func troubleMove(d dice, plant *logic.Plant) move {
	link, output := pick(d, plant.Links...).Name, pick(d, plant.Outputs...).Tag
	detector, input := pick(d, plant.Detectors...).Tag, pick(d, plant.Inputs...).Tag
	return pick(d,
		say("%s %s", pick(d, "cut", "freeze", "halt", "split", "refuse"), link),
		move{"cut " + link, "mend " + link}, move{"cut " + link, "wait 3s"},
		say("mend %s", link), say("mend %s", link),
		say("fail %s", pick(d, detector, detector, input)),
		say("skip %s", pick(d, detector, input, output)),
		say("%s %s", pick(d, "jam", "refuse", "ignore", "hide", "unwire", "lag"), output),
		failureMove(d, plant),
		say("force %s %s", output, pick(d, "acting", "resting")),
		say("read %s %d", input, pick(d, 0, 1, 5, 7, 9)),
		say("break %s part it broke", pick(d, logic.StorageFailed, logic.MQTTLost)),
		move{"calm"}, move{"calm"},
	)
}

// failureMove calls on an output that will not work: a duty pump, if there is one, half of the time.
func failureMove(d dice, plant *logic.Plant) move {
	output := pick(d, plant.Outputs...)
	for _, standby := range plant.Outputs {
		if standby.StandbyFor != "" && d.oneIn(2) {
			output.Tag, output.Space = standby.StandbyFor, standby.Space
		}
	}
	return move{pick(d, "jam ", "refuse ", "ignore ") + output.Tag, "do start effect=deluge space=" + output.Space, "wait 5s"}
}

func crewMove(d dice, plant *logic.Plant) move {
	space, output := pick(d, plant.Spaces...).ID, pick(d, plant.Outputs...).Tag
	detector, span := pick(d, plant.Detectors...).Tag, pick(d, "2s", "20s", "8h", "8h0m1s", "0s")
	reset := pick(d, "do reset", "do reset space="+space)
	return pick(d,
		move{"do acknowledge"}, move{"do acknowledge stale"}, move{"do silence"}, move{"do lamp_test"},
		move{reset}, move{"do acknowledge", reset},
		move{"calm", "wait " + pick(d, "750ms", "1s", "3s", "6s"), "do acknowledge", reset},
		say("press %s", pick(d, plant.Inputs...).Tag), say("press %s", pick(d, plant.Inputs...).Tag),
		say("do start space=%s effect=%s", space, pick(d, "deluge", "water_screen", "evacuation", "emergency_stop")),
		say("do inhibit tag=%s reason=repair for=%s", detector, span),
		say("do stop tag=%s reason=stability for=%s", output, span),
		say("do stop tag=%s reason=stability for=20s", output),
		pick(d, say("do end_inhibit tag=%s", detector), say("do end_stop tag=%s", output), move{"do end_test"}),
		say("do test tag=%s ppm=%d for=%s", detector, pick(d, 0, 25, 300, 10_000), span),
	)
}

func timeMove(d dice, _ *logic.Plant) move {
	return pick(d,
		say("wait %s", pick(d, "250ms", "1s")), move{"wait 2s"}, say("wait %s", pick(d, "3s", "10s")),
		say("stall %s", pick(d, "1s", "5s", "31m")),
		say("clock %s", pick(d, "-1h", "9h", "-100000h", "100000h")),
		move{"save"},
		say("restart %s", pick(d, "down=0s", "down=5s", "down=9h", "down=-1h", "forgetting", "killed")),
	)
}
