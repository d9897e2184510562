package modbus

import (
	"time"

	"nh3guard/internal/link/modbus/wire"
)

// owedTimeouts after a request has failed, its answer is taken to be lost.
const owedTimeouts = 6

// arrears are the RTU reads whose answers may still come. They outlive a connection, since
// a gateway passes a late answer to whoever is connected by then. They belong to whoever holds the line.
type arrears struct {
	quietUntil time.Time
	debts      map[uint8]debt
}

type debt struct {
	reads []wire.Request // the oldest first
	cause error
	until time.Time
}

func newArrears() *arrears { return &arrears{debts: map[uint8]debt{}} }

// miss notes a request that failed, and starts the wait of one more timeout.
func (a *arrears) miss(r wire.Request, cause error, timeout time.Duration) {
	a.quietUntil = time.Now().Add(timeout)
	if fatal(cause) {
		cause = ErrSilent
	}
	if r.Values == nil {
		a.debts[r.Device] = debt{append(a.of(r.Device), r), cause, time.Now().Add(owedTimeouts * timeout)}
	}
}

// of returns the reads that a device may still answer.
func (a *arrears) of(device uint8) []wire.Request {
	if !a.wasLate(device) {
		return nil
	}
	return a.debts[device].reads
}

// cause is how a device's latest read failed.
func (a *arrears) cause(device uint8) error { return a.debts[device].cause }

// wasLate reports whether a read of the device has failed lately, whatever has come since.
func (a *arrears) wasLate(device uint8) bool { return time.Now().Before(a.debts[device].until) }

// settle reports whether a frame is a late answer, and if so stops expecting it and any before it.
func (a *arrears) settle(f wire.Frame) bool {
	for i, r := range a.of(f.Device) {
		if _, err := r.ParseReply(f.PDU); err != wire.ErrGarbled {
			d := a.debts[f.Device]
			d.reads = d.reads[i+1:]
			a.debts[f.Device] = d
			return true
		}
	}
	return false
}

// forgive stops expecting anything from a device.
func (a *arrears) forgive(device uint8) { a.debts[device] = debt{until: a.debts[device].until} }
