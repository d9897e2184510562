package actuators

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/gopcua/opcua/ua"

	"nh3guard/internal/link/opcua"
	"nh3guard/logic"
	"nh3guard/sensors"
)

// After this many timeouts without a read-back the PLC may have failed safe by itself. The session
// then ends, so that the logic sees what it did as found, and not as something to rewrite.
const stallTimeouts = 3

// restingPeriod spaces the read-backs while nothing acts or is asked to, which is nearly always.
// Each request costs the PLC and the controller about as much as a poll.
const restingPeriod = 200 * time.Millisecond

var errStalled = errors.New("the controller was held up, and is reading the outputs afresh")

// Driver works a [Bank] during one session. Its three loops run side by side, so that
// a trip waits neither for a read nor for another output that is slow to refuse.
type Driver struct {
	bank      *Bank
	session   *opcua.Session
	nodes     []opcua.Node // the bank's outputs, then the feedback of those that have it
	written   signal       // a changed demand was written
	differing signal       // an output needs rewriting

	// These belong to the read-back loop.
	reader  *opcua.Reader
	news    logic.Report // its Outputs run parallel to the bank's
	report  func(*logic.Report)
	readAt  time.Time
	resting bool      // nothing acts, or is asked to
	askedAt time.Time // when data types were last asked for
}

// Attach reads the outputs back and reports them. Only through its result can anything be written,
// so the logic always sees an output as it was found, and sets its demand, first.
func (b *Bank) Attach(s *opcua.Session, report func(*logic.Report)) (*Driver, error) {
	d := &Driver{bank: b, session: s, written: newSignal(), differing: newSignal(), report: report, news: logic.Report{Link: b.link}}
	var feedback []opcua.Node
	b.locked(func() {
		for i := range b.outputs {
			o := &b.outputs[i]
			o.forgetSession()
			d.news.Outputs = append(d.news.Outputs, logic.ReadBack{Index: o.index})
		}
	})
	for _, back := range d.news.Outputs {
		wiring := b.vessel.Outputs[back.Index]
		d.nodes = append(d.nodes, s.Resolve(wiring.Node))
		if wiring.Feedback != "" {
			feedback = append(feedback, s.Resolve(wiring.Feedback))
		}
	}
	d.nodes = append(d.nodes, feedback...)
	d.reader = s.NewReader(d.nodes, ua.AttributeIDValue)
	if err := d.readBack(); err != nil {
		return nil, err
	}
	b.locked(func() {
		for i := range b.outputs {
			b.outputs[i].connected(d.news.Outputs[i].Acting)
		}
	})
	b.due.raise()
	return d, nil
}

// Write writes each changed demand at once, until ctx ends or the link fails.
func (d *Driver) Write(ctx context.Context) error {
	return d.bank.due.serve(ctx, func() error {
		defer d.bank.answered()
		count, err := d.write((*output).changeDue)
		if count > 0 {
			d.written.raise()
		}
		return err
	})
}

// Rewrite writes the outputs that a read-back found wrong, until ctx ends or the link fails.
// It asks for no early read-back, or an output that never follows would spin both loops.
func (d *Driver) Rewrite(ctx context.Context) error {
	return d.differing.serve(ctx, func() error {
		_, err := d.write((*output).rewriteDue)
		return err
	})
}

func (d *Driver) write(due func(*output) bool) (count int, err error) {
	b := d.bank
	var writes []opcua.Write
	var outputs []*output
	b.locked(func() {
		for i := range b.outputs {
			if o := &b.outputs[i]; due(o) {
				writes = append(writes, opcua.Write{Node: d.nodes[i], Type: o.typ, On: o.beginWrite()})
				outputs = append(outputs, o)
			}
		}
	})
	if err := d.session.Write(writes); err != nil {
		return 0, err
	}
	now := time.Now()
	b.locked(func() {
		for i, o := range outputs {
			if o.endWrite(writes[i].Result, now); o.changed {
				b.due.raise()
			}
		}
	})
	return len(writes), nil
}

// ReadBack reads and reports the outputs on a schedule, and straight after a changed demand
// is written, until ctx ends or the link fails.
func (d *Driver) ReadBack(ctx context.Context) error {
	if len(d.nodes) == 0 {
		return nil
	}
	v, began := d.bank.vessel, time.Now()
	timer := time.NewTimer(v.Poll / 2)
	defer timer.Stop()
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-timer.C:
		case <-d.written:
		}
		if err := d.readBack(); err != nil {
			return err
		}
		period := v.Poll
		if d.resting {
			period = min(restingPeriod, v.Links[d.bank.link].Timeout)
		}
		timer.Reset(untilReadBack(time.Since(began), v.Poll, period))
	}
}

// untilReadBack waits a period at most, or one poll if that is longer. It ends halfway
// between two polls, to stay clear of them and of the write that may follow one.
func untilReadBack(sinceFirstPoll, poll, period time.Duration) time.Duration {
	return max(poll, period.Truncate(poll)) - (sinceFirstPoll+poll/2)%poll
}

func (d *Driver) readBack() error {
	b := d.bank
	if len(d.nodes) == 0 {
		return nil
	}
	b.locked(func() {
		for i := range b.outputs {
			b.outputs[i].beginRead()
		}
	})
	values, err := d.reader.All()
	if err != nil {
		return err
	}
	if err := d.learnTypes(values[:len(b.outputs)]); err != nil {
		return err
	}
	d.convert(values)
	now := time.Now()
	if !d.readAt.IsZero() && now.Sub(d.readAt) > b.vessel.Poll+stallTimeouts*b.vessel.Links[b.link].Timeout {
		return errStalled
	}
	d.readAt, d.resting = now, true
	b.locked(func() {
		for i := range b.outputs {
			o, back := &b.outputs[i], &d.news.Outputs[i]
			if o.endRead(back.Acting, now) {
				back.Refused = o.refused
			}
			if o.differs {
				d.differing.raise()
			}
			d.resting = d.resting && o.demand != logic.Act && back.Acting.Value == 0
		}
	})
	d.report(&d.news)
	return nil
}

func (d *Driver) convert(values []opcua.Value) {
	feedback := values[len(d.news.Outputs):]
	for i := range d.news.Outputs {
		back := &d.news.Outputs[i]
		wiring := &d.bank.vessel.Outputs[back.Index]
		back.Acting = sensors.Contact(values[i])
		if wiring.Invert && back.Acting.Quality != logic.Bad {
			back.Acting.Value = 1 - back.Acting.Value
		}
		if wiring.Feedback != "" {
			back.Feedback, feedback = sensors.Contact(feedback[0]), feedback[1:]
		}
	}
}

// learnTypes takes each output's type from its value or, failing that, from its DataType attribute.
func (d *Driver) learnTypes(values []opcua.Value) error {
	var declared []opcua.Value
	untyped := func(v opcua.Value) bool { return v.Type() == 0 }
	if time.Since(d.askedAt) >= retryPause && slices.ContainsFunc(values, untyped) {
		var err error
		if declared, err = d.session.Read(d.nodes[:len(values)], ua.AttributeIDDataType); err != nil {
			return err
		}
		d.askedAt = time.Now()
	}
	d.bank.locked(func() {
		for i, value := range values {
			o := &d.bank.outputs[i]
			if declared != nil {
				o.typ = cmp.Or(declared[i].Declared(), o.typ)
			}
			o.typ = cmp.Or(value.Type(), o.typ)
		}
	})
	return nil
}
