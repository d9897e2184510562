package actuators

import (
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/logic"
	"nh3guard/sensors"
)

// WatchdogPeriod is the time between toggles.
const WatchdogPeriod = 250 * time.Millisecond

// A second writer can keep exactly in step, so that reading the point back shows nothing. Instead the
// watchdog leaves out a toggle now and then, and listens: a point that goes on moving has another writer.
const (
	// Toggles between two times of listening. A point that is slow to settle is listened to less often.
	listenEvery, listenRarely = 5, 120
	// foreignChanges is more than a read-back that lags by half a second can show.
	foreignChanges = 3
	// steadyLooks at one value end the listening. Two are enough if the value is the one written.
	steadyLooks = 3
	// quietTimes in a row end the alarm, since the other writer may have been listening too.
	quietTimes = 3
	// slowQuietTimes is the same for a writer so slow that most times of listening miss it.
	slowQuietTimes = 20

	sharedFault = "something else also toggles it, such as a second controller"
)

// Watchdog toggles the point by which a PLC knows that the controller is working, during one session.
type Watchdog struct {
	session link.Session
	scan    *link.Scan
	write   [1]link.Write
	known   bool // whether write holds the point's present value

	untilListen int // toggles
	times       int // of listening, so far
	// While listening:
	first, seen            bool // the value at the first look, and at the latest
	looks, steady, changes int

	shared    int // above zero while another writer is suspected
	unsettled int // times in a row that the point was slow to settle
}

// NewWatchdog returns the watchdog at that node.
func NewWatchdog(s link.Session, node string) *Watchdog {
	at := config.ParseNode(node)
	scan := link.NewScan(s, []link.Point{{Node: at, Written: true}})
	return &Watchdog{session: s, scan: scan, write: [1]link.Write{{Node: at}}, untilListen: listenEvery}
}

// Toggle is called once a [WatchdogPeriod]. It writes the opposite of the point's value, unless it is
// listening. The reading is Good if the PLC took the latest toggle, and nothing else moves the point.
func (w *Watchdog) Toggle() (logic.Reading, error) {
	write := &w.write[0]
	if !w.known || w.untilListen == 0 {
		if err := w.scan.All(); err != nil {
			return logic.Reading{}, err
		}
		found := sensors.Contact(w.scan.Values[0])
		switch {
		case !w.known:
			write.On = found.Value != 0
		case found.Quality != logic.Good:
			w.endListening(listenEvery)
		case w.listen(found.Value != 0):
			return w.result(), nil
		}
	}
	write.On = !write.On
	if err := w.session.Write(w.write[:]); err != nil {
		return logic.Reading{}, err
	}
	if w.known = write.Refused == ""; w.known {
		w.untilListen = max(w.untilListen-1, 0)
	}
	return w.result(), nil
}

// listen takes one look at the point, and reports whether it needs another.
func (w *Watchdog) listen(on bool) bool {
	if w.looks == 0 {
		w.first = on
	} else if on != w.seen {
		w.changes, w.steady = w.changes+1, 0
	}
	w.seen, w.looks, w.steady = on, w.looks+1, w.steady+1
	next := listenEvery + w.times%3 // it varies, so that no other writer stays in step with the listening
	switch {
	case w.changes == foreignChanges:
		w.shared = max(w.shared, quietTimes)
	case w.looks == 2 && w.steady == 2 && on == w.write[0].On:
		w.shared = max(w.shared-1, 0)
	case w.steady < steadyLooks:
		return true
	case w.first == w.write[0].On && on != w.first: // it had the value written, and has left it for good
		w.shared = slowQuietTimes
	case w.shared > 0:
		w.shared--
	case w.unsettled >= quietTimes:
		next = listenRarely
	default:
		w.unsettled++
	}
	if w.looks == 2 || w.changes == foreignChanges {
		w.unsettled = 0
	}
	w.times++
	w.endListening(next)
	return false
}

func (w *Watchdog) endListening(next int) {
	w.untilListen, w.looks, w.steady, w.changes = next, 0, 0, 0
}

func (w *Watchdog) result() logic.Reading {
	switch {
	case w.write[0].Refused != "":
		return logic.Reading{Quality: logic.Bad, Fault: w.write[0].Refused}
	case w.shared > 0:
		return logic.Reading{Quality: logic.Bad, Fault: sharedFault}
	}
	return logic.Reading{Quality: logic.Good}
}
