package simulator

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"nh3guard/internal/formats/textfile"
)

// order is one command of the console. Its usage has a word in capitals for each argument.
type order struct {
	usage, help string
	do          func(p *Plant, args []string) (answer string, err error)
}

func orders() []order {
	return []order{
		{"leak SPACE SIZE", "small, large, rupture, or kg/h; 0 ends it", plain(leakOrder)},
		{"hold TAG VALUE", "set a detector in ppm, or an input, to a fixed value", plain(holdOrder)},
		{"assert TAG", "set an input to its abnormal value", onName((*Plant).Assert)},
		{"release TAG", "end a hold or an assert", onName((*Plant).Release)},
		{"press TAG", "press a button", onName((*Plant).Press)},
		{"fail TAG [off]", "break a detector or an input", onOff((*Plant).FailDetector)},
		{"offline TAG [off]", "inhibit a detector at its own keypad", onOff((*Plant).Offline)},
		{"jam TAG [off]", "stop an output's equipment from moving", onOff((*Plant).Jam)},
		{"force TAG [off]", "make an output act, or rest, from the PLC's side", onOff((*Plant).Force)},
		{"refuse TAG [off]", "refuse writes to an output", onOff((*Plant).refuseWrites)},
		{"remove TAG [off]", "remove a point from the server", onOff((*Plant).Remove)},
		{"swap TAG TAG", "cross two outputs' wires", plain(func(p *Plant, args []string) error { return p.Swap(args[0], args[1]) })},
		{"cut LINK [off]", "cut a link", onOff((*Plant).Cut)},
		{"freeze LINK [off]", "stop a link's heartbeat", onOff((*Plant).freezeHeartbeat)},
		{"start", "give the PLC its start command, after a reset or a fail-safe", plain(func(p *Plant, _ []string) error { return p.Restart() })},
		{"restore", "end every leak and fault, and start the plant", plain(func(p *Plant, _ []string) error { p.Restore(); return nil })},
		{"status", "show gas, faults and acting outputs", func(p *Plant, _ []string) (string, error) { return p.describe(), nil }},
		{"help", "show this", func(*Plant, []string) (string, error) { return ConsoleHelp(), nil }},
	}
}

// ConsoleHelp lists the commands that [Plant.Console] takes.
func ConsoleHelp() string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, o := range orders() {
		fmt.Fprintf(table, "  %s\t%s\n", o.usage, o.help)
	}
	table.Flush()
	return strings.TrimSuffix(text.String(), "\n")
}

// Console obeys a command from each line of in, and passes each answer or refusal to say, until in ends.
func (p *Plant) Console(in io.Reader, say func(text string)) error {
	lines := bufio.NewScanner(in)
	for lines.Scan() {
		words := splitWords(lines.Text())
		if len(words) == 0 || strings.HasPrefix(words[0], "#") {
			continue
		}
		answer, err := p.obey(strings.ToLower(words[0]), words[1:])
		if err != nil {
			answer = "refused: " + err.Error()
		}
		say(answer)
	}
	return lines.Err()
}

// splitWords splits at spaces, but for those within double quotes.
func splitWords(line string) []string {
	var words []string
	for i, part := range strings.Split(strings.TrimPrefix(line, "\uFEFF"), `"`) {
		if i%2 == 1 {
			words = append(words, part)
		} else {
			words = append(words, strings.Fields(part)...)
		}
	}
	return words
}

func (p *Plant) obey(verb string, args []string) (string, error) {
	for _, o := range orders() {
		usage := strings.Fields(o.usage)
		if usage[0] != verb {
			continue
		}
		most := len(usage) - 1
		if len(args) != most && (usage[most] != "[off]" || len(args) != most-1) {
			return "", errors.New("write it as: " + o.usage)
		}
		return o.do(p, args)
	}
	return "", fmt.Errorf("there is no command %.40q: type help", verb)
}

func plain(do func(*Plant, []string) error) func(*Plant, []string) (string, error) {
	return func(p *Plant, args []string) (string, error) { return "ok", do(p, args) }
}

func onName(do func(*Plant, string) error) func(*Plant, []string) (string, error) {
	return plain(func(p *Plant, args []string) error { return do(p, args[0]) })
}

func onOff(do func(*Plant, string, bool) error) func(*Plant, []string) (string, error) {
	return plain(func(p *Plant, args []string) error {
		on := len(args) == 1 || strings.EqualFold(args[1], "on")
		if !on && !strings.EqualFold(args[1], "off") {
			return fmt.Errorf("%.40q is neither on nor off", args[1])
		}
		return do(p, args[0], on)
	})
}

func leakOrder(p *Plant, args []string) error {
	sizes, err := p.LeakSizes(args[0])
	if err != nil {
		return err
	}
	if i := slices.IndexFunc(sizes, func(size LeakSize) bool { return strings.EqualFold(size.Name, args[1]) }); i >= 0 {
		return p.Leak(args[0], sizes[i].KgPerHour)
	}
	kgPerHour, err := typedNumber(args[1])
	if err != nil {
		return fmt.Errorf("%.40q is not a size: use small, large, rupture, or kg/h such as 2.5", args[1])
	}
	return p.Leak(args[0], kgPerHour)
}

func holdOrder(p *Plant, args []string) error {
	value, err := typedNumber(args[1])
	if err != nil {
		return fmt.Errorf("%.40q is not a number: write it like 24.9 or 10000", args[1])
	}
	return p.Hold(args[0], value)
}

// typedNumber takes a decimal comma too, where it cannot be for thousands.
func typedNumber(text string) (float64, error) {
	if strings.Contains(text, ",") {
		return textfile.Number(text, 0)
	}
	return strconv.ParseFloat(text, 64)
}

// describe puts the status and the acting outputs into words.
func (p *Plant) describe() string {
	status := p.Status()
	var lines, held, acting []string
	for _, gas := range status.Gas {
		lines = append(lines, fmt.Sprintf("%s: %.0f ppm, leaking %.1f kg/h", gas.Space, gas.PPM, gas.LeakKgPerHour))
	}
	for _, h := range status.Held {
		held = append(held, fmt.Sprint(h.Tag, " at ", h.Value))
	}
	p.lock()
	for _, o := range p.outputs {
		if o.acting {
			acting = append(acting, o.tag)
		}
	}
	p.mu.Unlock()
	for _, list := range []struct {
		label string
		names []string
	}{
		{"held", held}, {"failed", status.Failed}, {"offline", status.Offline},
		{"jammed", status.Jammed}, {"refusing", status.Refusing}, {"swapped", status.Swapped},
		{"removed", status.Removed}, {"cut", status.Cut}, {"frozen", status.Frozen}, {"fail-safe", status.FailSafe},
		{"acting", acting}, {"waiting for start", status.AwaitingStart},
	} {
		if len(list.names) > 0 {
			lines = append(lines, list.label+": "+strings.Join(list.names, ", "))
		}
	}
	if lines == nil {
		return "at rest, in clean air"
	}
	return strings.Join(lines, "\n")
}
