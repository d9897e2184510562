package probe

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/link/modbus/wire"
)

const (
	// guessTimeout is the longest wait for each guess. Most guesses are wrong, and get no answer.
	guessTimeout = 150 * time.Millisecond
	// guessedDevices is how many unit ids are tried. All 247 would hold up an RTU line for over a minute.
	guessedDevices = 20
)

var usualBauds = []int{9600, 19200, 38400, 4800, 57600, 115200}

// lineSearch looks for devices that do not answer as the vessel file describes them.
type lineSearch struct {
	*check
	open func(config.Link) (asker, error)
}

func (s lineSearch) tell(format string, args ...any) {
	s.notes = append(s.notes, fmt.Sprintf(format, args...))
}

func serialText(s config.Serial) string {
	return fmt.Sprintf("baud: %d, parity: %s, stop_bits: %d", s.Baud, s.Parity, s.StopBits)
}

// explainSilence takes a node of each device that gave nothing usable. All means that no other device did.
func (s lineSearch) explainSilence(ctx context.Context, silent []config.Node, all bool) {
	if len(silent) == 0 || s.tryOtherSettings(ctx, silent[0], all) {
		return
	}
	if found := s.tryOtherDevices(ctx, silent); len(found) >= len(silent) {
		return
	}
	where := "at the device and in the vessel file"
	if s.settings.Protocol != config.ModbusSerial {
		where = "at the device and at its gateway, if it has one"
	}
	s.tell("for a device with no answer or a garbled one, compare the unit id, and compare the baud rate, parity and stop bits %s. "+
		"Then check its power, the A and B wires, the line's termination, and that no two devices have one unit id", where)
}

// answers reports whether a device is there. A refusal shows that as well as a value does.
func answers(line asker, node config.Node) bool {
	request := wire.Read(node)
	request.Count = 1
	_, err := line.Ask(request)
	return err == nil || refusal(err)
}

func (s lineSearch) guessing() config.Link {
	settings := s.settings
	settings.Timeout = min(settings.Timeout, guessTimeout)
	return settings
}

// tryOtherSettings tries the usual baud rates and parities on a serial port, and the other framing on a network.
func (s lineSearch) tryOtherSettings(ctx context.Context, node config.Node, all bool) (found bool) {
	works := func(settings config.Link) bool {
		line, err := s.open(settings)
		if err != nil {
			return false
		}
		defer line.Close()
		return ctx.Err() == nil && answers(line, node)
	}
	settings := s.guessing()
	if settings.Protocol != config.ModbusSerial {
		scheme := "modbus+rtu"
		if settings.Protocol = config.ModbusRTU; s.settings.Protocol == config.ModbusRTU {
			settings.Protocol, scheme = config.ModbusTCP, "modbus"
		}
		if found = all && works(settings); found {
			_, address, _ := strings.Cut(settings.Endpoint, "://")
			s.tell(`device %d answers in the other framing; write "endpoint: %s://%s"`, node.Device, scheme, address)
		}
		return found
	}
	for _, settings.Serial.Baud = range usualBauds {
		for _, settings.Serial.Parity = range []string{"even", "none", "odd"} {
			if settings.Serial != s.settings.Serial && works(settings) {
				s.tell("device %d answers with another baud rate or parity (%s). The vessel file and every device on the line must have the same",
					node.Device, serialText(settings.Serial))
				return true
			}
		}
	}
	return false
}

// tryOtherDevices asks the unit ids that are the most likely to have been meant, and returns those that answer.
func (s lineSearch) tryOtherDevices(ctx context.Context, silent []config.Node) (found []uint8) {
	line, err := s.open(s.guessing())
	if err != nil {
		return nil
	}
	defer line.Close()
	var tried []uint8
	for _, id := range s.otherDevices(silent) {
		if len(found) == len(silent) || ctx.Err() != nil {
			return found
		}
		node := silent[0]
		if node.Device, tried = id, append(tried, id); answers(line, node) {
			found = append(found, id)
			s.tell(`unit id %d answers, and the vessel file does not use it. If it is a device that does not answer, write "device: %[1]d"`, id)
		}
	}
	if slices.Sort(tried); len(found) == 0 {
		s.tell("these other unit ids do not answer either: %s", strings.Trim(fmt.Sprint(tried), "[]"))
	}
	return found
}

// otherDevices lists unit ids that the file does not use: those next to a silent one, factory settings, and then the lowest.
func (s lineSearch) otherDevices(silent []config.Node) (ids []uint8) {
	tcp := s.settings.Protocol == config.ModbusTCP
	add := func(guesses ...int) {
		for _, id := range guesses {
			valid := id >= 1 && id <= 247 || tcp && (id == 0 || id == 255)
			used := slices.ContainsFunc(s.points, func(p *point) bool { return int(p.node.Device) == id })
			if valid && !used && len(ids) < guessedDevices && !slices.Contains(ids, uint8(id)) {
				ids = append(ids, uint8(id))
			}
		}
	}
	for _, node := range silent {
		add(int(node.Device)+1, int(node.Device)-1)
	}
	add(1, 247, 255, 0)
	for id := range 248 {
		add(id)
	}
	return ids
}
