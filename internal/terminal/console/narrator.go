package console

import (
	"fmt"
	"io"
	"math"
	"strings"
	"sync"
	"time"

	"nh3guard/controller"
	"nh3guard/logic"
)

const (
	// A concentration is shown again once it has moved by this factor, and is above the floor.
	notableChange = 1.5
	floorPPM      = 2
	scaleCells    = 24
	scaleTopPPM   = 20_000
)

// Narrator prints what happens, a line at a time. It is safe for concurrent use.
type Narrator struct {
	mutex   sync.Mutex
	out     io.Writer
	began   time.Time
	outputs map[string]string // what each does, by tag
	shown   map[string]gasLine
}

type gasLine struct {
	ppm   float64
	level logic.Level
}

// NewNarrator returns a narrator whose clock starts now.
func NewNarrator(out io.Writer, plant *logic.Plant) *Narrator {
	n := &Narrator{out: out, began: time.Now(), outputs: map[string]string{}, shown: map[string]gasLine{}}
	for _, o := range plant.Outputs {
		does := o.Name
		if does == "" {
			does = strings.ReplaceAll(string(o.Kind), "_", " ")
		}
		n.outputs[o.Tag] = fmt.Sprintf("%-10s  %s, %s", o.Tag, does, plant.Space(o.Space).Name)
	}
	return n
}

// Say prints one line.
func (n *Narrator) Say(topic, text string) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	seconds := int(time.Since(n.began).Seconds())
	fmt.Fprintf(n.out, "%2d:%02d  %-9s  %s\n", seconds/60, seconds%60, topic, plain(text))
}

// Event prints an event, unless another line says as much.
func (n *Narrator) Event(event logic.Event) {
	switch event.Kind {
	case logic.AlarmRaised:
		n.Say(strings.ToUpper(string(event.Priority)), cite(event.Text, event.Clause))
	case logic.AlarmCleared:
		n.Say("cleared", event.Text)
	case logic.OutputDemanded:
		n.Say("  acts", n.outputs[event.Tag])
	case logic.OutputReleased:
		n.Say("  rests", n.outputs[event.Tag])
	default:
		if event.Actor != "" {
			n.Say("crew", fmt.Sprintf("%s (%s, by %s)", event.Text, event.Kind, event.Actor))
		}
	}
}

func cite(text, clause string) string {
	if clause == "" {
		return text
	}
	return text + "  [" + clause + "]"
}

// Gas prints each space whose concentration has changed notably. Only one goroutine may call it.
func (n *Narrator) Gas(snapshot *controller.Snapshot) {
	for _, space := range snapshot.Spaces {
		if space.PPM == nil {
			continue // its alarm says why
		}
		last, now := n.shown[space.ID], gasLine{*space.PPM, space.Level}
		ratio := max(now.ppm, floorPPM) / max(last.ppm, floorPPM)
		if ratio >= notableChange || ratio <= 1/notableChange || now.level > last.level {
			n.shown[space.ID] = now
			n.Say("gas", fmt.Sprintf("%s  %s: %s", scale(&space), space.Name, concentration(&space)))
		}
	}
}

// scale draws a logarithmic bar, with a mark at each set point.
func scale(space *logic.SpaceView) string {
	cell := func(ppm float64) int {
		return min(int(scaleCells*math.Log(max(ppm, 1))/math.Log(scaleTopPPM)), scaleCells-1)
	}
	bar := []byte(strings.Repeat("#", cell(*space.PPM)) + strings.Repeat(".", scaleCells-cell(*space.PPM)))
	for _, setPoint := range space.SetPoints {
		bar[cell(setPoint.PPM)] = '|'
	}
	return "[" + string(bar) + "]"
}
