package modbus

import (
	"context"
	"errors"
	"io"
	"time"

	"nh3guard/internal/link/modbus/wire"
)

// leastLinger is the shortest wait for a second answer from a device that has been late.
const leastLinger = 20 * time.Millisecond

var errHungUp = errors.New("the connection was lost")

// rtu is RTU frames on a serial port, or through a gateway.
//
// The RTU client of github.com/simonvetter/modbus is not used. It gives no access to the line, and does not
// empty it after a time-out, so it takes a late answer for that of the next request: one detector's
// reading would become another's. An RTU answer does not say which addresses it holds.
type rtu struct {
	port    io.ReadWriteCloser
	timeout time.Duration
	baud    int // 0 behind a gateway, which keeps the line's timing itself
	arrears *arrears

	chunks  chan []byte   // closed when the port fails
	closed  chan struct{} // ends listen
	buffer  []byte        // received, and not yet cut into frames
	heardAt time.Time
}

func newRTU(port io.ReadWriteCloser, timeout time.Duration, baud int, owed *arrears) *rtu {
	t := &rtu{port: port, timeout: timeout, baud: baud, arrears: owed, chunks: make(chan []byte, 64), closed: make(chan struct{})}
	go t.listen()
	return t
}

// listen reads all the time, so that what comes between requests is known to be no answer.
func (t *rtu) listen() {
	defer close(t.chunks)
	for {
		chunk := make([]byte, 256)
		n, err := t.port.Read(chunk)
		if err != nil {
			return
		}
		select {
		case t.chunks <- chunk[:n]:
		case <-t.closed:
			return
		}
	}
}

func (t *rtu) close() {
	close(t.closed)
	t.port.Close()
}

func (t *rtu) quietUntil() time.Time { return t.arrears.quietUntil }

func (t *rtu) exchange(ctx context.Context, r wire.Request) ([]uint16, error) {
	if err := t.empty(ctx); err != nil {
		return nil, err
	}
	owed := t.arrears.of(r.Device)
	switch {
	case r.Values != nil || len(owed) == 0:
		return t.ask(ctx, r, false)
	case len(owed) > 1: // it is not asked again until its answers have come, or cannot
		return nil, t.arrears.cause(r.Device)
	}
	// A device answers in order. Once it has answered a request that looks different, the old answer cannot come.
	_, differs := owed[0].ParseReply(r.Reply(make([]uint16, r.Count)))
	marker := differs == nil
	if marker {
		r = unlike(r)
	}
	values, err := t.ask(ctx, r, marker)
	if fatal(err) || unanswered(err) {
		return nil, err
	}
	if t.arrears.forgive(r.Device); marker {
		return nil, errAgain
	}
	return values, err
}

// unlike returns a read whose answer has another length than that of r.
func unlike(r wire.Request) wire.Request {
	step := 1
	if wire.IsBits(r.Table) {
		step = 8
	}
	if r.Count > step {
		r.Count -= step
	} else {
		r.Count += step
		r.Address = uint16(min(int(r.Address), 1<<16-r.Count))
	}
	return r
}

// ask sends a request on a line that has been emptied. A marker is one that is sent only to get an answer.
func (t *rtu) ask(ctx context.Context, r wire.Request, marker bool) ([]uint16, error) {
	frame := wire.Frame{Device: r.Device, PDU: r.PDU()}.RTU()
	limit := t.timeout
	if t.baud > 0 {
		limit += wire.Airtime(len(frame)+3+len(r.Reply(make([]uint16, r.Count))), t.baud)
	}
	sentAt := time.Now()
	if err := t.send(ctx, frame); err != nil {
		return nil, err
	}
	values, err := t.await(ctx, r, marker, sentAt.Add(limit))
	if !fatal(err) && !unanswered(err) {
		// Anything more makes it a long answer, or shows that it was the answer to something else.
		linger := t.gap()
		if t.arrears.wasLate(r.Device) {
			linger = max(linger, leastLinger, min(time.Since(sentAt), t.timeout))
		}
		for end := t.heardAt.Add(linger); len(t.buffer) == 0; {
			if more, _ := t.receive(ctx, end); !more { // if the port has failed, the next request finds that
				return values, err
			}
		}
		err = wire.ErrGarbled
	}
	t.arrears.miss(r, err, t.timeout)
	return nil, err
}

func (t *rtu) send(ctx context.Context, frame []byte) error {
	ctx, cancel := context.WithTimeout(ctx, connectLimit(t.timeout))
	defer cancel()
	if _, err := abandonable(ctx, func() (int, error) { return t.port.Write(frame) }); err != nil {
		return errHungUp
	}
	return nil
}

// await waits for the answer to r, and passes over sound frames that are not it.
func (t *rtu) await(ctx context.Context, r wire.Request, marker bool, deadline time.Time) ([]uint16, error) {
	outcome := ErrSilent
	for time.Now().Before(deadline) {
		frame, size, err := wire.CutRTUReply(t.buffer)
		if err == nil && size == 0 {
			_, err = t.receive(ctx, deadline)
		}
		if err != nil {
			return nil, err
		}
		if size == 0 {
			continue
		}
		t.buffer = t.buffer[size:]
		values, err := r.ParseReply(frame.PDU)
		switch late := t.arrears.settle(frame); {
		case frame.Device != r.Device:
		case !late && err != wire.ErrGarbled:
			return values, err
		case !late:
			outcome = err
		case marker && err != wire.ErrGarbled:
			// A refusal fits any request. A marker is often refused, so this was its answer unless another follows.
			outcome = err
		}
	}
	if len(t.buffer) > 0 {
		return nil, wire.ErrGarbled
	}
	return nil, outcome
}

// empty discards what has come since the last answer, until the line has been silent for the gap between frames.
func (t *rtu) empty(ctx context.Context) error {
	for began := time.Now(); ; {
		for {
			frame, size, err := wire.CutRTUReply(t.buffer)
			if err != nil {
				t.buffer = nil
			}
			if size == 0 {
				break
			}
			t.arrears.settle(frame)
			t.buffer = t.buffer[size:]
		}
		more, err := t.receive(ctx, t.heardAt.Add(t.gap()))
		if !more {
			t.buffer = nil
			return err
		}
		if time.Since(began) > t.timeout {
			return wire.ErrGarbled
		}
	}
}

// receive adds one chunk to the buffer, and reports whether one had come by the deadline.
func (t *rtu) receive(ctx context.Context, deadline time.Time) (bool, error) {
	var chunk []byte
	var open bool
	select {
	case chunk, open = <-t.chunks:
	default:
		if !time.Now().Before(deadline) {
			return false, nil
		}
		select {
		case chunk, open = <-t.chunks:
		case <-time.After(time.Until(deadline)):
			return false, nil
		case <-ctx.Done():
			return false, errClosed
		}
	}
	if !open {
		return false, errHungUp
	}
	t.buffer, t.heardAt = append(t.buffer, chunk...), time.Now()
	return true, nil
}

func (t *rtu) gap() time.Duration {
	if t.baud == 0 {
		return 0
	}
	return wire.Gap(t.baud)
}
