package modbus

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/link/modbus/wire"
	"nh3guard/logic"
)

// searchTimeouts bound the search for a device that answers. A new connection may do better, and goes on with the others.
const searchTimeouts = 8

var errNoDevice = errors.New("no device answers")

// session implements [link.Bus].
type session struct {
	line     *Line
	devices  *roster
	timeout  time.Duration
	watchdog config.Node
	progress atomic.Pointer[func()]
}

func (s *session) Watch(context.Context) error { return nil }
func (s *session) Server() *logic.Server       { return nil }
func (s *session) Close()                      { s.line.Close() }
func (s *session) OnProgress(f func())         { s.progress.Store(&f) }

// missCost is how long a request without an answer holds up the reads.
func (s *session) missCost() time.Duration {
	if _, waits := s.line.transport.(*rtu); waits {
		return 2 * s.timeout
	}
	return s.timeout
}

// errand is one call of Read or Write.
type errand struct {
	*session
	began   time.Time
	shownAt time.Time // when it began, or last gave a sign of life
	missed  bool      // a read has waited in vain
}

func (s *session) begin() errand { return errand{session: s, began: time.Now(), shownAt: time.Now()} }

// note takes in the result of a request.
func (e *errand) note(device uint8, err error) {
	if fatal(err) || !e.devices.note(device, err) || time.Since(e.shownAt) < e.timeout/2 {
		return
	}
	if progress := e.progress.Load(); progress != nil {
		(*progress)()
	}
	e.shownAt = time.Now()
}

// read asks a second time after a garbled or busy answer, since one such is common on a sound line.
func (e *errand) read(r wire.Request) (values []uint16, err error) {
	for range 2 {
		asked := time.Now()
		values, err = e.line.Ask(r)
		e.missed = e.missed || unanswered(err) && time.Since(asked) >= e.timeout/2 // a gateway may know at once
		if e.note(r.Device, err); err != wire.ErrGarbled && err != wire.DeviceBusy {
			break
		}
	}
	return values, err
}

// proveLink fails unless some device answers after the suspect first did not. Only then
// is the fault that device's, so a lost link raises one alarm and not one for each point.
func (e *errand) proveLink(suspect uint8) error {
	for began := time.Now(); ; {
		id, proven, found := e.devices.witness(suspect)
		switch {
		case proven:
			return nil
		case !found || time.Since(began) > searchTimeouts*e.timeout:
			return errNoDevice
		}
		if _, err := e.read(e.devices.test(id, wire.Request{})); fatal(err) {
			return err
		}
	}
}

// explain words a request's failure for the crew.
func explain(device uint8, err error) string {
	switch err {
	case ErrSilent:
		return fmt.Sprintf("device %d does not answer", device)
	case wire.ErrGarbled:
		return fmt.Sprintf("the answers of device %d are garbled", device)
	}
	return fmt.Sprintf("device %d refuses the request: %v", device, err)
}
