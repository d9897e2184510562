package simulator

import (
	"strings"
	"testing"
)

func TestConsole(t *testing.T) {
	t.Parallel()
	p := start(t, mixedVessel())
	for _, row := range [][2]string{
		{"status", "at rest, in clean air"},
		{"\uFEFF# a comment\r\n\r\nHOLD \"PPM\" 24.9\r\n", "ok"},
		{"assert TANK\nassert BUTTON\nrelease BUTTON\npress BUTTON", "ok\nok\nok\nok"},
		{"fail LOOP\nfail AFT on\nfail AFT off\njam FAN\nrefuse FAN\nremove AFT\ncut aft\nfreeze fore\nswap FAN VALVE\nforce FAN\nstatus",
			"held: PPM at 24.9, TANK at 60\nfailed: LOOP\njammed: FAN\nrefusing: FAN\nswapped: VALVE, FAN\nremoved: AFT\ncut: aft\nfrozen: fore\nacting: VALVE"},
		{"restore\nforce FAN off\nstatus", "at rest, in clean air"},
		{"leak machinery 2.5\nstatus", "leaking 2.5 kg/h"},
		{"leak machinery 3,5\nhold PPM 28,5\nstatus", "leaking 3.5 kg/h"},
		{"status\nrelease PPM", "PPM at 28.5"},
		{"leak machinery Small\nstatus", "leaking 0.5 kg/h"},
		{"help", "jam TAG [off]"},
		{"flood", `refused: there is no command "flood": type help`},
		{"jam", "write it as: jam TAG [off]"},
		{"hold PPM", "write it as: hold TAG VALUE"},
		{"jam FAN maybe", "neither on nor off"},
		{"jam PPM", `no output "PPM"`},
		{"swap FAN PPM", `no output "PPM"`},
		{"press PPM", `no input "PPM"`},
		{"fail FAN", `no detector or input "FAN"`},
		{"remove X", `no detector, input or output "X"`},
		{"cut X", `no link "X"`},
		{"freeze aft", "has no heartbeat"},
		{"hold PPM 10,000", "not a number"},
		{"hold PPM NaN", "give a number"},
		{"leak galley 1", `no space "galley"`},
		{"leak bridge 1", "holds no ammonia"},
		{"leak machinery huge", "not a size"},
		{"leak machinery -1", "out of range"},
		{"leak machinery NaN", "out of range"},
	} {
		var said []string
		must(t, p.Console(strings.NewReader(row[0]), func(text string) { said = append(said, text) }))
		if answer := strings.Join(said, "\n"); !strings.Contains(answer, row[1]) {
			t.Errorf("%q gave %q, without %q", row[0], answer, row[1])
		}
	}
}
