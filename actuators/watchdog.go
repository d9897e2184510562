package actuators

import (
	"time"

	"github.com/gopcua/opcua/ua"

	"nh3guard/internal/link/opcua"
	"nh3guard/logic"
	"nh3guard/sensors"
)

// WatchdogPeriod is the time between toggles.
const WatchdogPeriod = 250 * time.Millisecond

// Watchdog toggles the point by which a PLC knows that the controller is working, during one session.
type Watchdog struct {
	session *opcua.Session
	write   [1]opcua.Write
	known   bool // whether write holds the point's type and present value
}

// NewWatchdog returns the watchdog at that node id.
func NewWatchdog(s *opcua.Session, node string) *Watchdog {
	return &Watchdog{session: s, write: [1]opcua.Write{{Node: s.Resolve(node)}}}
}

// Toggle writes the opposite of the point's value. The reading is Good if the PLC took it.
func (w *Watchdog) Toggle() (logic.Reading, error) {
	if !w.known {
		if err := w.look(); err != nil {
			return logic.Reading{}, err
		}
	}
	write := &w.write[0]
	write.On = !write.On
	if err := w.session.Write(w.write[:]); err != nil {
		return logic.Reading{}, err
	}
	if w.known = write.Result.Good(); !w.known {
		return logic.Reading{Quality: logic.Bad, Fault: write.Result.Explain()}, nil
	}
	return logic.Reading{Quality: logic.Good}, nil
}

func (w *Watchdog) look() error {
	write := &w.write[0]
	values, err := w.session.Read([]opcua.Node{write.Node}, ua.AttributeIDValue)
	if err != nil {
		return err
	}
	write.Type, write.On = values[0].Type(), sensors.Contact(values[0]).Value != 0
	if write.Type == 0 {
		if values, err = w.session.Read([]opcua.Node{write.Node}, ua.AttributeIDDataType); err != nil {
			return err
		}
		write.Type = values[0].Declared()
	}
	return nil
}
