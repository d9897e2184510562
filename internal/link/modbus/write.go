package modbus

import (
	"slices"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/link/modbus/wire"
)

// staleTimeouts after a release was first sent, it is not sent again in the same call.
const staleTimeouts = 3

// Write goes to the devices that answer first, so that a silent one delays only its own outputs.
func (s *session) Write(writes []link.Write) error {
	e, turn := s.begin(), outputWrite
	if len(writes) == 1 && writes[0].Node == s.watchdog {
		turn = watchdogWrite
	}
	var first, second []*link.Write
	for i := range writes {
		w := &writes[i]
		if w.Refused = unwritable(w.Node); w.Refused != "" {
			continue
		}
		s.devices.enrol(w.Node)
		switch {
		case time.Now().Before(s.unwritten(w).due):
			w.Refused = explain(w.Node.Device, ErrSilent)
		case s.devices.answering(w.Node.Device):
			first = append(first, w)
		default:
			second = append(second, w)
		}
	}
	missed, err := e.writeAll(turn, first)
	if err != nil {
		return err
	}
	if missed, err = e.writeAll(turn, append(missed, second...)); err != nil {
		return err
	}
	// If nothing else was heard meanwhile, the misses may have been the link's, and it may be back.
	if i := slices.IndexFunc(missed, s.missedAlone); i >= 0 {
		if err = e.proveLink(missed[i].Node.Device); err == nil {
			missed, err = e.writeAll(turn, missed)
		}
		if err != nil {
			return err
		}
	}
	// Writes go before reads, so repeating an unanswered one too soon would stop the polls.
	for _, w := range missed {
		next := s.devices.prolong(s.unwritten(w), w.Refused, 2*s.missCost())
		s.devices.with(w.Node.Device, func(d *device) { d.unwritten[switching{w.Node, w.On}] = next })
		if err := e.proveLink(w.Node.Device); err != nil {
			return err
		}
	}
	return nil
}

func unwritable(node config.Node) string {
	switch {
	case node.Table != wire.Coil && node.Table != wire.Holding:
		return "only a coil or a holding register can be written"
	case node.Bit != config.Whole || node.Element != config.Whole:
		return "one bit of a register cannot be written without a risk to the other bits"
	}
	return ""
}

func (s *session) unwritten(w *link.Write) (held suspension) {
	s.devices.with(w.Node.Device, func(d *device) { held = d.unwritten[switching{w.Node, w.On}] })
	return held
}

func (s *session) missedAlone(w *link.Write) (alone bool) {
	s.devices.with(w.Node.Device, func(d *device) { alone = d.alone })
	return alone
}

// writeAll holds the line for all the writes, and returns those that were not answered.
// After one miss it leaves out the other writes to that device.
func (e *errand) writeAll(turn rank, writes []*link.Write) (missed []*link.Write, err error) {
	if len(writes) == 0 {
		return nil, nil
	}
	e.line.hold(turn, func() {
		failures := map[uint8]error{}
		for _, w := range writes {
			if w.IsWithdrawn() {
				w.Refused = ""
				continue
			}
			result := failures[w.Node.Device]
			// The plant may have failed safe by now, and a release would undo that.
			if w.Withdrawn != nil && w.Refused != "" && time.Since(e.began) > staleTimeouts*e.timeout {
				result = ErrSilent
			}
			if result == nil {
				result = e.write(w)
			}
			if w.Refused = ""; result != nil {
				w.Refused = explain(w.Node.Device, result)
			}
			switch {
			case fatal(result):
				err = result
				return
			case result == ErrSilent:
				failures[w.Node.Device] = result
				fallthrough
			case result == wire.ErrGarbled:
				missed = append(missed, w)
			}
		}
	})
	return missed, err
}

func (e *errand) write(w *link.Write) error {
	r := wire.Read(w.Node)
	if r.Values = wire.Encode(w.Node, 0); w.On {
		r.Values = wire.Encode(w.Node, 1)
	}
	_, err := e.line.exchange(r)
	if err == wire.IllegalFunction && r.Count == 1 {
		r.Multiple = true
		_, err = e.line.exchange(r)
	}
	if e.note(r.Device, err); err == nil {
		e.devices.with(r.Device, func(d *device) { delete(d.unwritten, switching{w.Node, w.On}) })
	}
	return err
}
