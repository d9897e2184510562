package actuators

import (
	"context"
	"time"

	"golang.org/x/sync/errgroup"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/plumbing/contain"
	"nh3guard/internal/plumbing/sleep"
	"nh3guard/logic"
	"nh3guard/sensors"
)

const (
	// restingPeriod spaces the read-backs while nothing is active or demanded, which is nearly always.
	// Each request costs the PLC and the controller about as much as a poll.
	restingPeriod = 500 * time.Millisecond
	// pairPeriod is the longest between a pair's read-backs, which must see each toggle of the partner's watchdog.
	pairPeriod = 100 * time.Millisecond
	// pauseFactor leaves a slow line to the polls for that many times as long as a read-back took.
	pauseFactor = 3
)

// Driver works a [Bank] during one session. Its three loops run side by side, so that
// a trip waits neither for a read nor for another output that is slow to refuse.
type Driver struct {
	// Turns hears of the link's polls, so that read-backs can follow them.
	Turns link.Turns

	bank      *Bank
	session   link.Session
	now       func() time.Time
	nodes     []config.Node // parallel to the bank's outputs
	written   signal        // a changed demand was written
	differing signal        // an output needs rewriting

	// These belong to the read-back loop.
	scan    *link.Scan
	targets []target     // parallel to the scan's points
	news    logic.Report // its Outputs run parallel to the bank's
	report  func(*logic.Report)
	resting bool // nothing is active, or demanded
}

// target is the place in the report for one point's reading.
type target struct {
	reading *logic.Reading
	invert  bool
}

// Attach reads the outputs back and reports them. Only through its result can anything be written,
// so the logic always sees an output as it was found, and sets its demand, first.
func (b *Bank) Attach(s link.Session, report func(*logic.Report)) (*Driver, error) {
	return b.AttachAt(s, report, time.Now)
}

// AttachAt is [Bank.Attach] on another clock, for a simulation that calls [Driver.Step].
func (b *Bank) AttachAt(s link.Session, report func(*logic.Report), now func() time.Time) (*Driver, error) {
	d := &Driver{bank: b, session: s, now: now, written: newSignal(), differing: newSignal(), report: report}
	d.prepare()
	b.locked(func() {
		b.forgetOldReleases(now())
		for i := range b.outputs {
			b.outputs[i].beginSession(now())
		}
	})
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

func (d *Driver) prepare() {
	b := d.bank
	d.news = logic.Report{Link: b.link, Outputs: make([]logic.ReadBack, len(b.outputs))}
	var points []link.Point
	add := func(node string, written bool, to target) {
		if node != "" {
			point := link.At(node)
			point.Written = written
			points, d.targets = append(points, point), append(d.targets, to)
		}
	}
	for i := range b.outputs {
		back := &d.news.Outputs[i]
		back.Index = b.outputs[i].index
		wiring := &b.vessel.Outputs[back.Index]
		d.nodes = append(d.nodes, config.ParseNode(wiring.Node))
		add(wiring.Node, true, target{&back.Acting, wiring.Invert})
		add(wiring.NodeB, false, target{&back.Partner, wiring.Invert})
		add(wiring.Feedback, false, target{reading: &back.Feedback})
	}
	if node := b.vessel.Links[b.link].WatchdogB; node != "" {
		d.news.PartnerWatchdog = new(logic.Reading)
		add(node, false, target{reading: d.news.PartnerWatchdog})
	}
	d.scan = link.NewScan(d.session, points)
}

// Step does the work of the three loops once, in turn, in place of running them.
func (d *Driver) Step() error {
	count, err := d.write(func(o *output) bool { return o.changeDue() || o.rewriteDue() })
	if count > 0 {
		d.bank.answered()
	}
	if err != nil {
		return err
	}
	return d.readBack()
}

// Write writes each changed demand at once, until ctx ends or the link fails.
func (d *Driver) Write(ctx context.Context) error {
	// Each request has its own goroutine, so that an output that is slow to answer delays no later
	// trip. An output is in one request at a time, which bounds them.
	requests, ctx := errgroup.WithContext(ctx)
	requests.Go(func() error {
		return d.bank.due.serve(ctx, func() error {
			requests.Go(func() error { return contain.Call(d.writeChanges) })
			return nil
		})
	})
	return requests.Wait()
}

func (d *Driver) writeChanges() error {
	count, err := d.write((*output).changeDue)
	if count > 0 {
		d.written.raise()
	}
	if count > 0 || d.bank.Settled() {
		d.bank.answered()
	}
	return err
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
	var writes []link.Write
	var outputs []*output
	b.locked(func() {
		// On a shared line each write takes its turn, so what must act goes before what may rest.
		for _, acts := range [...]bool{true, false} {
			for i := range b.outputs {
				if o := &b.outputs[i]; (o.demand == logic.Act) == acts && due(o) {
					on := o.beginWrite()
					writes, outputs = append(writes, link.Write{Node: d.nodes[i], On: on, Withdrawn: o.withdrawn}), append(outputs, o)
				}
			}
		}
	})
	if len(writes) == 0 {
		return 0, nil
	}
	began := d.now()
	if err := d.session.Write(writes); err != nil {
		return 0, err
	}
	now := d.now()
	b.locked(func() {
		for i, o := range outputs {
			if o.endWrite(writes[i].Refused, began, now); o.changed {
				b.due.raise()
			}
		}
	})
	return len(writes), nil
}

// ReadBack reads and reports the outputs on a schedule, and straight after a changed demand
// is written, until ctx ends or the link fails.
func (d *Driver) ReadBack(ctx context.Context) error {
	if len(d.targets) == 0 {
		return nil
	}
	b := d.bank
	poll, timeout := link.PollPeriod(b.vessel, b.link), b.vessel.Links[b.link].Timeout
	slowest := min(restingPeriod, timeout)
	if b.vessel.Plant.Links[b.link].Bus { // whose points may wait many timeouts for their turn
		slowest = restingPeriod
	}
	if d.news.PartnerWatchdog != nil {
		poll, slowest = min(poll, pairPeriod), pairPeriod
	}
	began := sleep.LastBeat(poll)
	for due := began.Add(poll / 2); ; {
		scheduled := d.Turns.Await(ctx, due, d.written)
		if ctx.Err() != nil {
			return nil
		}
		asked := time.Now()
		if err := d.readBack(); err != nil {
			return err
		}
		period := min(pauseFactor*time.Since(asked), timeout)
		if d.resting {
			period = max(period, slowest)
		}
		if now := time.Now(); !scheduled || now.After(due) { // one that went early keeps its place
			due = now
		}
		due = due.Add(untilReadBack(due.Sub(began), poll, period))
	}
}

// untilReadBack waits a period at most, or one poll if that is longer. It ends halfway
// between two polls, to stay clear of them and of the write that may follow one.
func untilReadBack(sinceAPoll, poll, period time.Duration) time.Duration {
	return max(poll, period.Truncate(poll)) - (sinceAPoll+poll/2)%poll
}

func (d *Driver) readBack() error {
	b := d.bank
	if len(d.targets) == 0 {
		return nil
	}
	b.locked(func() {
		for i := range b.outputs {
			b.outputs[i].beginRead()
		}
	})
	if err := d.scan.All(); err != nil {
		return err
	}
	for i, to := range d.targets {
		if *to.reading = sensors.Contact(d.scan.Values[i]); to.invert && to.reading.Quality != logic.Bad {
			to.reading.Value = 1 - to.reading.Value
		}
	}
	now := d.now()
	d.resting = true
	b.locked(func() {
		b.forgetOldReleases(now)
		b.readAt = now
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
